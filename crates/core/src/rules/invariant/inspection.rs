//! What must be true after every write, an operator's included.
//!
//! A resource has one parent and is not beneath itself. Groups, links and custom roles stay in their
//! tenant. Where a type says so, a subject has one role, and a kept role has its holders. Nobody joins a
//! resource whose seats are full.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::{capacity, holders};
use crate::eval::Evaluator;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Error, Grant, Object, Reason, Time};
use crate::policy::{RelationId, TypeId};

pub struct Fault {
    /// The relationship at fault, where there is one.
    pub grant: Option<Grant>,
    pub error: Error,
}

impl Fault {
    pub fn of(grant: &Grant, error: Error) -> Self {
        Self { grant: Some(grant.clone()), error }
    }
}

pub fn leaves_its_tenant(resource: &Object) -> Error {
    Error::new(Reason::CrossTenant, format!("{resource} cannot move to another tenant"))
}

/// The refusal, if the subject of `edge` has another role that `clashes`, where the type allows one each.
pub fn second_role(
    graph: &Graph,
    resource: NodeId,
    edge: Edge,
    now: Time,
    clashes: impl Fn(Edge) -> bool,
) -> Option<Error> {
    if !graph.type_of(resource).one_role_each || graph.policy().is_link(edge.relation()) {
        return None;
    }
    let Grant { resource: name, relation, subject } = graph.grant(resource, edge);
    let mut others = graph.grants_to(resource, &subject).into_iter().filter(|other| *other != edge && clashes(*other));
    let other = graph.relation_name(others.find(|other| !graph.has_expired(resource, *other, now))?.relation());
    let message = format!("{subject} cannot be both {other} and {relation} of {name}, which allows one role each");
    Some(Error::new(Reason::AlreadyMember, message))
}

/// The invariants that `changes` break in going from `before` to `after`.
pub fn check(before: Evaluator<'_>, after: &Graph, changes: &[Change], deleted: &HashSet<Object>) -> Vec<Fault> {
    let mut inspection = Inspection::new(after, before.now);
    let touched = inspection.changes(before.graph, changes);
    inspection.holders(Some(before.graph), touched.into_iter().filter(|object| !deleted.contains(*object)).cloned());
    inspection.faults.extend(capacity::faults(before.graph, after, changes, before.now));
    inspection.faults
}

/// [`check_all`] for a graph that differs from one that passed it by `changes`. It may find too much.
pub fn check_changed(before: &Graph, after: &Graph, changes: &[Change], now: Time) -> Vec<Fault> {
    let mut inspection = Inspection::new(after, now);
    let touched = inspection.changes(before, changes);
    inspection.holders(None, touched.into_iter().cloned());
    inspection.faults
}

/// Every invariant that `graph` breaks.
pub fn check_all(graph: &Graph, now: Time) -> Vec<Fault> {
    let mut inspection = Inspection::new(graph, now);
    for node in graph.nodes() {
        graph.subjects(node).iter().for_each(|edge| inspection.relationship(node, edge));
    }
    inspection.holders(None, graph.nodes().filter(|node| graph.exists(*node)).map(|node| graph.object(node)));
    inspection.faults
}

struct Inspection<'a> {
    graph: &'a Graph,
    now: Time,
    /// Resources that were checked again after a move, each with whether it came with a change of tenant.
    revisited: HashSet<(NodeId, bool)>,
    faults: Vec<Fault>,
}

impl<'a> Inspection<'a> {
    fn new(graph: &'a Graph, now: Time) -> Self {
        Self { graph, now, revisited: HashSet::new(), faults: Vec::new() }
    }

