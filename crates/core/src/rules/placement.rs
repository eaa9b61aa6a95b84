//! A request about one of the application's rows is judged as if its resource were stored where the row says.
//!
//! The first grant on it stores that parent too, so that it has a tenant and offboarding finds it. A later write brings
//! the stored link up to date. The link stays until the resource is deleted, since its invitations and its log hang on it.
//! A write that gives nothing on a resource that is not stored is only judged.

use super::draft::Draft;
use super::{Command, Effect, Write};
use crate::eval::{Evaluator, Rows, parent_in};
use crate::graph::Graph;
use crate::model::{Change, Error, Grant, Reason, Result};

/// Runs `read` on the graph in which the resource of the request's row lies where that says.
pub fn as_placed<T>(eval: Evaluator<'_>, read: impl FnOnce(Evaluator<'_>) -> Result<T>) -> Result<T> {
    eval.admit_named_row()?;
    match place(eval)? {
        Some(placing) => read(on(eval, &placing.graph)),
        None => read(eval),
    }
}

/// [`as_placed`], for a write. `judge` is the write's own rule.
pub fn write_placed(
    eval: Evaluator<'_>,
    write: &Write,
    judge: impl FnOnce(Evaluator<'_>) -> Result<Effect>,
) -> Result<Effect> {
    let Rows::Named(resource, row) = eval.rows else {
        if !write.row.is_empty() && !write.is_row_kept && write.command.invite_key().is_none() {
            return Err(Error::invalid("needs a resource, whose row it is").in_field("row"));
        }
        return judge(eval);
    };
    eval.admit_named_row()?;
    if let Command::CreateResource { parent, .. } = &write.command {
        if row.contains_key("parent") && parent_in(eval.graph.policy(), resource.view(), row) != *parent {
            return Err(Error::invalid("is not the request's parent").in_field("row.parent"));
        }
        return judge(on(eval, eval.graph));
    }
    let Some(placing) = place(eval)? else {
        check_place_is_known(eval, write)?;
        return judge(eval);
    };
    let effect = judge(on(eval, &placing.graph))?;
    let is_needed = match write.command {
        Command::MoveResource { .. } => eval.graph.has_resource(resource),
        Command::DeleteResource(_) if !eval.graph.has_resource(resource) => false,
        Command::AssignRole { .. } => true,
        _ => !effect.is_empty(),
    };
    Ok(if is_needed { join(placing, effect) } else { Effect { invite: effect.invite, ..Draft::new(eval).effect } })
}

fn on<'a>(eval: Evaluator<'a>, graph: &'a Graph) -> Evaluator<'a> {
    let rows = if let Rows::Named(resource, row) = eval.rows { Rows::Placed(resource, row) } else { eval.rows };
    Evaluator { graph, rows, ..eval }
}

/// What it takes to store the parent that the row names. `None` if it names none that Rolegate knows.
fn place(eval: Evaluator<'_>) -> Result<Option<Effect>> {
    let graph = eval.graph;
    let (Rows::Named(resource, _), Some(parent)) = (eval.rows, eval.named_parent()?) else { return Ok(None) };
    let stored = graph.parent(graph.find(resource.view()));
    let mut draft = Draft::new(on(eval, graph));
    if stored != Some(parent) {
        draft.write(Grant::new(resource, "parent", graph.object(parent)).permanent())?;
        stored.into_iter().for_each(|stored| draft.delete(Grant::new(resource, "parent", graph.object(stored))));
    }
    draft.finish().map(Some)
}

/// A share that lay in no tenant would outlast its holder's removal.
fn check_place_is_known(eval: Evaluator<'_>, write: &Write) -> Result<()> {
    let graph = eval.graph;
    let policy = graph.policy();
    let Rows::Named(resource, row) = eval.rows else { return Ok(()) };
    let gives = match &write.command {
        Command::AssignRole { grant, .. } => grant.relation != "parent",
        other => matches!(other, Command::Invite(_)),
    };
    let has_field = policy.find_type(&resource.ty).is_some_and(|ty| policy.parent_field(ty.id).is_some());
    if !gives || !has_field {
        return Ok(());
    }
    if let Some(parent) = parent_in(policy, resource.view(), row) {
        let message = format!("{parent}, the row's parent, does not exist; create it first");
        return Err(Error::new(Reason::ResourceNotFound, message));
    }
    if graph.has_resource(resource) || (row.contains_key("parent") && write.actor.subject().is_none()) {
        return Ok(());
    }
    let message = format!("the first role on {resource} stores where it lies; send its parent in the row");
    Err(Error::new(Reason::MissingContext, message))
}

/// Both as one write. A link that the first stores and the second deletes, or the other way round, is no change.
fn join(placing: Effect, mut effect: Effect) -> Effect {
    let mut changes = Vec::new();
    for change in placing.changes {
        let undoes = |other: &Change| other.grant() == change.grant() && *other != change;
        match effect.changes.iter().position(undoes) {
            Some(place) => drop(effect.changes.remove(place)),
            None => changes.push(change),
        }
    }
    effect.moves.iter_mut().flatten().for_each(|place| *place += changes.len());
    effect.changes.splice(..0, changes);
    effect.side_changes.extend(placing.side_changes);
    effect.ended.extend(placing.ended);
    effect
}
