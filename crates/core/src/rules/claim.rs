//! What a write was judged on, and what it changed. It may commit only if no other write changed the first meanwhile.
//!
//! Every write rests on the policy and the shared part. Beyond those it rests on the tenants that it names or
//! changes, and on the ids that it takes or gives up, since ids are common to all tenants.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::{Command, Effect, Invites, Write};
use crate::eval::parent_in;
use crate::graph::{Graph, Home, is_placing};
use crate::model::{Change, Footprint, Grant, Object, Relationship, SideRecord, TenantKey, effort, gaps, limits};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Claim {
    pub tenants: BTreeSet<TenantKey>,
    /// For a write above the tenants, whose guards may look into any of them.
    pub everything: bool,
    /// Names whose use anywhere matters: ids that were free, and subjects that lose all that they hold.
    pub names: BTreeSet<Object>,
}

impl Claim {
    /// As far as can be told before the rules have run.
    pub fn of(graph: &Graph, invites: &Invites, write: &Write) -> Self {
        let mut builder = ClaimBuilder { graph, claim: Self::default(), homes: HashSet::new() };
        let invited_to = || Some(&invites.find(write.command.invite_key()?).ok()?.resource);
        let resource = write.command.resource().or_else(invited_to);
        let parent = resource.and_then(|resource| parent_in(graph.policy(), resource.view(), &write.row));
        parent.iter().for_each(|parent| builder.add(parent, true));
        match &write.command {
            Command::AssignRole { grant, .. } | Command::RevokeRole { grant, .. } => builder.grant(grant, true),
            Command::RemoveMember { .. }
            | Command::SuspendMember { .. }
            | Command::ReinstateMember { .. }
            | Command::SetSeats { .. }
            | Command::Invite(_)
            | Command::DeleteResource(_)
            | Command::CreateRole(_)
            | Command::UpdateRole { .. }
            | Command::DeleteRole { .. } => match write.command.resource() {
                Some(resource) => builder.add(resource, true),
                None => builder.claim.everything = true,
            },
            Command::AcceptInvite(_)
            | Command::RevokeInvite(_)
            | Command::ResendInvite { .. }
            | Command::DeclineInvite { .. } => {
                let invite = write.command.invite_key().and_then(|key| invites.find(key).ok());
                invite.into_iter().for_each(|it| builder.add(&it.resource, true))
            }
            Command::Batch(steps) => {
                steps.iter().for_each(|step| builder.claim.extend(&Self::of(graph, invites, step)))
            }
            Command::SetLabels { within, .. } => within.iter().for_each(|tenant| builder.add(tenant, false)),
            Command::CreateSession(new) => new.resource.iter().for_each(|resource| builder.add(resource, false)),
            Command::CreateResource { resource, parent, owner, .. } => {
                let is_tenant = graph.policy().find_type(&resource.ty).is_some_and(|ty| ty.is_tenant);
                builder.add(resource, false);
                parent.iter().for_each(|parent| builder.add(parent, !is_tenant));
                owner.iter().filter(|it| it.set.is_some()).for_each(|set| builder.add(&set.object, false));
                builder.claim.everything |= parent.is_none() && !is_tenant;
            }
            Command::MoveResource { resource, parent } => {
                builder.add(resource, true);
                builder.add(parent, false);
            }
            Command::WriteRelationships { writes, deletes, preconditions } => {
                writes.iter().map(|new| &new.grant).chain(deletes).for_each(|grant| builder.grant(grant, true));
                preconditions.iter().for_each(|it| builder.grant(&it.grant, false));
            }
            Command::Import(rows) => {
                rows.arrival.iter().for_each(|(tenant, _)| builder.add(tenant, false));
                for row in rows.iter() {
                    row.change.grant().into_iter().for_each(|grant| builder.grant(grant, false));
                    // Each new id shows in the graph that the import leaves, so a long list of them is not needed.
                    if rows.count() > limits::DEFAULT_PAGE {
                        builder.claim.names.clear();
                    }
                }
                for (_, record) in rows.records().iter().take_while(|_| effort::spend(1)) {
                    if let SideRecord::Invitation(invitation) = record {
                        builder.add(&invitation.resource, false);
                    }
                }
                let is_new = |it: &Change| matches!(it, Change::Policy { source, .. } if !source.same_text(&graph.policy().source));
                builder.claim.everything = rows.others().iter().any(is_new);
                // A sync rests on all that lies there, named or not, as a deletion does.
                if let Some(within) = &rows.sync_within {
                    builder.homes.clear();
                    builder.add(within, true);
                }
            }
            Command::DeleteSubject { subject, .. } => {
                builder.add(subject, true);
                builder.claim.names.insert(subject.clone());
            }
            Command::MoveTenant { tenant, .. } | Command::PurgeTenant { tenant, .. } => builder.add(tenant, false),
            Command::ApplyPolicy { .. } => builder.claim.everything = true,
            Command::Prune { grants, .. } => grants.iter().for_each(|grant| builder.add(&grant.resource, true)),
        }
        builder.claim
    }

