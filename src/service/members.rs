//! `ListMembers`. Postgres has the grants on the resource itself, with their records and labels. Memory has how many
//! they are, who else holds a role there, and what the reader could do about each.

use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexSet;
use smol_str::SmolStr;

use super::{Listing, Pager, Reader, Service};
use crate::eval::{Evaluator, Holders, Inherited};
use crate::graph::NodeId;
use crate::model::{
    Caption, Error, Grant, Listed, Member, MemberOrder, Object, Place, Result, Roster, Subject, Terms, Time,
};
use crate::policy::RelationId;
use crate::rules::{Actor, Trials, read};

#[derive(Clone)]
pub struct MemberQuery {
    pub resource: Object,
    /// Folded.
    pub search: Option<String>,
    pub role: Option<SmolStr>,
    pub subject: Option<Subject>,
    pub inherited: bool,
    pub order: MemberOrder,
    pub with_actions: bool,
}

#[derive(Clone)]
pub struct MemberLine {
    pub listed: Listed,
    /// The role that it amounts to on the resource that was asked about.
    pub gives: SmolStr,
    pub is_suspended: bool,
    pub can_assign: Vec<SmolStr>,
    pub can_revoke: bool,
    pub can_remove: bool,
    cursor: String,
}

#[derive(Clone, Copy, Default)]
pub struct Census {
    /// The lines on all pages.
    pub total: usize,
    /// The limit, and how many are taken.
    pub seats: Option<(u32, usize)>,
}

/// What memory says, before any row is read.
struct Plan {
    roster: Roster,
    /// Its total counts only the grants on the resource itself, and knows of no search.
    census: Census,
    /// Without their records and labels.
    inherited: Vec<Listed>,
    gives: HashMap<Grant, SmolStr>,
}

/// The stored grant behind a line.
fn stored(Listed { member, via, .. }: &Listed) -> Grant {
    let grant = member.relationship.grant.clone();
    Grant { subject: via.clone().unwrap_or(grant.subject), ..grant }
}

/// The policy's as written, and then custom ones by name.
fn roles_at(eval: Evaluator<'_>, resource: &Object) -> Result<Vec<RelationId>> {
    let (graph, ty) = (eval.graph, eval.graph.policy().type_named(&resource.ty)?);
    let node = Some(graph.find(resource.view())).filter(|node| *node != NodeId::UNKNOWN);
    let mut custom: Vec<_> = node.into_iter().flat_map(|node| graph.custom_roles_at(node)).collect();
    custom.sort_by_key(|role| &role.definition.name);
    Ok(ty.roles.iter().copied().chain(custom.into_iter().map(|role| role.relation)).collect())
}

