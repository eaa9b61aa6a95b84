//! Judges all the children of a parent at once, by an imaginary one that has no role of its own.

use super::{ProvenRights, Step};
use crate::graph::NodeId;
use crate::policy::{Escalation, GuardShortcuts, RelationId, SlotId};

impl ProvenRights<'_, '_> {
    /// Whether the actor is certain to pass for `role` on every child of `parent`.
    pub(super) fn is_cleared(&mut self, parent: NodeId, role: RelationId, negated: bool) -> bool {
        let guard = self.guard;
        let Some(relation) = self.policy().relations.get(role.index()) else { return false };
        let judge = || {
            let apart = self.apart.get_or_insert_with(|| Box::new(Self::new(guard)));
            apart.passes_on_every_child(parent, relation.slot, negated, |apart, bare| apart.land(bare, role, negated))
        };
        *self.cleared.entry((parent, role, negated)).or_insert_with(judge)
    }

    /// Whether [`Self::check_woken`] is certain to pass for `slot` on every child of `parent`. It ends any walk before.
    pub fn may_wake_on_every_child(&mut self, parent: NodeId, slot: SlotId) -> bool {
        self.passes_on_every_child(parent, slot, false, |apart, bare| apart.pending.push(Step::at(bare, slot)))
    }

    /// `start` queues the steps that `slot` stands for, on one child.
    fn passes_on_every_child(
        &mut self,
        parent: NodeId,
        slot: SlotId,
        negated: bool,
        start: impl Fn(&mut Self, NodeId),
    ) -> bool {
        // Only the imaginary children stay from the last walk, since the first write to a graph is the dear one.
        let last = std::mem::replace(self, Self::new(self.guard));
        self.graph = last.graph;
        self.imagined = last.imagined;
        self.anchors = last.anchors;

        let policy = self.guard.graph().policy();
        let ty = &policy[policy[slot].ty];
        let link = ty.parent.filter(|_| parent != NodeId::UNKNOWN);
        let Some((link, bare)) = link.and_then(|link| Some((link, self.imagine(parent, link).ok()?))) else {
            return false;
        };
        self.find_suspensions(parent);
        let is_steady =
            matches!(ty.rules.escalation, Escalation::GuardedUnless(it) if !policy.guard_shortcuts(it).varies);
        if !negated && is_steady && !self.is_hindered(parent, slot) && self.is_excepted(bare).is_certain() {
            return true;
        }
        let GuardShortcuts { leads_aside, wakes_aside, .. } = policy.guard_shortcuts(slot);
        let may_lead_on = if negated { wakes_aside } else { leads_aside };
        let Some(unlike) = self.unlike_children(parent, link, slot).filter(|_| !may_lead_on) else {
            return false;
        };
        unlike.into_iter().chain([bare]).for_each(|child| start(self, child));
        self.run(parent, "").is_ok()
    }
}
