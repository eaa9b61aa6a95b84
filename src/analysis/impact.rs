//! Who would gain and lose what, in the stored data, if the policy changed.

use std::collections::{BTreeMap, BTreeSet};

use super::sample::Has;
use crate::eval::{Evaluator, Goal, SubjectFilter};
use crate::graph::Graph;
use crate::model::{Context, Object, Time, limits};
use crate::policy::{Policy, SlotId, SlotKind, Term};

#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct AccessChange {
    pub resource: String,
    pub subject: String,
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Impact {
    /// By resource and subject.
    pub changes: BTreeSet<AccessChange>,
    /// Whether it stops short, at [`limits::DEFAULT_PAGE`] or at the size of a message.
    pub has_more: bool,
    bytes: usize,
}

impl Impact {
    fn add(&mut self, change: AccessChange) {
        if !self.changes.contains(&change) {
            let texts = [&change.subject, &change.resource].into_iter().chain(&change.gains).chain(&change.loses);
            self.bytes += texts.map(String::len).sum::<usize>();
            self.has_more |= self.changes.len() == limits::DEFAULT_PAGE || self.bytes > limits::PAGE_BYTES;
            self.changes.extend((!self.has_more).then_some(change));
        }
    }

    pub fn join(&mut self, other: Self) {
        other.changes.into_iter().for_each(|change| self.add(change));
        self.has_more |= other.has_more;
    }
}

pub fn compare(old: &Graph, new: &Graph, now: Time) -> Impact {
    let context = Context::new();
    let (before, after) = (Evaluator::new(old, now, &context), Evaluator::new(new, now, &context));
    let suspects: Vec<BTreeSet<&str>> =
        old.policy().types.iter().map(|ty| redefined(old.policy(), new.policy(), &ty.name)).collect();
    let mut impact = Impact::default();
    for node in old.nodes() {
        let (resource, mut here) = (old.object(node), BTreeMap::<Object, AccessChange>::new());
        for permission in &suspects[old.ty(node).index()] {
            // A renamed role is the same role. It goes by its new name here.
            let old_names = [Some(*permission), former_name(old.policy(), new.policy(), &resource.ty, permission)];
            let earlier = old_names.into_iter().flatten().flat_map(|name| candidates(before, &resource, name));
            for subject in earlier.chain(candidates(after, &resource, permission)).collect::<BTreeSet<_>>() {
                let has = |eval: Evaluator<'_>, name: &str| match slot(eval.graph.policy(), &resource.ty, name) {
                    Some(_) => Has::of(&eval.check(subject.view().into(), name, resource.view())),
                    None => Has::No,
                };
                let had = old_names.into_iter().flatten().map(|name| has(before, name)).max().unwrap_or(Has::No);
                let has = has(after, permission);
                if had != has {
                    let change = here.entry(subject).or_default();
                    change.gains.extend((has != Has::No).then(|| has.mark(permission)));
                    change.loses.extend((had != Has::No).then(|| had.mark(permission)));
                }
            }
        }
        for (subject, change) in here {
            impact.add(AccessChange { subject: subject.into(), resource: resource.to_string(), ..change });
        }
        if impact.has_more {
            break;
        }
    }
    impact
}

fn slot(policy: &Policy, ty: &str, name: &str) -> Option<SlotId> {
    policy.find_type(ty)?.find(name)
}

/// The role of `old` that `new` renames to `name`.
pub(super) fn former_name<'a>(old: &Policy, new: &'a Policy, ty: &str, name: &str) -> Option<&'a str> {
    let from = new.role(new.find_relation(new.find_type(ty)?, name)?)?.renamed_from.as_deref()?;
    old.role(old.find_relation(old.find_type(ty)?, from)?).map(|_| from)
}

fn candidates<'a>(eval: Evaluator<'a>, resource: &Object, permission: &str) -> impl Iterator<Item = Object> + use<'a> {
    let (graph, node) = (eval.graph, eval.graph.find(resource.view()));
    let goal = slot(graph.policy(), &resource.ty, permission).map(Goal::Slot);
    let filters = graph.policy().types_as_written().map(|ty| SubjectFilter { ty: ty.id, set: None });
    filters
        .filter_map(move |filter| Some(eval.candidates(node, goal?, filter)))
        .flatten()
        .map(|(subject, _)| graph.object(subject))
}

/// The names on a type whose meaning may differ between two policies. Most of a large store is spared by this.
fn redefined<'a>(old: &'a Policy, new: &'a Policy, ty: &str) -> BTreeSet<&'a str> {
    let names = |policy: &'a Policy| {
        policy.find_type(ty).into_iter().flat_map(|ty| &ty.sorted).map(|slot| policy[*slot].name.as_str())
    };
    let meaning = |policy: &Policy, name: &str| slot(policy, ty, name).map(|slot| definition(policy, slot));
    let renamed: BTreeSet<&str> = names(new).filter_map(|name| former_name(old, new, ty, name)).collect();
    let differs = |name: &&str| meaning(old, name) != meaning(new, name) || former_name(old, new, ty, name).is_some();
    names(old).filter(|name| !renamed.contains(name)).chain(names(new)).filter(differs).collect()
}

/// Everything that `slot` rests on, in words that do not depend on a policy's numbering.
fn definition(policy: &Policy, slot: SlotId) -> BTreeSet<String> {
    let name = |slot: &SlotId| {
        format!("{}#{}/{}", policy[policy[*slot].ty].name, policy[*slot].name, policy[*slot].kind == SlotKind::Part)
    };
    let term = |term: &Term| match term {
        Term::Direct(relation) => format!("direct {}", policy[*relation].name),
        Term::Slot(other) => name(other),
        Term::From(link, targets) => {
            format!("{:?} from {}", targets.iter().map(|(_, to)| name(to)).collect::<Vec<_>>(), policy[*link].name)
        }
        Term::All(parts) => format!("all {:?}", parts.iter().map(name).collect::<Vec<_>>()),
        Term::Except(base, unless) => format!("{} but not {}", name(base), name(unless)),
        Term::Condition { id, .. } => policy[*id].name.to_string(),
        Term::Oneself | Term::IsSet => format!("{term:?}"),
    };
    let inputs = policy.inputs(slot).ones().map(SlotId::at);
    let rules = inputs.map(|input| {
        format!(
            "{} {:?} {:?}",
            name(&input),
            policy[input].aliases,
            policy[input].terms.iter().map(term).collect::<Vec<_>>()
        )
    });
    rules.chain(policy.conditions.iter().map(|condition| format!("{} {}", condition.name, condition.body))).collect()
}
