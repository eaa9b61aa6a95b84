//! Follows what a role confers, and refuses when the actor lacks any of it.
//!
//! The walk goes wherever holding the role could lead: to permissions and write rules on the resource,
//! to resources beneath it, real and yet to be made, and through sets to whatever they hold. It stops at
//! a requirement, which gives nothing by itself, and at an `and` whose operand the actor has too. What those give one
//! receiver is for [`super::dormant_roles`] to find.
//!
//! A block on everyone binds giver and receiver alike, so past one the actor is judged as if it were lifted. A receiver
//! who is exempt from it is for [`super::woken_beneath`] to find.
//!
//! A field could have any value, so the actor must have it on all [`unseen_rows`] on which the receiver could gain it.
//!
//! What the actor has on a bare new child, they have on every real one. So real ones are visited only where the
//! policy's [`GuardShortcuts`] says that they can differ. If only a block can make them, those that have one are visited.
//! Otherwise all are, last and one at a time, so that a refusal comes early. So are the tenants where the actor is suspended.

mod children;
mod every_child;
mod unseen_rows;

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;

use self::children::Descents;
pub use self::children::{handed_down, inherited, too_many_shapes};
use self::unseen_rows::Supposition;
use super::authority::{Guard, Site};
use crate::eval::{Asker, Evaluator, Future, Goal};
use crate::graph::{Edge, Graph, Iter, NodeId};
use crate::model::{Context, Error, Object, Reason, Result, Truth};
use crate::policy::{Escalation, Feed, KindId, Policy, RelationId, SlotId, SlotKind, Term, TypeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Step {
    node: NodeId,
    slot: SlotId,
    /// Whether the way here crossed a `but not`. Then it is taking the role that confers.
    negated: bool,
    /// Whether a block on everyone holds back what the way here leads to.
    is_blocked: bool,
    /// What the way here takes to be so of the resource's row, by its place among the suppositions.
    supposed: usize,
}

impl Step {
    fn at(node: NodeId, slot: SlotId) -> Self {
        Self { node, slot, negated: false, is_blocked: false, supposed: 0 }
    }
}

/// What a walk looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SearchGoal {
    /// Something that the actor lacks.
    Authority,
    /// The losing side of a `but not`.
    Exclusion,
}

/// What one actor can be shown to have. It remembers, so that many roles cost one walk.
pub struct ProvenRights<'g, 'a> {
    guard: &'g Guard<'a>,
    /// The graph, with imaginary children added as the walk needs them.
    graph: Graph,
    /// Each imaginary child by its parent and link, and the real resource above each.
    imagined: HashMap<(NodeId, RelationId), NodeId>,
    anchors: HashMap<NodeId, NodeId>,
    /// The resources whose bare children have had a step, by their type and by that step on the real resource above them.
    descents: HashMap<(Step, TypeId), Descents>,
    /// How many imaginary resources lie beneath each real one.
    shapes: HashMap<NodeId, usize>,
    /// The places that the walk may reach, and in which the actor is suspended. There, they lack what follows from their roles.
    suspended: IndexSet<NodeId>,
    seen: HashSet<Step>,
    pending: Vec<Step>,
    later: Vec<Unvisited<'a>>,
    /// Whether a role can be given on a bare child of a parent, and so on all its children.
    cleared: HashMap<(NodeId, RelationId, bool), bool>,
    /// The first supposes nothing.
    suppositions: IndexSet<Supposition>,
    /// The request's, less what a row would take the place of.
    context: Cow<'a, Context>,
    /// Works that out, apart from this walk.
    apart: Option<Box<Self>>,
}

