//! The listings of a visit, with what the actor could do about each line.

use indexmap::IndexSet;
use rolegate_core::eval::Evaluator;
use rolegate_core::model::{
    AuditEvent, AuditFilter, Change, CustomRole, Grant, MemberOrder, Object, Outcome, Result, Subject, Terms, gaps,
    limits,
};
use rolegate_core::rules;
use rolegate_core::rules::{Actor, Command, DryRuns, Invites};
use smol_str::SmolStr;

use super::names::Names;
use super::place::{Visit, absent};
use crate::service::{Invitation, Listing, MemberCounts, MemberLine, MemberQuery, Pager, Permission, Role, roles};

pub struct Page<T> {
    pub lines: Vec<T>,
    /// Empty on the last page.
    pub next: String,
}

impl<T: Clone> From<Listing<T>> for Page<T> {
    fn from(listing: Listing<T>) -> Self {
        let (lines, next) = listing.cut(T::clone, |_| 0);
        Self { lines, next }
    }
}

#[derive(Clone)]
pub struct Row {
    pub line: MemberLine,
    /// Whether the role is given to this subject on this resource. No other can be changed here.
    pub is_direct: bool,
    /// Or, if they are suspended, reinstate them.
    pub can_suspend: bool,
    /// Whether they could be removed, if what only they keep were handed on or deleted.
    pub can_hand_over: bool,
    pub can_transfer: bool,
}

impl Row {
    pub fn grant(&self) -> &Grant {
        &self.line.listed.member.relationship.grant
    }

    pub fn terms(&self) -> &Terms {
        &self.line.listed.member.relationship.terms
    }
}

fn judge(
    dry_runs: &mut DryRuns<'_>,
    actor: &Actor,
    here: &Object,
    owner: Option<&SmolStr>,
    line: &MemberLine,
) -> Result<Row> {
    let Grant { resource, relation, subject } = &line.listed.member.relationship.grant;
    let is_direct = resource == here && line.listed.via.is_none();
    let is_person = subject.set.is_none() && !subject.view().is_wildcard();
    let is_another = is_direct && is_person && actor.subject() != Some(&subject.object);
    let person = subject.object.clone();
    let tenant = Some(here.clone());
    let suspension = if line.is_suspended {
        Command::ReinstateMember { subject: person, resource: tenant }
    } else {
        Command::SuspendMember { subject: person, resource: tenant }
    };
    Ok(Row {
        is_direct,
        can_suspend: is_another && dry_runs.passes(suspension)?,
        can_hand_over: is_direct && !line.can_remove && dry_runs.can_hand_over(subject, here)?,
        can_transfer: is_another
            && !line.is_suspended
            && owner.is_some_and(|it| it != relation && line.can_assign.contains(it)),
        line: line.clone(),
    })
}

impl Visit {
    /// Everyone who holds a role here, by role.
    pub fn everyone(&self) -> MemberQuery {
        let resource = self.resource.clone();
        let order = MemberOrder::Role;
        MemberQuery { resource, search: None, role: None, subject: None, inherited: true, order, with_actions: false }
    }

