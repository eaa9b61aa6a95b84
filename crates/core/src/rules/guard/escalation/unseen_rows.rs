//! Takes the walk across a type with fields, whose rows Rolegate has not seen.
//!
//! A step holds on some rows only: past `but not archived`, on those that are not archived. It carries that along, and
//! the actor is judged on every row that fits. So an editor can make another, though neither can edit what is archived.
//! Even the row of the request is trusted only for whom and what it names, since its other values will change.

use std::borrow::Cow;

use super::{ProvenRights, Step};
use crate::eval::{Asker, Assumption, Evaluator, Future, Rows};
use crate::graph::NodeId;
use crate::model::{Context, Result, RowFact, Truth};
use crate::policy::{FieldId, SlotId, Term, TypeId};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Supposition {
    facts: Future,
    /// The field by which the walk came to the row, and what that names.
    link: Option<(FieldId, NodeId)>,
}

impl Supposition {
    pub fn nothing() -> Self {
        Self { facts: Future::open(Assumption::Now), link: None }
    }
}

/// A role that counts only on some rows must not pass for more because the request's context has such a value.
pub(super) fn context_beside_rows(eval: Evaluator<'_>) -> Cow<'_, Context> {
    let is_of_rows = |key: &String| eval.graph.policy().is_row_parameter(key);
    let mut context = Cow::Borrowed(eval.context);
    if context.keys().any(is_of_rows) {
        context.to_mut().retain(|key, _| !is_of_rows(key));
    }
    context
}

impl ProvenRights<'_, '_> {
    pub(super) fn has_rows(&self, step: Step) -> bool {
        !self.policy()[self.policy()[step.slot].ty].fields.is_empty()
    }

    /// Whether the walk came to the rows of `step` by a field, and not from above.
    pub(super) fn is_by_field(&self, step: Step) -> bool {
        self.suppositions[step.supposed].link.is_some()
    }

    /// `step`, on those of its rows of which `facts` are true too.
    pub(super) fn supposing(&mut self, step: Step, facts: &Future) -> Step {
        let Supposition { facts: earlier, link } = self.suppositions[step.supposed].clone();
        let facts = earlier.with_rows_of(facts);
        Step { supposed: self.suppositions.insert_full(Supposition { facts, link }).0, ..step }
    }

    /// Splits the rows of `step` until `ask` has an answer for each part.
    fn explore(&self, step: Step, ask: impl Fn(Evaluator<'_>) -> Result<bool>) -> Vec<(Future, Result<bool>)> {
        let policy = self.policy();
        let ty = policy[step.slot].ty;
        let eval = self.eval();
        let Supposition { facts, link } = &self.suppositions[step.supposed];
        let mut values = eval.lasting_values(step.node, ty);
        values.extend(
            link.map(|(field, node)| (policy[field].name.to_string(), self.graph.id(node).text().as_str().into())),
        );
        let start = eval.future.cloned().unwrap_or_else(|| Future::open(Assumption::Now)).with_rows_of(facts);
        let on_rows = |future: &Future| ask(Evaluator { future: Some(future), rows: Rows::Supposed(&values), ..eval });
        start.explore_rows(on_rows).collect()
    }

    pub(super) fn has_on_every_row(&self, asker: Asker, step: Step) -> Truth {
        let eval = self.eval();
        let holds = |eval: Evaluator<'_>| eval.holds(asker, step.node, step.slot);
        // The stored parent may be out of date, so it does not stand in for one that the request has left out.
        if eval.leaves_place_out(step.node, self.policy()[step.slot].ty)
            && let Err(error) = holds(eval)
        {
            return Truth::Unknown(error);
        }
        let could_be = |(fact, is_so): (&RowFact, bool)| match fact {
            RowFact::Follows { slot, subject, .. } if is_so && *subject == asker.number() => {
                eval.may_hold_somewhere(asker, SlotId(*slot))
            }
            _ => true,
        };
        let lacking = self.explore(step, holds).into_iter().filter(|(_, answer)| *answer != Ok(true));
        Truth::all(lacking.filter(|(rows, _)| rows.row_facts().all(could_be)).map(|(_, answer)| answer.into()))
    }

    /// `step`, on the rows that leave room for somebody to have all of `slots`.
    pub(super) fn where_possible(&mut self, step: Step, slots: &[SlotId], may_be_named: bool) -> Vec<Step> {
        if slots.is_empty() || !self.has_rows(step) {
            return vec![step];
        }
        let all = |eval: Evaluator<'_>| {
            Truth::all(slots.iter().map(|it| eval.is_open_to_anyone(step.node, *it, may_be_named).into()))
        };
        let open = self.explore(step, |eval| all(eval).or_fail()).into_iter().filter(|(_, it)| *it != Ok(false));
        open.map(|(rows, _)| self.supposing(step, &rows)).collect()
    }

    /// `step`, on the rows on which it can complete an `and` of `whole`.
    pub(super) fn rows_past_operand(&mut self, step: Step, whole: SlotId, may_be_named: bool) -> Vec<Step> {
        let ands = self.policy()[whole].terms.iter().filter_map(|term| match term {
            Term::All(parts) if parts.contains(&step.slot) => Some(parts),
            _ => None,
        });
        ands.flat_map(|parts| self.where_possible(step, parts, may_be_named)).collect()
    }

    /// `step`, on the rows on which it can tip a `but not` of `whole`: those that do not block everyone anyway.
    pub(super) fn rows_past_exclusion(&mut self, step: Step, whole: SlotId, is_losing: bool) -> Vec<Step> {
        let Some((_, actor)) = self.guard.actor.filter(|_| self.has_rows(step)) else { return vec![step] };
        let mut steps = Vec::new();
        for term in &self.policy()[whole].terms {
            let Term::Except(base, unless) = *term else { continue };
            if step.slot != if is_losing { unless } else { base } {
                continue;
            }
            for step in self.where_possible(step, &[base], true) {
                let parts = self.explore(step, |eval| eval.holds(actor.stranger(), step.node, unless));
                // A block that no field decides can be lifted, and an exemption works just where others are blocked.
                let keeps_all = parts.len() == 1 || step.negated;
                let open = parts.into_iter().filter(|(_, is_blocked)| keeps_all || *is_blocked != Ok(true));
                steps.extend(open.map(|(rows, _)| self.supposing(step, &rows)));
            }
        }
        steps
    }

    /// Goes on to the rows whose `field` names the resource of `step`. They are taken to lie in its tenant, if it has one.
    pub(super) fn spread_to_rows(&mut self, step: Step, field: FieldId) -> Result<()> {
        let policy = self.policy();
        let ty = policy[field].ty;
        let link = Some((field, step.node));
        let supposed = self.suppositions.insert_full(Supposition { link, ..Supposition::nothing() }).0;
        let on_the_way = |it: TypeId| it == ty || policy.ancestor_types(ty).contains(&it);
        let tenant =
            self.graph.tenant(step.node).filter(|tenant| policy.way_down(self.graph.ty(*tenant), ty).is_some());
        let mut places = Vec::from_iter(tenant);
        // Any of them may have a block on the actor.
        if policy.reach_downwards([step.slot]).into_iter().any(|slot| self.has_stored_blocks(slot)) {
            places = match tenant {
                Some(tenant) => self.graph.subtree_where(tenant, |_, child| on_the_way(child.id)),
                None => self.graph.nodes().filter(|node| on_the_way(self.graph.ty(*node))).collect(),
            };
            places.retain(|place| !self.anchors.contains_key(place) || Some(*place) == tenant);
        }
        let mut rows = Vec::from_iter(tenant.is_none().then_some(NodeId::UNKNOWN));
        for place in places {
            rows.extend((self.graph.ty(place) == ty).then_some(place));
            let way = policy.way_down(self.graph.ty(place), ty).unwrap_or_default();
            let mut links = way.iter().filter_map(|ty| policy[*ty].parent);
            let bare = links.try_fold(place, |parent, link| self.imagine(parent, link))?;
            rows.extend((bare != place).then_some(bare));
        }
        self.pending.extend(rows.into_iter().map(|node| Step { node, supposed, ..step }));
        Ok(())
    }

    fn has_stored_blocks(&self, slot: SlotId) -> bool {
        let policy = self.policy();
        let is_stored = |term: &Term| matches!(term, Term::Direct(it) if policy.unstored_field(*it).is_none());
        let mut inputs = policy.losing_sides(slot).flat_map(|side| policy.inputs(side).ones());
        inputs.any(|input| policy.slots[input].customizable || policy.slots[input].terms.iter().any(is_stored))
    }
}
