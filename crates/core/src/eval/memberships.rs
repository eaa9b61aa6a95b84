//! The grants that reach a subject: its own, and those of the groups that it is in.

use fixedbitset::FixedBitSet;
use hashbrown::{HashMap, HashSet};
use indexmap::IndexMap;

use super::{Evaluator, Goal};
use crate::graph::{Edges, NodeId};
use crate::model::{Result, SubjectRef, Time, Truth, effort, gaps, reachable};
use crate::policy::{Feed, KindId, RelationId, SlotId, Term};

#[derive(Clone, Copy)]
pub struct Membership {
    pub resource: NodeId,
    pub role: RelationId,
    /// The group that has the grant, if the subject itself does not.
    pub via: Option<NodeId>,
    /// When the first relationship on the way expires.
    pub end: Time,
}

impl Evaluator<'_> {
    /// At and beneath `within`, or everywhere, but not where the subject is suspended. They are in no order.
    ///
    /// What a group has tells who is in it. So with `may_open`, only the groups for which that holds count, and a tenant's
    /// group counts only inside that tenant.
    pub fn memberships(
        &self,
        subject: SubjectRef<'_>,
        within: Option<NodeId>,
        may_open: Option<&dyn Fn(NodeId) -> bool>,
    ) -> Result<Vec<Membership>> {
        self.memberships_except(subject, within, may_open, &|_, _, _| false)
    }

    /// [`Self::memberships`], in `tenants` and the shared part only, so that no other is loaded. It has them all if
    /// [`Self::has_plain_groups`].
    pub fn memberships_in(
        &self,
        subject: SubjectRef<'_>,
        within: Option<NodeId>,
        may_open: Option<&dyn Fn(NodeId) -> bool>,
        tenants: &[NodeId],
    ) -> Result<Vec<Membership>> {
        self.walk_memberships(subject, within, may_open, &|_, _, _| false, Some(tenants))
    }

    /// Whether one is in a set only by a role on the set's own resource, and no set leads out of its tenant.
    pub fn has_plain_groups(&self) -> bool {
        let policy = self.policy();
        let bases = |slot: SlotId| {
            policy[slot].terms.iter().filter_map(|term| match term {
                Term::Slot(base) | Term::Except(base, _) | Term::Ancestor { climb: base, .. } => Some(*base),
                Term::All(parts) => parts.first().copied(),
                _ => None,
            })
        };
        let slots = reachable(policy.kinds.iter().filter_map(|kind| kind.set), bases);
        let mut terms = slots.iter().flat_map(|slot| &policy[*slot].terms);
        !self.graph.has_bridges() && !terms.any(|term| matches!(term, Term::From(..) | Term::Oneself))
    }

    /// It may leave out all the grants of a role to a set, if `is_unwanted` holds for its group, that role and its kind.
    pub fn memberships_except(
        &self,
        subject: SubjectRef<'_>,
        within: Option<NodeId>,
        may_open: Option<&dyn Fn(NodeId) -> bool>,
        is_unwanted: &dyn Fn(NodeId, RelationId, KindId) -> bool,
    ) -> Result<Vec<Membership>> {
        self.walk_memberships(subject, within, may_open, is_unwanted, None)
    }

    fn walk_memberships(
        &self,
        subject: SubjectRef<'_>,
        within: Option<NodeId>,
        may_open: Option<&dyn Fn(NodeId) -> bool>,
        is_unwanted: &dyn Fn(NodeId, RelationId, KindId) -> bool,
        tenants: Option<&[NodeId]>,
    ) -> Result<Vec<Membership>> {
        let is_discreet = may_open.is_some();
        let graph = self.graph;
        let policy = self.policy();
        let mut asker = self.asker(subject)?;
        // Looking no further than one tenant loads no other. That will do unless a group from elsewhere can have a role
        // there, which shows only once the tenant is in memory.
        let is_closed = |node: NodeId| gaps::without(|| graph.has_sources_of(node)) != Ok(false);
        let near =
            within.filter(|node| *node == NodeId::UNKNOWN || (graph.type_of(*node).is_tenanted && is_closed(*node)));
        let near = near.or(tenants.map(|_| NodeId::UNKNOWN));
        if near.is_none() {
            asker = self.everywhere(asker, subject);
        }
        let mut walk = Outward {
            eval: self,
            is_discreet,
            is_unwanted,
            tenants: tenants.map(|tenants| tenants.iter().copied().collect()),
            leads_to_a_set: FixedBitSet::with_capacity(policy.slots.len()),
            found: IndexMap::new(),
            pending: Vec::new(),
        };
        policy
            .kinds
            .iter()
            .filter_map(|kind| kind.set)
            .for_each(|set| walk.leads_to_a_set.union_with(policy.inputs(set)));
        let own = near.map_or_else(|| graph.resources(asker.node), |near| graph.resources_near(asker.node, near));
        policy.find_kind(subject).into_iter().for_each(|kind| walk.hold(asker.node, own, kind, None, Time::FOREVER));

        let mut reached = HashMap::new();
        while let Some((node, goal, end)) = walk.pending.pop().filter(|_| effort::spend(2)) {
            let slots = match goal {
                _ if reached.get(&(node, goal)).is_some_and(|known| *known >= end) => continue,
                Goal::Slot(slot) if walk.leads_to_a_set.contains(slot.index()) => vec![slot],
                Goal::Slot(_) => continue,
                Goal::Custom(role) => {
                    graph.custom_role(node, role).map(|it| it.permissions.clone()).unwrap_or_default()
                }
            };
            reached.insert((node, goal), end);
            for (slot, feed) in
                slots.into_iter().flat_map(|slot| policy[slot].feeds.iter().map(move |feed| (slot, *feed)))
            {
                match feed {
                    Feed::Union(next) | Feed::Operand(next) | Feed::Unless(next) => {
                        walk.pending.push((node, Goal::Slot(next), end))
                    }
                    Feed::Linked(link, next) if walk.leads_to_a_set.contains(next.index()) => {
                        for edge in graph.linked(node, link).filter(|edge| edge.kind() == graph.ty(node).kind()) {
                            let own = graph.terms(edge.node(), edge.towards(node)).map_or(end, |it| it.end().min(end));
                            let counts = own > self.now && (!is_discreet || graph.is_near(node, edge.node()));
                            walk.pending.extend(counts.then_some((edge.node(), Goal::Slot(next), own)));
                        }
                    }
                    Feed::Set(_) if may_open.is_some_and(|may_open| !may_open(node)) => {}
                    Feed::Set(kind) if Truth::from(self.holds(asker, node, slot)).is_possible() => {
                        walk.hold(node, graph.resources(node), kind, Some(node), end);
                    }
                    Feed::Linked(..) | Feed::Set(_) | Feed::Excludes(_) => {}
                }
            }
        }
        let is_within = |node: NodeId| within.is_none_or(|root| graph.lineage(node).any(|above| above == root));
        let found = walk.found.into_iter().map(|((resource, role, via), end)| Membership { resource, role, via, end });
        Ok(found.filter(|it| is_within(it.resource) && !self.is_suspended(asker, it.resource)).collect())
    }

    /// Whether the subject of `membership` lacks what its role requires, in any context.
    pub fn is_dormant(&self, subject: SubjectRef<'_>, Membership { resource, role, .. }: Membership) -> bool {
        let goal = Goal::role(self.policy(), role);
        !Truth::from(self.asker(subject).and_then(|asker| self.decide(asker, resource, goal))).is_possible()
    }
}

