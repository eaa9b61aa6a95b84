//! What every way of evaluating starts from: the question's names, and single relationships.

use super::future::{Assumption, Future};
use super::row::{NOTHING, Row, Rows, fingerprint};
use crate::graph::{DefinedRole, Edge, Graph, NodeId, Suspensions};
use crate::model::{
    Condition, Context, Error, InField, ObjectRef, Result, SubjectRef, Terms, Time, Truth, Uncertainty, WILDCARD,
};
use crate::policy::condition::ConditionDef;
use crate::policy::{Feed, Policy, RelationId, Slot, SlotId, SlotKind, Subjects, Term, Type, TypeId};

/// A graph, at an instant, with a request's context.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub graph: &'a Graph,
    pub now: Time,
    pub context: &'a Context,
    /// If set, expiries and conditions are judged by this, from `now` on, instead of by `now` and `context`.
    pub future: Option<&'a Future>,
    pub rows: Rows<'a>,
    /// Each question sets this from `rows`.
    pub row: Option<Row<'a>>,
}

/// The subject of a question, found in the graph.
#[derive(Clone, Copy, Debug)]
pub struct Asker {
    pub(super) ty: TypeId,
    pub(super) node: NodeId,
    pub(super) set: Option<SlotId>,
    /// Whether the question is if it may make the request in hand, rather than what it has.
    pub(super) is_acting: bool,
    pub(super) suspensions: Option<Suspensions>,
    /// Whether to leave out the roles that it has where it is suspended.
    pub(super) is_muted: bool,
    /// Whether to leave out what everyone is given on the losing side of a `but not`.
    pub(super) is_unblocked: bool,
    /// Whether it keeps its rights on the record of someone who does not belong to its tenant alone.
    pub(super) is_custodian: bool,
    /// Of its id, if it has no node and a row may name it.
    pub(super) fingerprint: Option<[u8; 16]>,
}

/// What is asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Slot(SlotId),
    Custom(RelationId),
}

impl Goal {
    /// That `role` is held, and counts.
    pub fn role(policy: &Policy, role: RelationId) -> Self {
        if role.is_custom() { Self::Custom(role) } else { Self::Slot(policy[role].slot) }
    }
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn new(graph: &'a Graph, now: Time, context: &'a Context) -> Self {
        Self { graph, now, context, future: None, rows: Rows::Asked(&NOTHING), row: None }
    }

    /// For a question about somebody other than the one whose request is in hand, or with no request at all.
    pub fn without_context(graph: &'a Graph, now: Time) -> Self {
        Self::new(graph, now, &NOTHING).with_rows(Rows::Unseen)
    }

    #[inline]
    #[must_use]
    pub fn with_rows(self, rows: Rows<'a>) -> Self {
        Self { rows, ..self }
    }

