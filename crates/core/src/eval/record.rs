//! A person can also be a resource in a tenant, which is that tenant's record of them. Whoever may change its address
//! can take over the person's account everywhere. So nobody else has anything on the record unless the person belongs
//! to that tenant, and to no other.

use super::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::Truth;

impl Evaluator<'_> {
    /// Whether `node` is the record of somebody else than the asker.
    #[inline]
    pub(super) fn is_anothers_record(&self, asker: Asker, node: NodeId) -> bool {
        node != NodeId::UNKNOWN && self.graph.type_of(node).is_record && !asker.is(node) && !asker.is_custodian
    }

    /// Whether the record `person` lies in a tenant that is not the only one in which they have a role that counts, or
    /// would in some context or once reinstated.
    #[cold]
    pub fn is_estranged(&self, person: NodeId) -> bool {
        let graph = self.graph;
        let Some(tenant) = graph.tenant(person) else { return false };
        let eval = Evaluator::without_context(graph, self.now);
        let asker = Asker::named(graph.ty(person), person);
        let mut belongs = false;
        for edge in graph.resources_together(person).iter() {
            let place = edge.node();
            let role = edge.relation();
            let is_role = edge.kind() == graph.ty(person).kind() && !self.policy().is_link(role);
            if !is_role || graph.type_of(place).is_record || graph.has_expired(place, edge.towards(person), self.now) {
                continue;
            }
            let is_here = graph.lineage(place).any(|above| above == tenant);
            let is_news = if is_here { !belongs } else { graph.tenant(place).is_some() };
            if is_news && Truth::from(eval.decide(asker, place, Goal::role(self.policy(), role))).is_possible() {
                if !is_here {
                    return true;
                }
                belongs = true;
            }
        }
        !belongs
    }
}
