//! Nobody uses a temporary or conditional right to give themself access that outlasts it.
//!
//! A write is judged again as of each later moment at which something of the actor's runs out, and with no
//! condition met. It is refused if the actor would gain by it then, and could not make it then.

use std::collections::BTreeSet;

use super::guard::{Guard, Site};
use crate::eval::{Asker, Evaluator};
use crate::graph::Graph;
use crate::model::{Context, Error, Reason, Result, Time};
use crate::policy::{Feed, Needs, Policy, SlotId, SlotKind};

/// The actor's position at another moment.
pub struct Later<'a> {
    /// With the request's context, for judging the permission that a write needs.
    pub asking: Guard<'a>,
    /// With none, for judging what the actor has.
    pub holding: Guard<'a>,
}

/// What a write leaves on one resource.
pub struct Gift<'a> {
    pub site: &'a Site<'a>,
    /// When it ends.
    pub end: Time,
    /// Whether it is under a condition that already binds the actor there, so that none can be shed by it.
    pub keeps_condition: bool,
    /// The write, for the message.
    pub what: &'a str,
}

impl Gift<'_> {
    pub fn refusal(&self, guard: &Guard<'_>) -> Error {
        let (actor, what) = (guard.actor.map(|(actor, _)| actor.to_string()).unwrap_or_default(), self.what);
        Error::new(
            Reason::Escalation,
            format!("{actor} may not lengthen their own access, as {what} would; ask someone else"),
        )
    }

    /// `after` makes the graph as the write leaves it, and `entitled` says whether the write would pass.
    pub fn check(
        &self,
        guard: &Guard<'_>,
        after: impl FnOnce() -> Result<Graph>,
        entitled: impl Fn(&Later<'_>) -> Result<bool>,
    ) -> Result<()> {
        let Some((actor, asker)) = guard.actor else { return Ok(()) };
        // What a type requires can be restored, which wakes whatever was given meanwhile.
        let (actor, nothing) = (Some((actor, asker.admitted())), Context::new());
        let context = if self.keeps_condition { guard.eval.context } else { &nothing };
        let at = |now: Time| Later {
            asking: Guard { eval: Evaluator { now, ..guard.eval }, actor },
            holding: Guard { eval: Evaluator { now, context, ..guard.eval }, actor },
        };
        let last = Time::from_micros(self.end.micros() - 1);
        if entitled(&at(last)) == Ok(true) {
            return Ok(());
        }
        let after = after()?;
        for moment in self.expiries(guard.eval, asker).range(..last).copied().chain([guard.eval.now, last]) {
            let later = at(moment);
            if self.benefits(&later.holding, &after)? && entitled(&later) != Ok(true) {
                return Err(self.refusal(guard));
            }
        }
        Ok(())
    }

    fn expiries(&self, eval: Evaluator<'_>, asker: Asker) -> BTreeSet<Time> {
        self.site.ty.slots.iter().flat_map(|slot| eval.expiries(asker, self.site.node, *slot)).collect()
    }

    /// Whether the actor has something of use in `after` that they lack without the write.
    fn benefits(&self, guard: &Guard<'_>, after: &Graph) -> Result<bool> {
        let Some((actor, asker)) = guard.actor else { return Ok(false) };
        let changed = Evaluator { graph: after, ..guard.eval };
        let (node, gainer) = (after.find(self.site.object.view()), changed.asker(actor.view().into())?.admitted());
        Ok(self.site.ty.slots.iter().filter(|slot| is_of_use(after.policy(), **slot)).any(|slot| {
            changed.holds(gainer, node, *slot) == Ok(true) && guard.eval.holds(asker, self.site.node, *slot) != Ok(true)
        }))
    }
}

fn is_of_use(policy: &Policy, slot: SlotId) -> bool {
    let is_right = matches!(policy[slot].kind, SlotKind::Permission { .. } | SlotKind::Rule);
    (is_right && !is_for_placing(policy, slot))
        || policy[slot].feeds.iter().any(|feed| matches!(feed, Feed::Linked(..) | Feed::Set(_)))
}

/// Whether `slot` is only the rule for putting a resource somewhere, which any new place is bound to change.
pub fn is_for_placing(policy: &Policy, slot: SlotId) -> bool {
    let rules = &policy[policy[slot].ty].rules;
    let mut placing = rules.moves.iter().flat_map(|rule| [rule.needs, rule.into]).chain([rules.create]);
    policy[slot].kind == SlotKind::Rule && placing.any(|needs| needs == Needs::Slot(slot))
}
