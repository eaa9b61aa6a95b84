//! A request about one of the application's rows is judged as if its resource were stored where the row says.
//!
//! The first grant on it stores that parent too, so that it has a tenant and offboarding finds it. A later write brings
//! the stored link up to date. The link stays until the resource is deleted, since its invitations and its log hang on it.
//! A write that gives nothing on a resource that is not stored is only judged.

use serde_json::Value;

use super::draft::Draft;
use super::invariant::inspection;
use super::{Command, Effect, Write};
use crate::eval::{Evaluator, Rows, parent_in};
use crate::graph::{Graph, NodeId};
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
    let graph = eval.graph;
    eval.admit_named_row()?;
    if let Command::CreateResource { parent, .. } = &write.command {
        if row.contains_key("parent") && parent_in(graph.policy(), resource.view(), row) != *parent {
            return Err(Error::invalid("is not the request's parent").in_field("row.parent"));
        }
        parent.iter().try_for_each(|parent| eval.check_ancestors(graph.find(parent.view())))?;
        return judge(on(eval, graph));
    }
    let has_rows =
        graph.policy().find_type(&resource.ty).is_some_and(|ty| graph.policy().parent_field(ty.id).is_some());
    let is_only_judged = matches!(write.command, Command::MoveResource { .. } | Command::DeleteResource(_))
        && has_rows
        && !graph.has_resource(resource);
    let unchanged = |effect: Effect| Effect { invite: effect.invite, ..Draft::new(eval).effect };
    let Some(placing) = place(eval)? else {
        check_place_is_known(eval, write)?;
        return judge(eval).map(|effect| {
            if is_only_judged && graph.find(resource.view()) == NodeId::UNKNOWN { unchanged(effect) } else { effect }
        });
    };
    let effect = judge(on(eval, &placing.graph))?;
    let confirms_place = matches!(write.command, Command::MoveResource { .. } | Command::AssignRole { .. });
    if is_only_judged || (effect.is_empty() && !confirms_place) {
        return Ok(unchanged(effect));
    }
    if placing.changes.is_empty() {
        return Ok(effect);
    }
    let whole = join(placing, effect);
    let faults = inspection::check(eval, &whole.graph, &whole.changes, &whole.ended.iter().cloned().collect());
    faults.into_iter().map(|fault| fault.error).min_by_key(Error::reason).map_or(Ok(whole), Err)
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
    if stored.is_some_and(|stored| graph.tenant(stored).is_some_and(|own| graph.tenant(parent) != Some(own))) {
        return Err(inspection::leaves_its_tenant(resource));
    }
    if stored != Some(parent) {
        draft.write(Grant::new(resource, "parent", graph.object(parent)).permanent())?;
        stored.into_iter().for_each(|stored| draft.delete(Grant::new(resource, "parent", graph.object(stored))));
    }
    // The invariants are for the write as a whole, which may be the one that mends them.
    draft.vouch();
    draft.finish().map(Some)
}

/// For a row whose parent cannot be stored. A share that lay in no tenant would outlast its holder's removal, and an
/// invitation or a session would go by a stored parent that the row does not have.
fn check_place_is_known(eval: Evaluator<'_>, write: &Write) -> Result<()> {
    let graph = eval.graph;
    let policy = graph.policy();
    let Rows::Named(resource, row) = eval.rows else { return Ok(()) };
    let fields = policy.find_type(&resource.ty).into_iter().flat_map(|ty| policy.fields_of(ty.id));
    let places =
        Vec::from_iter(fields.filter(|(_, field)| field.kind.is_place()).map(|(_, field)| field.name.as_str()));
    let is_stored = graph.parent(graph.find(resource.view())).is_some();
    let lies_nowhere = places.iter().all(|name| row.get(*name).is_some_and(Value::is_null));
    let is_known = match &write.command {
        _ if places.is_empty() || (is_stored && !places.contains(&"parent")) => true,
        Command::AssignRole { grant, .. } if grant.relation == "parent" => true,
        Command::AssignRole { .. } if is_stored => row.get("parent").is_none_or(Value::is_null),
        Command::AssignRole { .. } | Command::Invite(_) | Command::CreateSession(_) => !is_stored && lies_nowhere,
        _ => true,
    };
    match parent_in(policy, resource.view(), row) {
        _ if is_known => Ok(()),
        Some(parent) => Err(Error::new(
            Reason::ResourceNotFound,
            format!("{parent}, the row's parent, does not exist; create it first"),
        )),
        None if places.contains(&"parent") => Err(Error::new(
            Reason::MissingContext,
            format!("this stores where {resource} lies; send its parent in the row"),
        )),
        None => Err(Error::new(
            Reason::ResourceNotFound,
            format!("{resource} lies nowhere yet; create it in its parent first"),
        )),
    }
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
