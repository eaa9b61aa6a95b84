//! What a slot asks of one row, as a tree whose leaves are single facts about that row.
//!
//! A filter and a table's row-level security are both this tree, with each leaf put in their own terms.

use indexmap::IndexSet;

use super::{ConditionId, FieldId, Policy, RelationId, SlotId, Term, TypeId};
use crate::model::{Error, Result, limits};

#[derive(Debug)]
pub struct Reading {
    pub rule: RowRule,
    pub leaves: IndexSet<Leaf>,
}

#[derive(Debug)]
pub enum RowRule {
    Any(Vec<Self>),
    All(Vec<Self>),
    /// The first but not the second.
    Except(Box<[Self; 2]>),
    /// It depends on itself through a `but not`, which supports neither answer.
    Undecided,
    /// By its place in [`Reading::leaves`].
    Leaf(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// The subject is given this role of the policy on the row's id.
    Granted(RelationId),
    /// It is given there a custom role that gives this slot.
    CustomGiving(SlotId),
    /// It is given there the custom role of this name.
    CustomNamed(RelationId),
    /// It has this slot on what a stored link of the row's id points at.
    Linked(RelationId, SlotId),
    /// It has this slot on what the field names.
    Follows(FieldId, SlotId),
    /// The field names it.
    Named(FieldId),
    Flag(FieldId),
    Condition(ConditionId),
    Oneself,
    IsSet,
    /// It is a set on the row's id, which this slot covers.
    Within(SlotId),
}

/// What cannot be worked out is possible, but not sure. So it allows nothing, on either side of a `but not`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Sure,
    Possible,
}

impl Bound {
    /// The one that decides a negation.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Sure { Self::Possible } else { Self::Sure }
    }
}

impl Policy {
    pub fn reading(&self, slot: SlotId) -> Result<&Reading> {
        let read = || Reader::read(self, |reader| reader.slot(slot));
        self[slot].reading.get_or_init(read).as_ref().map_err(Clone::clone)
    }

    /// [`Self::reading`], for the custom role `role` on `ty`.
    pub fn custom_reading(&self, ty: TypeId, role: RelationId) -> Result<Reading> {
        Reader::read(self, |reader| reader.custom(ty, Leaf::CustomNamed(role)))
    }
}

struct Reader<'a> {
    policy: &'a Policy,
    leaves: IndexSet<Leaf>,
    /// The slots on the way here, each with the number of negations before it.
    way: Vec<(SlotId, usize)>,
    negations: usize,
    size: usize,
}

impl<'a> Reader<'a> {
    fn read(policy: &'a Policy, start: impl FnOnce(&mut Self) -> Result<RowRule>) -> Result<Reading> {
        let mut reader = Self { policy, leaves: IndexSet::new(), way: Vec::new(), negations: 0, size: 0 };
        let rule = start(&mut reader)?;
        Ok(Reading { rule, leaves: reader.leaves })
    }

    fn leaf(&mut self, leaf: Leaf) -> RowRule {
        RowRule::Leaf(self.leaves.insert_full(leaf).0)
    }

    fn slot(&mut self, id: SlotId) -> Result<RowRule> {
        let slot = &self.policy[id];
        // A loop of unions adds nothing.
        if let Some((_, negations)) = self.way.iter().find(|(earlier, _)| *earlier == id) {
            return Ok(if *negations == self.negations { RowRule::Any(Vec::new()) } else { RowRule::Undecided });
        }
        self.size += 1 + slot.plan.len();
        if self.size > limits::FILTER_TESTS || self.way.len() >= limits::FILTER_NESTING {
            let limit = format!("{} tests, or {} levels", limits::FILTER_TESTS, limits::FILTER_NESTING);
            return Err(Error::over_limit(format!("written out for one row, this is over the limit of {limit}")));
        }
        self.way.push((id, self.negations));
        let mut ways = vec![self.leaf(Leaf::Within(id))];
        for term in &slot.plan {
            ways.push(self.term(term)?);
        }
        if slot.customizable {
            ways.push(self.custom(slot.ty, Leaf::CustomGiving(id))?);
        }
        self.way.pop();
        Ok(RowRule::Any(ways))
    }

    fn custom(&mut self, ty: TypeId, given: Leaf) -> Result<RowRule> {
        let given = self.leaf(given);
        let gate = self.policy[ty].gate.map(|gate| self.slot(gate)).transpose()?;
        Ok(RowRule::All([given].into_iter().chain(gate).collect()))
    }

    fn term(&mut self, term: &Term) -> Result<RowRule> {
        let policy = self.policy;
        Ok(match term {
            Term::Direct(relation) => self.leaf(policy[*relation].field.map_or(Leaf::Granted(*relation), Leaf::Named)),
            Term::Slot(slot) => self.slot(*slot)?,
            Term::From(link, targets) => {
                let leaf = |(ty, slot): &(TypeId, SlotId)| match policy[*link].field {
                    Some(field) => (policy[field].kind.target() == Some(*ty)).then_some(Leaf::Follows(field, *slot)),
                    None => Some(Leaf::Linked(*link, *slot)),
                };
                RowRule::Any(targets.iter().filter_map(leaf).map(|leaf| self.leaf(leaf)).collect())
            }
            Term::Ancestor { field, target, .. } => self.leaf(Leaf::Follows(*field, *target)),
            Term::All(parts) => RowRule::All(parts.iter().map(|part| self.slot(*part)).collect::<Result<_>>()?),
            Term::Except(base, unless) => {
                let base = self.slot(*base)?;
                self.negations += 1;
                let unless = self.slot(*unless)?;
                self.negations -= 1;
                RowRule::Except(Box::new([base, unless]))
            }
            Term::Oneself => self.leaf(Leaf::Oneself),
            Term::Condition { id, .. } => self.leaf(Leaf::Condition(*id)),
            Term::IsSet => self.leaf(Leaf::IsSet),
            Term::Flag(field) => self.leaf(Leaf::Flag(*field)),
        })
    }
}
