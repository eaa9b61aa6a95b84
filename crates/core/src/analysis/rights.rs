//! What a policy's rules let an actor do, as named rights that can be compared like permissions.
//!
//! A right is held by whoever meets its rule and has the rank for it. The escalation guard and `keep` may still refuse
//! one call, so being free of those is a right of its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::has::Has;
use super::renames::{former_name, later_name};
use super::subject_test::Test;
use crate::eval::Evaluator;
use crate::graph::{Graph, NodeId};
use crate::model::{Object, Time};
use crate::policy::{Authority, Escalation, Needs, Policy, RelationId, Role, Type, TypeId, WriteRules};

/// Stands for every subject, where a right takes no role.
pub const ANYONE: &str = "anyone";

pub const DELETE: &str = "right to delete";
pub const REMOVE: &str = "right to remove members";
pub const REVOKE: &str = "right to revoke";
pub const ASSIGN: &str = "right to assign";
pub const MANAGE_ROLES: &str = "right to manage custom roles";
pub const SKIP_GUARD: &str = "right to skip the escalation guard";

/// The rights on each type's resources, by the names of the type and the right.
pub type Rights = BTreeMap<(String, String), Test>;

/// The rights that take no relationship at all, such as those whose rule is `anyone`.
pub fn of_anyone<'a>(policy: &Arc<Policy>, rights: &'a Rights) -> BTreeMap<&'a (String, String), Has> {
    let graph = Graph::new(policy.clone(), 1);
    let eval = Evaluator::without_context(&graph, Time::DAWN);
    let stranger = policy.types_as_written().next().map(|ty| Object::imaginary(&ty.name, 0));
    let Some(asker) = stranger.and_then(|it| eval.asker(it.view().into()).ok()) else { return BTreeMap::new() };
    let answers =
        rights.iter().map(|(key, test)| (key, test.at(&graph, NodeId::UNKNOWN).is_met(eval, asker.stranger())));
    answers.filter(|(_, has)| *has != Has::No).collect()
}

pub fn of(policy: &Policy) -> Rights {
    List::of(policy, &|role| &policy[role].name).rights
}

/// The rights under each policy, under the same names. Some are worth naming only because the two differ.
pub fn of_both(old: &Policy, new: &Policy) -> [Rights; 2] {
    let old_name = |role: RelationId| later_name(old, new, old[role].slot);
    let new_name = |role: RelationId| new[role].name.as_str();
    let mut before = List::of(old, &old_name);
    let mut after = List::of(new, &new_name);
    for ty in new.types_as_written() {
        let Some(old_ty) = old.find_type(&ty.name) else { continue };
        if old_ty.rules.audit.is_some() != ty.rules.audit.is_some() {
            before.inherited_audit(old_ty);
            after.inherited_audit(ty);
        }
        for role in &ty.roles {
            let name = former_name(old, new, &ty.name, new_name(*role)).unwrap_or(new_name(*role));
            let Some(old_role) = old.find_relation(old_ty, name) else { continue };
            let Some((was, is)) = old.role(old_role).zip(new.role(*role)) else { continue };
            before.freedoms(old_role, was, is);
            after.freedoms(*role, is, was);
        }
    }
    // Under an unchanged rule, a right to read would only say again that a permission or a role comes or goes.
    for key in &before.reads {
        let was = before.rights.get(key).map(|test| test.wording(old));
        if was == after.rights.get(key).map(|test| test.wording(new)) {
            before.rights.remove(key);
            after.rights.remove(key);
        }
    }
    [before.rights, after.rights]
}

struct List<'a, 'b> {
    policy: &'a Policy,
    name: &'b dyn Fn(RelationId) -> &'a str,
    rights: Rights,
    /// Those among them that change nothing.
    reads: Vec<(String, String)>,
}

impl<'a, 'b> List<'a, 'b> {
    const AUDIT: &'static str = "right to read the audit log";

    fn of(policy: &'a Policy, name: &'b dyn Fn(RelationId) -> &'a str) -> Self {
        let mut list = Self { policy, name, rights: Rights::new(), reads: Vec::new() };
        policy.types_as_written().for_each(|ty| list.rules(ty));
        list
    }

    fn add(&mut self, ty: TypeId, name: &str, test: Test) {
        if test == Test::NOBODY {
            return;
        }
        let key = (self.policy[ty].name.to_string(), name.to_owned());
        // Two roles may be renamed into one.
        let earlier = self.rights.remove(&key);
        self.rights.insert(key, if let Some(earlier) = earlier { Test::Any(vec![earlier, test]) } else { test });
    }

    fn add_read(&mut self, ty: TypeId, name: &str, test: Test) {
        self.reads.push((self.policy[ty].name.to_string(), name.to_owned()));
        self.add(ty, name, test);
    }

