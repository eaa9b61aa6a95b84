//! Takes the walk from a resource down to its children: to a bare new one, and to the real ones that may differ from that.

use super::{ProvenRights, Step, Unvisited};
use crate::eval::Asker;
use crate::graph::NodeId;
use crate::model::{Grant, Object, Result, gaps};
use crate::policy::{Feed, GuardShortcuts, RelationId, SlotId};

impl ProvenRights<'_, '_> {
    pub(super) fn descend(&mut self, step: Step, link: RelationId, lenient: bool) -> Result<()> {
        let policy = self.policy();
        let has_children = policy.is_parent(link) && step.node != NodeId::UNKNOWN;
        let bare = (has_children && self.is_new_descent(step)).then(|| self.imagine(step.node, link)).transpose()?;
        self.pending.extend(bare.map(|node| Step { node, ..step }));
        let GuardShortcuts { leads_aside, wakes_aside, .. } = policy.guard_shortcuts(step.slot);
        let is_had = || self.is_plain(step.slot) && bare.is_some_and(|bare| self.has(bare, step.slot).is_certain());
        let may_lead_on = !policy.is_parent(link) || if lenient { leads_aside && !is_had() } else { wakes_aside };
        match (!may_lead_on).then(|| self.unlike_children(step.node, link, step.slot)).flatten() {
            Some(children) => self.pending.extend(children.into_iter().map(|node| Step { node, ..step })),
            None => self.later.push(Unvisited::Linked(self.guard.graph().linked(step.node, link), step)),
        }
        Ok(())
    }

    /// Types may nest without end. But a bare child has only what its parent hands down, so the walk need not go beneath
    /// an imaginary resource that hands down the same as an earlier one.
    fn is_new_descent(&mut self, step: Step) -> bool {
        let anchor = self.anchors.get(&step.node).copied();
        let key = Step { node: anchor.unwrap_or(step.node), ..step };
        let is_alike = |earlier: &NodeId| self.hand_down_the_same(*earlier, step.node);
        if anchor.is_some() && self.descents.get(&key).is_some_and(|earlier| earlier.iter().any(is_alike)) {
            return false;
        }
        self.descents.entry(key).or_default().push(step.node);
        true
    }

    fn hand_down_the_same(&self, first: NodeId, second: NodeId) -> bool {
        let policy = self.policy();
        let ty = self.graph.ty(first);
        let leads_down = |feed: &Feed| matches!(feed, Feed::Linked(link, _) if policy.is_parent(*link));
        let askers: [fn(Asker) -> Asker; 3] = [|actor| actor, Asker::unblocked, Asker::stranger];
        let askers = &askers[..if policy.has_exclusions { askers.len() } else { 1 }];
        let is_same = |slot: &SlotId| {
            askers.iter().all(|recast| {
                let [one, other] = [first, second].map(|node| self.has_as(*recast, node, *slot));
                std::mem::discriminant(&one) == std::mem::discriminant(&other)
            })
        };
        ty == self.graph.ty(second)
            && policy[ty].slots.iter().filter(|slot| policy[**slot].feeds.iter().any(leads_down)).all(is_same)
    }

    /// The real children on which a `but not` or a suspension may stand between `slot` and what it leads to, where it does
    /// not on a bare one. `None` if that may be any of them.
    pub(super) fn unlike_children(&self, parent: NodeId, link: RelationId, slot: SlotId) -> Option<Vec<NodeId>> {
        if self.anchors.contains_key(&parent) {
            return Some(Vec::new());
        }
        let graph = self.guard.graph();
        let is_child = |node: &NodeId| graph.parent(*node) == Some(parent) && graph.ty(*node) == self.policy()[link].ty;
        let mut children =
            Vec::from_iter(self.suspended.iter().filter_map(|place| graph.lineage(*place).find(is_child)));
        let GuardShortcuts { varies, varies_unmarked, .. } = self.policy().guard_shortcuts(slot);
        if varies_unmarked || (varies && parent == NodeId::UNKNOWN) {
            return None;
        }
        if varies {
            children.extend(graph.marked_children(parent, link)?);
        }
        Some(children)
    }

    /// Notes where the actor is suspended, of all that a walk from `origin` may reach.
    pub(super) fn find_suspensions(&mut self, origin: NodeId) {
        let graph = self.guard.graph();
        let Some((actor, _)) = self.guard.actor.filter(|_| origin != NodeId::UNKNOWN) else { return };
        let is_above_tenants = self.policy().has_tenants() && !graph.type_of(origin).is_tenanted;
        let reaches_all = is_above_tenants || (graph.has_bridges() && graph.is_exposed(graph.home_of(origin)));
        if reaches_all {
            // Under a memory budget, this brings in the tenants that have suspended them.
            graph.resources_together(graph.find(actor.view()));
        }
        for suspension in graph.restrictions().of_subject(actor) {
            let place = gaps::ignoring(|| graph.find(suspension.place().view()));
            let is_reached = || reaches_all || gaps::ignoring(|| graph.top(place)) == graph.top(origin);
            self.suspended.extend((place != NodeId::UNKNOWN && is_reached()).then_some(place));
        }
    }

    /// The bare child of `parent` by `link`.
    pub(super) fn imagine(&mut self, parent: NodeId, link: RelationId) -> Result<NodeId> {
        if let Some(child) = self.imagined.get(&(parent, link)) {
            return Ok(*child);
        }
        let child = Object::imaginary(&self.policy()[self.policy()[link].ty].name, self.imagined.len());
        self.graph.write(&Grant::new(&child, "parent", self.graph.object(parent)).permanent())?;
        let child = self.graph.find(child.view());
        self.imagined.insert((parent, link), child);
        self.anchors.insert(child, self.anchors.get(&parent).copied().unwrap_or(parent));
        Ok(child)
    }
}