    /// The future, unless it leaves time and context as they are.
    #[inline]
    pub(super) fn later(&self) -> Option<&'a Future> {
        self.future.filter(|future| future.assumption > Assumption::Now)
    }

    #[inline]
    pub(super) fn policy(&self) -> &'a Policy {
        self.graph.policy()
    }

    #[inline]
    pub fn asker(&self, subject: SubjectRef<'_>) -> Result<Asker> {
        let asker = self.unplaced(subject)?;
        Ok(self.placed(asker, subject, self.graph.lookup_holder(asker.ty, subject.object.id)))
    }

    #[inline]
    fn placed(&self, asker: Asker, subject: SubjectRef<'_>, node: NodeId) -> Asker {
        let may_be_named = node == NodeId::UNKNOWN && !self.policy().fields.is_empty() && !subject.is_wildcard();
        Asker { node, fingerprint: may_be_named.then(|| fingerprint(subject.object.id)), ..asker }
    }

    /// The same asker, for a question that is not only about what it has on one resource that exists.
    #[cold]
    pub(super) fn everywhere(&self, asker: Asker, subject: SubjectRef<'_>) -> Asker {
        Asker { node: self.graph.lookup(asker.ty, subject.object.id), ..asker }
    }

    /// The asker, with its node still to be looked up.
    #[inline]
    fn unplaced(&self, subject: SubjectRef<'_>) -> Result<Asker> {
        let ty = self.policy().type_named(subject.object.ty).field("subject")?;
        let set = subject.set.map(|name| ty.slot_named(name, "role")).transpose().field("subject")?;
        let suspensions = self.graph.restrictions().suspensions(subject.object).filter(|_| set.is_none());
        Ok(Asker { set, suspensions, ..Asker::named(ty.id, NodeId::UNKNOWN) })
    }

    #[inline]
    pub(super) fn pair(&self, subject: SubjectRef<'_>, resource: ObjectRef<'_>) -> Result<(Asker, &'a Type, NodeId)> {
        let mut asker = self.unplaced(subject)?;
        let ty = self.policy().type_named(resource.ty).field("resource")?;
        let [holder, node] = self.graph.lookup_both((asker.ty, subject.object.id), (ty.id, resource.id));
        self.graph.require_here(resource, node)?;
        self.admit_row(Some(subject), ty, node)?;
        asker = self.placed(asker, subject, holder);
        // Two names that the graph lacks share one id, but a set contains itself only on its own resource.
        let is_twin = subject.object.ty == resource.ty && subject.object.id != resource.id;
        if node == NodeId::UNKNOWN && asker.node == node && asker.set.is_some() && is_twin {
            asker = Asker { fingerprint: None, ..self.everywhere(asker, subject) };
            asker.set = asker.set.filter(|_| asker.node != node);
        }
        Ok((asker, ty, node))
    }

    #[inline]
    pub(super) fn question(
        &self,
        subject: SubjectRef<'_>,
        permission: &str,
        resource: ObjectRef<'_>,
    ) -> Result<(Asker, &'a Type, NodeId, Goal)> {
        let (mut asker, ty, node) = self.pair(subject, resource)?;
        if node == NodeId::UNKNOWN && ty.find(permission).is_none() {
            asker = self.everywhere(asker, subject);
        }
        Ok((asker, ty, node, self.goal(Some(asker), ty, node, permission)?))
    }

    /// The permission, role, link or custom role called `name` on `node`.
    #[inline]
    pub(super) fn goal(&self, asker: Option<Asker>, ty: &Type, node: NodeId, name: &str) -> Result<Goal> {
        let custom = || match node {
            NodeId::UNKNOWN => {
                let asker = asker?;
                let relation = self.graph.custom_relation(ty.id, name)?;
                self.has_heard_of(asker, ty, relation).then_some(Goal::Custom(relation))
            }
            node => {
                let goal = Goal::Custom(self.graph.custom_role_named(node, name)?.relation);
                let holds = |asker: Asker| Truth::from(self.decide(asker, node, goal)).is_possible();
                asker.is_none_or(|asker| self.belongs_in_scope(asker, node) || holds(asker)).then_some(goal)
            }
        };
        ty.find(name).map(Goal::Slot).or_else(custom).ok_or_else(|| unknown_permission(ty, name))
    }

    /// Whether the asker lies, or has a role, where the custom roles of `node` are defined. To anyone else, their
    /// names are as unknown as any other.
    #[cold]
    fn belongs_in_scope(&self, asker: Asker, node: NodeId) -> bool {
        let graph = self.graph;
        let Some(scope) = graph.custom_scope(node).filter(|_| asker.node != NodeId::UNKNOWN) else { return false };
        if asker.set.is_some() {
            return graph.lineage(asker.node).any(|above| above == scope);
        }
        let subject = graph.object(asker.node).into();
        let is_live = |place: NodeId, edge: Edge| !graph.has_expired(place, edge, self.now);
        graph.grants_to(scope, &subject).into_iter().any(|edge| is_live(scope, edge))
            || graph.held_within(&subject, scope).into_iter().any(|(place, edge)| is_live(place, edge))
    }

    /// Where no resource says whose custom roles are meant, they are those of the subject's own tenants, so
    /// that another's names make no difference.
    #[cold]
    fn has_heard_of(&self, asker: Asker, ty: &Type, role: RelationId) -> bool {
        let graph = self.graph;
        let places = graph.held_by(asker.node).map(|(resource, _)| resource).chain([asker.node]);
        let mut scopes = places.flat_map(|it| graph.lineage(it)).filter(|it| Some(graph.ty(*it)) == ty.custom_scope);
        scopes.any(|scope| graph.roles().get(&graph.object(scope), role).is_some_and(|role| role.ty == ty.id))
    }

    /// Whether the relationship from `resource` along `edge` counts now.
    #[inline]
    pub(super) fn counts(&self, resource: NodeId, edge: Edge) -> Result<bool> {
        let Some(terms) = self.graph.terms(resource, edge) else { return Ok(true) };
        match (self.later(), &terms.condition) {
            (Some(future), _) => self.will_count(future, terms).or_fail(),
            _ if terms.has_expired(self.now) => Ok(false),
            (_, None) => Ok(true),
            (_, Some(condition)) => {
                let definition = self.condition_of(condition)?;
                let stored = Some(&condition.context);
                self.meets_on_row(definition, stored).unwrap_or_else(|| definition.evaluate(stored, self.context))
            }
        }
    }

    pub(super) fn condition_of(&self, stored: &Condition) -> Result<&'a ConditionDef> {
        let id = self.policy().find_condition(&stored.name);
        id.map(|id| &self.policy()[id]).ok_or_else(|| Error::internal("a stored condition is not in the policy"))
    }

    /// For walks, which run no conditions: `None` once expired, else whether it counts for certain.
    pub(super) fn certainty(&self, resource: NodeId, edge: Edge) -> Option<bool> {
        let Some(terms) = self.graph.terms(resource, edge) else { return Some(true) };
        (!terms.has_expired(self.now)).then_some(terms.condition.is_none())
    }

    /// The edge that gives `relation` on `resource` to `holder` itself.
    ///
    /// It is looked for at the holder's end, which one check reads again and again, so it stays in cache.
    #[inline]
    pub(super) fn edge_to(&self, ty: TypeId, holder: NodeId, resource: NodeId, relation: RelationId) -> Option<Edge> {
        let found = self.graph.resources_near(holder, resource).get(Edge::new(relation, ty.kind(), resource));
        found.map(|edge| edge.towards(holder))
    }

    /// The edges that give `relation` on `resource` to the asker, by name and by wildcard.
    #[inline]
    pub(super) fn own_edges(
        &self,
        asker: Asker,
        resource: NodeId,
        relation: RelationId,
        subjects: &Subjects,
    ) -> [Option<Edge>; 2] {
        if asker.set.is_some() {
            return [None; 2];
        }
        let is_lifted = || asker.is_unblocked && self.policy().is_block(relation);
        let everyone = if subjects.has_wildcard && !is_lifted() {
            self.edge_to_everyone(asker.ty, resource, relation)
        } else {
            None
        };
        [self.edge_to(asker.ty, asker.node, resource, relation), everyone]
    }

    fn edge_to_everyone(&self, ty: TypeId, resource: NodeId, relation: RelationId) -> Option<Edge> {
        self.edge_to(ty, self.graph.lookup_holder(ty, WILDCARD), resource, relation)
    }

    /// Whether the asker is the very set `node#slot`, or a set that `slot` covers there.
    #[inline]
    pub(super) fn is_within(&self, asker: Asker, node: NodeId, slot: &Slot) -> bool {
        let policy = self.policy();
        asker.set.is_some_and(|set| asker.node == node && asker.ty == slot.ty && policy[set].gives.contains(slot.bit))
    }

    /// The custom roles in use on `node` that give `slot`.
    #[inline]
    pub(super) fn custom_givers(
        &self,
        node: NodeId,
        slot: &'a Slot,
    ) -> impl Iterator<Item = &'a DefinedRole> + use<'a> {
        self.graph.custom_roles_used(node).filter(|role| role.gives.contains(slot.bit))
    }
}

