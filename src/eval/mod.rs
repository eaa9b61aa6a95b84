//! Answers questions about a graph. No I/O, no clock and no cache: the answer is a function of the arguments.
//!
//! The meaning is the least set of facts that the rules support. So a cycle among groups adds nothing, and
//! a cycle through `but not`, which supports neither answer, denies. A failed condition, or nesting past
//! the limit, is an error exactly when the answer depends on it.
//!
//! [`quick`] settles ordinary checks without allocating, and [`solver`] settles all the rest in time
//! linear in the edges that it meets. Listings find candidates by walking, and check those in doubt.

mod explain;
mod future;
mod page;
mod quick;
mod resources;
mod solver;
mod subjects;

use fixedbitset::FixedBitSet;

pub use self::explain::Explanation;
pub use self::future::{Future, Luck};
pub use self::page::{Page, PageRequest};
use self::quick::Quick;
use self::solver::Solver;
pub use self::subjects::SubjectFilter;
use crate::graph::{DefinedRole, Edge, Graph, NodeId};
use crate::model::{Condition, Context, Error, InField, ObjectRef, Result, SubjectRef, Time, WILDCARD};
use crate::policy::condition::ConditionDef;
use crate::policy::{Policy, RelationId, Slot, SlotId, SlotKind, Subjects, Type, TypeId};

/// A graph, at an instant, with a request's context.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub graph: &'a Graph,
    pub now: Time,
    pub context: &'a Context,
    /// If set, expiries and conditions are judged by this, from `now` on, instead of by `now` and `context`.
    pub future: Option<&'a Future>,
}

/// The subject of a question, found in the graph.
#[derive(Clone, Copy, Debug)]
pub struct Asker {
    ty: TypeId,
    node: NodeId,
    set: Option<SlotId>,
    /// Whether the question is if it may make the request in hand, rather than what it has.
    is_acting: bool,
}

/// What is asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Slot(SlotId),
    Custom(RelationId),
}

