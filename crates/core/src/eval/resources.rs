//! Lists the resources on which a subject has a permission, by a walk [`Outward`] or by a scan.

use fixedbitset::FixedBitSet;

use super::drivers::DrivingOperands;
use super::evaluator::unknown_permission;
use super::outward::Outward;
use super::page::Verdict;
use super::ways::{Way, Ways};
use super::{Evaluator, Goal, Page, PageRequest, Rows};
use crate::graph::{Id, NodeId};
use crate::model::{Error, InField, ObjectRef, Result, SubjectRef, WILDCARD, effort, limits};
use crate::policy::{Type, TypeId};

impl Evaluator<'_> {
    /// The effort of a few milliseconds.
    const SMALL_SUBTREE: u64 = 100_000;
    /// Names that a scan may pass over for each one that lies in `within`. Each costs far less than a check.
    const OUTSIDERS: u64 = 16;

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
        if !matches!(self.rows, Rows::Unseen) {
            return self.with_rows(Rows::Unseen).resources_by(way, within, subject, permission, ty, page);
        }
        let asker = self.everywhere(self.asker(subject)?, subject);
        let ty = self.policy().type_named(ty).field("resource_type")?;
        let custom = || self.graph.custom_relation(ty.id, permission).map(Goal::Custom);
        let goal =
            ty.find(permission).map(Goal::Slot).or_else(custom).ok_or_else(|| unknown_permission(ty, permission))?;
        self.refuse_fields(ty, goal, permission)?;
        let name = |id: &str| [&ty.name, ":", id].concat();
        let root = within
            .map(|it| self.policy().type_named(it.ty).map(|ty| self.graph.lookup(ty.id, it.id)))
            .transpose()
            .field("within")?;
        within.zip(root).map(|(within, root)| self.graph.require_here(within, root)).transpose()?;
        let is_inside = |node: NodeId| root.is_none_or(|root| self.graph.lineage(node).any(|above| above == root));
        let is_one_tenant = root.is_some_and(|root| root != NodeId::UNKNOWN && self.graph.type_of(root).is_tenanted);
        // It may be in memory only as somebody's subject, and then a scan would find nothing in it.
        root.filter(|_| is_one_tenant).map(|root| self.graph.subjects(root));
        let judge = |(node, sure): (NodeId, bool)| {
            if !self.graph.is_here(node) {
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
            let judge = |found: (NodeId, bool)| if is_inside(found.0) { judge(found) } else { Ok(Verdict::Absent) };
            page.fill(found.map(|((node, _), sure)| (id(*node), (*node, *sure))), name, judge)
        };
        // It gives up, with `None`, once it has passed over so many names outside `within`, beyond a few for each inside.
        let by_name = |mut patience: u64| {
            let names = self.graph.nodes_after(ty.id, page.after.as_deref().unwrap_or_default());
            let names =
                names.filter(|node| !id(*node).is_wildcard() && (self.graph.has_rows(*node) || *node == asker.node));
            let names = names.map(|node| (node, is_inside(node))).take_while(|(_, is_inside)| {
                patience = if *is_inside { patience.saturating_add(Self::OUTSIDERS) } else { patience - 1 };
                patience > 0
            });
            let names = names.filter(|(_, is_inside)| *is_inside).map(|(node, _)| (id(node), (node, false)));
            // Only a walk can tell whether a custom role that lists nothing is known to the subject at all.
            let is_known = |page: &Page| matches!(goal, Goal::Slot(_)) || !page.entries.is_empty();
            let is_stored = asker.set.is_none() || asker.node != NodeId::UNKNOWN;
            let is_all_here = || {
                is_one_tenant
                    || everyone().into_iter().chain([asker.node]).all(|holder| self.graph.has_reach_of(holder))
            };
            let found =
                (is_stored && is_all_here()).then(|| page.fill_in_order(names, name, judge).ok().filter(is_known));
            (patience > 0).then_some(found.flatten())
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
            Some(root) if root == NodeId::UNKNOWN || is_one_tenant || self.graph.partial().is_none() => {
                let mut may_scan = true;
                let round = |steps: u64| {
                    let scanned = may_scan.then(|| by_name(steps / 8)).flatten();
                    may_scan &= scanned.is_none();
                    scanned.filter(Option::is_some).or_else(|| effort::within(steps, || beneath(root)))
                };
                effort::by_turns(512, round).flatten()
            }
            _ => by_name(u64::MAX).flatten(),
        };
        // A walk needs all of the subject's tenants, and this only one.
        let brief = Self::SMALL_SUBTREE + 64 * page.size.min(limits::BATCH) as u64;
        if is_one_tenant
            && self.graph.partial().is_some()
            && let Some(found) = effort::within(brief, scan).flatten()
        {
            return Ok(found);
        }
        let others = || all_others().into_iter().filter(|it| !(avoids_everyone && needs_everyone(it))).collect();
        Ways { walk: &walk, usual, others: &others, scan: &scan }.list(way, page)
    }

    fn refuse_fields(&self, ty: &Type, goal: Goal, permission: &str) -> Result<()> {
        let policy = self.policy();
        let read = match goal {
            _ if ty.fields.is_empty() => None,
            Goal::Slot(slot) => policy.fields_read(slot).first().copied(),
            Goal::Custom(_) => {
                let conditions = ty.custom_subjects.accepted.iter().filter_map(|accepted| accepted.condition);
                let by_conditions = conditions.flat_map(|condition| policy.fields_in(ty.id, condition));
                ty.gate.into_iter().flat_map(|gate| policy.fields_read(gate)).chain(by_conditions).next()
            }
        };
        read.map_or(Ok(()), |field| {
            let message = format!(
                "{permission} depends on the field {} of {}, which Rolegate does not store; call PlanFilter, and list \
                 the rows in your own database",
                policy[field].name, ty.name
            );
            Err(Error::invalid(message).in_field("permission"))
        })
    }

    /// Whether a role on `route` can be given to the wildcard of `ty`.
    pub(super) fn takes_everyone(&self, ty: TypeId, route: &FixedBitSet) -> bool {
        let policy = self.policy();
        let on_route = policy.relations.iter().filter(|it| route.contains(it.direct.index())).map(|it| &it.subjects);
        let subjects = on_route.chain(policy.types.iter().map(|it| &it.custom_subjects));
        subjects.flat_map(|it| &it.accepted).any(|it| it.wildcard && it.kind == ty.kind())
    }
}
