//! What an actor could do to each line of a list. Every answer is that of the write's own dry run, but a removal that
//! would take nothing is not offered.
//!
//! Most lines differ in nothing that the rules look at. Those share one run.

use hashbrown::HashMap;
use smol_str::SmolStr;

use super::role_classes::RoleClasses;
use crate::eval::{Evaluator, Rows};
use crate::graph::{Edge, NodeId};
use crate::model::{Condition, Context, Grant, Object, Reason, Result, Subject, WILDCARD, limits};
use crate::policy::RelationId;
use crate::rules::grants::live_grants;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::transfer::Transfer;
use crate::rules::guard::{dormant_roles, kept_roles};
use crate::rules::write::remove_member;
use crate::rules::{Actor, Command, Handover, Invites, NewInvite, Write, execute, is_steady};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Verb {
    Assign,
    Revoke,
}

/// All that a write's outcome hangs on, where its subject [`DryRuns::is_ordinary`].
#[derive(PartialEq, Eq, Hash)]
struct EquivalenceKey {
    verb: Verb,
    node: NodeId,
    role: RoleKey,
    subject_type: SmolStr,
    /// For a group: its set, its tenant and whether it exists.
    group: Option<(SmolStr, Option<NodeId>, bool)>,
    /// The class of each, whether it has no expiry, and whether it has any terms.
    held: Vec<(usize, bool, bool)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RoleKey {
    /// Of a role that the subject does not hold.
    Class(usize),
    /// By its place among those that it does.
    Held(usize),
}

/// A role on a resource, and whether it has no expiry.
type Held = (NodeId, RelationId, bool);

/// A method fails only if it needs more `invites`, as [`Invites::lacking`] tells.
pub struct DryRuns<'a> {
    guard: Guard<'a>,
    invites: &'a Invites,
    write: Write,
    alike: HashMap<EquivalenceKey, bool>,
    /// By the resource, and whether the actor may be among those who get a role.
    role_classes: HashMap<(NodeId, bool), RoleClasses<'a>>,
    /// By the resource, whether the subject is a group, and its roles at and beneath it.
    removals: HashMap<(NodeId, bool, Vec<Held>), bool>,
    may_take: HashMap<(NodeId, RelationId), bool>,
    has_spare: HashMap<(NodeId, RelationId), bool>,
}

impl<'a> DryRuns<'a> {
    pub fn new(eval: Evaluator<'a>, actor: &'a Actor, invites: &'a Invites) -> Result<Self> {
        let write =
            Write { context: eval.context.clone(), ..Write::new(actor.clone(), "", Command::Batch(Vec::new())) };
        Ok(Self {
            guard: Guard::new(eval, actor)?,
            invites,
            write,
            alike: Default::default(),
            role_classes: Default::default(),
            removals: Default::default(),
            may_take: Default::default(),
            has_spare: Default::default(),
        })
    }

    /// Why it would be refused, if it would.
    fn run(&mut self, command: Command) -> Result<Option<Reason>> {
        let rows = self.guard.eval.rows;
        let row = match rows {
            Rows::Named(resource, row) | Rows::Placed(resource, row) if command.resource() == Some(resource) => {
                Some(row)
            }
            _ => None,
        };
        self.write.is_row_kept = row.is_some() && matches!(rows, Rows::Placed(..));
        self.write.row = row.cloned().unwrap_or_default();
        self.write.command = command;
        match execute(self.guard.graph(), self.invites, &self.write, self.guard.eval.now) {
            Err(error) if !Invites::lacking(&error).is_empty() => Err(error),
            outcome => Ok(outcome.err().map(|error| error.reason())),
        }
    }

    pub fn passes(&mut self, command: Command) -> Result<bool> {
        Ok(self.run(command)?.is_none())
    }

    /// Whether the last run speaks for other groups and roles. It does not for an actor with a borrowed right, who may be
    /// in one group or have one role already, and not another.
    fn is_typical(&self) -> bool {
        is_steady(&self.guard, self.invites, &self.write)
    }

    /// Whether `subject` is somebody else, on whom no kept role of `node` depends.
    fn is_ordinary(&mut self, subject: &Subject, node: NodeId) -> bool {
        let graph = self.guard.graph();
        let policy = graph.policy();
        // A long id may come up against the limit on a relationship's size.
        let is_other = !subject.view().is_wildcard() && !self.guard.is_actor(subject);
        if !is_other || subject.object.id.len() > limits::ID_BYTES / 2 || node == NodeId::UNKNOWN {
            return false;
        }
        let mut kept = graph
            .type_of(node)
            .roles
            .iter()
            .filter_map(|role| Some((*role, policy.role(*role)?.keep)).filter(|it| it.1 > 0));
        kept.all(|(role, keep)| {
            let holds_it = || graph.grants_to(node, subject).iter().any(|edge| edge.relation() == role);
            if policy.has_requirement(role) {
                return policy[role].subjects.sets.is_empty() && !holds_it();
            }
            let counts = |edge: &Edge| {
                let is_person = policy[edge.kind()].set.is_none() && !graph.id(edge.node()).is_wildcard();
                is_person && !edge.has_terms() && !graph.is_suspended(graph.object(edge.node()).view(), node)
            };
            let has_spare = || graph.subjects(node).of(role).filter(counts).nth(keep.into()).is_some();
            *self.has_spare.entry((node, role)).or_insert_with(has_spare) || !holds_it()
        })
    }