    /// Inspects what `changes` wrote and moved. Returns the resources whose kept roles they bear on.
    fn changes<'c>(&mut self, before: &Graph, changes: &'c [Change]) -> IndexSet<&'c Object> {
        let after = self.graph;
        let policy = self.graph.policy();
        let keeps = |object: &&Object| {
            let mut roles = policy.find_type(&object.ty).into_iter().flat_map(|ty| &ty.roles);
            roles.any(|role| policy.is_kept(*role))
        };
        let is_placing = |grant: &&Grant| {
            grant.relation == "parent" && policy.find_type(&grant.resource.ty).is_some_and(|ty| ty.parent.is_some())
        };
        let grants = changes.iter().filter_map(Change::grant);
        let mut touched = IndexSet::new();
        for grant in grants.clone() {
            let parent = is_placing(&grant).then_some(&grant.subject.object);
            touched.extend(std::iter::once(&grant.resource).chain(parent).filter(keeps));
            if let Some((resource, edge)) = after.locate(grant) {
                self.relationship(resource, edge);
            }
        }
        grants.filter(is_placing).for_each(|link| self.new_place(before, link));
        touched
    }

    fn relationship(&mut self, resource: NodeId, edge: Edge) {
        let ty = self.graph.type_of(resource);
        let fault = if ty.parent == Some(edge.relation()) {
            self.parent_link(resource, edge)
        } else if self.graph.has_expired(resource, edge, self.now) {
            None
        } else {
            self.scope(resource, edge)
                .or_else(|| self.tenancy(resource, edge))
                .or_else(|| self.one_role(resource, edge))
        };
        self.faults.extend(fault.map(|error| Fault::of(&self.graph.grant(resource, edge), error)));
    }

    fn parent_link(&self, resource: NodeId, edge: Edge) -> Option<Error> {
        let graph = self.graph;
        let name = self.graph.object(resource);
        if graph.lineage(edge.node()).any(|above| above == resource) {
            let message = format!("{name} cannot lie in {}, which is beneath it or itself", graph.object(edge.node()));
            return Some(Error::new(Reason::Cycle, message));
        }
        let other = graph.subjects(resource).of(edge.relation()).find(|other| *other != edge)?;
        let is_same_tenant = graph.tenant(other.node()) == graph.tenant(edge.node());
        let reason = if is_same_tenant { Reason::SecondParent } else { Reason::CrossTenant };
        let other = graph.object(other.node());
        let new = graph.object(edge.node());
        Some(Error::new(reason, format!("{name} cannot lie in both {other} and {new}; move it instead")))
    }

    fn scope(&self, resource: NodeId, edge: Edge) -> Option<Error> {
        let graph = self.graph;
        let is_foreign = edge.relation().is_custom() && graph.custom_role(resource, edge.relation()).is_none();
        is_foreign
            .then(|| graph.check_scope(graph.object(resource).view(), &graph.relation_name(edge.relation())).err())?
    }

    fn tenancy(&self, resource: NodeId, edge: Edge) -> Option<Error> {
        let graph = self.graph;
        let policy = graph.policy();
        let other = edge.node();
        let binds = policy[edge.kind()].set.is_some() || policy.is_link(edge.relation());
        if !binds
            || !graph.type_of(resource).is_tenanted
            || !graph.type_of(other).is_tenanted
            || graph.tenant(resource) == graph.tenant(other)
        {
            return None;
        }
        Some(if graph.exists(other) {
            Error::new(
                Reason::CrossTenant,
                format!("{} and {} are not in the same tenant", graph.object(other), graph.object(resource)),
            )
        } else {
            Error::new(Reason::ResourceNotFound, format!("{} does not exist; create it first", graph.object(other)))
        })
    }

    /// One role with an expiry may stand beside one without.
    fn one_role(&self, resource: NodeId, edge: Edge) -> Option<Error> {
        let is_lasting = |edge: Edge| self.graph.is_lasting(resource, edge);
        second_role(self.graph, resource, edge, self.now, |other| is_lasting(other) == is_lasting(edge))
    }

    /// A resource whose parent changed may not change tenant, nor carry custom roles to another scope.
    fn new_place(&mut self, before: &Graph, link: &Grant) {
        let graph = self.graph;
        let stored = |graph: &Graph| Some(graph.find(link.resource.view())).filter(|it| *it != NodeId::UNKNOWN);
        let Some((old, new)) = stored(before).and_then(|old| Some((old, stored(graph)?))) else { return };
        let from = before.tenant(old).map(|node| before.object(node));
        let to = graph.tenant(new).map(|node| graph.object(node));
        if from.is_some() && to.is_some() && from != to {
            return self.faults.push(Fault::of(link, leaves_its_tenant(&link.resource)));
        }
        let scope_above = |graph: &Graph, node: NodeId, scope: TypeId| {
            graph.lineage(node).find(|above| graph.ty(*above) == scope).map(|it| graph.object(it))
        };
        let is_same = |scope: &TypeId| scope_above(before, old, *scope) == scope_above(graph, new, *scope);
        if (from == to && graph.policy().scopes.iter().all(is_same)) || self.revisited.contains(&(new, from != to)) {
            return;
        }
        for node in graph.subtree(new) {
            let name = graph.object(node);
            let was = before.find(name.view());
            let scope = |graph: &Graph, node: NodeId| graph.custom_scope(node).map(|scope| graph.object(scope));
            if before.custom_roles_used(was).next().is_some() && scope(before, was) != scope(graph, node) {
                let mut custom = graph.subjects(node).relations_from(RelationId::FIRST_CUSTOM);
                let message =
                    format!("{name} has custom roles that do not exist where it would lie; revoke them first");
                self.faults.extend(custom.next().map(|_| Fault::of(link, Error::new(Reason::RoleInUse, message))));
            }
            if self.revisited.insert((node, from != to)) && from != to {
                let own = graph.subjects(node).iter().map(|edge| (node, edge));
                let links = own
                    .chain(graph.held_by(node))
                    .filter(|(resource, edge)| graph.type_of(*resource).parent != Some(edge.relation()));
                let crossing: Vec<Error> = links.filter_map(|(resource, edge)| self.tenancy(resource, edge)).collect();
                self.faults.extend(crossing.into_iter().map(|error| Fault::of(link, error)));
            }
        }
    }

    fn holders(&mut self, before: Option<&Graph>, resources: impl Iterator<Item = Object>) {
        let shortage = holders::shortage(before, self.graph, self.now, resources);
        self.faults.extend(shortage.map(|error| Fault { grant: None, error }));
    }
}
