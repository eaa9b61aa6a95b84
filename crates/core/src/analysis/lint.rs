//! Finds what is legal in a policy but probably not meant.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexMap;
use serde::Serialize;

use super::destructive;
use super::matrix::role_name;
use super::sample::{Holder, NOW, Sample};
use super::sample_rows;
use crate::model::{Expiry, Grant, Object, Reason, Time, reachable, some_of};
use crate::policy::{FieldKind, Needs, Policy, RelationId, SlotId, Term, Type};
use crate::rules::{self, Actor, Command, Invites, NewInvite, Write};

#[derive(Debug, Serialize)]
pub struct Finding {
    /// `unreachable`, `circular`, `ungrantable`, `unremovable`, `escalation` or `destructive`.
    pub kind: &'static str,
    pub message: String,
}

pub fn lint(policy: &Arc<Policy>) -> Vec<Finding> {
    let attainable = policy.attainable();
    let mut findings = Vec::new();
    for slot in policy
        .types
        .iter()
        .flat_map(|ty| &ty.permissions)
        .filter(|slot| !attainable[slot.index()])
        .map(|slot| &policy[*slot])
    {
        let message = format!("nothing gives the permission {} on {}", slot.name, policy[slot.ty].name);
        findings.push(Finding { kind: "unreachable", message });
    }
    findings.extend(circles(policy));
    // A policy with no write rules at all, as every OpenFGA model is, leaves everything to operators on purpose.
    let is_governed = |role: RelationId| ways(policy, role).any(|needs| needs != Needs::Operator);
    let has_rules = |ty: &Type| {
        [ty.rules.delete, ty.rules.remove, ty.rules.authority.revoke, ty.rules.custom_roles] != [Needs::Operator; 4]
    };
    if !roles(policy).any(is_governed) && !policy.types.iter().any(has_rules) {
        return findings;
    }
    let sample = Sample::new(policy.clone());
    let holders: IndexMap<RelationId, Holder> =
        roles(policy).filter_map(|role| Some((role, sample.holder(role)?))).collect();
    if roles(policy).any(is_governed) {
        let is_possible = |needs: Needs| {
            matches!(needs, Needs::Anyone) || matches!(needs, Needs::Slot(slot) if attainable[slot.index()])
        };
        let is_derived =
            |role: RelationId| policy[policy[role].direct].terms.iter().any(|term| !matches!(term, Term::Direct(_)));
        let is_given = |role: RelationId| ways(policy, role).any(is_possible);
        // `RemoveMember` gives these.
        let dormant: Vec<RelationId> =
            roles(policy).filter(|role| is_given(*role)).filter_map(|role| policy.dormant_form(role)).collect();
        for role in roles(policy).filter(|role| !is_given(*role) && !is_derived(*role) && !dormant.contains(role)) {
            let message = format!("nobody but an operator can grant the role {}", role_name(policy, role));
            findings.push(Finding { kind: "ungrantable", message });
        }
        findings.extend(policy.types.iter().filter_map(|ty| unremovable(policy, ty, &holders)));
        let fields = policy.types_as_written().flat_map(|ty| sample_rows::naming_fields(policy, ty.id));
        let named: Vec<_> = fields.filter_map(|(field, link)| Some((link, sample.named_holder(field)?))).collect();
        let all = holders.iter().chain(named.iter().map(|(link, holder)| (link, holder)));
        findings.extend(escalations(&sample, &all.map(|(relation, holder)| (*relation, holder)).collect()));
    }
    findings.extend(
        destructive::find(&sample, &holders).into_iter().map(|message| Finding { kind: "destructive", message }),
    );
    findings
}

/// Roles and permissions that can be taken away by having them, which denies them.
fn circles(policy: &Policy) -> impl Iterator<Item = Finding> {
    // The hierarchy has no loops, so a step to the parent never leads back.
    let steps = |slot: SlotId| {
        let parent = policy[policy[slot].ty].parent;
        let is_upward = |term: &&Term| matches!(term, Term::From(link, _) if Some(*link) == parent);
        let above: Vec<SlotId> =
            policy[slot].terms.iter().filter(is_upward).flat_map(|it| policy.term_operands(it)).collect();
        policy.operands(slot).into_iter().filter(move |next| !above.contains(next))
    };
    let leads_to = move |from: SlotId, goal: SlotId| reachable([from], steps).contains(&goal);
    (0..policy.slots.len()).map(SlotId::at).filter_map(move |slot| {
        let excluded =
            policy[slot].terms.iter().filter_map(|term| if let Term::Except(_, it) = term { Some(*it) } else { None });
        let unless = excluded.into_iter().find(|unless| leads_to(*unless, slot))?;
        let name = &policy[slot].name;
        let ty = &policy[policy[slot].ty].name;
        let unless = &policy[unless].name;
        let message =
            format!("{name} on {ty} depends on itself through \"but not {unless}\"; where it does, it is denied");
        Some(Finding { kind: "circular", message })
    })
}