#[cold]
pub(super) fn unknown_permission(ty: &Type, name: &str) -> Error {
    ty.unknown("permission", name, ty.names()).in_field("permission")
}

impl Asker {
    /// One subject, as if it were not suspended.
    #[inline]
    pub(super) fn named(ty: TypeId, node: NodeId) -> Self {
        Self {
            ty,
            node,
            set: None,
            is_acting: false,
            suspensions: None,
            is_muted: false,
            is_unblocked: false,
            is_custodian: false,
            fingerprint: None,
        }
    }

    /// The same subject, as if every block on everyone were lifted.
    #[must_use]
    pub fn unblocked(self) -> Self {
        Self { is_unblocked: true, ..self }
    }

    /// The same subject, as if everyone whose record it keeps belonged to its tenant alone.
    #[must_use]
    pub fn as_custodian(self) -> Self {
        Self { is_custodian: true, ..self }
    }

    /// Somebody of the same type, who has only what everyone has.
    #[must_use]
    pub fn stranger(self) -> Self {
        Self::named(self.ty, NodeId::UNKNOWN)
    }

    /// The same subject, as the one who makes the request in hand.
    #[must_use]
    pub fn acting(self) -> Self {
        Self { is_acting: true, ..self }
    }

    /// As a [`crate::model::RowFact`] has it.
    pub fn number(self) -> u32 {
        self.node.number()
    }

