//! Asks about a future that is only partly settled: any later moment, in any context.
//!
//! What a [`Future`] leaves open is unknown, and an answer that hangs on it names the [`Uncertainty`]. Settling
//! that both ways, and asking again, visits every future that makes a difference and no other.

use crate::model::{Context, Error, Result, RowFact, Truth, Uncertainty};
use crate::policy::condition::ConditionDef;

/// What others may do for a subject in the meantime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Assumption {
    /// All is as in the request in hand. Only the rows that Rolegate has not seen are open.
    Now,
    /// Nothing, and no time passes. Only the context is open.
    Present,
    /// It may come to meet any `requires`.
    Requirements,
    /// It meets what every type requires, and no `but not` applies to it.
    Unhindered,
    /// That, and it may be given any side of an `and`.
    Operands,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Future {
    pub assumption: Assumption,
    /// Whether every `requires` is certain to be met.
    pub meets_requirements: bool,
    settled: Vec<(Uncertainty, bool)>,
}

impl Future {
    /// Questions that one exploration may ask. What is still open after that stays unknown.
    const MOST: usize = 256;

    pub fn open(assumption: Assumption) -> Self {
        Self { assumption, meets_requirements: false, settled: Vec::new() }
    }

    #[must_use]
    pub fn meeting_requirements(self, meets_requirements: bool) -> Self {
        Self { meets_requirements, ..self }
    }

    #[must_use]
    pub fn with(&self, assumption: Assumption) -> Self {
        Self { assumption, ..self.clone() }
    }

    /// Splits this future until `ask` has an answer in each part, or an error that no split can cure.
    pub fn explore<T>(self, ask: impl FnMut(&Self) -> Result<T>) -> impl Iterator<Item = (Self, Result<T>)> {
        self.split(|_| true, ask)
    }

    /// [`Self::explore`], splitting only on what may be so of an unseen row.
    pub fn explore_rows<T>(self, ask: impl FnMut(&Self) -> Result<T>) -> impl Iterator<Item = (Self, Result<T>)> {
        self.split(|uncertainty| matches!(uncertainty, Uncertainty::Row(_)), ask)
    }

    /// What it has settled of unseen rows.
    pub fn row_facts(&self) -> impl Iterator<Item = (&RowFact, bool)> {
        self.settled
            .iter()
            .filter_map(|(it, holds)| if let Uncertainty::Row(it) = it { Some((it, *holds)) } else { None })
    }

    /// This future, with what `other` has settled of unseen rows too.
    #[must_use]
    pub fn with_rows_of(mut self, other: &Self) -> Self {
        for fact in other.row_facts().map(|(fact, holds)| (Uncertainty::Row(fact.clone()), holds)) {
            if !self.settled.contains(&fact) {
                self.settled.push(fact);
            }
        }
        self
    }

    fn split<T>(
        self,
        is_open: fn(&Uncertainty) -> bool,
        mut ask: impl FnMut(&Self) -> Result<T>,
    ) -> impl Iterator<Item = (Self, Result<T>)> {
        let mut pending = vec![self];
        let mut asked = 0;
        std::iter::from_fn(move || {
            loop {
                let future = pending.pop()?;
                let answer = ask(&future);
                asked += 1;
                let uncertainty = answer.as_ref().err().and_then(Error::uncertainty);
                let uncertainty = uncertainty.filter(|it| is_open(it) && asked + pending.len() < Self::MOST);
                let Some(uncertainty) = uncertainty else { return Some((future, answer)) };
                pending.extend([false, true].map(|holds| {
                    let mut part = future.clone();
                    part.settled.push((uncertainty.clone(), holds));
                    part
                }));
            }
        })
    }

    /// Whether `question` holds in any part of this future.
    pub fn ever(self, question: impl Fn(&Self) -> Truth) -> Truth {
        Truth::any(self.explore(|future| question(future).or_fail()).map(|(_, answer)| answer.into()))
    }

    pub(super) fn says(&self, uncertainty: Uncertainty) -> Truth {
        let settles = |(known, holds): &&(Uncertainty, bool)| match (known, &uncertainty) {
            (Uncertainty::Passed(known), Uncertainty::Passed(asked)) => known == asked || (known > asked) == *holds,
            _ => *known == uncertainty,
        };
        let settled = self.settled.iter().find(settles).map(|(_, holds)| Truth::from(*holds));
        settled.unwrap_or_else(|| Truth::Unknown(Error::in_doubt(uncertainty)))
    }

    pub(super) fn meets(&self, condition: &ConditionDef, stored: Option<&Context>) -> Truth {
        condition.evaluate(stored, &Context::new()).map_or_else(|_| self.doubts(condition, stored), Truth::from)
    }

    /// For a condition that depends on a later request's context.
    pub(super) fn doubts(&self, condition: &ConditionDef, stored: Option<&Context>) -> Truth {
        let stored = stored.cloned().unwrap_or_default();
        self.says(Uncertainty::Condition(condition.name.clone(), serde_json::Value::Object(stored).to_string()))
    }
}