    /// Adds what the write turned out to change, and returns that.
    pub fn settle(&mut self, before: &Graph, write: &Write, effect: &Effect) -> Footprint {
        let graphs = [before, &effect.graph];
        let mut homes = HashSet::new();
        let mut shared = false;
        let mut note = |object: &Object, is_changed: bool| {
            let [from, to] = graphs.map(|graph| graph.home(object.view()));
            shared |= (is_changed || from != to) && [from, to].contains(&Home::Shared);
            homes.extend([from, to].into_iter().filter(|home| matches!(home, Home::Tenant(..))));
        };
        let top = |graph: &Graph, name: &Object| graph.top(graph.find(name.view())).map(|top| graph.object(top));
        let is_regrouped =
            |name: &Object| top(before, name).is_some_and(|from| top(&effect.graph, name).is_some_and(|to| from != to));
        let mut links = effect.changes.iter().filter_map(Change::grant).filter(|it| is_placing(before.policy(), it));
        let regroups = links.any(|link| is_regrouped(&link.resource));
        let mut last_subject = None;
        let mut is_everywhere = false;
        for change in effect.changes.iter().take_while(|_| effort::spend(0)) {
            match change {
                Change::Write(Relationship { grant, .. }) | Change::Delete(grant) => {
                    note(&grant.resource, true);
                    let subject = &grant.subject.object;
                    if graphs.iter().any(|graph| graph.binds(grant)) && last_subject.replace(subject) != Some(subject) {
                        note(subject, false);
                    }
                }
                other => match other.resource() {
                    Some(resource) => note(resource, true),
                    None => is_everywhere = true,
                },
            }
        }
        effect.invite.iter().for_each(|invite| note(&invite.resource, true));
        shared |= is_everywhere || homes.iter().any(|home| graphs.iter().any(|graph| graph.is_exposed(*home)));
        let tenants: BTreeSet<TenantKey> = homes.into_iter().filter_map(Home::tenant).collect();

        self.tenants.extend(&tenants);
        // An import has no guard. Unless it is a sync, it looks no further than what it names, or that gets another tenant.
        let only_adds = matches!(write.command, Command::Import(_)) && !write.command.is_sync();
        self.everything |= shared && (regroups || !only_adds);
        let holds_roles = |it: &&Object| before.policy().holds_roles(&it.ty);
        self.names.extend(effect.ended.iter().filter(holds_roles).take(limits::DEFAULT_PAGE).cloned());
        Footprint { changes: effect.changes.len(), tenants, shared, regroups, is_left_out: false }
    }

    pub fn extend(&mut self, other: &Self) {
        self.tenants.extend(&other.tenants);
        self.everything |= other.everything;
        self.names.extend(other.names.iter().cloned());
    }
}

struct ClaimBuilder<'a> {
    graph: &'a Graph,
    claim: Claim,
    homes: HashSet<Home<'a>>,
}

impl ClaimBuilder<'_> {
    /// `is_governed` if the write is on it, rather than only refers to it.
    fn add(&mut self, resource: &Object, is_governed: bool) {
        // Who may do what to a person's record depends on their roles in other tenants.
        if is_governed && self.graph.policy().find_type(&resource.ty).is_some_and(|ty| ty.is_record) {
            self.claim.names.insert(resource.clone());
        }
        match self.graph.home(resource.view()) {
            Home::Shared => self.claim.everything |= is_governed,
            Home::Nowhere => {
                let is_tenant = self.graph.policy().find_type(&resource.ty).is_some_and(|ty| ty.is_tenant);
                self.claim.tenants.extend(is_tenant.then(|| TenantKey::of(resource.view())));
                self.claim.names.insert(resource.clone());
            }
            tenant if self.homes.insert(tenant) => {
                self.claim.tenants.extend(tenant.tenant());
                self.claim.everything |= self.graph.is_exposed(tenant);
            }
            Home::Tenant(..) => {}
        }
    }

    fn grant(&mut self, grant: &Grant, is_governed: bool) {
        self.add(&grant.resource, is_governed);
        if self.graph.binds(grant) {
            self.add(&grant.subject.object, false);
        }
    }
}

/// Some writes that have been judged, as far as other writes can upset them.
#[derive(Clone)]
pub struct Basis {
    pub claim: Claim,
    pub before: Graph,
    pub after: Graph,
}

impl Basis {
    /// Whether a revision with these `footprints` changed what they rest on.
    pub fn is_upset_by(&self, footprints: &[Footprint]) -> bool {
        let overlaps = |other: &Footprint| other.shared || !other.tenants.is_disjoint(&self.claim.tenants);
        self.claim.everything || footprints.iter().any(overlaps)
    }

    /// For a change of policy, which drops the expired relationships that do not fit it: whether `changes` renew
    /// one, or may decide whether its resource goes on existing.
    pub fn touches_what_it_drops(&self, changes: &[Change]) -> bool {
        let rows = |graph: &Graph, name: &Object| graph.subjects(graph.find(name.view())).len();
        let mut names = changes.iter().flat_map(Change::names);
        names.any(|name| rows(&self.before, name) != rows(&self.after, name))
    }

    /// Whether `changes` in other tenants use a name that they rest on, take or give up.
    pub fn shares_a_name_with(&self, changes: &[Change]) -> bool {
        // The limit on the names of custom roles is for the whole store, which could not be loaded past it.
        let is_crowded = self.after.roles().name_count() > limits::CUSTOM_ROLE_NAMES / 2;
        if is_crowded && changes.iter().any(|change| matches!(change, Change::WriteRole(_))) {
            return true;
        }
        let mut names = changes.iter().flat_map(Change::names);
        // Whatever they moved is in memory.
        let is_moved = |name: &Object| gaps::ignoring(|| self.before.home(name.view()) != self.after.home(name.view()));
        names.any(|name| self.claim.names.contains(name) || is_moved(name))
    }
}
