//! Every relationship, in memory, indexed in both directions.
//!
//! A [`Graph`] is a value: cloning takes constant time, and writing to a clone copies only the chunks
//! that it touches. So a reader keeps one revision for as long as it likes and blocks nobody, and an
//! overlay (contextual relationships, a dry run, a batch not yet committed) is just a changed clone.
//!
//! Under a memory budget a graph holds only a [`PartialGraph`] of the store. Every way of reading it then notes a
//! [`crate::model::Gap`] where the answer could lie elsewhere, so the evaluator and the rules need not know.

mod contents;
mod cow;
mod edges;
mod ends;
mod follow;
mod gaps;
mod hierarchy;
mod homes;
mod id;
mod load;
mod marks;
mod member_counts;
mod moves;
mod name_order;
mod name_table;
mod nodes;
mod order;
mod partial;
mod prefetch;
mod read;
mod resolve;
mod restrictions;
mod roles;
mod shares;
mod terms;
mod weight;

use std::sync::Arc;

use smol_str::SmolStr;

pub use self::contents::{Contents, ContentsBuilder};
pub use self::edges::{Edge, Edges, Iter, NodeId};
use self::ends::Side;
pub use self::follow::is_placing;
pub use self::homes::Home;
pub use self::id::Id;
pub use self::load::Loader;
use self::nodes::Nodes;
pub use self::restrictions::{Restrictions, Suspensions};
pub use self::roles::{CustomRoles, DefinedRole};
use self::shares::Shares;
use self::terms::TermsTable;
pub use self::weight::SizeEstimate;
use crate::model::{
    Change, CustomRole, Error, Grant, Object, Relationship, Result, Subject, TenantKey, TenantMove, Terms, Time, effort,
};
use crate::policy::{KindId, Policy, RelationId, Type, TypeId};

#[derive(Clone, Debug)]
pub struct Graph {
    policy: Arc<Policy>,
    policy_version: i64,
    nodes: Nodes,
    terms: TermsTable,
    roles: CustomRoles,
    restrictions: Restrictions,
    moves: imbl::OrdMap<TenantKey, TenantMove>,
    shares: Shares,
    marks: marks::Marks,
    /// What the shared part's sets and links may lead to inside tenants, and how many do.
    bridged: imbl::OrdMap<NodeId, u32>,
    len: usize,
    /// `None` if it has the whole store.
    partial: Option<Arc<PartialGraph>>,
    focus: Option<Arc<[NodeId]>>,
}

/// The shared part and some tenants, each of them whole, all at one revision.
#[derive(Clone, Debug)]
pub struct PartialGraph {
    /// It takes itself for the whole store.
    graph: Graph,
    /// The bytes of each.
    tenants: imbl::OrdMap<(TenantKey, Object), u64>,
    mentions: imbl::HashMap<Object, Mentions>,
    /// The names of custom roles that have been looked for in the whole store.
    role_names: imbl::OrdSet<SmolStr>,
    shared_bytes: u64,
    tenant_bytes: u64,
}

/// What is known of a name without its tenants. For an id that nobody uses, that is all there is to know.
#[derive(Clone, Debug, Default)]
pub struct Mentions {
    /// As a resource.
    pub may_exist: bool,
    /// Those in which it is a subject, and perhaps some in which it was.
    pub tenants: Arc<[Object]>,
}

impl Graph {
    /// The effort of writing or deleting one relationship.
    pub const CHANGE: u64 = 32;

    pub fn new(policy: Arc<Policy>, policy_version: i64) -> Self {
        let mut graph = Self::unsorted(policy, policy_version);
        graph.nodes.sort();
        graph
    }

    fn unsorted(policy: Arc<Policy>, policy_version: i64) -> Self {
        Self {
            policy,
            policy_version,
            nodes: Nodes::default(),
            terms: TermsTable::default(),
            roles: CustomRoles::default(),
            restrictions: Restrictions::default(),
            moves: imbl::OrdMap::new(),
            shares: Shares::default(),
            marks: Default::default(),
            bridged: imbl::OrdMap::new(),
            len: 0,
            partial: None,
            focus: None,
        }
    }

    #[inline]
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    pub fn shared_policy(&self) -> Arc<Policy> {
        self.policy.clone()
    }

