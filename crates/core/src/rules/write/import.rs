//! `Import`: any number of rows, in any order, all or none, with every bad one named by its line.

use std::sync::Arc;
use std::time::Duration;

use hashbrown::{HashMap, HashSet};

use super::drift::Drift;
use super::import_rows::{ImportRow, ImportRows, Imported, Latest};
use super::sync::SyncScope;
use super::{apply_policy, custom_role, operator, seats, sync, tenant};
use crate::graph::Graph;
use crate::model::{
    Change, Error, Grant, InField, Reason, Relationship, Restriction, Result, SideRecord, Terms, effort, some_of,
};
use crate::policy::Policy;
use crate::rules::draft::Draft;
use crate::rules::guard::authority::Site;

/// How far ahead of our clock a time that is meant to be past may lie, as one with no zone does.
const CLOCK_SLACK: Duration = Duration::from_hours(14);

/// What is wrong, each with its line if it has one.
pub type Problems = Vec<(Option<u64>, Error)>;

pub fn import(draft: &mut Draft<'_>, rows: &Arc<ImportRows>) -> Result<()> {
    if !effort::spend(rows.count() as u64 + Graph::CHANGE * rows.records().len() as u64) {
        return Ok(());
    }
    rows.arrival.iter().try_for_each(|(tenant, id)| tenant::expect_arrival(draft.graph(), tenant, *id))?;
    let mut problems = Problems::new();
    if let Some(within) = &rows.sync_within {
        report(sync::admit(draft.graph(), rows, within)?)?;
    }
    let mut latest = Latest::with_capacity(rows.count());
    let mut roles = Vec::new();
    let mut restrictions = Vec::new();
    let mut later = Vec::new();
    for (index, row) in (0..).zip(rows.iter()) {
        let earlier = row.identity.and_then(|it| latest.insert(it, index)).map(|earlier| rows.get(earlier as usize));
        if let Some(earlier) = earlier
            && stated(draft.before.graph, &earlier) != stated(draft.before.graph, &row)
        {
            let message = format!("repeats line {} with another expiry or condition", earlier.line);
            problems.push((Some(row.line), Error::invalid(message)));
        }
        if !row.restored && row.granted_at.is_some_and(|time| time > draft.before.now.plus(CLOCK_SLACK)) {
            let error = Error::invalid("is in the future, but the role would count at once; import it when it starts");
            problems.push((Some(row.line), error.in_field("granted_at")));
        }
        match row.change {
            Change::Policy { source, .. } => apply_policy::apply(draft, &Policy::reopen(&source)?, None)?,
            Change::WriteRole(role) => roles.push((row.line, role)),
            Change::Write(_) => {}
            Change::Impose(restriction) => restrictions.push((row.line, restriction, row.restored)),
            Change::Move(current) => {
                problems.extend(tenant::restore_move(draft, current).err().map(|error| (Some(row.line), error)))
            }
            Change::Delete(_) | Change::DeleteRole { .. } | Change::Lift(_) | Change::EndMove(_) => {
                problems.push((Some(row.line), Error::invalid("an import only adds; it cannot delete")))
            }
        }
    }
    draft.effect.changes.reserve_exact(rows.count());
    // Custom roles first, and roles that need eligibility last.
    for (line, role) in &roles {
        let outcome = custom_role::redefine(draft, role).map(|_| draft.effect.write_summary.custom_roles += 1);
        problems.extend(outcome.err().map(|error| (Some(*line), error)));
    }
    let write = |draft: &mut Draft<'_>, index: u32, row: &ImportRow, needs_eligibility: bool| {
        let Change::Write(new) = &row.change else { return None };
        let outcome = match row.identity.and_then(|it| latest.get(&it)) == Some(&index) {
            true => relationship(draft, row, needs_eligibility),
            false => draft.graph().check(new).map(|_| draft.effect.write_summary.unchanged += 1),
        };
        outcome.err().map(|error| (Some(row.line), error))
    };
    for (index, row) in rows.in_order(draft.graph().policy()) {
        let needs_eligibility = |grant: &Grant| operator::needs_eligibility(draft.graph().policy(), grant);
        if !row.restored && row.change.grant().is_some_and(needs_eligibility) {
            later.push(index);
        } else {
            problems.extend(write(draft, index, &row, false));
        }
    }
    later.sort_unstable();
    // Nobody is eligible by a role that the same sync takes.
    let replaced = match rows.sync_within.as_ref().filter(|_| problems.is_empty()) {
        Some(within) => remove_lacking(draft, &SyncScope { within, rows, latest: &latest }, &later)?,
        None => Vec::new(),
    };
    for index in later.into_iter().take_while(|_| effort::spend(0)) {
        problems.extend(write(draft, index, &rows.get(index as usize), true));
    }
    replaced.into_iter().for_each(|grant| draft.delete(grant));
    for (line, role) in &roles {
        if problems.is_empty() && !draft.graph().has_resource(&role.scope) {
            problems
                .push((Some(*line), Error::new(Reason::ResourceNotFound, format!("{} does not exist", role.scope))));
        }
    }
    if problems.is_empty() {
        for (line, given, is_restored) in restrictions {
            problems.extend(restriction(draft, given, is_restored).err().map(|error| (Some(line), error)));
        }
    }
    let places = records(draft.graph(), rows, &mut problems);
    draft.effect.write_summary.records = places.len() as u64;
    draft.effect.imported = Some(Imported { rows: rows.clone(), places });
    // With rows missing, the invariants would only report what follows from that.
    if problems.is_empty() {
        rows.arrival.iter().try_for_each(|(tenant, _)| tenant::check_arrival(draft, tenant))?;
        let line_of = |grant: Grant| latest.get(&rows.identity_of(&grant)?).map(|index| rows.get(*index as usize).line);
        problems.extend(draft.faults().into_iter().map(|fault| (fault.grant.and_then(line_of), fault.error)));
    }
    report(problems)?;
    draft.effect.drift = rows.sync_within.is_some().then(|| Box::new(Drift::of(draft)));
    Ok(())
}