struct Outward<'e, 'a> {
    eval: &'e Evaluator<'a>,
    is_discreet: bool,
    is_unwanted: &'e dyn Fn(NodeId, RelationId, KindId) -> bool,
    tenants: Option<HashSet<NodeId>>,
    leads_to_a_set: FixedBitSet,
    found: IndexMap<(NodeId, RelationId, Option<NodeId>), Time>,
    pending: Vec<(NodeId, Goal, Time)>,
}

impl Outward<'_, '_> {
    /// Notes the roles that `holder`, which has these `edges`, is given as a subject of this kind.
    fn hold(&mut self, holder: NodeId, edges: Edges<'_>, kind: KindId, via: Option<NodeId>, end: Time) {
        let graph = self.eval.graph;
        let policy = self.eval.policy();
        let is_left_out = |role: RelationId| {
            let leads_on = role.is_custom() || self.leads_to_a_set.contains(policy[role].direct.index());
            policy.is_link(role) || (via.is_some() && !leads_on && (self.is_unwanted)(holder, role, kind))
        };
        let roles = edges.relations_from(RelationId(0)).filter(|role| !is_left_out(*role));
        for edge in roles.flat_map(|role| edges.of_kind(role, kind)) {
            let node = edge.node();
            if self.tenants.as_ref().is_some_and(|tenants| graph.top(node).is_some_and(|top| !tenants.contains(&top))) {
                continue;
            }
            let role = edge.relation();
            let end = graph.terms(node, edge.towards(holder)).map_or(end, |terms| terms.end().min(end));
            if end > self.eval.now && via.is_none_or(|group| !self.is_discreet || graph.is_near(group, node)) {
                self.found.entry((node, role, via)).and_modify(|known| *known = end.max(*known)).or_insert(end);
                let goal = if role.is_custom() { Goal::Custom(role) } else { Goal::Slot(policy[role].direct) };
                self.pending.push((node, goal, end));
            }
        }
    }
}