/// A subject's effective roles and permissions on a resource, each sorted.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Access<'a> {
    pub roles: Vec<&'a str>,
    pub permissions: Vec<&'a str>,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn new(graph: &'a Graph, now: Time, context: &'a Context) -> Self {
        Self { graph, now, context, future: None }
    }

    #[inline]
    fn policy(&self) -> &'a Policy {
        self.graph.policy()
    }

    /// May `subject` do `permission` to `resource`?
    pub fn check(&self, subject: SubjectRef<'_>, permission: &str, resource: ObjectRef<'_>) -> Result<bool> {
        let (asker, ty, node) = self.pair(subject, resource)?;
        self.decide(asker, node, self.goal(Some(asker), ty, node, permission)?)
    }

    /// [`Self::check`], or `None` if that would take more than a few hundred steps.
    #[inline]
    pub fn check_quickly(
        &self,
        subject: SubjectRef<'_>,
        permission: &str,
        resource: ObjectRef<'_>,
    ) -> Result<Option<bool>> {
        let (asker, ty, node) = self.pair(subject, resource)?;
        Ok(Quick::new(self, asker).goal(node, self.goal(Some(asker), ty, node, permission)?))
    }

    /// Everything that `subject` has on `resource`.
    pub fn access(&self, subject: SubjectRef<'_>, resource: ObjectRef<'_>) -> Result<Access<'a>> {
        if let Some(access) = self.access_quickly(subject, resource)? {
            return Ok(access);
        }
        let (asker, ty, node) = self.pair(subject, resource)?;
        let (mut held, mut custom) = (FixedBitSet::with_capacity(ty.slots.len()), Vec::new());
        for slot in &ty.sorted {
            held.set(self.policy()[*slot].bit, self.holds(asker, node, *slot)?);
        }
        for role in self.graph.custom_roles_used(node) {
            custom.extend(
                self.decide(asker, node, Goal::Custom(role.relation))?.then_some(role.definition.name.as_str()),
            );
        }
        Ok(self.name_all(ty, &held, custom))
    }

    /// [`Self::access`] in one pass over the ways to have anything there, or `None` if any would take long.
    pub fn access_quickly(&self, subject: SubjectRef<'_>, resource: ObjectRef<'_>) -> Result<Option<Access<'a>>> {
        let (asker, ty, node) = self.pair(subject, resource)?;
        let (mut held, mut custom) = (FixedBitSet::with_capacity(ty.slots.len()), Vec::new());
        let mut gather = || {
            for (term, gives) in &ty.sources {
                if !gives.is_subset(&held) && Quick::new(self, asker).term(node, term)? {
                    held.union_with(gives);
                }
            }
            for role in self.graph.custom_roles_used(node) {
                if Quick::new(self, asker).goal(node, Goal::Custom(role.relation))? {
                    held.union_with(&role.gives);
                    custom.push(role.definition.name.as_str());
                }
            }
            Some(())
        };
        // A set also has what it is, which no term says.
        Ok((asker.set.is_none() && gather().is_some()).then(|| self.name_all(ty, &held, custom)))
    }

    fn name_all(&self, ty: &Type, held: &FixedBitSet, custom_roles: Vec<&'a str>) -> Access<'a> {
        let mut access = Access { roles: custom_roles, permissions: Vec::new() };
        if !held.is_clear() {
            access.permissions.reserve(ty.permissions.len());
            for slot in ty.sorted.iter().map(|slot| &self.policy()[*slot]).filter(|slot| held.contains(slot.bit)) {
                let names =
                    if matches!(slot.kind, SlotKind::Role(_)) { &mut access.roles } else { &mut access.permissions };
                names.push(&slot.name);
            }
        }
        access.roles.sort_unstable();
        access
    }

    pub fn holds(&self, asker: Asker, node: NodeId, slot: SlotId) -> Result<bool> {
        self.decide(asker, node, Goal::Slot(slot))
    }

    #[inline]
    pub fn decide(&self, asker: Asker, node: NodeId, goal: Goal) -> Result<bool> {
        match Quick::new(self, asker).goal(node, goal) {
            Some(answer) => Ok(answer),
            None => Solver::decide(self, asker, node, goal),
        }
    }

    #[inline]
    pub fn asker(&self, subject: SubjectRef<'_>) -> Result<Asker> {
        self.unplaced(subject).map(|asker| Asker { node: self.graph.lookup(asker.ty, subject.object.id), ..asker })
    }

    /// The asker, with its node still to be looked up.
    #[inline]
    fn unplaced(&self, subject: SubjectRef<'_>) -> Result<Asker> {
        let ty = self.policy().type_named(subject.object.ty).field("subject")?;
        let set = subject.set.map(|name| ty.slot_named(name, "role")).transpose().field("subject")?;
        Ok(Asker { ty: ty.id, node: NodeId::UNKNOWN, set, is_acting: false })
    }

    #[inline]
    fn pair(&self, subject: SubjectRef<'_>, resource: ObjectRef<'_>) -> Result<(Asker, &'a Type, NodeId)> {
        let mut asker = self.unplaced(subject)?;
        let ty = self.policy().type_named(resource.ty).field("resource")?;
        let [holder, node] = self.graph.lookup_both([(asker.ty, subject.object.id), (ty.id, resource.id)]);
        asker.node = holder;
        // Two names that the graph lacks share one id, but a set contains itself only on its own resource.
        if node == NodeId::UNKNOWN && asker.node == node && subject.object != resource {
            asker.set = None;
        }
        Ok((asker, ty, node))
    }

    /// The permission, role, link or custom role called `name` on `node`.
    #[inline]
    fn goal(&self, asker: Option<Asker>, ty: &Type, node: NodeId, name: &str) -> Result<Goal> {
        let custom = || {
            let relation = self.graph.roles().relation(ty.id, name)?;
            let is_known = match node {
                NodeId::UNKNOWN => asker.is_some_and(|asker| self.has_heard_of(asker, ty, relation)),
                node => self.graph.custom_role(node, relation).is_some(),
            };
            is_known.then_some(Goal::Custom(relation))
        };
        ty.find(name).map(Goal::Slot).or_else(custom).ok_or_else(|| unknown_permission(ty, name))
    }

    /// Where no resource says whose custom roles are meant, they are those of the subject's own tenants, so
    /// that another's names make no difference. A subject that holds nothing is denied under any name in use.
    #[cold]
    fn has_heard_of(&self, asker: Asker, ty: &Type, role: RelationId) -> bool {
        let graph = self.graph;
        let places = graph.held_by(asker.node).map(|(resource, _)| resource).chain([asker.node]);
        let mut scopes =
            places.flat_map(|it| graph.lineage(it)).filter(|it| Some(graph.node(*it).ty) == ty.custom_scope);
        asker.node == NodeId::UNKNOWN
            || scopes.any(|scope| graph.roles().get(&graph.object(scope), role).is_some_and(|role| role.ty == ty.id))
    }

    /// Whether the relationship from `resource` along `edge` counts now.
    #[inline]
    fn counts(&self, resource: NodeId, edge: Edge) -> Result<bool> {
        let Some(terms) = self.graph.terms(resource, edge) else { return Ok(true) };
        match (self.future, &terms.condition) {
            (Some(future), _) => self.will_count(future, terms).or_fail(),
            _ if terms.has_expired(self.now) => Ok(false),
            (_, None) => Ok(true),
            (_, Some(condition)) => self.condition_of(condition)?.evaluate(Some(&condition.context), self.context),
        }
    }

    fn condition_of(&self, stored: &Condition) -> Result<&'a ConditionDef> {
        let id = self.policy().find_condition(&stored.name);
        id.map(|id| &self.policy()[id]).ok_or_else(|| Error::internal("a stored condition is not in the policy"))
    }

    /// For walks, which run no conditions: `None` once expired, else whether it counts for certain.
    fn certainty(&self, resource: NodeId, edge: Edge) -> Option<bool> {
        let Some(terms) = self.graph.terms(resource, edge) else { return Some(true) };
        (!terms.has_expired(self.now)).then_some(terms.condition.is_none())
    }

    /// The edge that gives `relation` on `resource` to `holder` itself.
    ///
    /// It is looked for at the holder's end, which one check reads again and again, so it stays in cache.
    #[inline]
    fn edge_to(&self, ty: TypeId, holder: NodeId, resource: NodeId, relation: RelationId) -> Option<Edge> {
        let found = self.graph.node(holder).resources.get(Edge::new(relation, ty.kind(), resource));
        found.map(|edge| edge.towards(holder))
    }

    /// The edges that give `relation` on `resource` to the asker, by name and by wildcard.
    #[inline]
    fn own_edges(
        &self,
        asker: Asker,
        resource: NodeId,
        relation: RelationId,
        subjects: &Subjects,
    ) -> [Option<Edge>; 2] {
        if asker.set.is_some() {
            return [None; 2];
        }
        let everyone = subjects.has_wildcard.then(|| self.graph.lookup(asker.ty, WILDCARD));
        [Some(asker.node), everyone].map(|holder| self.edge_to(asker.ty, holder?, resource, relation))
    }

    /// Whether the asker is the very set `node#slot`, or a set that `slot` covers there.
    #[inline]
    fn is_within(&self, asker: Asker, node: NodeId, slot: &Slot) -> bool {
        let policy = self.policy();
        asker.set.is_some_and(|set| asker.node == node && asker.ty == slot.ty && policy[set].gives.contains(slot.bit))
    }

    /// The custom roles in use on `node` that give `slot`.
    #[inline]
    fn custom_givers(&self, node: NodeId, slot: &'a Slot) -> impl Iterator<Item = &'a DefinedRole> + use<'a> {
        self.graph.custom_roles_used(node).filter(|role| role.gives.contains(slot.bit))
    }
}

#[cold]
fn unknown_permission(ty: &Type, name: &str) -> Error {
    ty.unknown("permission", name, ty.names()).in_field("permission")
}

impl Asker {
    /// The same subject, as the one who makes the request in hand.
    #[must_use]
    pub fn acting(self) -> Self {
        Self { is_acting: true, ..self }
    }

    #[inline]
    fn is(self, node: NodeId) -> bool {
        self.set.is_none() && self.node == node && node != NodeId::UNKNOWN
    }
}