    /// For each of `roles`, whether it would pass.
    fn try_each(&mut self, verb: Verb, resource: &Object, subject: &Subject, roles: &[SmolStr]) -> Result<Vec<bool>> {
        let graph = self.guard.graph();
        let policy = graph.policy();
        let node = graph.find(resource.view());
        let site = self.guard.site(resource, "resource")?;
        let guard = self.guard;
        let is_ordinary = self.is_ordinary(subject, node);
        let may_gain = subject.set.is_some() || subject.view().is_wildcard() || guard.is_actor(subject);
        let role_classes = self
            .role_classes
            .entry((node, may_gain))
            .or_insert_with(|| RoleClasses::new(guard, site.clone(), may_gain));
        let grants: Vec<Edge> = live_grants(&guard, node, subject).collect();
        let held_names: Vec<SmolStr> = grants.iter().map(|it| graph.relation_name(it.relation())).collect();
        let describe = |it: &Edge| (role_classes.of(it.relation()), graph.is_lasting(node, *it), it.has_terms());
        let held: Option<Vec<_>> = is_ordinary.then(|| grants.iter().map(describe).collect());
        let classes = match roles {
            [only] => vec![role_classes.of_name(only)],
            _ => role_classes.of_each(roles),
        };
        let may_have_dormant = std::cell::LazyCell::new(|| {
            let tenant = graph.label_places(node).pop().unwrap_or(node);
            subject.set.is_some()
                || graph.held_within(subject, tenant).iter().any(|it| it.0 != node || it.1.has_terms())
        });
        let group = subject.set.clone().map(|set| {
            let group = graph.find(subject.object.view());
            (set, graph.tenant(group), graph.exists(group))
        });
        // Whether it passes, and whether that speaks for the role's class.
        let mut try_one = |role: &SmolStr, role_key: RoleKey| -> Result<(bool, bool)> {
            let is_personal = || {
                let Ok(role) = graph.check_scope(resource.view(), role) else { return false };
                let may_wake = || dormant_roles::may_matter(&guard, graph, &site, role).unwrap_or(true);
                policy.role(role).is_some_and(|role| role.eligible.is_some()) || (may_wake() && *may_have_dormant)
            };
            let key = (held.clone().filter(|_| verb == Verb::Revoke || !is_personal())).map(|held| EquivalenceKey {
                verb,
                node,
                role: role_key,
                subject_type: subject.object.ty.clone(),
                group: group.clone(),
                held,
            });
            if let Some(passes) = key.as_ref().and_then(|it| self.alike.get(it)) {
                return Ok((*passes, true));
            }
            let grant = Grant::new(resource, role, subject.clone());
            let command = if verb == Verb::Assign {
                Command::assign(grant)
            } else {
                Command::RevokeRole { grant, cascade: false }
            };
            let passes = self.passes(command)?;
            let is_typical = !may_gain || self.is_typical();
            self.alike.extend(key.filter(|_| is_typical).map(|it| (it, passes)));
            Ok((passes, is_typical))
        };
        let mut by_class = vec![None; classes.iter().max().map_or(0, |last| last + 1)];
        let verdict = |(role, class): (&SmolStr, usize)| {
            if let Some(place) = held_names.iter().position(|held| held == role) {
                return Ok(try_one(role, RoleKey::Held(place))?.0);
            }
            if let Some(passes) = by_class[class] {
                return Ok(passes);
            }
            let (passes, is_typical) = try_one(role, RoleKey::Class(class))?;
            by_class[class] = is_typical.then_some(passes);
            Ok(passes)
        };
        roles.iter().zip(classes).map(verdict).collect()
    }

    /// Those of `roles` that `AssignRole` would give `subject` on `resource`.
    pub fn assignable(&mut self, subject: &Subject, resource: &Object, roles: &[SmolStr]) -> Result<Vec<SmolStr>> {
        let verdicts = self.try_each(Verb::Assign, resource, subject, roles)?;
        Ok(roles.iter().zip(verdicts).filter(|(_, passes)| *passes).map(|(role, _)| role.clone()).collect())
    }

