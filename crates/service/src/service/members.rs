//! `ListMembers`. Postgres has the grants on the resource itself in the order of their roles, with their records. Memory has
//! how many they are, who else holds a role there, and what the reader could do about each.

use std::sync::Arc;

use hashbrown::HashMap;
use rolegate_core::eval::{Evaluator, Holders, Inherited};
use rolegate_core::graph::NodeId;
use rolegate_core::model::{
    Context, Listed, MemberOrder, MemberSelection, Object, Place, Result, Search, Subject, Truth, Within, effort,
};
use rolegate_core::policy::{Needs, RelationId, WriteRules};
use rolegate_core::rules::{Actor, DryRuns, Visibility, read};
use smol_str::SmolStr;

use super::directory::{Directory, subject_of};
use super::{Listing, Pager, Reader, Service};

#[derive(Clone)]
pub struct MemberQuery {
    pub resource: Object,
    pub search: Option<Search>,
    pub role: Option<SmolStr>,
    pub subject: Option<Subject>,
    pub inherited: bool,
    pub order: MemberOrder,
    pub with_actions: bool,
}

#[derive(Clone)]
pub struct MemberLine {
    pub listed: Listed,
    pub is_suspended: bool,
    pub is_dormant: bool,
    pub can_assign: Vec<SmolStr>,
    pub can_revoke: bool,
    pub can_remove: bool,
    cursor: String,
}

#[derive(Clone, Copy, Default)]
pub struct MemberCounts {
    /// The lines on all pages.
    pub total: usize,
    /// The limit, and how many are taken.
    pub seats: Option<(u32, usize)>,
}

/// What memory says, before any row is read.
struct Plan {
    selection: MemberSelection,
    /// Its total leaves out the lines of `directory`.
    member_counts: MemberCounts,
    directory: Directory,
    within: Within,
}

impl MemberQuery {
    /// Whether it has to go through every member's label. The table's own order is then of no use.
    fn is_by_label(&self) -> bool {
        self.search.is_some() || self.order == MemberOrder::Name
    }
}

/// The rules by which members and their details are shown.
pub(super) fn guards_of_members(rules: &WriteRules) -> Vec<Needs> {
    [rules.list_members.as_slice(), &rules.member_details].concat()
}

/// The policy's as written, and then custom ones by name.
pub(super) fn roles_at(eval: Evaluator<'_>, resource: &Object) -> Result<Vec<RelationId>> {
    let graph = eval.graph;
    let ty = eval.graph.policy().type_named(&resource.ty)?;
    let node = Some(graph.find(resource.view())).filter(|node| *node != NodeId::UNKNOWN);
    let mut custom: Vec<_> = node.into_iter().flat_map(|node| graph.custom_roles_at(node)).collect();
    custom.sort_by_key(|role| &role.definition.name);
    Ok(ty.roles.iter().copied().chain(custom.into_iter().map(|role| role.relation)).collect())
}

fn plan(eval: Evaluator<'_>, actor: &Actor, query: &MemberQuery, after: Option<Place>) -> Result<Plan> {
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let resource = &query.resource;
    query.subject.iter().try_for_each(|subject| eval.asker(subject.view()).map(drop))?;
    let role = read::members(eval, actor, resource, query.role.as_deref())?;
    if query.order == MemberOrder::Newest {
        read::member_details(eval, actor, resource)?;
    }
    let visibility = Visibility::new(eval, actor)?;
    let node = graph.find(resource.view());
    let mut holders = Holders { direct: role.into_iter().collect(), inherited: Vec::new() };
    if query.inherited && node != NodeId::UNKNOWN {
        let may_open = |group: NodeId| visibility.opens_group(group, node);
        holders = eval.holders(node, &role.map_or_else(|| roles_at(eval, resource), |role| Ok(vec![role]))?, may_open);
    }
    let mut counts = match &query.subject {
        Some(subject) => {
            let held = graph.grants_to(node, subject).into_iter();
            held.map(|edge| (edge.relation(), usize::from(!graph.has_expired(node, edge, eval.now)))).collect()
        }
        None => graph.holder_counts(node, eval.now),
    };
    counts.retain(|(held, _)| role.is_none() || holders.direct.contains(held));
    let names = || counts.iter().map(|(role, _)| graph.relation_name(*role).into()).collect();
    let links = policy.relations.iter().filter(|it| it.role.is_none() && policy[it.ty].name == resource.ty);
    let selection = MemberSelection {
        resource: resource.clone(),
        roles: (role.is_some() || query.subject.is_some()).then(names),
        links: links.map(|link| link.name.to_string()).collect(),
        subject: query.subject.clone(),
        order: query.order,
        after,
        now: eval.now,
    };
    let seats = graph.restrictions().seats(resource).map(|seats| (seats, graph.seats_taken(node, eval.now)));
    let total = if query.is_by_label() { 0 } else { counts.iter().map(|(_, count)| count).sum() };
    let edges = counts.iter().filter(|_| query.is_by_label()).flat_map(|(role, _)| graph.subjects(node).of(*role));
    let own = edges.map(|edge| Inherited::direct(graph, node, edge));
    let is_asked = |holder: &Inherited| {
        holder.end > eval.now && query.subject.as_ref().is_none_or(|it| *it == subject_of(graph, holder))
    };
    let all = own.chain(holders.inherited).take_while(|_| effort::spend(4));
    let directory = Directory::new(graph, all.filter(is_asked), query.search.clone(), |place| {
        visibility.sees_details_from(node, place)
    });
    Ok(Plan { selection, member_counts: MemberCounts { total, seats }, directory, within: graph.within(node) })
}

