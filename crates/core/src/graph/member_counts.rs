//! Counts a resource's members, mostly without visiting them.

use hashbrown::HashSet;

use super::{Edge, Graph, NodeId};
use crate::model::{Time, WILDCARD};
use crate::policy::RelationId;

impl Graph {
    /// Each role that is given on `node`, with how many of its grants have not expired.
    pub fn holder_counts(&self, node: NodeId, now: Time) -> Vec<(RelationId, usize)> {
        let edges = self.subjects(node);
        let roles = edges.relations_from(RelationId(0)).filter(|role| !self.policy.is_link(*role));
        let mut counts: Vec<_> = roles.map(|role| (role, edges.of(role).len())).collect();
        for expired in self.terms.ending_by(node, now) {
            if let Ok(place) = counts.binary_search_by_key(&expired.relation(), |(role, _)| *role) {
                counts[place].1 = counts[place].1.saturating_sub(1);
            }
        }
        counts
    }

    /// How many people have a role on `node` by name, suspended or not.
    pub fn seats_taken(&self, node: NodeId, now: Time) -> usize {
        let mut seatless = HashSet::new();
        for ty in self.policy().types_as_written().filter(|ty| ty.is_seatless) {
            for (role, _) in self.holder_counts(node, now) {
                let edges = self.subjects(node).of_kind(role, ty.id.kind());
                let live = edges.filter(|edge| !self.has_expired(node, *edge, now));
                seatless.extend(live.map(|edge| edge.node()).filter(|it| !self.id(*it).is_wildcard()));
            }
        }
        self.named_holders(node, now).saturating_sub(seatless.len())
    }

    fn named_holders(&self, node: NodeId, now: Time) -> usize {
        let policy = self.policy();
        let edges = self.subjects(node);
        let counts = self.holder_counts(node, now);
        let is_live = |edge: &Edge| !policy.is_link(edge.relation()) && !self.has_expired(node, *edge, now);
        let wildcards: Vec<NodeId> = policy.types_as_written().map(|ty| self.lookup_holder(ty.id, WILDCARD)).collect();
        let is_person = |edge: &Edge| policy[edge.kind()].set.is_none() && !wildcards.contains(&edge.node());
        if let Some((commonest, count)) = counts.iter().copied().max_by_key(|(_, count)| *count)
            && !self.type_of(node).one_role_each
            && counts.len() > 1
        {
            // Only the holders of the other roles are visited, and they are usually few.
            let common =
                |holder: NodeId| edges.get(Edge::new(commonest, self.ty(holder).kind(), holder)).filter(is_live);
            let others = counts.iter().filter(|(role, _)| *role != commonest).flat_map(|(role, _)| edges.of(*role));
            let people =
                others.filter(is_live).filter(is_person).map(|edge| edge.node()).filter(|it| common(*it).is_none());
            let sets = self.sets_on(node).filter(|edge| edge.relation() == commonest).filter(is_live).count();
            let everyone = wildcards.iter().filter(|it| **it != NodeId::UNKNOWN).filter_map(|it| common(*it)).count();
            return count.saturating_sub(sets + everyone) + people.collect::<HashSet<_>>().len();
        }
        // Each has one grant, but for a temporary role beside a lasting one.
        let sets = self.sets_on(node).filter(is_live).count();
        let roles_of = |holder: NodeId| {
            let of_role =
                move |(role, _): &(RelationId, usize)| edges.get(Edge::new(*role, self.ty(holder).kind(), holder));
            counts.iter().filter_map(of_role).filter(is_live).count()
        };
        let everyone: usize = wildcards.iter().filter(|it| **it != NodeId::UNKNOWN).map(|it| roles_of(*it)).sum();
        let temporary = self.terms.ending_by(node, Time::FOREVER).filter(is_live).filter(is_person);
        let seconds = temporary.filter(|edge| roles_of(edge.node()) > 1).count();
        counts.iter().map(|(_, count)| count).sum::<usize>().saturating_sub(sets + everyone + seconds)
    }
}
