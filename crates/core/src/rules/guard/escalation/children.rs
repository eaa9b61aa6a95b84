//! Takes the walk from a resource down to its children: to a bare new one, and to the real ones that may differ from that.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::{ProvenRights, Step, Unvisited};
use crate::eval::Asker;
use crate::graph::NodeId;
use crate::model::{Error, Grant, Object, Result, gaps, limits};
use crate::policy::{Feed, GuardShortcuts, Policy, RelationId, SlotId, Term, Type};

/// The resources of one type beneath which the walk has gone. The first is compared only once there is a second.
#[derive(Default)]
pub(super) struct Descents {
    unsigned: Vec<NodeId>,
    signatures: HashSet<Vec<Option<bool>>>,
}

/// The slots of `ty` that its children read, of those that bear on what `slots` lead to.
pub fn handed_down(policy: &Policy, ty: &Type, slots: impl IntoIterator<Item = SlotId>) -> Vec<SlotId> {
    let reached = policy.reach_downwards(slots);
    let leads_down = |feed: &Feed| matches!(feed, Feed::Linked(link, _) if policy.is_parent(*link));
    let matters = |slot: &SlotId| reached.iter().any(|whole| policy.inputs(*whole).contains(slot.index()));
    ty.slots.iter().copied().filter(|slot| policy[*slot].feeds.iter().any(leads_down)).filter(matters).collect()
}

/// What a resource has from its parent: a move gives it to those who hold the new one, and takes it from the old.
pub fn inherited(policy: &Policy, ty: &Type) -> Vec<SlotId> {
    let inherits = |slot: &SlotId| {
        policy[*slot].terms.iter().any(|term| matches!(term, Term::From(link, _) if Some(*link) == ty.parent))
            && !policy.is_for_placing(*slot)
    };
    ty.slots.iter().copied().filter(inherits).collect()
}

pub fn too_many_shapes(top: &Object) -> Error {
    Error::over_limit(format!(
        "types can lie in one another beneath a {} in over {} ways that differ in what they inherit, so the escalation guard \
         cannot tell what this gives; let fewer types nest, or have an operator do it",
        top.ty,
        limits::SHAPES
    ))
}

impl ProvenRights<'_, '_> {
    pub(super) fn descend(&mut self, step: Step, link: RelationId, lenient: bool) -> Result<()> {
        let policy = self.policy();
        let has_children = policy.is_parent(link) && step.node != NodeId::UNKNOWN;
        let bare = (has_children && self.is_new_descent(step)).then(|| self.imagine(step.node, link)).transpose()?;
        self.pending.extend(bare.map(|node| Step { node, ..step }));
        let GuardShortcuts { leads_aside, wakes_aside, .. } = policy.guard_shortcuts(step.slot);
        let is_had = || self.is_plain(step) && bare.is_some_and(|bare| self.has(bare, step.slot).is_certain());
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
        let ty = self.graph.ty(step.node);
        let key = (Step { node: anchor.unwrap_or(step.node), ..step }, ty);
        let mut earlier = self.descents.remove(&key).unwrap_or_default();
        let mut is_new = true;
        if anchor.is_none() || (earlier.unsigned.is_empty() && earlier.signatures.is_empty()) {
            earlier.unsigned.push(step.node);
        } else {
            let slots = handed_down(self.policy(), &self.policy()[ty], [step.slot]);
            earlier.signatures.extend(earlier.unsigned.drain(..).map(|node| self.signature(node, &slots)));
            is_new = earlier.signatures.insert(self.signature(step.node, &slots));
        }
        self.descents.insert(key, earlier);
        is_new
    }

    /// Which of `slots` hold on `node`, for the actor and for those with whom the walk compares them.
    pub fn signature(&self, node: NodeId, slots: &[SlotId]) -> Vec<Option<bool>> {
        let askers: [fn(Asker) -> Asker; 3] = [|actor| actor, Asker::unblocked, Asker::stranger];
        let askers = &askers[..if self.policy().has_exclusions { askers.len() } else { 1 }];
        let answers =
            askers.iter().flat_map(|recast| slots.iter().map(|slot| self.has_as(*recast, Step::at(node, *slot))));
        answers.map(|answer| answer.or_fail().ok()).collect()
    }

    /// Whether `slot` on `node` may lead into a place where the actor is suspended.
    pub(super) fn is_hindered(&self, node: NodeId, slot: SlotId) -> bool {
        let lies_there = |place: &NodeId| self.graph.lineage(*place).any(|above| above == node);
        !self.suspended.is_empty()
            && (self.policy().guard_shortcuts(slot).wakes_aside || self.suspended.iter().any(lies_there))
    }

    /// The real children of `parent` on which, or beneath which, the actor may have less of what `slots` lead to than on a
    /// bare one.
    pub fn children_that_may_differ(&mut self, parent: NodeId, slots: &IndexSet<SlotId>) -> IndexSet<NodeId> {
        let graph = self.guard.graph();
        let mut children = IndexSet::new();
        self.find_suspensions(parent);
        // Unlike `varies`, this counts a block that lies above the type of the slot.
        let reached = graph.policy().reach_downwards(slots.iter().copied());
        let varies = reached.into_iter().any(|slot| graph.policy().losing_sides(slot).next().is_some());
        let varies_unmarked = slots.iter().any(|slot| graph.policy().guard_shortcuts(*slot).varies_unmarked);
        for link in &graph.type_of(parent).children {
            match self.unlike(parent, *link, varies, varies_unmarked) {
                Some(unlike) => children.extend(unlike),
                None => children.extend(graph.linked(parent, *link).map(|edge| edge.node())),
            }
        }
        children
    }

    /// The real children on which a `but not` or a suspension may stand between `slot` and what it leads to, where it does
    /// not on a bare one. `None` if that may be any of them.
    pub(super) fn unlike_children(&self, parent: NodeId, link: RelationId, slot: SlotId) -> Option<Vec<NodeId>> {
        if self.anchors.contains_key(&parent) {
            return Some(Vec::new());
        }
        let GuardShortcuts { varies, varies_unmarked, .. } = self.policy().guard_shortcuts(slot);
        self.unlike(parent, link, varies, varies_unmarked)
    }

    fn unlike(&self, parent: NodeId, link: RelationId, varies: bool, varies_unmarked: bool) -> Option<Vec<NodeId>> {
        let graph = self.guard.graph();
        let is_child = |node: &NodeId| graph.parent(*node) == Some(parent) && graph.ty(*node) == self.policy()[link].ty;
        let mut children =
            Vec::from_iter(self.suspended.iter().filter_map(|place| graph.lineage(*place).find(is_child)));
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
        let policy = self.policy();
        // What could lie in a tenant, and lies in none, may have a role on another such resource that has tenants in it.
        let nests = |ty: &Type| ty.is_tenant && policy.parent_types(ty.id).any(|above| policy[above].is_tenanted);
        let is_above_tenants = match graph.type_of(origin).is_tenanted {
            true => graph.tenant(origin).is_none() && policy.types.iter().any(nests),
            false => policy.has_tenants(),
        };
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
        let anchor = self.anchors.get(&parent).copied().unwrap_or(parent);
        self.anchors.insert(child, anchor);
        let shapes = self.shapes.entry(anchor).or_default();
        *shapes += 1;
        if *shapes > limits::SHAPES { Err(too_many_shapes(&self.graph.object(anchor))) } else { Ok(child) }
    }
}