/// Whether its role on `resource` counts for nothing, in any context.
pub(super) fn is_dormant(eval: Evaluator<'_>, line: &Listed, resource: &Object) -> bool {
    let subject = line.member.relationship.grant.subject.view();
    let in_any_context = Evaluator { context: &Context::new(), ..eval };
    !subject.is_wildcard() && !Truth::from(in_any_context.check(subject, &line.gives, resource.view())).is_possible()
}

fn judge(
    eval: Evaluator<'_>,
    actor: &Actor,
    mut dry_runs: Option<DryRuns<'_>>,
    resource: &Object,
    lines: &[MemberLine],
) -> Result<Vec<MemberLine>> {
    let graph = eval.graph;
    let mut lines = lines.to_vec();
    let roles: Vec<SmolStr> = roles_at(eval, resource)?.into_iter().map(|role| graph.relation_name(role)).collect();
    let node = graph.find(resource.view());
    let visibility = Visibility::new(eval, actor)?;
    let mut shown = HashMap::new();
    for line in &mut lines {
        let place = graph.find(line.listed.member.relationship.grant.resource.view());
        let judge = || (visibility.sees_details_from(node, place), visibility.reads_log(place));
        let (shows_details, shows_reason) = *shown.entry(place).or_insert_with(judge);
        line.listed.conceal(shows_details, shows_reason);
        let grant = &line.listed.member.relationship.grant;
        line.is_suspended = grant.subject.set.is_none() && graph.is_suspended(grant.subject.object.view(), node);
        line.is_dormant = !line.is_suspended && is_dormant(eval, &line.listed, resource);
        if let Some(dry_runs) = &mut dry_runs {
            line.can_assign = dry_runs.assignable(&grant.subject, resource, &roles)?;
            line.can_revoke = line.listed.via.is_none() && dry_runs.can_revoke(grant)?;
            line.can_remove = dry_runs.can_remove(&grant.subject, resource)?;
        }
    }
    Ok(lines)
}

impl Service {
    pub async fn members(
        &self,
        reader: Reader,
        query: MemberQuery,
        pager: Pager,
    ) -> Result<(Listing<MemberLine>, MemberCounts)> {
        let is_sound = |place: &Place| query.order != MemberOrder::Newest || place.time().is_some();
        let name = query.resource.to_string();
        let after = pager.cursor(|text| Place::parse(text).filter(is_sound))?;
        let actor = Arc::new(reader.actor.clone());
        let query = Arc::new(query);
        let view = self.latest_for(&reader, &name).await?;
        let asker = actor.clone();
        let asked = query.clone();
        let (view, Plan { selection, mut member_counts, directory, within }) =
            self.admit(view, &name, move |eval: Evaluator<'_>| plan(eval, &asker, &asked, after.clone())).await?;

        let read = async {
            let (mut lines, more) = self.page_of(directory, &selection, &within, pager.fetch()).await?;
            if !query.is_by_label() {
                lines.extend(self.storage.members(&selection, pager.fetch()).await?.into_iter().map(Listed::of));
            }
            member_counts.total += more;
            let mut page = selection.page(lines, pager.fetch());
            self.add_labels(&mut page, &within).await?;
            Ok(page)
        };
        let line = |listed: Listed| {
            let cursor = selection.place(&listed).text();
            MemberLine {
                listed,
                is_suspended: false,
                is_dormant: false,
                can_assign: Default::default(),
                can_revoke: false,
                can_remove: false,
                cursor,
            }
        };
        let lines: Vec<MemberLine> = self.read(view.queue_key(&name), read).await?.into_iter().map(line).collect();
        let guards: fn(&WriteRules) -> Vec<Needs> = match lines.is_empty() && query.search.is_none() {
            true => |rules| rules.list_members.clone(),
            false => guards_of_members,
        };
        let view = self.record_read(view, &reader, vec![query.resource.clone()], guards).await?;
        let revision = view.snapshot.token.clone();
        let work = move |eval: Evaluator<'_>, invites: &_| {
            let dry_runs = query.with_actions.then(|| DryRuns::new(eval, &actor, invites)).transpose()?;
            judge(eval, &actor, dry_runs, &query.resource, &lines)
        };
        Ok((pager.listing(self.try_out(view, &name, work).await?, |line| line.cursor.clone(), revision), member_counts))
    }
}