    /// Whether it is nobody in particular, so that no row can name it.
    pub(super) fn is_nameless(self) -> bool {
        self.node == NodeId::UNKNOWN && self.fingerprint.is_none()
    }

    #[inline]
    pub(super) fn is(self, node: NodeId) -> bool {
        self.set.is_none() && self.node == node && node != NodeId::UNKNOWN
    }
}

/// What changes when the question is about a [`Future`].
impl Evaluator<'_> {
    #[cold]
    pub(super) fn will_count(&self, future: &Future, terms: &Terms) -> Truth {
        let has_ended = |end: Time| match future.assumption {
            Assumption::Present => Truth::from(end <= self.now),
            _ => Truth::from(end <= self.now).or(|| future.says(Uncertainty::Passed(end.micros()))),
        };
        let is_met = |condition: &Condition| match self.condition_of(condition) {
            Ok(definition) => {
                let stored = Some(&condition.context);
                self.meets_on_row(definition, stored).map_or_else(|| future.meets(definition, stored), Truth::from)
            }
            Err(error) => Truth::Unknown(error),
        };
        (!terms.expires_at.map_or(Truth::No, has_ended)).and(|| terms.condition.as_deref().map_or(Truth::Yes, is_met))
    }

    /// A condition that an expression names. One that is not `on_role` asks something of the request in
    /// hand, such as a recent login, so for one who is acting it stays as that request has it.
    pub(super) fn meets(&self, asker: Asker, condition: &ConditionDef, on_role: bool) -> Result<bool> {
        let future = self.later().filter(|_| on_role || !asker.is_acting);
        let is_open = self.row.is_some_and(|row| row.is_open);
        let on_row = Self { future: if is_open { self.future } else { future }, ..*self };
        if let Some(answer) = on_row.meets_on_row(condition, None) {
            return answer;
        }
        match future {
            Some(future) => future.meets(condition, None).or_fail(),
            None => condition.evaluate(None, self.context),
        }
    }

    /// Whether the assumption gives the subject `slot`, whatever the graph says.
    #[inline]
    pub(super) fn is_given(&self, slot: &Slot) -> Result<bool> {
        let Some(future) = self.future.filter(|it| it.assumption > Assumption::Present) else { return Ok(false) };
        let is_gate = || self.policy()[slot.ty].gate.is_some_and(|gate| self.policy()[gate].bit == slot.bit);
        let is_operand = || slot.feeds.iter().any(|feed| matches!(feed, Feed::Operand(_)));
        match slot.kind {
            SlotKind::Requirement if future.meets_requirements => Ok(true),
            _ if !slot.plan.is_empty()
                && slot.plan.iter().all(|term| matches!(term, Term::Condition { .. } | Term::Flag(_))) =>
            {
                Ok(false)
            }
            SlotKind::Requirement if future.assumption >= Assumption::Unhindered && is_gate() => Ok(true),
            SlotKind::Requirement => future.says(Uncertainty::Requirement(slot.name.clone())).or_fail(),
            _ if future.assumption == Assumption::Operands && is_operand() => {
                future.says(Uncertainty::Operand(slot.ty.index(), slot.bit)).or_fail()
            }
            _ => Ok(false),
        }
    }

    #[inline]
    pub(super) fn is_unhindered(&self) -> bool {
        self.future.is_some_and(|future| future.assumption >= Assumption::Unhindered)
    }
}
