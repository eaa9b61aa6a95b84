//! Adds many relationships at once: every edge is gathered, sorted, and stored in one allocation per node.

use std::sync::Arc;

use super::ends::Side;
use super::{Contents, Edge, Graph, NodeId};
use crate::model::{Change, ObjectRef, Result, SubjectRef, Terms};
use crate::policy::{KindId, Policy, RelationId, TypeId};

/// Takes custom roles before the relationships that use them, and each relationship once.
pub struct Loader {
    graph: Graph,
    edges: Vec<(NodeId, Edge)>,
}

impl Loader {
    pub fn new(policy: Arc<Policy>, policy_version: i64) -> Self {
        Self::onto(Graph::unsorted(policy, policy_version))
    }

    /// The resources that it is given must have no relationship in `graph`.
    pub(super) fn onto(graph: Graph) -> Self {
        Self { graph, edges: Vec::new() }
    }

    pub fn add(&mut self, change: &Change) -> Result<()> {
        match change {
            Change::Write(new) => {
                self.write(new.grant.resource.view(), &new.grant.relation, new.grant.subject.view(), &new.terms)
            }
            other => self.graph.apply(other),
        }
    }

    pub fn write(
        &mut self,
        resource: ObjectRef<'_>,
        relation: &str,
        subject: SubjectRef<'_>,
        terms: &Terms,
    ) -> Result<()> {
        if let Some(resolved) = self.resolve(resource, relation, subject, terms)? {
            self.edges.push(self.graph.intern(resolved, [resource.id, subject.object.id], terms));
        }
        Ok(())
    }

    pub fn add_contents(&mut self, contents: &Contents) -> Result<()> {
        let names = contents.names();
        contents.others.iter().try_for_each(|change| self.add(change))?;
        self.graph.read_places_ahead(names.iter().copied());
        let mut nodes = vec![None; names.len()];
        for row in &contents.rows {
            let resource = names[row.resource];
            let subject = SubjectRef { object: names[row.subject], set: row.set.as_deref() };
            let Some((ty, relation, kind)) = self.resolve(resource, &row.relation, subject, &row.terms)? else {
                continue;
            };
            let graph = &mut self.graph;
            let subject_type = graph.policy[kind].ty;
            let from = *nodes[row.resource].get_or_insert_with(|| graph.nodes.intern(ty, resource.id));
            let to = *nodes[row.subject].get_or_insert_with(|| graph.nodes.intern(subject_type, subject.object.id));
            self.edges.push((from, graph.keep_terms(from, Edge::new(relation, kind, to), &row.terms)));
        }
        Ok(())
    }

    /// Under 0.1.0, a change of policy could cut an expired grant off from its custom role. That one gives `None`.
    fn resolve(
        &self,
        resource: ObjectRef<'_>,
        relation: &str,
        subject: SubjectRef<'_>,
        terms: &Terms,
    ) -> Result<Option<(TypeId, RelationId, KindId)>> {
        match self.graph.resolve(resource, relation, subject, terms) {
            Err(_) if terms.expires_at.is_some() && self.is_foreign_role(resource, relation) => Ok(None),
            resolved => resolved.map(Some),
        }
    }

    pub fn relationship_count(&self) -> usize {
        self.edges.len()
    }

    fn is_foreign_role(&self, resource: ObjectRef<'_>, relation: &str) -> bool {
        let ty = self.graph.policy.find_type(resource.ty).filter(|ty| ty.custom_scope.is_some());
        ty.is_some_and(|ty| self.graph.find_relation(ty, relation).is_none())
    }

    pub fn finish(mut self) -> Graph {
        self.graph.len += self.edges.len();
        self.store(Side::Subjects);
        for (node, edge) in &mut self.edges {
            self.graph.count_bridge(*node, *edge, true);
            if self.graph.policy.may_block(edge.relation()) {
                self.graph.update_mark(*node);
            }
            if self.graph.policy[edge.kind()].set.is_some() {
                self.graph.shares.count(self.graph.parent(*node), *edge, true);
            }
            let resource = std::mem::replace(node, edge.node());
            *edge = edge.towards(resource);
        }
        self.store(Side::Resources);
        drop(self.edges);
        self.graph.nodes.sort();
        self.graph.settle();
        self.graph
    }

    fn store(&mut self, side: Side) {
        self.edges.sort_unstable();
        let mut sorted = Vec::new();
        for run in self.edges.chunk_by(|a, b| a.0 == b.0) {
            sorted.clear();
            sorted.extend(run.iter().map(|(_, edge)| *edge));
            self.graph.nodes.get_mut(run[0].0).ends.extend(side, &sorted);
        }
    }
}
