//! `Import`: any number of rows, in any order, all or none, with every bad one named by its line.

use hashbrown::HashMap;

use super::draft::Draft;
use super::guard::Site;
use super::import_rows::{ImportRow, ImportRows};
use super::{custom_role, operate, policy_change, seats};
use crate::model::{Change, Error, Grant, Mark, Reason, Relationship, Result, effort, some_of};
use crate::policy::Policy;

pub fn import(draft: &mut Draft<'_>, rows: &ImportRows) -> Result<()> {
    if !effort::spend(rows.count() as u64) {
        return Ok(());
    }
    let mut problems: Vec<(Option<u64>, Error)> = Vec::new();
    let mut latest: HashMap<[u32; 4], u32> = HashMap::with_capacity(rows.count());
    let (mut roles, mut marks, mut later) = (Vec::new(), Vec::new(), Vec::new());
    for (index, row) in (0..).zip(rows.iter()) {
        let earlier = row.identity.and_then(|it| latest.insert(it, index)).map(|earlier| rows.get(earlier as usize));
        problems.extend(earlier.filter(|earlier| earlier.change != row.change).map(|earlier| {
            (Some(row.line), Error::invalid(format!("repeats line {} with another expiry or condition", earlier.line)))
        }));
        match row.change {
            Change::Policy { source, .. } => policy_change::apply(draft, &Policy::reopen(&source)?, None)?,
            Change::WriteRole(role) => roles.push((row.line, role)),
            Change::Write(new) => marks.extend(Mark::of(&new.grant).map(|mark| (row.line, mark))),
            Change::Delete(_) | Change::DeleteRole { .. } => {
                problems.push((Some(row.line), Error::invalid("an import only adds; it cannot delete")))
            }
        }
    }
    draft.effect.changes.reserve_exact(rows.count());
    // Custom roles first, and roles that need eligibility last.
    for (line, role) in &roles {
        let outcome = custom_role::redefine(draft, role).map(|_| draft.effect.tally.custom_roles += 1);
        problems.extend(outcome.err().map(|error| (Some(*line), error)));
    }
    let mut write = |draft: &mut Draft<'_>, index: u32, row: &ImportRow, needs_eligibility: bool| {
        let Change::Write(new) = &row.change else { return };
        if new.grant.is_mark() {
            return;
        }
        let outcome = match row.identity.and_then(|it| latest.get(&it)) == Some(&index) {
            true => relationship(draft, new, needs_eligibility),
            false => draft.graph().check(new).map(|_| draft.effect.tally.unchanged += 1),
        };
        problems.extend(outcome.err().map(|error| (Some(row.line), error)));
    };
    for (index, row) in rows.in_order(draft.graph().policy()) {
        match row
            .change
            .grant()
            .is_some_and(|it| !row.restored && operate::needs_eligibility(draft.graph().policy(), it))
        {
            true => later.push(index),
            false => write(draft, index, &row, false),
        }
    }
    later.sort_unstable();
    for index in later.into_iter().take_while(|_| effort::spend(0)) {
        write(draft, index, &rows.get(index as usize), true);
    }
    for (line, role) in &roles {
        if problems.is_empty() && !draft.graph().exists(draft.graph().find(role.scope.view())) {
            problems
                .push((Some(*line), Error::new(Reason::ResourceNotFound, format!("{} does not exist", role.scope))));
        }
    }
    if problems.is_empty() {
        problems.extend(marks.iter().filter_map(|(line, it)| Some((Some(*line), mark(draft, it).err()?))));
    }
    // With rows missing, the invariants would only report what follows from that.
    if problems.is_empty() {
        let line_of = |grant: Grant| latest.get(&rows.identity_of(&grant)?).map(|index| rows.get(*index as usize).line);
        problems.extend(draft.faults().into_iter().map(|fault| (fault.grant.and_then(line_of), fault.error)));
    }
    report(problems)
}

fn relationship(draft: &mut Draft<'_>, new: &Relationship, needs_eligibility: bool) -> Result<()> {
    let graph = draft.graph();
    if new.terms.has_expired(draft.before.now) {
        graph.check(new)?;
        // The row says that this access has ended, so what is stored must not go on.
        draft.delete(new.grant.clone());
        draft.effect.tally.expired += 1;
    } else if graph.locate(&new.grant).is_some_and(|(node, edge)| graph.relationship(node, edge).terms == new.terms) {
        draft.effect.tally.unchanged += 1;
    } else {
        if needs_eligibility {
            draft.require_eligible(&new.grant)?;
        }
        draft.write(new.clone())?;
        draft.effect.tally.relationships += 1;
    }
    Ok(())
}

fn mark(draft: &mut Draft<'_>, mark: &Mark) -> Result<()> {
    let (graph, grant) = (draft.graph(), mark.grant());
    if grant.resource != Mark::everywhere() {
        Site::named(graph, &grant.resource, "resource")?.must_exist(graph)?;
    }
    let is_new = !graph.marks().has(mark);
    *(if is_new { &mut draft.effect.tally.relationships } else { &mut draft.effect.tally.unchanged }) += 1;
    match mark {
        Mark::Seats { resource, seats } => seats::replace(draft, resource, *seats),
        Mark::Suspension { .. } => draft.write(grant.permanent()),
    }
}

fn report(mut problems: Vec<(Option<u64>, Error)>) -> Result<()> {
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
