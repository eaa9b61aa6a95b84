//! Follows what a role confers, and refuses when the actor lacks any of it.
//!
//! The walk goes wherever holding the role could lead: to permissions and write rules on the resource,
//! to resources beneath it, real and yet to be made, and through sets to whatever they hold. It stops at
//! a requirement, which gives nothing by itself, and at an `and` whose operand the actor has too.

use hashbrown::{HashMap, HashSet};

use super::guard::{Guard, Site};
use crate::eval::Evaluator;
use crate::graph::{Graph, NodeId};
use crate::model::{Error, Grant, Object, Reason, Result, Truth};
use crate::policy::{Escalation, Feed, KindId, Policy, RelationId, SlotId, SlotKind, Term, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Step {
    node: NodeId,
    slot: SlotId,
    /// Whether the way here crossed a `but not`. Then it is taking the role that confers.
    negated: bool,
}

/// What one actor can be shown to have. It remembers, so that many roles cost one walk.
pub struct Reach<'g, 'a> {
    guard: &'g Guard<'a>,
    /// The graph, with imaginary children added as the walk needs them.
    graph: Graph,
    /// Each imaginary child by its parent and link, and the real resource above each.
    imagined: HashMap<(NodeId, RelationId), NodeId>,
    anchors: HashMap<NodeId, NodeId>,
    descents: HashMap<(NodeId, SlotId), u8>,
    seen: HashSet<Step>,
    pending: Vec<Step>,
}

impl<'g, 'a> Reach<'g, 'a> {
    pub fn new(guard: &'g Guard<'a>) -> Self {
        let (imagined, anchors, descents, seen, pending) = Default::default();
        Self { guard, graph: guard.graph().clone(), imagined, anchors, descents, seen, pending }
    }

    fn policy(&self) -> &'a Policy {
        self.guard.graph().policy()
    }

    pub fn check_role(&mut self, site: &Site<'_>, role: RelationId) -> Result<()> {
        let policy = self.policy();
        let is_own = |this: &Self| {
            !role.is_custom() && !policy.has_exclusions && this.has(site.node, policy[role].slot).is_certain()
        };
        if !self.is_guarded(site)? || is_own(self) {
            return Ok(());
        }
        self.land(site.node, role, false);
        self.run(site.node, &format!("the role {} on {}", self.graph.relation_name(role), site.object))
    }

    /// Checks what holding `slots` on `site` confers.
    pub fn check_slots(&mut self, site: &Site<'_>, slots: &[SlotId], what: &str) -> Result<()> {
        if !self.is_guarded(site)? {
            return Ok(());
        }
        self.pending.extend(slots.iter().map(|slot| Step { node: site.node, slot: *slot, negated: false }));
        self.run(site.node, what)
    }

    /// Whether holding `role` on `node` takes some access away, so that giving it up would be a gain.
    pub fn restricts(mut self, node: NodeId, role: RelationId) -> Truth {
        self.land(node, role, false);
        self.meets_exclusion()
    }

    /// [`Self::restricts`], for any slot.
    pub fn slot_restricts(mut self, node: NodeId, slot: SlotId) -> Truth {
        self.pending.push(Step { node, slot, negated: false });
        self.meets_exclusion()
    }

    fn meets_exclusion(&mut self) -> Truth {
        while let Some(step) = self.next().filter(|_| self.policy().has_exclusions) {
            if step.negated {
                return Truth::Yes;
            }
            if let Err(error) = self.spread(step, false) {
                return Truth::Unknown(error);
            }
        }
        Truth::No
    }

    fn is_guarded(&self, site: &Site<'_>) -> Result<bool> {
        Ok(self.guard.actor.is_some()
            && site.ty.rules.escalation != Escalation::Off
            && !self.is_excepted(site.node).or_fail()?)
    }

    fn is_excepted(&self, node: NodeId) -> Truth {
        match self.graph.type_of(node).rules.escalation {
            Escalation::GuardedUnless(slot) if node != NodeId::UNKNOWN => self.has(node, slot),
            _ => Truth::No,
        }
    }

    fn has(&self, node: NodeId, slot: SlotId) -> Truth {
        let eval = Evaluator { graph: &self.graph, ..self.guard.eval };
        self.guard.actor.map_or(Truth::Yes, |(_, asker)| eval.holds(asker, node, slot).into())
    }

    fn next(&mut self) -> Option<Step> {
        std::iter::from_fn(|| self.pending.pop()).find(|step| self.seen.insert(*step))
    }

    fn land(&mut self, node: NodeId, role: RelationId, negated: bool) {
        let slots = match self.graph.custom_role(node, role) {
            Some(custom) => custom.permissions.clone(),
            None => self.policy().relations.get(role.index()).map(|role| role.slot).into_iter().collect(),
        };
        self.pending.extend(slots.into_iter().map(|slot| Step { node, slot, negated }));
    }

    /// A refusal names no resource of a tenant that `origin` is not in.
    fn run(&mut self, origin: NodeId, what: &str) -> Result<()> {
        while let Some(step) = self.next() {
            let slot = &self.policy()[step.slot];
            let counts = matches!(slot.kind, SlotKind::Permission { .. } | SlotKind::Rule);
            if counts && !self.has(step.node, step.slot).or_fail()? {
                let (anchor, ty) = (self.anchors.get(&step.node).copied(), &self.policy()[slot.ty].name);
                let real = anchor.unwrap_or(step.node);
                let is_foreign =
                    self.graph.tenant(real).is_some_and(|it| !self.graph.lineage(origin).any(|own| own == it));
                let place = match anchor {
                    _ if is_foreign => format!("some {ty} inside a tenant"),
                    Some(above) => format!("every {ty} in {}", self.graph.object(above)),
                    None => self.graph.object(step.node).to_string(),
                };
                let actor = self.guard.actor.map(|(actor, _)| actor.to_string()).unwrap_or_default();
                let message =
                    format!("{what} decides {} on {place}, which {actor} lacks; ask someone who has it", slot.name);
                return Err(Error::new(Reason::Escalation, message));
            }
            self.spread(step, true)?;
        }
        Ok(())
    }

    /// Queues where `step` leads. With `lenient`, it leaves out what the actor's own access answers for.
    fn spread(&mut self, step: Step, lenient: bool) -> Result<()> {
        let (policy, lenient) = (self.policy(), lenient && !step.negated);
        if lenient && policy[step.slot].kind == SlotKind::Requirement {
            return Ok(());
        }
        for feed in &policy[step.slot].feeds {
            match *feed {
                Feed::Operand(slot)
                    if lenient
                        && !matches!(policy[slot].kind, SlotKind::Role(_))
                        && self.has(step.node, step.slot).or_fail()? => {}
                Feed::Union(slot) | Feed::Unless(slot) | Feed::Operand(slot) => {
                    self.pending.push(Step { slot, ..step })
                }
                Feed::Excludes(slot) => self.pending.push(Step { slot, negated: true, ..step }),
                Feed::Linked(link, slot) => self.descend(Step { slot, ..step }, link)?,
                Feed::Set(kind) => self.holdings(step, kind, lenient)?,
            }
        }
        Ok(())
    }

    fn descend(&mut self, step: Step, link: RelationId) -> Result<()> {
        let policy = self.policy();
        let child_type = &policy[policy[link].ty];
        let is_parent = child_type.parent == Some(link);
        // What the actor has on a bare new child, they have on every real one, unless real ones can
        // differ in ways that matter: by exclusions, or by what they hold in turn.
        if !is_parent || policy.has_exclusions || leads_aside(policy, step.slot) {
            self.pending
                .extend(self.graph.node(step.node).resources.of(link).map(|edge| Step { node: edge.node(), ..step }));
        }
        let anchor = self.anchors.get(&step.node).copied().unwrap_or(step.node);
        let descents = self.descents.entry((anchor, step.slot)).or_default();
        // Types may nest without end. Two levels tell access that is inherited all the way from any other.
        if !is_parent || step.node == NodeId::UNKNOWN || *descents >= 2 {
            return Ok(());
        }
        *descents += 1;
        if !self.imagined.contains_key(&(step.node, link)) {
            let child = Object::imaginary(&child_type.name, self.imagined.len());
            self.graph.write(&Grant::new(&child, "parent", self.graph.object(step.node)).permanent())?;
            let child = self.graph.find(child.view());
            self.imagined.insert((step.node, link), child);
            self.anchors.insert(child, anchor);
        }
        self.pending.extend(self.imagined.get(&(step.node, link)).map(|child| Step { node: *child, ..step }));
        Ok(())
    }

    fn holdings(&mut self, step: Step, kind: KindId, lenient: bool) -> Result<()> {
        let graph = self.guard.graph();
        for (resource, edge) in graph.held_by(step.node).filter(|(_, edge)| edge.kind() == kind) {
            let passes = graph.has_expired(resource, edge, self.guard.eval.now)
                || (lenient && self.is_excepted(resource).or_fail()?);
            if !passes {
                self.land(resource, edge.relation(), step.negated);
            }
        }
        Ok(())
    }
}

/// Whether holding `slot` can lead anywhere but down the hierarchy.
fn leads_aside(policy: &Policy, slot: SlotId) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), vec![slot]);
    while let Some(slot) = pending.pop() {
        let is_new = policy[slot].kind != SlotKind::Requirement && seen.insert(slot);
        for feed in policy[slot].feeds.iter().filter(|_| is_new) {
            match *feed {
                Feed::Linked(link, next) if policy[policy[link].ty].parent == Some(link) => pending.push(next),
                Feed::Union(next) | Feed::Unless(next) | Feed::Excludes(next) | Feed::Operand(next) => {
                    pending.push(next)
                }
                Feed::Linked(..) | Feed::Set(_) => return true,
            }
        }
    }
    false
}

/// What a resource has from its parent: a move gives it to those who hold the new one, and takes it from the old.
pub fn inherited(policy: &Policy, ty: &Type) -> Vec<SlotId> {
    let inherits = |slot: &SlotId| {
        policy[*slot].terms.iter().any(|term| matches!(term, Term::From(link, _) if Some(*link) == ty.parent))
            && !policy.is_for_placing(*slot)
    };
    ty.slots.iter().copied().filter(inherits).collect()
}
