//! Lists the resources on which a subject has a permission, by a walk [`Outward`] or by a scan.

use fixedbitset::FixedBitSet;

use super::drivers::DrivingOperands;
use super::evaluator::unknown_permission;
use super::outward::Outward;
use super::page::Verdict;
use super::ways::{Way, Ways};
use super::{Evaluator, Goal, Page, PageRequest};
use crate::graph::{Id, NodeId};
use crate::model::{InField, ObjectRef, Result, SubjectRef, WILDCARD, effort};
use crate::policy::{Type, TypeId};

impl Evaluator<'_> {
    /// The effort of a few milliseconds.
    const SMALL_SUBTREE: u64 = 100_000;

    pub fn resources(&self, subject: SubjectRef<'_>, permission: &str, ty: &str, page: &PageRequest) -> Result<Page> {
        self.resources_by(Way::Cheapest, None, subject, permission, ty, page)
    }

    /// With `within`, only that resource and those beneath it.
    pub fn resources_by(
        &self,
        way: Way,
        within: Option<ObjectRef<'_>>,
        subject: SubjectRef<'_>,
        permission: &str,
        ty: &str,
        page: &PageRequest,
    ) -> Result<Page> {
        let asker = self.everywhere(self.asker(subject)?, subject);
        let ty = self.policy().type_named(ty).field("resource_type")?;
        let custom = || self.graph.custom_relation(ty.id, permission).map(Goal::Custom);
        let goal =
            ty.find(permission).map(Goal::Slot).or_else(custom).ok_or_else(|| unknown_permission(ty, permission))?;
        let name = |id: &str| [&ty.name, ":", id].concat();
        let root = within
            .map(|it| self.policy().type_named(it.ty).map(|ty| self.graph.lookup(ty.id, it.id)))
            .transpose()
            .field("within")?;
        within.zip(root).map(|(within, root)| self.graph.require_here(within, root)).transpose()?;
        let judge = |(node, sure): (NodeId, bool)| {
            let is_outside = root.is_some_and(|root| !self.graph.lineage(node).any(|above| above == root));
            if is_outside || !self.graph.is_here(node) {
                return Ok(Verdict::Absent);
            }
            let sure = sure && asker.suspensions.is_none() && !ty.is_record;
            Ok(if sure || self.decide(asker, node, goal)? { Verdict::Listed } else { Verdict::Absent })
        };
        let id = |node: NodeId| if node == NodeId::UNKNOWN { Id::of(subject.object.id) } else { self.graph.id(node) };
        let all_others = || DrivingOperands::others(self.policy(), ty, goal, asker.set.is_some());
        // A walk from the wildcard needs every tenant that has one. Where not all are here, any other is better.
        let needs_everyone = |drivers: &DrivingOperands| {
            asker.set.is_none() && self.takes_everyone(asker.ty, &drivers.route(self.policy(), ty, goal))
        };
        let (usual, avoids_everyone) = match self.graph.partial() {
            None => (DrivingOperands::default(), false),
            Some(_) if !needs_everyone(&DrivingOperands::default()) => (DrivingOperands::default(), true),
            Some(_) => all_others()
                .into_iter()
                .find(|it| !needs_everyone(it))
                .map_or((DrivingOperands::default(), false), |it| (it, true)),
        };
        let everyone = || (asker.set.is_none() && !avoids_everyone).then(|| self.graph.lookup(asker.ty, WILDCARD));
        let walk = |drivers: &DrivingOperands| {
            let reached = Outward::walk(self, asker, everyone(), (ty, goal), drivers);
            let mut found = reached.iter().filter(|((_, reached), _)| *reached == goal).peekable();
            if found.peek().is_none() {
                self.goal(Some(asker), ty, NodeId::UNKNOWN, permission)?;
            }
            let found = found.filter(|((node, _), _)| *node == NodeId::UNKNOWN || self.graph.ty(*node) == ty.id);
            page.fill(found.map(|((node, _), sure)| (id(*node), (*node, *sure))), name, judge)
        };
        let by_name = || {
            let names = self.graph.nodes_after(ty.id, page.after.as_deref().unwrap_or_default());
            let names =
                names.filter(|node| !id(*node).is_wildcard() && (self.graph.has_rows(*node) || *node == asker.node));
            let names = names.map(|node| (id(node), (node, false)));
            // Only a walk can tell whether a custom role that lists nothing is known to the subject at all.
            let is_known = |page: &Page| matches!(goal, Goal::Slot(_)) || !page.entries.is_empty();
            let is_stored = asker.set.is_none() || asker.node != NodeId::UNKNOWN;
            let is_all_here =
                || everyone().into_iter().chain([asker.node]).all(|holder| self.graph.has_reach_of(holder));
            (is_stored && is_all_here()).then(|| page.fill_in_order(names, name, judge).ok().filter(is_known))?
        };
        let beneath = |root: NodeId| {
            let on_the_way = self.policy().ancestor_types(ty.id);
            let enter = |_, child: &Type| child.id == ty.id || on_the_way.contains(&child.id);
            let all = if root == NodeId::UNKNOWN { Vec::new() } else { self.graph.subtree_where(root, enter) };
            let all = all.into_iter().filter(|node| self.graph.ty(*node) == ty.id);
            let found = page.fill(all.map(|node| (id(node), (node, false))), name, judge).ok()?;
            (matches!(goal, Goal::Slot(_)) || !found.entries.is_empty()).then_some(found)
        };
        let scan = || match root {
            // Going down from above the tenants would bring them all into memory.
            Some(root)
                if root == NodeId::UNKNOWN
                    || self.graph.type_of(root).is_tenanted
                    || self.graph.partial().is_none() =>
            {
                let round = |steps| {
                    effort::within(steps, || beneath(root))
                        .or_else(|| effort::within(steps, by_name).filter(Option::is_some))
                };
                effort::by_turns(1024, round).flatten()
            }
            _ => by_name(),
        };
        // A walk needs all of the subject's tenants, and this only one.
        if let Some(root) = root.filter(|it| {
            *it != NodeId::UNKNOWN && self.graph.partial().is_some() && self.graph.type_of(*it).is_tenanted
        }) && let Some(found) = effort::within(Self::SMALL_SUBTREE, || beneath(root)).flatten()
        {
            return Ok(found);
        }
        let others = || all_others().into_iter().filter(|it| !(avoids_everyone && needs_everyone(it))).collect();
        Ways { walk: &walk, usual, others: &others, scan: &scan }.list(way, page)
    }

    /// Whether a role on `route` can be given to the wildcard of `ty`.
    fn takes_everyone(&self, ty: TypeId, route: &FixedBitSet) -> bool {
        let policy = self.policy();
        let on_route = policy.relations.iter().filter(|it| route.contains(it.direct.index())).map(|it| &it.subjects);
        let subjects = on_route.chain(policy.types.iter().map(|it| &it.custom_subjects));
        subjects.flat_map(|it| &it.accepted).any(|it| it.wildcard && it.kind == ty.kind())
    }
}