    pub async fn members(&self, query: MemberQuery, pager: Pager) -> Result<(Page<Row>, MemberCounts)> {
        let query = MemberQuery { resource: self.resource.clone(), with_actions: true, ..query };
        let (listing, counts) = self.service.members(self.reader(), query, pager).await?;
        let Page { lines, next } = listing.into();
        let here = self.resource.clone();
        let owner = self.outline.owner_role.clone();
        let work = move |eval: Evaluator<'_>, actor: &Actor, invites: &Invites| {
            let mut dry_runs = DryRuns::new(eval, actor, invites)?;
            lines.iter().map(|line| judge(&mut dry_runs, actor, &here, owner.as_ref(), line)).collect()
        };
        Ok((Page { lines: self.look(&self.resource, work).await?, next }, counts))
    }

    /// The roles that are given to `subject` here.
    pub async fn roles_of(&self, subject: &Subject) -> Result<Vec<Row>> {
        let query = MemberQuery { subject: Some(subject.clone()), inherited: false, ..self.everyone() };
        Ok(self.members(query, Pager::first(limits::DEFAULT_PAGE)).await?.0.lines)
    }

    /// The roles that the actor could give a newcomer, or invite one to.
    pub async fn offers(&self, by_invitation: bool) -> Result<Vec<SmolStr>> {
        let here = self.resource.clone();
        let roles = self.outline.roles.clone();
        let work = move |eval: Evaluator<'_>, actor: &Actor, invites: &Invites| {
            let mut dry_runs = DryRuns::new(eval, actor, invites)?;
            let mut offers = Vec::new();
            for role in roles.iter().map(|role| &role.name) {
                let passes =
                    if by_invitation { dry_runs.can_invite(&here, role) } else { dry_runs.can_add(&here, role) };
                offers.extend(passes?.then(|| role.clone()));
            }
            Ok(offers)
        };
        self.look(&self.resource, work).await
    }

    /// Whether there is a limit on seats, and none is free. Only one who may list the members is told.
    pub async fn is_full(&self) -> Result<bool> {
        let here = self.resource.clone();
        let may_know = self.outline.abilities.members;
        let work = move |eval: Evaluator<'_>, _: &Actor, _: &Invites| {
            Ok(may_know && rules::is_full(eval.graph, &here, eval.now))
        };
        self.look(&self.resource, work).await
    }

    pub async fn invitations(&self, pager: Pager) -> Result<Page<Invitation>> {
        self.service.invitations(self.reader(), self.resource.clone(), pager).await.map(Page::from)
    }

    pub async fn roles(&self, pager: Pager) -> Result<(Page<Role>, Vec<Permission>)> {
        let (listing, _) = self.service.roles(self.reader(), self.resource.clone(), pager).await?;
        Ok((listing.into(), self.catalogue()))
    }

    pub fn catalogue(&self) -> Vec<Permission> {
        roles::catalogue(&self.policy, self.ty())
    }

    /// A role that is defined here, as it was written, and how many hold it.
    pub async fn custom_role(&self, name: &str) -> Result<(CustomRole, usize)> {
        let here = self.resource.clone();
        let name = name.to_owned();
        let may_read = self.outline.abilities.roles;
        let work = move |eval: Evaluator<'_>, _: &Actor, _: &Invites| {
            // Asking for the resource brings its roles back, if its tenant was let go meanwhile.
            let is_there = may_read && eval.graph.has_resource(&here);
            let defined = eval.graph.roles().named(&here, &name).filter(|_| is_there).ok_or_else(absent)?;
            let all = roles::roles(eval, &here, eval.graph.policy().type_named(&here.ty)?);
            let holders = all.iter().find(|role| role.is_defined_here && role.name == name).map_or(0, |it| it.holders);
            Ok((defined.definition.clone(), holders))
        };
        self.look(&self.resource, work).await
    }

    /// A refusal or a denial can name any id at all. Only those who have a role here, above or beneath are known here.
    async fn without_strangers(&self, objects: IndexSet<Object>) -> Result<Vec<Object>> {
        let top = self.outline.trail.first().unwrap_or(&self.resource).clone();
        let work = move |eval: Evaluator<'_>, actor: &Actor, _: &Invites| {
            let graph = eval.graph;
            let top = eval.graph.find(top.view());
            let is_person = |it: &Object| graph.policy().holds_roles(&it.ty);
            let belongs = |person: &Subject| {
                graph.exists(top)
                    && (graph.lineage(top).any(|it| !graph.grants_to(it, person).is_empty())
                        || !graph.held_within(person, top).is_empty())
            };
            let is_known = |it: &&Object| {
                *actor == Actor::Operator || !is_person(it) || gaps::ignoring(|| belongs(&(*it).clone().into()))
            };
            Ok(objects.iter().filter(is_known).cloned().collect())
        };
        self.look(&self.resource, work).await
    }

    pub async fn audit(&self, filter: AuditFilter, pager: Pager) -> Result<(Page<AuditEvent>, Names)> {
        let filter = AuditFilter { resource: Some(self.resource.to_string()), ..filter };
        // The store stops at a page's worth of bytes, so the page must too, or it would seem to be the last.
        let listing = self.service.audit(self.reader(), filter, pager).await?;
        let (lines, next) = listing.cut(AuditEvent::clone, AuditEvent::least_bytes);
        let page = Page { lines, next };
        let mut named = IndexSet::new();
        let mut doubtful = IndexSet::new();
        for event in &page.lines {
            let own =
                [&event.actor, &event.subject, &event.resource].map(|name| Some(Subject::parse(name).ok()?.object));
            let is_fact = event.outcome == Outcome::Changed && event.action != "CreateSession";
            if is_fact { &mut named } else { &mut doubtful }.extend(own.into_iter().flatten());
            named.extend(event.changes.iter().flat_map(Change::names).cloned());
        }
        named.extend(self.without_strangers(doubtful).await?);
        Ok((page, self.names_of(named).await?))
    }
}