    pub fn policy_version(&self) -> i64 {
        self.policy_version
    }

    #[inline]
    pub fn partial(&self) -> Option<&PartialGraph> {
        self.partial.as_deref()
    }

    pub fn roles(&self) -> &CustomRoles {
        &self.roles
    }

    pub fn shares(&self) -> &Shares {
        &self.shares
    }

    pub fn relationship_count(&self) -> usize {
        self.len
    }

    pub fn name_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn type_of(&self, node: NodeId) -> &Type {
        &self.policy[self.ty(node)]
    }

    pub fn object(&self, node: NodeId) -> Object {
        Object { ty: self.type_of(node).name.clone(), id: self.id(node).text() }
    }

    pub fn relation_name(&self, relation: RelationId) -> SmolStr {
        if relation.is_custom() { self.roles.name(relation) } else { self.policy[relation].name.clone() }
    }

    /// The terms of the relationship from `resource` along `edge`, unless it is permanent.
    #[inline]
    pub fn terms(&self, resource: NodeId, edge: Edge) -> Option<&Terms> {
        if edge.has_terms() { self.terms.get(resource, edge) } else { None }
    }

    /// The relationships that have an expiry or a condition.
    pub fn with_terms(&self) -> impl Iterator<Item = (NodeId, Edge, &Terms)> {
        self.terms.iter()
    }

    pub fn has_expired(&self, resource: NodeId, edge: Edge, now: Time) -> bool {
        self.terms(resource, edge).is_some_and(|terms| terms.has_expired(now))
    }

    /// Whether a relationship has no expiry.
    pub fn is_lasting(&self, resource: NodeId, edge: Edge) -> bool {
        self.terms(resource, edge).is_none_or(|terms| terms.expires_at.is_none())
    }

    /// The relationships of which `node`, or a set on it, is the subject, as their resources and edges.
    pub fn held_by(&self, node: NodeId) -> impl Iterator<Item = (NodeId, Edge)> {
        self.resources(node).iter().map(move |edge| (edge.node(), edge.towards(node)))
    }

    /// The relationships of `node` whose subjects are sets, without a look at the others.
    pub fn sets_on(&self, node: NodeId) -> impl Iterator<Item = Edge> {
        let ty = self.ty(node);
        let subjects = self.subjects(node);
        subjects.relations_from(RelationId(0)).flat_map(move |relation| {
            self.policy.subjects(ty, relation).sets.iter().flat_map(move |(kind, _)| subjects.of_kind(relation, *kind))
        })
    }

    pub fn subject(&self, edge: Edge) -> Subject {
        let set = self.policy[edge.kind()].set.map(|slot| self.policy[slot].name.clone());
        Subject { object: self.object(edge.node()), set }
    }

    pub fn grant(&self, resource: NodeId, edge: Edge) -> Grant {
        Grant {
            resource: self.object(resource),
            relation: self.relation_name(edge.relation()),
            subject: self.subject(edge),
        }
    }

    pub fn relationship(&self, resource: NodeId, edge: Edge) -> Relationship {
        self.grant(resource, edge).on(self.terms(resource, edge).cloned().unwrap_or_default())
    }

    pub fn relationships(&self) -> impl Iterator<Item = Relationship> {
        self.nodes().flat_map(move |node| self.subjects(node).iter().map(move |edge| self.relationship(node, edge)))
    }

    /// Everything in the graph, as the changes that would build it from nothing.
    pub fn dump(&self) -> impl Iterator<Item = Change> {
        let policy = Change::Policy { version: self.policy_version, source: Box::new(self.policy.source.clone()) };
        let roles = self.roles.all().map(|role| Change::WriteRole(Box::new(role.definition.clone())));
        let restrictions = self.restrictions.all().map(Change::Impose);
        let moves = self.moves.values().map(|tenant_move| Change::Move(Box::new(tenant_move.clone())));
        std::iter::once(policy)
            .chain(roles)
            .chain(self.relationships().map(Change::Write))
            .chain(restrictions)
            .chain(moves)
    }

