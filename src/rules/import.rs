//! `Import`: any number of rows, in any order, all or none, with every bad one named by its line.

use hashbrown::HashMap;

use super::draft::Draft;
use super::{ImportRow, custom_role, operate, policy_change};
use crate::model::{Change, Error, Grant, Reason, Relationship, Result, some_of};
use crate::policy::Policy;

pub fn import(draft: &mut Draft<'_>, rows: &[ImportRow]) -> Result<()> {
    let mut problems: Vec<(Option<u64>, Error)> = Vec::new();
    let mut latest: HashMap<&Grant, usize> = HashMap::new();
    for (index, row) in rows.iter().enumerate() {
        match &row.change {
            Change::Policy { source, .. } => policy_change::apply(draft, &Policy::reopen(source)?, None)?,
            Change::Write(new) => {
                let earlier = latest.insert(&new.grant, index).map(|earlier| &rows[earlier]);
                problems.extend(earlier.filter(|earlier| earlier.change != row.change).map(|earlier| {
                    (
                        Some(row.line),
                        Error::invalid(format!("repeats line {} with another expiry or condition", earlier.line)),
                    )
                }));
            }
            _ => {}
        }
    }
    let is_later = |row: &ImportRow, draft: &Draft<'_>| match &row.change {
        Change::Write(new) => {
            1 + u8::from(!row.restored && operate::needs_eligibility(draft.graph().policy(), &new.grant))
        }
        _ => 0,
    };
    // Custom roles first, and roles that need eligibility last.
    for stage in 0..3 {
        for (index, row) in rows.iter().enumerate() {
            let outcome = match &row.change {
                _ if is_later(row, draft) != stage => Ok(()),
                Change::Write(new) if latest.get(&new.grant) == Some(&index) => relationship(draft, new, stage == 2),
                Change::Write(new) => draft.graph().check(new).map(|_| draft.effect.tally.unchanged += 1),
                Change::WriteRole(role) => {
                    custom_role::redefine(draft, role).map(|_| draft.effect.tally.custom_roles += 1)
                }
                Change::Policy { .. } => Ok(()),
                Change::Delete(_) | Change::DeleteRole { .. } => {
                    Err(Error::invalid("an import only adds; it cannot delete"))
                }
            };
            problems.extend(outcome.err().map(|error| (Some(row.line), error)));
        }
    }
    for row in rows {
        if let Change::WriteRole(role) = &row.change
            && problems.is_empty()
            && !draft.graph().exists(draft.graph().find(role.scope.view()))
        {
            problems
                .push((Some(row.line), Error::new(Reason::ResourceNotFound, format!("{} does not exist", role.scope))));
        }
    }
    // With rows missing, the invariants would only report what follows from that.
    if problems.is_empty() {
        let line_of = |grant: Grant| latest.get(&grant).map(|index| rows[*index].line);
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