/// Real resources that the walk has still to visit.
enum Unvisited<'a> {
    /// Those that point somewhere by a link, and the step to take on each.
    Linked(Iter<'a>, Step),
    /// Those on which a set has a role, and the step that came to the set.
    Held { edges: Iter<'a>, from: Step, aim: SearchGoal },
}

impl<'g, 'a> ProvenRights<'g, 'a> {
    pub fn new(guard: &'g Guard<'a>) -> Self {
        Self {
            guard,
            graph: guard.graph().clone(),
            imagined: Default::default(),
            anchors: Default::default(),
            descents: Default::default(),
            shapes: Default::default(),
            suspended: Default::default(),
            seen: Default::default(),
            pending: Default::default(),
            later: Default::default(),
            cleared: Default::default(),
            suppositions: [Supposition::nothing()].into(),
            context: unseen_rows::context_beside_rows(guard.eval),
            apart: None,
        }
    }

    fn policy(&self) -> &'a Policy {
        self.guard.graph().policy()
    }

    pub fn check_role(&mut self, site: &Site<'_>, role: RelationId) -> Result<()> {
        let policy = self.policy();
        let is_own = |this: &Self| {
            !role.is_custom()
                && !this.is_hindered(site.node, policy[role].slot)
                && !policy[policy[role].slot].meets_exclusion
                && !policy.guard_shortcuts(policy[role].slot).joins_by_field
                && this.has(site.node, policy[role].slot).is_certain()
        };
        if !self.is_guarded(site)? {
            return Ok(());
        }
        self.find_suspensions(site.node);
        if is_own(self) {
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
        self.pending.extend(slots.iter().map(|slot| Step::at(site.node, *slot)));
        self.run(site.node, what)
    }

    /// Checks what `person` gets from `goal` on `site`, which a guarded grant elsewhere wakes on such `rows`.
    pub fn check_woken(&mut self, site: &Site<'_>, goal: Goal, person: &Object, rows: &Future) -> Result<()> {
        if self.is_excepted(site.node).or_fail()? {
            return Ok(());
        }
        let first = self.pending.len();
        match goal {
            Goal::Slot(slot) => self.pending.push(Step::at(site.node, slot)),
            Goal::Custom(role) => self.land(site.node, role, false),
        }
        for step in self.pending.split_off(first) {
            let step = self.supposing(step, rows);
            self.pending.push(step);
        }
        self.run(site.node, &format!("that wakes a role of {person}, and so"))
    }

    /// Whether holding `role` on `node` takes some access away, so that giving it up would be a gain.
    pub fn restricts(mut self, node: NodeId, role: RelationId) -> Truth {
        self.land(node, role, false);
        self.meets_exclusion()
    }

    /// [`Self::restricts`], for any slot.
    pub fn slot_restricts(mut self, node: NodeId, slot: SlotId) -> Truth {
        self.pending.push(Step::at(node, slot));
        self.meets_exclusion()
    }

    fn meets_exclusion(&mut self) -> Truth {
        let mut search = || {
            while let Some(step) = self.next()? {
                if step.negated {
                    return Ok(true);
                }
                if self.policy()[step.slot].may_restrict {
                    self.spread(step, SearchGoal::Exclusion)?;
                }
            }
            Ok(false)
        };
        search().into()
    }

    pub fn is_guarded(&self, site: &Site<'_>) -> Result<bool> {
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
        self.has_as(|actor| actor, Step::at(node, slot))
    }

    fn eval(&self) -> Evaluator<'_> {
        Evaluator { graph: &self.graph, context: &self.context, ..self.guard.eval }
    }

    fn has_as(&self, recast: fn(Asker) -> Asker, step: Step) -> Truth {
        let Some((_, actor)) = self.guard.actor else { return Truth::Yes };
        // Whose records a tenant keeps is the same for giver and receiver.
        let asker = recast(actor).as_custodian();
        if self.has_rows(step) {
            return self.has_on_every_row(asker, step);
        }
        self.eval().holds(asker, step.node, step.slot).into()
    }

    fn has_step(&self, step: Step) -> Truth {
        self.has_as(|actor| actor, step).or(|| Truth::from(step.is_blocked).and(|| self.has_as(Asker::unblocked, step)))
    }

    /// The step from one side of an `and` to `whole`. A block on everyone may hold back another side.
    fn past_operand(&self, step: Step, whole: SlotId) -> Step {
        let is_held_back = |part: &SlotId| {
            *part != step.slot
                && !self.has_as(|actor| actor, Step { slot: *part, ..step }).is_certain()
                && self.has_as(Asker::unblocked, Step { slot: *part, ..step }).is_certain()
        };
        let has_such = |term: &Term| matches!(term, Term::All(parts) if parts.iter().any(is_held_back));
        let may_be_blocked = self.policy().has_exclusions && !step.negated;
        let is_blocked = step.is_blocked || (may_be_blocked && self.policy()[whole].terms.iter().any(has_such));
        Step { slot: whole, is_blocked, ..step }
    }

    /// The step from one side of a `but not` to `whole`. One that leads through a second exclusion frees its receiver
    /// from the block, and so does not leave the two alike.
    fn past_exclusion(&self, step: Step, whole: SlotId, is_losing: bool) -> Step {
        let blocks_everyone = |term: &Term| match *term {
            Term::Except(base, unless) if step.slot == if is_losing { unless } else { base } => {
                self.has_as(Asker::stranger, Step { slot: unless, ..step }).is_certain()
            }
            _ => false,
        };
        let is_blocked =
            !(is_losing && step.negated) && (step.is_blocked || self.policy()[whole].terms.iter().any(blocks_everyone));
        Step { slot: whole, negated: step.negated || is_losing, is_blocked, ..step }
    }

    fn next(&mut self) -> Result<Option<Step>> {
        loop {
            if let Some(step) = std::iter::from_fn(|| self.pending.pop()).find(|step| self.seen.insert(*step)) {
                return Ok(Some(step));
            }
            match self.later.last_mut() {
                None => return Ok(None),
                Some(Unvisited::Linked(edges, step)) => match edges.next() {
                    Some(edge) => self.pending.push(Step { node: edge.node(), ..*step }),
                    None => drop(self.later.pop()),
                },
                Some(Unvisited::Held { edges, from, aim }) => match (edges.next(), *from, *aim) {
                    (Some(edge), from, aim) => self.hold(edge, from, aim)?,
                    (None, ..) => drop(self.later.pop()),
                },
            }
        }
    }

    fn land(&mut self, node: NodeId, role: RelationId, negated: bool) {
        let slots = match self.graph.custom_role(node, role) {
            Some(custom) => custom.permissions.clone(),
            None => self.policy().relations.get(role.index()).map(|role| role.slot).into_iter().collect(),
        };
        let gated = self.policy().relations.get(role.index()).filter(|role| role.direct != role.slot);
        let is_blocked = gated
            .is_some_and(|it| self.past_operand(Step { negated, ..Step::at(node, it.direct) }, it.slot).is_blocked);
        let custom_gate = self.graph.custom_role(node, role).and_then(|_| self.graph.type_of(node).gate);
        let required = Vec::from_iter(gated.map(|role| role.slot).or(custom_gate));
        for slot in slots {
            let steps = self.where_possible(Step { negated, is_blocked, ..Step::at(node, slot) }, &required, true);
            self.pending.extend(steps);
        }
    }

    /// A refusal names no resource of a tenant that `origin` is not in.
    fn run(&mut self, origin: NodeId, what: &str) -> Result<()> {
        self.find_suspensions(origin);
        while let Some(step) = self.next()? {
            let slot = &self.policy()[step.slot];
            let counts = matches!(slot.kind, SlotKind::Permission { .. } | SlotKind::Rule);
            if counts && !self.has_step(step).or_fail()? {
                let anchor = self.anchors.get(&step.node).copied();
                let ty = &self.policy()[slot.ty].name;
                let real = anchor.unwrap_or(step.node);
                let is_foreign =
                    self.graph.tenant(real).is_some_and(|it| !self.graph.lineage(origin).any(|own| own == it));
                let place = match anchor {
                    _ if is_foreign => format!("some {ty} inside a tenant"),
                    _ if step.node == NodeId::UNKNOWN && self.has_rows(step) => format!("some {ty}"),
                    Some(above) => format!("every {ty} in {}", self.graph.object(above)),
                    None => self.graph.object(step.node).to_string(),
                };
                let actor = self.guard.actor.map(|(actor, _)| actor.to_string()).unwrap_or_default();
                let when =
                    if self.policy().fields_read(step.slot).is_empty() { "" } else { " for some values of its fields" };
                let message = format!(
                    "{what} decides {} on {place}, which {actor} lacks{when}; ask someone who has it",
                    slot.name
                );
                return Err(Error::new(Reason::Escalation, message));
            }
            // All that follows from a plain permission follows for the actor too.
            if !counts || step.negated || !self.is_plain(step) {
                self.spread(step, SearchGoal::Authority)?;
            }
        }
        Ok(())
    }

    fn is_plain(&self, Step { node, slot, .. }: Step) -> bool {
        self.policy().guard_shortcuts(slot).is_plain && !self.is_hindered(node, slot)
    }

    /// Queues where `step` leads. Where it is `lenient`, it leaves out what the actor's own access answers for.
    fn spread(&mut self, step: Step, aim: SearchGoal) -> Result<()> {
        let policy = self.policy();
        let lenient = aim == SearchGoal::Authority && !step.negated;
        if lenient && policy[step.slot].kind == SlotKind::Requirement && !self.is_by_field(step) {
            return Ok(());
        }
        for feed in &policy[step.slot].feeds {
            match *feed {
                Feed::Union(slot) => self.pending.push(Step { slot, ..step }),
                Feed::Operand(slot) => {
                    let is_role = matches!(policy[slot].kind, SlotKind::Role(_));
                    let is_had = lenient && !is_role && self.has_step(step).or_fail()?;
                    // No later guard finds the rows that name a group, so whoever joins may have the other side already.
                    let goes_on = !is_had || self.is_by_field(step);
                    for step in goes_on.then(|| self.rows_past_operand(step, slot, !is_had)).into_iter().flatten() {
                        self.pending.push(self.past_operand(step, slot));
                    }
                }
                Feed::Unless(slot) | Feed::Excludes(slot) => {
                    let is_losing = matches!(feed, Feed::Excludes(_));
                    for step in self.rows_past_exclusion(step, slot, is_losing) {
                        self.pending.push(self.past_exclusion(step, slot, is_losing));
                    }
                }
                Feed::Linked(_, slot) if aim == SearchGoal::Exclusion && !policy[slot].may_restrict => {}
                Feed::Linked(link, slot) => match policy.unstored_field(link) {
                    Some(field) => self.spread_to_rows(Step { slot, supposed: 0, ..step }, field)?,
                    None => self.descend(Step { slot, supposed: 0, ..step }, link, lenient)?,
                },
                Feed::Set(kind) => self.holdings(step, kind, aim),
            }
        }
        Ok(())
    }

    fn holdings(&mut self, from: Step, kind: KindId, aim: SearchGoal) {
        let graph = self.guard.graph();
        let policy = self.policy();
        let edges = graph.resources(from.node);
        for role in edges.relations_from(RelationId(0)) {
            let is_settled = match aim {
                SearchGoal::Exclusion => !role.is_custom() && !policy[policy[role].slot].may_restrict,
                SearchGoal::Authority => graph
                    .shares()
                    .of(from.node, role, kind)
                    .all(|(parent, count)| count > 1 && self.is_cleared(parent, role, from.negated)),
            };
            self.later.extend((!is_settled).then(|| Unvisited::Held { edges: edges.of_kind(role, kind), from, aim }));
        }
    }

    /// Goes on to the role that `edge` gives the set at `from`.
    fn hold(&mut self, edge: Edge, from: Step, aim: SearchGoal) -> Result<()> {
        let graph = self.guard.graph();
        let resource = edge.node();
        let role = edge.relation();
        let is_cleared = |parent: NodeId| self.cleared.get(&(parent, role, from.negated)) == Some(&true);
        let passes = graph.has_expired(resource, edge.towards(from.node), self.guard.eval.now)
            || graph.parent(resource).is_some_and(is_cleared)
            || (aim == SearchGoal::Authority && !from.negated && self.is_excepted(resource).or_fail()?);
        if !passes {
            let first = self.pending.len();
            self.land(resource, role, from.negated);
            self.pending[first..].iter_mut().for_each(|step| step.is_blocked |= from.is_blocked);
        }
        Ok(())
    }
}