    /// The stored relationship with this identity, as its resource and edge.
    pub fn locate(&self, grant: &Grant) -> Option<(NodeId, Edge)> {
        let ty = self.policy.find_type(&grant.resource.ty)?;
        let resource = self.lookup(ty.id, &grant.resource.id);
        let edges = self.subjects(resource);
        let (kind, subject) = self.locate_subject(&grant.subject)?;
        let edge = Edge::new(self.relation_here(ty, &grant.relation)?, kind, subject);
        Some((resource, edges.get(edge)?))
    }

    pub fn locate_subject(&self, subject: &Subject) -> Option<(KindId, NodeId)> {
        let kind = self.policy.find_kind(subject.view())?;
        Some((kind, self.nodes.find(self.policy[kind].ty, &subject.object.id)?))
    }

    /// The roles that exactly this subject is given on `resource`, expired or not.
    pub fn grants_to(&self, resource: NodeId, subject: &Subject) -> Vec<Edge> {
        let edges = self.subjects(resource);
        let Some((kind, subject)) = self.locate_subject(subject) else { return Vec::new() };
        let roles = edges.relations_from(RelationId(0)).filter(|relation| !self.policy.is_link(*relation));
        roles.filter_map(|role| edges.get(Edge::new(role, kind, subject))).collect()
    }

    /// Whether what it writes, imposes, lifts or records is so already.
    pub fn has(&self, change: &Change) -> bool {
        match change {
            Change::Write(new) => self.locate(&new.grant).is_some_and(|(resource, edge)| {
                self.terms(resource, edge).map_or(new.terms.is_permanent(), |terms| *terms == new.terms)
            }),
            Change::WriteRole(new) => {
                self.roles.named(&new.scope, &new.name).is_some_and(|old| old.definition == **new)
            }
            Change::Impose(restriction) => self.restrictions.has(restriction),
            Change::Lift(restriction) => {
                restriction.resource().into_iter().for_each(|resource| self.need_rows(resource));
                !self.restrictions.has(restriction)
            }
            Change::Move(new) => self.move_of(&new.tenant) == Some(new),
            Change::EndMove(tenant) => self.move_of(tenant).is_none(),
            Change::Delete(_) | Change::DeleteRole { .. } | Change::Policy { .. } => false,
        }
    }

    /// Applies one change, or refuses one that the policy has no place for.
    pub fn apply(&mut self, change: &Change) -> Result<()> {
        match change {
            Change::Write(relationship) => self.write(relationship)?,
            Change::Delete(grant) => drop(self.delete(grant)),
            Change::WriteRole(role) => {
                let role = DefinedRole::compile(&self.policy, role)?;
                self.need_rows(&role.definition.scope);
                // The limit on names is for the whole store.
                self.custom_relation(role.ty, &role.definition.name);
                self.roles.insert(role)?;
            }
            Change::DeleteRole { scope, name } => self.roles.remove(scope, name),
            Change::Impose(restriction) => {
                restriction.resource().into_iter().for_each(|resource| self.need_rows(resource));
                self.restrictions.insert(restriction);
            }
            Change::Lift(restriction) => self.restrictions.remove(restriction),
            Change::Move(new) => drop(self.moves.insert(TenantKey::of(new.tenant.view()), (**new).clone())),
            Change::EndMove(tenant) => drop(self.moves.remove(&TenantKey::of(tenant.view()))),
            Change::Policy { version, source } => {
                let policy = Policy::reopen(source)?.following(&self.policy)?;
                *self = self.under(Arc::new(policy), *version).map_err(|mut misfits| misfits.swap_remove(0).1)?;
            }
        }
        Ok(())
    }

    /// The same data under a policy that is [`Policy::following`] this one, or the custom roles that do not fit it.
    /// No relationship is looked at: the graph means something only if each passes [`Self::check`] there.
    pub fn under(&self, policy: Arc<Policy>, policy_version: i64) -> Result<Self, Vec<(CustomRole, Error)>> {
        let has_new_meaning = !policy.means_the_same(&self.policy);
        let roles = if has_new_meaning { self.roles.under(&policy)? } else { self.roles.clone() };
        let link = |policy: &Policy, ty: &Type| policy.find_type(&ty.name).map(|ty| ty.parent);
        let is_rearranged = |old: &Type| link(&policy, old).is_some_and(|new| new != old.parent);
        let is_rearranged = self.policy.types_as_written().any(is_rearranged);
        let mut graph = Self { policy, policy_version, roles, ..self.clone() };
        if is_rearranged {
            graph.count_all_shares();
        }
        if has_new_meaning {
            graph.count_all_bridges();
            graph.mark_all();
        }
        Ok(graph)
    }

