//! The expiries and conditions of the few relationships that have any.

use super::{Edge, NodeId, weight};
use crate::model::{Terms, Time, effort};

#[derive(Clone, Debug, Default)]
pub struct TermsTable {
    by_edge: imbl::HashMap<(NodeId, Edge), Terms>,
    /// So that a resource's members can be counted without a look at each.
    by_expiry: imbl::OrdSet<(NodeId, Time, Edge)>,
    pub bytes: u64,
}

impl TermsTable {
    #[inline]
    pub fn get(&self, resource: NodeId, edge: Edge) -> Option<&Terms> {
        self.by_edge.get(&(resource, edge))
    }

    pub fn iter(&self) -> impl Iterator<Item = (NodeId, Edge, &Terms)> {
        self.by_edge.iter().take_while(|_| effort::spend(1)).map(|((resource, edge), terms)| (*resource, *edge, terms))
    }

    /// The relationships of `resource` that end by `time`.
    pub fn ending_by(&self, resource: NodeId, time: Time) -> impl Iterator<Item = Edge> {
        let from = self.by_expiry.range((resource, Time::DAWN, Edge::default())..);
        from.take_while(move |(own, end, _)| *own == resource && *end <= time && effort::spend(1))
            .map(|(.., edge)| *edge)
    }

    pub fn insert(&mut self, resource: NodeId, edge: Edge, terms: Terms) {
        self.remove(resource, edge);
        self.by_expiry.extend(terms.expires_at.map(|end| (resource, end, edge)));
        self.bytes += weight::of_terms(&terms);
        self.by_edge.insert((resource, edge), terms);
    }

    pub fn remove(&mut self, resource: NodeId, edge: Edge) {
        let Some(terms) = self.by_edge.remove(&(resource, edge)) else { return };
        self.bytes -= weight::of_terms(&terms);
        if let Some(end) = terms.expires_at {
            self.by_expiry.remove(&(resource, end, edge));
        }
    }
}
