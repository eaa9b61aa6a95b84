//! Which side of each `and` a listing walks. Whatever is on the list is on every side, so any one will do,
//! and the smallest is best.

use fixedbitset::FixedBitSet;

use super::Goal;
use crate::policy::{Policy, SlotId, Term, Type};

/// Each `and` is driven by its first operand, unless it has one of these.
#[derive(Clone, Default)]
pub struct DrivingOperands(Vec<SlotId>);

impl DrivingOperands {
    /// Other choices that are tried.
    const MOST: usize = 16;

    pub fn of(&self, parts: &[SlotId]) -> Option<SlotId> {
        parts.iter().find(|part| self.0.contains(part)).or(parts.first()).copied()
    }

    /// The slots through which a walk can come to `goal`.
    pub fn route(&self, policy: &Policy, ty: &Type, goal: Goal) -> FixedBitSet {
        let custom_sets = |ty: &Type| ty.custom_subjects.sets.iter().map(|(_, set)| *set).collect::<Vec<_>>();
        let mut seen = FixedBitSet::with_capacity(policy.slots.len());
        let mut pending = if let Goal::Slot(slot) = goal { vec![slot] } else { custom_sets(ty) };
        while let Some(id) = pending.pop() {
            let slot = &policy[id];
            if seen.put(id.index()) {
                continue;
            }
            pending.extend(slot.customizable.then(|| custom_sets(&policy[slot.ty])).into_iter().flatten());
            for term in &slot.terms {
                match term {
                    Term::All(parts) => pending.extend(self.of(parts)),
                    Term::Slot(next) | Term::Except(next, _) => pending.push(*next),
                    other => pending.extend(policy.term_operands(other)),
                }
            }
        }
        seen
    }

    /// The choices that differ from the usual one in a single `and`, and one that differs in all.
    pub fn others(policy: &Policy, ty: &Type, goal: Goal, is_for_sets: bool) -> Vec<Self> {
        let terms =
            |goal: Goal| Self::default().route(policy, ty, goal).into_ones().flat_map(|it| &policy.slots[it].terms);
        // No walk finds what holds with no relationship.
        let is_ungrounded = |term: &Term| {
            matches!(term, Term::Condition { .. } | Term::Flag(_)) || (is_for_sets && *term == Term::IsSet)
        };
        let later = terms(goal).filter_map(|term| if let Term::All(parts) = term { parts.get(1..) } else { None });
        let walkable = later.flatten().copied().filter(|part| !terms(Goal::Slot(*part)).any(is_ungrounded));
        let walkable: Vec<SlotId> = walkable.take(Self::MOST).collect();
        let all = (walkable.len() > 1).then(|| Self(walkable.clone()));
        walkable.into_iter().map(|part| Self(vec![part])).chain(all).collect()
    }
}