/// Returns the roles that must stay until the rows at the places `later` are written.
fn remove_lacking(draft: &mut Draft<'_>, scope: &SyncScope<'_>, later: &[u32]) -> Result<Vec<Grant>> {
    scope.finish_moves(draft);
    let mut problems = Problems::new();
    let removals = scope.plan(draft.graph(), &mut problems);
    report(problems)?;
    let grants = later.iter().filter_map(|index| scope.rows.get(*index as usize).change.grant().cloned());
    let awaited: HashSet<_> = grants.map(|grant| (grant.resource, grant.subject)).collect();
    removals.carry_out(draft, &awaited)
}

fn stored_terms(graph: &Graph, grant: &Grant) -> Option<Terms> {
    graph.locate(grant).map(|(node, edge)| graph.relationship(node, edge).terms)
}

/// The relationship of `row`, with the terms that it does not state as `graph` has them.
fn stated(graph: &Graph, row: &ImportRow) -> Option<Relationship> {
    let Change::Write(new) = &row.change else { return None };
    Some(stored_terms(graph, &new.grant).map_or_else(|| new.clone(), |stored| row.unstated.complete(new, &stored)))
}

fn relationship(draft: &mut Draft<'_>, row: &ImportRow, needs_eligibility: bool) -> Result<()> {
    let Change::Write(given) = &row.change else { return Ok(()) };
    let stored = stored_terms(draft.graph(), &given.grant);
    let new = stored.as_ref().map_or_else(|| given.clone(), |stored| row.unstated.complete(given, stored));
    if new.terms.has_expired(draft.before.now) && !row.restored {
        draft.graph().check(&new)?;
        // A row that says that this access has ended ends what is stored. One that does not say must not bring it back,
        // now or when it is imported again.
        if !row.unstated.expiry {
            draft.delete(new.grant);
        }
        draft.effect.write_summary.expired += 1;
    } else if stored.as_ref() == Some(&new.terms) {
        draft.effect.write_summary.unchanged += 1;
    } else {
        if needs_eligibility {
            draft.require_eligible(&new.grant)?;
        }
        draft.write(new)?;
        draft.effect.write_summary.relationships += 1;
    }
    Ok(())
}

fn restriction(draft: &mut Draft<'_>, mut restriction: Restriction, is_restored: bool) -> Result<()> {
    let graph = draft.graph();
    if let Some(place) = restriction.resource() {
        Site::named(graph, place, "resource")?.must_exist(graph)?;
    }
    if let Restriction::Suspension { subject, resource } = &mut restriction
        && !is_restored
    {
        if !graph.policy().type_named(&subject.ty).field("subject")?.holds_roles {
            let message = format!("suspending {subject} would shut nobody out; suspend each person");
            return Err(Error::invalid(message).in_field("subject"));
        }
        if let Some(resource) = resource
            && let Some(tenant) = graph.tenant(graph.find(resource.view()))
        {
            *resource = graph.object(tenant);
        }
    }
    let is_new = !graph.restrictions().has(&restriction);
    *(if is_new {
        &mut draft.effect.write_summary.relationships
    } else {
        &mut draft.effect.write_summary.unchanged
    }) += 1;
    match &restriction {
        Restriction::SeatLimit { resource, seats } => seats::replace(draft, resource, *seats),
        Restriction::Suspension { .. } => draft.apply(Change::Impose(restriction)),
    }
}

/// The places of the records to store, each once, and the uses of invitations last.
fn records(graph: &Graph, rows: &ImportRows, problems: &mut Problems) -> Vec<usize> {
    let records = rows.records();
    let mut places = Vec::new();
    let mut seen = HashMap::new();
    let is_whole = problems.is_empty();
    for (place, (line, record)) in records.iter().enumerate() {
        match seen.insert(record.key(), (line, record)) {
            None => places.push(place),
            Some((_, earlier)) if earlier == record => {}
            Some((earlier, _)) => {
                problems.push((Some(*line), Error::invalid(format!("repeats line {earlier} with other values"))))
            }
        }
        // Anyone may create a resource of that name later, and the invitation would then lead into theirs.
        if let SideRecord::Invitation(invitation) = record
            && is_whole
            && graph.move_of(&invitation.resource).is_none()
            && !graph.has_resource(&invitation.resource)
        {
            let message = format!("the invitation is to {}, which does not exist", invitation.resource);
            problems.push((Some(*line), Error::new(Reason::ResourceNotFound, message)));
        }
    }
    places.sort_by_key(|place| matches!(records[*place].1, SideRecord::InvitationUse(_)));
    places
}

fn report(mut problems: Problems) -> Result<()> {
    let Some(first) = problems.iter().map(|(_, error)| error).min_by_key(|error| error.reason()).cloned() else {
        return Ok(());
    };
    problems.sort_by_key(|(line, _)| *line);
    let texts: Vec<String> = problems
        .iter()
        .map(|(line, error)| line.map_or_else(|| error.to_string(), |line| format!("line {line}: {error}")))
        .collect();
    Err(Error::new(first.reason(), format!("nothing was imported:\n{}", some_of(&texts, "\n")))
        .about(first.resources().to_vec()))
}