fn plan(eval: Evaluator<'_>, actor: &Actor, query: &MemberQuery, after: Option<Place>) -> Result<Plan> {
    let (graph, policy, resource) = (eval.graph, eval.graph.policy(), &query.resource);
    query.subject.iter().try_for_each(|subject| eval.asker(subject.view()).map(drop))?;
    let role = read::members(eval, actor, resource, query.role.as_deref())?;
    let node = graph.find(resource.view());
    let mut holders = Holders { direct: role.into_iter().collect(), inherited: Vec::new() };
    if query.inherited && node != NodeId::UNKNOWN {
        // Who is in another tenant's group is that tenant's own affair.
        let is_near = |tenant: NodeId| graph.lineage(node).any(|above| above == tenant);
        let may_open = |group: NodeId| *actor == Actor::Operator || graph.tenant(group).is_none_or(is_near);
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
    let roster = Roster {
        resource: resource.clone(),
        roles: (role.is_some() || query.subject.is_some()).then(names),
        links: links.map(|link| link.name.to_string()).collect(),
        subject: query.subject.clone(),
        search: query.search.clone(),
        order: query.order,
        after,
        now: eval.now,
    };
    let seats = graph.marks().seats(resource).map(|seats| (seats, graph.seats_taken(node, eval.now)));
    let census = Census { total: counts.iter().map(|(_, count)| count).sum(), seats };
    let (mut inherited, mut gives) = (Vec::new(), HashMap::new());
    for found in holders.inherited {
        let line = inherited_line(eval, found);
        if query.subject.as_ref().is_none_or(|subject| *subject == line.member.relationship.grant.subject) {
            gives.entry(stored(&line)).or_insert_with(|| graph.relation_name(found.gives));
            inherited.push(line);
        }
    }
    Ok(Plan { roster, census, inherited, gives })
}

fn inherited_line(eval: Evaluator<'_>, Inherited { grant: (node, edge), member, end, .. }: Inherited) -> Listed {
    let mut relationship = eval.graph.relationship(node, edge);
    let via = member.map(|member| std::mem::replace(&mut relationship.grant.subject, eval.graph.object(member).into()));
    relationship.terms = Terms { expires_at: Some(end).filter(|end| *end != Time::FOREVER), ..relationship.terms };
    let (granted_by, caller, reason) = Default::default();
    let member = Member { relationship, granted_by, caller, granted_at: Time::from_micros(0), reason };
    Listed { member, via, caption: Caption::default() }
}

fn judge(
    eval: Evaluator<'_>,
    mut trials: Option<Trials<'_>>,
    resource: &Object,
    lines: &[MemberLine],
) -> Result<Vec<MemberLine>> {
    let (graph, mut lines) = (eval.graph, lines.to_vec());
    let roles: Vec<SmolStr> = roles_at(eval, resource)?.into_iter().map(|role| graph.relation_name(role)).collect();
    let node = graph.find(resource.view());
    for line in &mut lines {
        let grant = &line.listed.member.relationship.grant;
        line.is_suspended = grant.subject.set.is_none() && graph.is_suspended(grant.subject.object.view(), node);
        if let Some(trials) = &mut trials {
            line.can_assign = trials.assignable(&grant.subject, resource, &roles)?;
            line.can_revoke = trials.can_revoke(grant)?;
            line.can_remove = trials.can_remove(&grant.subject, resource)?;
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
    ) -> Result<(Listing<MemberLine>, Census)> {
        let is_sound = |place: &Place| query.order != MemberOrder::Newest || place.time().is_some();
        let (name, after) = (query.resource.to_string(), pager.cursor(|text| Place::parse(text).filter(is_sound))?);
        let (actor, query) = (Arc::new(reader.actor), Arc::new(query));
        let view = self.latest(&name, reader.context).await?;
        let (asker, asked) = (actor.clone(), query.clone());
        let (view, Plan { roster, mut census, inherited, gives }) =
            self.admit(view, &name, move |eval: Evaluator<'_>| plan(eval, &asker, &asked, after.clone())).await?;

        let read = async {
            let (own, found) = self.ledger.members(&roster, pager.fetch()).await?;
            let (inherited, more) = self.page_of_inherited(&roster, inherited, pager.fetch()).await?;
            census.total = more + if roster.search.is_some() { found } else { census.total };
            Ok(if inherited.is_empty() { own } else { roster.page([own, inherited].concat(), pager.fetch()) })
        };
        let line = |listed: Listed| {
            let gives = gives.get(&stored(&listed)).unwrap_or(&listed.member.relationship.grant.relation).clone();
            let (cursor, (is_suspended, can_assign, can_revoke, can_remove)) =
                (roster.place(&listed).text(), Default::default());
            MemberLine { listed, gives, is_suspended, can_assign, can_revoke, can_remove, cursor }
        };
        let lines: Vec<MemberLine> = self.read(view.line(&name), read).await?.into_iter().map(line).collect();
        let revision = view.snapshot.token.clone();
        let work = move |eval: Evaluator<'_>, invites: &_| {
            let trials = query.with_actions.then(|| Trials::new(eval, &actor, invites)).transpose()?;
            judge(eval, trials, &query.resource, &lines)
        };
        Ok((pager.listing(self.try_out(view, &name, work).await?, |line| line.cursor.clone(), revision), census))
    }

    /// Also returns how many there are on all pages. It reads the labels and the records of them all only where the
    /// search or the order needs that.
    async fn page_of_inherited(
        &self,
        roster: &Roster,
        mut lines: Vec<Listed>,
        most: usize,
    ) -> Result<(Vec<Listed>, usize)> {
        let (is_by_label, is_by_record) =
            (roster.search.is_some() || roster.order == MemberOrder::Name, roster.order == MemberOrder::Newest);
        self.fill_in(&mut lines, is_by_label, is_by_record).await?;
        let asked = roster.clone();
        let cut = move || {
            lines.retain(|line| asked.is_found(line));
            (lines.len(), asked.page(lines, most))
        };
        let (count, mut page) = tokio::task::spawn_blocking(cut).await.map_err(Error::internal)?;
        self.fill_in(&mut page, !is_by_label, !is_by_record).await?;
        Ok((page, count))
    }

    async fn fill_in(&self, lines: &mut [Listed], labels: bool, records: bool) -> Result<()> {
        let subject = |line: &Listed| line.member.relationship.grant.subject.object.to_string();
        if labels && !lines.is_empty() {
            let labels = self.ledger.labels(&lines.iter().map(subject).collect::<Vec<_>>()).await?;
            lines.iter_mut().for_each(|line| line.caption = labels.get(&subject(line)).cloned().unwrap_or_default());
        }
        if records && !lines.is_empty() {
            let grants: IndexSet<Grant> = lines.iter().map(stored).collect();
            let records = self.ledger.records(&grants.iter().collect::<Vec<_>>()).await?;
            let records: HashMap<&Grant, &Member> = records.iter().map(|it| (&it.relationship.grant, it)).collect();
            for line in lines {
                if let Some(record) = records.get(&stored(line)) {
                    line.member = Member { relationship: line.member.relationship.clone(), ..(*record).clone() };
                }
            }
        }
        Ok(())
    }
}