    /// Does the upkeep that is worth doing only for a graph that will be kept.
    pub fn settle(&mut self) {
        self.nodes.table.make_room();
    }

    pub fn write(&mut self, Relationship { grant, terms }: &Relationship) -> Result<()> {
        self.need_rows(&grant.resource);
        if self.partial.is_some() && grant.relation == "parent" {
            self.need_rows(&grant.subject.object);
        }
        let resolved = self.resolve(grant.resource.view(), &grant.relation, grant.subject.view(), terms)?;
        let (resource, edge) = self.intern(resolved, [&grant.resource.id, &grant.subject.object.id], terms);
        self.set(resource, edge, Some(edge));
        Ok(())
    }

    /// Returns whether there was such a relationship.
    pub fn delete(&mut self, grant: &Grant) -> bool {
        let Some((resource, edge)) = self.locate(grant) else { return false };
        self.set(resource, edge, None);
        self.nodes.free_if_unused(resource);
        self.nodes.free_if_unused(edge.node());
        true
    }

    /// Interns the names of a relationship that has been checked, and records its terms. Its edges are still to be added.
    fn intern(
        &mut self,
        (ty, relation, kind): (TypeId, RelationId, KindId),
        [resource, subject]: [&str; 2],
        terms: &Terms,
    ) -> (NodeId, Edge) {
        let resource = self.nodes.intern(ty, resource);
        let subject = self.nodes.intern(self.policy[kind].ty, subject);
        (resource, self.keep_terms(resource, Edge::new(relation, kind, subject), terms))
    }

    /// For an edge that is about to be added. Returns it as it must be stored.
    fn keep_terms(&mut self, resource: NodeId, edge: Edge, terms: &Terms) -> Edge {
        let edge = edge.with_terms(!terms.is_permanent());
        if edge.has_terms() {
            self.terms.insert(resource, edge, terms.clone());
        }
        edge
    }

    fn set(&mut self, resource: NodeId, edge: Edge, new: Option<Edge>) {
        effort::spend(Self::CHANGE);
        let parent = self.parent(resource);
        let old = self.nodes.get(resource).subjects().get(edge);
        self.nodes.get_mut(resource).ends.replace(Side::Subjects, edge, new);
        let back = edge.towards(resource);
        let new_back = new.map(|new| new.towards(resource));
        self.nodes.get_mut(edge.node()).ends.replace(Side::Resources, back, new_back);
        self.len = self.len + usize::from(new.is_some()) - usize::from(old.is_some());
        if let Some(old) = old.filter(|old| old.has_terms() && new != Some(*old)) {
            self.terms.remove(resource, old);
        }
        if old.is_some() != new.is_some() {
            self.count_bridge(resource, edge, new.is_some());
        }
        if self.policy.has_exclusions && (self.policy.may_block(edge.relation()) || self.parent(resource) != parent) {
            parent.into_iter().for_each(|parent| self.unmark(parent, resource));
            self.update_mark(resource);
        }
        if self.policy[edge.kind()].set.is_some() && old.is_some() != new.is_some() {
            self.shares.count(parent, edge, new.is_some());
        } else if self.policy.is_parent(edge.relation()) && self.parent(resource) != parent {
            for share in self.sets_on(resource).collect::<Vec<_>>() {
                self.shares.count(parent, share, false);
                self.shares.count(self.parent(resource), share, true);
            }
        }
    }

    fn count_all_shares(&mut self) {
        let mut shares = Shares::default();
        for node in self.nodes.ids().filter(|node| self.has_rows(*node)) {
            let sets = self
                .subjects(node)
                .iter()
                .filter(|edge| self.policy.kinds.get(edge.kind().index()).is_some_and(|kind| kind.set.is_some()));
            sets.for_each(|edge| shares.count(self.parent(node), edge, true));
        }
        self.shares = shares;
    }
}