    pub fn can_revoke(&mut self, Grant { resource, relation, subject }: &Grant) -> Result<bool> {
        Ok(self.try_each(Verb::Revoke, resource, subject, std::slice::from_ref(relation))? == [true])
    }

    pub fn can_remove(&mut self, subject: &Subject, resource: &Object) -> Result<bool> {
        let guard = self.guard;
        let graph = self.guard.graph();
        let site = guard.site(resource, "resource")?;
        let removal = || Command::RemoveMember {
            subject: subject.clone(),
            resource: resource.clone(),
            handover: Handover::default(),
        };
        let held = graph.held_within(subject, site.node);
        let live = || held.iter().copied().filter(|(node, edge)| !graph.has_expired(*node, *edge, guard.eval.now));
        let is_byline = |(node, edge): (NodeId, Edge)| node != site.node && remove_member::can_sleep(graph, edge);
        if live().all(is_byline) {
            return Ok(false);
        }
        if !self.is_ordinary(subject, site.node) {
            return self.passes(removal());
        }
        if remove_member::may_remove(&guard, &site).is_err() {
            return Ok(false);
        }
        if live().any(is_byline) || !held.iter().all(|(node, _)| self.is_ordinary(subject, *node)) {
            return self.passes(removal());
        }
        let is_group = subject.set.is_some();
        if is_group || live().any(|(node, edge)| kept_roles::is_conferred(graph, node, edge.relation())) {
            let roles = live().map(|(node, edge)| (node, edge.relation(), graph.is_lasting(node, edge))).collect();
            let key = (site.node, is_group, roles);
            if let Some(passes) = self.removals.get(&key) {
                return Ok(*passes);
            }
            let passes = self.passes(removal())?;
            self.removals.extend((!is_group || self.is_typical()).then_some((key, passes)));
            return Ok(passes);
        }
        // No invariant is at stake, so the guard on each role is all that there is to it.
        Ok(live().all(|(node, edge)| {
            let passes = || guard.pass(&[Transfer::taken(Site::at(graph, node), edge.relation())]).is_ok();
            *self.may_take.entry((node, edge.relation())).or_insert_with(passes)
        }))
    }

    /// Whether all that stands in the way of a removal is what the actor may hand on or delete.
    pub fn can_hand_over(&mut self, subject: &Subject, resource: &Object) -> Result<bool> {
        let rules = &self.guard.site(resource, "resource")?.ty.rules;
        let is_offered = self.guard.actor.is_none() || rules.names_successor || rules.deletes_unshared;
        let subject = subject.clone();
        let resource = resource.clone();
        let handover = Handover::default();
        Ok(is_offered && self.run(Command::RemoveMember { subject, resource, handover })? == Some(Reason::LastHolder))
    }

    /// Whether `AssignRole` would give `role` on `resource` to somebody who has nothing yet.
    pub fn can_assign(&mut self, resource: &Object, role: &str) -> Result<bool> {
        self.try_newcomer(resource, role, None)
    }

    /// The same, for somebody who is eligible.
    pub fn can_add(&mut self, resource: &Object, role: &str) -> Result<bool> {
        self.try_newcomer(resource, role, Some(Reason::NotEligible))
    }

    fn try_newcomer(&mut self, resource: &Object, role: &str, excused: Option<Reason>) -> Result<bool> {
        let graph = self.guard.graph();
        let policy = graph.policy();
        let Ok(relation) = graph.check_scope(resource.view(), role) else { return Ok(false) };
        let accepted = policy.subjects(policy.type_named(&resource.ty)?.id, relation).accepted.iter();
        let plainest = accepted.min_by_key(|it| (policy[it.kind].set.is_some(), it.wildcard, it.condition.is_some()));
        let Some(plainest) = plainest else { return Ok(false) };
        let ty = &policy[policy[plainest.kind].ty].name;
        let set = policy[plainest.kind].set.map(|set| policy[set].name.clone());
        let object = if plainest.wildcard {
            Object { ty: ty.clone(), id: WILDCARD.into() }
        } else {
            Object::imaginary(ty, usize::MAX)
        };
        let condition =
            plainest.condition.map(|id| Condition { name: policy[id].name.clone(), context: Context::new() }.into());
        // A group that is only imagined lies in no tenant.
        let is_imagined = set.is_some() && graph.has_resource(resource);
        let grant = Grant::new(resource, role, Subject { object, set });
        let refusal =
            self.run(Command::AssignRole { grant, expiry: None, condition, cascade: false, keep_current: false })?;
        Ok(refusal.is_none_or(|reason| Some(reason) == excused || (is_imagined && reason == Reason::ResourceNotFound)))
    }

    pub fn can_invite(&mut self, resource: &Object, role: &str) -> Result<bool> {
        self.passes(Command::Invite(NewInvite::trial(resource, role)))
    }
}
