//! Works out, once, what evaluation would otherwise work out on every call: flat plans, bit sets, and
//! the reverse edges that listings and the escalation guard follow.

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};

use super::{Feed, KindId, Policy, RelationId, SlotId, SlotKind, Term, TypeId};
use crate::model::reachable;

pub fn link(policy: &mut Policy) {
    for ty in (0..policy.types.len()).map(TypeId::at) {
        flatten(policy, ty);
        list_sources(policy, ty);
        if let Some(link) = policy[ty].parent {
            for parent in policy.targets(link).collect::<Vec<_>>() {
                policy[parent].children.push(link);
            }
        }
    }
    for (from, feed) in feeds(policy) {
        policy.has_exclusions |= matches!(feed, Feed::Excludes(_));
        policy[from].feeds.push(feed);
    }
    for relation in (0..policy.relations.len()).map(RelationId::at) {
        let includes = included_roles(policy, relation);
        if let Some(role) = &mut policy[relation].role {
            role.includes = includes;
        }
    }
    mark_exclusions(policy);
    mark_tenancy(policy);
}

fn mark_exclusions(policy: &mut Policy) {
    for slot in (0..policy.slots.len()).map(SlotId::at) {
        let may_restrict = policy[slot].feeds.iter().any(|feed| matches!(feed, Feed::Excludes(_)));
        let is_met = may_restrict || policy[slot].feeds.iter().any(|feed| matches!(feed, Feed::Unless(_)));
        let mut pending: Vec<SlotId> = is_met.then_some(slot).into_iter().collect();
        while let Some(next) = pending.pop() {
            if !policy[next].meets_exclusion || (may_restrict && !policy[next].may_restrict) {
                policy[next].meets_exclusion = true;
                policy[next].may_restrict |= may_restrict;
                pending.extend(policy.operands(next));
            }
        }
    }
}

fn mark_tenancy(policy: &mut Policy) {
    let types = || (0..policy.types.len()).map(TypeId::at);
    let is_tenanted =
        |ty: TypeId| policy[ty].is_tenant || policy.ancestor_types(ty).iter().any(|it| policy[*it].is_tenant);
    let mut marks: Vec<(bool, bool, bool)> = types().map(|ty| (is_tenanted(ty), false, false)).collect();
    let own = policy.relations.iter().map(|it| (it.ty, &it.subjects, it.role.is_none()));
    let custom = types().map(|ty| (ty, &policy[ty].custom_subjects, false));
    let mut bridges = IndexSet::new();
    for (ty, subjects, is_link) in own.chain(custom) {
        for kind in subjects.accepted.iter().map(|accepted| &policy[accepted.kind]) {
            let binds = is_link || kind.set.is_some();
            marks[kind.ty.index()].1 |= !binds;
            marks[kind.ty.index()].2 |= marks[ty.index()].0;
            bridges.extend((binds && marks[kind.ty.index()].0 && !marks[ty.index()].0).then_some((ty, kind.ty)));
        }
    }
    policy.bridges = bridges.into_iter().collect();
    policy.scopes = policy.types.iter().filter_map(|ty| ty.custom_scope).collect::<IndexSet<_>>().into_iter().collect();
    for (ty, mark) in policy.types.iter_mut().zip(marks) {
        (ty.is_tenanted, ty.holds_roles, ty.is_named_in_tenants) = mark;
        ty.is_record = ty.holds_roles && ty.is_tenanted && !ty.is_tenant && !ty.is_seatless;
    }
}

/// Fills in `plan`, `gives` and `customizable` by following unions within one type.
fn flatten(policy: &mut Policy, ty: TypeId) {
    let slots = policy[ty].slots.clone();
    for slot in &slots {
        policy[*slot].gives.grow(slots.len());
    }
    for slot in slots {
        let mut covered = IndexSet::from([slot]);
        let mut plan = IndexSet::new();
        let mut next = 0;
        while let Some(inner) = covered.get_index(next).copied() {
            next += 1;
            for term in &policy[inner].terms {
                match term {
                    Term::Slot(other) => covered.insert(*other),
                    term => plan.insert(term.clone()),
                };
            }
        }
        let mut plan: Vec<Term> = plan.into_iter().collect();
        // Cheapest first: a direct test touches no other resource, and a condition runs CEL.
        plan.sort_by_key(|term| match term {
            Term::Oneself | Term::IsSet | Term::Flag(_) => 0,
            Term::Direct(relation) => 1 + u8::from(!policy[*relation].subjects.sets.is_empty()),
            Term::Condition { .. } => 4,
            _ => 3,
        });
        let grantable = |inner: &SlotId| policy[*inner].kind == SlotKind::Permission { grantable: true };
        policy[slot].customizable = policy[ty].custom_scope.is_some() && covered.iter().any(grantable);
        policy[slot].plan = plan;
        let bit = policy[slot].bit;
        for inner in covered {
            policy[inner].gives.insert(bit);
        }
    }
}

fn list_sources(policy: &mut Policy, ty: TypeId) {
    let roles = policy[ty].roles.iter().map(|role| policy[*role].slot);
    let mut named: Vec<SlotId> = roles.chain(policy[ty].permissions.iter().copied()).collect();
    let mut sources: IndexMap<Term, FixedBitSet> = IndexMap::new();
    for slot in named.iter().map(|slot| &policy[*slot]) {
        for term in &slot.plan {
            let size = policy[ty].slots.len();
            sources.entry(term.clone()).or_insert_with(|| FixedBitSet::with_capacity(size)).insert(slot.bit);
        }
    }
    named.sort_by(|a, b| policy[*a].name.cmp(&policy[*b].name));
    policy[ty].sorted = named;
    policy[ty].sources = sources.into_iter().collect();
}

fn feeds(policy: &Policy) -> Vec<(SlotId, Feed)> {
    let sets = policy.kinds.iter().enumerate();
    let mut feeds: Vec<_> = sets.filter_map(|(index, kind)| Some((kind.set?, Feed::Set(KindId::at(index))))).collect();
    for slot in (0..policy.slots.len()).map(SlotId::at) {
        for term in &policy[slot].terms {
            match term {
                Term::Slot(other) | Term::Ancestor { climb: other, .. } => feeds.push((*other, Feed::Union(slot))),
                Term::From(link, targets) => {
                    feeds.extend(targets.iter().map(|(_, target)| (*target, Feed::Linked(*link, slot))));
                }
                Term::All(parts) => feeds.extend(parts.iter().map(|part| (*part, Feed::Operand(slot)))),
                Term::Except(base, unless) => {
                    feeds.extend([(*base, Feed::Unless(slot)), (*unless, Feed::Excludes(slot))]);
                }
                Term::Direct(_) | Term::Oneself | Term::Condition { .. } | Term::IsSet | Term::Flag(_) => {}
            }
        }
    }
    feeds
}

fn included_roles(policy: &Policy, relation: RelationId) -> Vec<RelationId> {
    let included = |role: RelationId| policy.role(role).into_iter().flat_map(|role| role.includes.iter().copied());
    reachable([relation], included).into_iter().collect()
}