    fn rules(&mut self, ty: &Type) {
        // In full, so that a new rule does not compile until it is dealt with. Those passed over change what a write
        // does, and not who may make it.
        let WriteRules {
            create,
            creator_gets: _,
            names_owner,
            creates_anonymously,
            authority,
            default_role: _,
            remove,
            names_successor,
            deletes_unshared,
            list_members,
            member_details,
            list_children: _,
            audit,
            delete,
            keeps_contents: _,
            moves,
            custom_roles,
            escalation,
            mask: _,
        } = &ty.rules;
        let policy = self.policy;
        let when = |is_on: bool, needs: &Needs| if is_on { *needs } else { Needs::Operator };

        let creations = [("", true), (" for another owner", *names_owner), (" anonymously", *creates_anonymously)];
        for (suffix, is_on) in creations {
            for parent in policy.parent_types(ty.id) {
                self.add(parent, &format!("right to create {}{suffix}", ty.name), Test::on_new(when(is_on, create)));
            }
            if policy.parent_types(ty.id).all(|parent| parent == ty.id) {
                let test = Test::unplaced(when(is_on, create));
                self.add(ty.id, &format!("right to create{suffix}"), test);
            }
        }
        for parent in policy.parent_types(ty.id) {
            let entering = Test::Any(moves.iter().map(|rule| Test::on_new(rule.into)).collect());
            self.add(parent, &format!("right to move {} in", ty.name), entering);
            let listing = Test::any(policy[parent].rules.listing_children(ty.id));
            self.add_read(parent, &format!("right to list each {}", ty.name), listing);
        }
        self.add(ty.id, "right to move", Test::any(moves.iter().map(|rule| rule.needs)));
        self.add(ty.id, DELETE, Test::for_custodian(*delete));
        self.add(ty.id, REMOVE, Test::of(*remove));
        self.add(ty.id, "right to name a successor", Test::of(when(*names_successor, remove)));
        self.add(ty.id, "right to delete what is unshared", Test::of(when(*deletes_unshared, remove)));
        self.add_read(ty.id, "right to list members", Test::any(list_members.iter().copied()));
        self.add_read(ty.id, "right to see members' details", Test::any(member_details.iter().copied()));
        self.add_read(ty.id, Self::AUDIT, Test::any(*audit));
        self.add(ty.id, MANAGE_ROLES, Test::of(*custom_roles));

        let mut guarded = vec![*remove, *custom_roles];
        guarded.extend(moves.iter().map(|rule| rule.needs));
        if ty.custom_scope.is_some() {
            guarded.extend(self.authority(ty.id, "custom roles", *authority, &Test::ANYONE));
        }
        for role in &ty.roles {
            let rank = self.rank(*role);
            guarded.extend(self.authority(ty.id, (self.name)(*role), policy.authority(ty, *role), &rank));
        }
        let exempt = match *escalation {
            Escalation::Guarded => return,
            Escalation::GuardedUnless(slot) => Test::Holds(slot),
            Escalation::Off => Test::ANYONE,
        };
        self.add(ty.id, SKIP_GUARD, Test::All(vec![Test::any(guarded), exempt]));
    }

    /// Returns the rules that it has added.
    fn authority(&mut self, ty: TypeId, role: &str, authority: Authority, rank: &Test) -> [Needs; 3] {
        let Authority { assign, revoke, replace: _, invite } = authority;
        for (verb, needs) in [(ASSIGN, assign), (REVOKE, revoke), ("right to invite", invite)] {
            if needs != Needs::Operator {
                self.add(ty, &format!("{verb} {role}"), Test::All(vec![Test::of(needs), rank.clone()]));
            }
        }
        [assign, revoke, invite]
    }

    /// Who ranks high enough to give or take `role`.
    fn rank(&self, role: RelationId) -> Test {
        let policy = self.policy;
        let rank_of = |role: RelationId| policy.role(role).and_then(|role| role.rank);
        let Some(rank) = rank_of(role) else { return Test::ANYONE };
        let high_enough =
            policy[policy[role].ty].roles.iter().filter(|own| rank_of(**own).is_some_and(|it| it <= rank));
        Test::Any(high_enough.map(|own| Test::Holds(policy[*own].slot)).collect())
    }

    fn inherited_audit(&mut self, ty: &Type) {
        if ty.rules.audit.is_none() {
            self.add(ty.id, Self::AUDIT, Test::AuditsAbove(ty.id));
        }
    }

    /// What `own` allows that `other`, the same role in the other policy, does not.
    fn freedoms(&mut self, role: RelationId, own: &Role, other: &Role) {
        let ty = self.policy[role].ty;
        let name = (self.name)(role);
        let holder = Test::Holds(self.policy[role].slot);
        if !own.binding && other.binding {
            self.add(ty, &format!("right to give up {name}"), holder.clone());
        }
        if own.keep < other.keep {
            let taker = Test::any([own.authority.revoke, own.authority.replace, self.policy[ty].rules.remove]);
            let leaver = if own.binding { Test::NOBODY } else { holder };
            let test = Test::Any(vec![Test::All(vec![taker, self.rank(role)]), leaver]);
            let few = if other.keep == 1 { "no".to_owned() } else { format!("fewer than {} as", other.keep) };
            self.add(ty, &format!("right to leave {few} {name}"), test);
        }
    }
}
