//! The fast path: plain recursion, with no memory of where it has been. Only a wide fan makes it allocate.
//!
//! It gives up (`None`) on a failed condition or after a fixed number of steps, which also covers cycles
//! and the depth limit. Any answer that it does give is the one that the solver would give.

use std::ops::ControlFlow;

use super::fan::Fan;
use super::row::Hop;
use super::{Asker, Evaluator, Goal};
use crate::graph::{Edge, NodeId};
use crate::model::limits;
use crate::policy::{FieldId, KindId, RelationId, SlotId, Subjects, Term};

pub struct FastPath<'e, 'a> {
    eval: &'e Evaluator<'a>,
    asker: Asker,
    steps: u32,
    /// Whether it is at the resource that the evaluator's row is of.
    is_on_row: bool,
}

impl<'e, 'a> FastPath<'e, 'a> {
    #[inline]
    pub fn new(eval: &'e Evaluator<'a>, asker: Asker) -> Self {
        // Following a relationship takes a step, so no path within this budget is too deep.
        Self { eval, asker, steps: limits::DEPTH, is_on_row: eval.row.is_some() }
    }

    /// For a question about a resource that the row leads to.
    pub fn beyond_the_row(self) -> Self {
        Self { is_on_row: false, ..self }
    }

    #[inline]
    pub fn goal(&mut self, node: NodeId, goal: Goal) -> Option<bool> {
        match goal {
            Goal::Slot(slot) => self.slot(node, slot),
            Goal::Custom(relation) => self.custom(node, relation),
        }
    }

    fn slot(&mut self, node: NodeId, slot: SlotId) -> Option<bool> {
        self.steps = self.steps.checked_sub(1)?;
        let slot = &self.eval.policy()[slot];
        if self.eval.is_within(self.asker, node, slot) {
            return Some(true);
        }
        for term in &slot.plan {
            if self.term(node, term)? {
                return Some(true);
            }
        }
        if slot.customizable {
            for role in self.eval.custom_givers(node, slot) {
                if self.custom(node, role.relation)? {
                    return Some(true);
                }
            }
        }
        self.eval.is_given(slot).ok()
    }

    #[inline]
    pub fn term(&mut self, node: NodeId, term: &Term) -> Option<bool> {
        Some(match term {
            Term::Direct(relation) => match self.field(*relation).and_then(|it| self.eval.names(self.asker, it)) {
                Some(is_named) => is_named.ok()?,
                None => self.direct(node, *relation, &self.eval.policy()[*relation].subjects)?,
            },
            Term::Slot(slot) => self.slot(node, *slot)?,
            Term::From(link, targets) => {
                for (ty, slot) in targets.iter() {
                    let stored = |this: &mut Self| this.through(node, *link, ty.kind(), *slot);
                    if self.follow(self.field(*link), *slot, stored)? {
                        return Some(true);
                    }
                }
                false
            }
            Term::All(parts) => {
                for part in parts.iter() {
                    if !self.slot(node, *part)? {
                        return Some(false);
                    }
                }
                true
            }
            Term::Except(base, unless) => {
                self.slot(node, *base)? && (self.eval.is_unhindered() || !self.slot(node, *unless)?)
            }
            Term::Oneself => self.asker.is(node),
            Term::Condition { id, on_role } => self.eval.meets(self.asker, &self.eval.policy()[*id], *on_role).ok()?,
            Term::IsSet => self.asker.set.is_some(),
            Term::Flag(field) => self.eval.flag(*field).ok()?,
            Term::Ancestor { field, target, climb } => {
                self.follow(self.is_on_row.then_some(*field), *target, |this| this.slot(node, *climb))?
            }
        })
    }

    /// The field that stands for `link` here.
    #[inline]
    fn field(&self, link: RelationId) -> Option<FieldId> {
        if self.is_on_row { self.eval.policy()[link].field } else { None }
    }

    /// Whether `slot` holds on what `field` names or, where no field says, by the `stored` links.
    #[inline]
    fn follow(
        &mut self,
        field: Option<FieldId>,
        slot: SlotId,
        stored: impl FnOnce(&mut Self) -> Option<bool>,
    ) -> Option<bool> {
        match field.map_or(Hop::Stored, |field| self.eval.hop(self.asker, field, slot)) {
            Hop::Stored => stored(self),
            Hop::Settled(answer) => answer.ok(),
            Hop::To(target, counts) => Some(self.elsewhere(target, slot)? && counts.ok()?),
        }
    }

    #[inline]
    fn elsewhere(&mut self, node: NodeId, slot: SlotId) -> Option<bool> {
        let was_on_row = std::mem::replace(&mut self.is_on_row, false);
        let answer = self.slot(node, slot);
        self.is_on_row = was_on_row;
        answer
    }

    fn custom(&mut self, node: NodeId, relation: RelationId) -> Option<bool> {
        self.steps = self.steps.checked_sub(1)?;
        let ty = self.eval.graph.type_of(node);
        Some(
            self.direct(node, relation, &ty.custom_subjects)?
                && ty.gate.map_or(Some(true), |gate| self.slot(node, gate))?,
        )
    }

    #[inline]
    fn direct(&mut self, node: NodeId, relation: RelationId, subjects: &Subjects) -> Option<bool> {
        if self.is_on_row && self.eval.is_muted(self.asker, node) {
            return Some(false);
        }
        for edge in self.eval.own_edges(self.asker, node, relation, subjects).into_iter().flatten() {
            if self.eval.counts(node, edge).ok()? {
                return Some(true);
            }
        }
        for (kind, set) in &subjects.sets {
            if self.through(node, relation, *kind, *set)? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Whether `slot` holds on any subject of this kind that `node` has under `relation`.
    #[inline]
    fn through(&mut self, node: NodeId, relation: RelationId, kind: KindId, slot: SlotId) -> Option<bool> {
        let eval = self.eval;
        let asker = self.asker;
        let settled =
            eval.each_edge(Fan { node, relation, kind, slot }, asker, |edge| match self.beyond(node, edge, slot) {
                Some(false) => ControlFlow::Continue(()),
                answer => ControlFlow::Break(answer),
            });
        settled.break_value().unwrap_or(Some(false))
    }

    #[inline]
    fn beyond(&mut self, node: NodeId, edge: Edge, slot: SlotId) -> Option<bool> {
        if !self.eval.counts(node, edge).ok()? {
            self.steps = self.steps.checked_sub(1)?;
            return Some(false);
        }
        Some(!self.eval.is_muted(self.asker, edge.node()) && self.elsewhere(edge.node(), slot)?)
    }
}