/// A tenant whose actors can take away a member's role, but not what the member holds beneath it.
fn unremovable(policy: &Policy, tenant: &Type, holders: &IndexMap<RelationId, Holder>) -> Option<Finding> {
    let can_revoke = tenant.roles.iter().any(|role| policy.authority(tenant, *role).revoke != Needs::Operator);
    if !tenant.is_tenant || tenant.rules.remove != Needs::Operator || !can_revoke {
        return None;
    }
    let is_beneath =
        |role: RelationId| policy[role].ty != tenant.id && policy.ancestor_types(policy[role].ty).contains(&tenant.id);
    let stays =
        holders.iter().filter(|(role, holder)| is_beneath(**role) && holder.stands_alone && !holder.gives.is_empty());
    let stays: Vec<String> = stays.map(|(role, _)| role_name(policy, *role)).collect();
    let name = &tenant.name;
    let roles = some_of(&stays, ", ");
    let message = format!(
        "someone who loses their role on {name} keeps {roles}; give {name} a rule \"remove\", or what lies in it a \"requires\""
    );
    (!stays.is_empty()).then_some(Finding { kind: "unremovable", message })
}

fn roles(policy: &Policy) -> impl Iterator<Item = RelationId> {
    policy.types.iter().flat_map(|ty| ty.roles.iter().copied())
}

/// What each way of granting `role` needs.
fn ways(policy: &Policy, role: RelationId) -> impl Iterator<Item = Needs> {
    let ty = &policy[policy[role].ty];
    let authority = policy.authority(ty, role);
    [authority.assign, authority.invite]
        .into_iter()
        .chain(ty.rules.creator_gets.contains(&role).then_some(ty.rules.create))
}

/// Chains of invitations and assignments that end in a role with more than the first one has.
fn escalations(sample: &Sample, holders: &IndexMap<RelationId, &Holder>) -> Vec<Finding> {
    let policy = sample.graph.policy();
    // The places among `holders` of the roles that each slot lets one give, or that anyone may.
    let mut opened: HashMap<Option<SlotId>, Vec<usize>> = HashMap::new();
    for (place, role) in holders.keys().enumerate() {
        for needs in ways(policy, *role).take(2).filter(|needs| *needs != Needs::Operator) {
            opened.entry(if let Needs::Slot(slot) = needs { Some(slot) } else { None }).or_default().push(place);
        }
    }
    let steps = |holder: &Holder| {
        let slots = sample.within_reach(&holder.graph, &holder.subject).into_iter().map(Some).chain([None]);
        let places: BTreeSet<usize> = slots.filter_map(|slot| opened.get(&slot)).flatten().copied().collect();
        let others = places.into_iter().filter_map(|place| holders.get_index(place));
        others.filter_map(|(role, other)| Some((*role, can_grant(holder, *role, other)?))).collect()
    };
    let steps: IndexMap<RelationId, Vec<(RelationId, &str)>> =
        holders.iter().map(|(role, holder)| (*role, steps(holder))).collect();
    let mut findings = Vec::new();
    for (start, holder) in holders {
        let short = |role: RelationId| {
            if policy[role].ty == policy[*start].ty { policy[role].name.to_string() } else { role_name(policy, role) }
        };
        let mut chains =
            IndexMap::from([(*start, format!("on {}, {}", policy[policy[*start].ty].name, policy[*start].name))]);
        let mut next = 0;
        while let Some((from, chain)) = chains.get_index(next).map(|(role, chain)| (*role, chain.clone())) {
            for (to, verb) in steps.get(&from).into_iter().flatten() {
                let joint = if from == *start { "" } else { ", who" };
                chains.entry(*to).or_insert_with(|| format!("{chain}{joint} can {verb} {}", short(*to)));
            }
            next += 1;
        }
        for (role, chain) in chains.iter().skip(1) {
            let label = |slot: SlotId| format!("{} on {}", policy[slot].name, policy[policy[slot].ty].name);
            let gives = holders.get(role).into_iter().flat_map(|other| &other.gives);
            let extra: Vec<String> =
                gives.filter(|(slot, has)| holder.has.get(slot) < Some(has)).map(|(slot, _)| label(*slot)).collect();
            if !extra.is_empty() {
                let message = format!("{chain}, who has what {} lacks: {}", policy[*start].name, some_of(&extra, ", "));
                findings.push(Finding { kind: "escalation", message });
            }
        }
    }
    findings
}

/// How `holder` can give `role` to someone like `other`, if the rules let them.
fn can_grant(holder: &Holder, role: RelationId, other: &Holder) -> Option<&'static str> {
    let policy = holder.graph.policy();
    let resource = Sample::resource(policy, policy[role].ty);
    let name = &policy[role].name;
    let mut subject = other.subject.clone();
    subject.object = Object { id: "newcomer".into(), ..subject.object };
    let expiry = Some(Expiry::At(Time::from_micros(1)));
    let invite = NewInvite { expiry, max_uses: None, ..NewInvite::trial(&resource, name) };
    let commands =
        [("invite", Command::Invite(invite)), ("assign", Command::assign(Grant::new(&resource, name, subject)))];
    let passes = |command: Command| {
        // With no flag set, as most rows are.
        let flags = policy.fields_of(policy[role].ty).filter(|(_, field)| field.kind == FieldKind::Flag);
        let mut row = sample_rows::row(policy, policy[role].ty, &holder.subject);
        row.extend(flags.map(|(_, field)| (field.name.to_string(), false.into())));
        let write =
            Write { row, is_row_kept: true, ..Write::new(Actor::Subject(holder.subject.object.clone()), "", command) };
        // Past the guard, only the state of the sample could still stand in the way.
        rules::execute(&holder.graph, &Invites::default(), &write, NOW)
            .err()
            .is_none_or(|error| error.reason() > Reason::Escalation)
    };
    commands.into_iter().find_map(|(verb, command)| passes(command).then_some(verb))
}
