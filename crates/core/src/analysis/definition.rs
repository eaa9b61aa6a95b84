//! What a test rests on, in words that do not depend on a policy's numbering. Where two policies give the same words,
//! they give the same answers, and no stored data need be looked at.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use smol_str::SmolStr;

use super::subject_test::{Test, slot_name};
use crate::policy::{Accepted, Policy, SlotId, Term};

#[derive(Debug, PartialEq, Eq)]
pub struct Definition {
    wording: String,
    slots: BTreeSet<String>,
    /// The meaning of each condition that an expression names, or that a relationship may carry.
    conditions: BTreeMap<SmolStr, String>,
    /// The kind of each field that it reads.
    fields: BTreeMap<SmolStr, String>,
}

impl Definition {
    pub fn of(policy: &Policy, test: &Test) -> Self {
        let mut inputs = FixedBitSet::new();
        test.slots(policy).into_iter().for_each(|slot| inputs.union_with(policy.inputs(slot)));
        let mut named = BTreeSet::new();
        let mut accepted = Vec::<&Accepted>::new();
        for slot in inputs.ones().map(|input| &policy.slots[input]) {
            accepted.extend(policy[slot.ty].custom_subjects.accepted.iter().filter(|_| slot.customizable));
            for term in &slot.terms {
                match term {
                    Term::Direct(relation) => accepted.extend(&policy[*relation].subjects.accepted),
                    Term::Condition { id, .. } => named.extend([*id]),
                    _ => {}
                }
            }
        }
        let conditions = named.into_iter().chain(accepted.into_iter().filter_map(|it| it.condition));
        let fields = test.slots(policy).into_iter().flat_map(|slot| policy.fields_read(slot));
        Self {
            fields: fields.map(|id| (policy[id].name.clone(), policy.field_kind_name(id).to_owned())).collect(),
            wording: test.wording(policy),
            slots: inputs.ones().map(|input| rule(policy, SlotId::at(input))).collect(),
            conditions: conditions.map(|id| (policy[id].name.clone(), policy[id].meaning())).collect(),
        }
    }

    /// Whether a condition that both rest on means something else in `other`.
    pub fn redefines_a_condition(&self, other: &Self) -> bool {
        self.conditions.iter().any(|(name, meaning)| other.conditions.get(name).is_some_and(|there| there != meaning))
    }
}

/// When `slot` holds.
fn rule(policy: &Policy, slot: SlotId) -> String {
    let names =
        |slots: &mut dyn Iterator<Item = SlotId>| slots.map(|it| slot_name(policy, it)).collect::<BTreeSet<_>>();
    let term = |term: &Term| match term {
        // A role that takes in the holders of another gives all that it did to more people.
        Term::Direct(relation) => {
            format!("direct {} {:?}", policy[*relation].name, policy.role(*relation).map(|role| &role.renamed_from))
        }
        Term::Slot(other) => slot_name(policy, *other),
        Term::From(link, to) => format!("{:?} from {}", names(&mut to.iter().map(|(_, it)| *it)), policy[*link].name),
        Term::All(parts) => format!("all {:?}", names(&mut parts.iter().copied())),
        Term::Except(base, unless) => format!("{} but not {}", slot_name(policy, *base), slot_name(policy, *unless)),
        Term::Condition { id, .. } => policy[*id].name.to_string(),
        Term::Flag(field) => policy[*field].name.to_string(),
        Term::Ancestor { climb, .. } => slot_name(policy, *climb),
        Term::Oneself | Term::IsSet => format!("{term:?}"),
    };
    let terms: BTreeSet<String> = policy[slot].terms.iter().map(term).collect();
    let ty = &policy[policy[slot].ty];
    let custom = ty.custom_scope.filter(|_| policy[slot].customizable);
    let custom = custom.map(|scope| (&policy[scope].name, ty.gate.map(|gate| slot_name(policy, gate))));
    format!("{} {:?} {terms:?} {custom:?}", slot_name(policy, slot), policy[slot].aliases)
}
