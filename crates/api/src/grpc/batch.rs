//! The steps of `BatchWrite`, and their results.

use rolegate_client::v1;
use rolegate_client::v1::batch_write_result::Result as Outcome;
use rolegate_client::v1::batch_write_step::Write as Kind;
use rolegate_core::model::{Error, InField, InviteToken, Result, limits};
use rolegate_core::rules::{Command, Write};
use rolegate_service::replica::{Receipt, Step};
use rolegate_service::wire::convert;

use super::commands::WriteRequest;

/// Runs `$body` with the request that `$kind` holds, whatever its type, and the variant of its result.
macro_rules! with_request {
    ($kind:expr, |$request:ident, $outcome:ident| $body:expr) => {
        with_request!($kind, $request, $outcome, $body, AssignRole RevokeRole RemoveMember Invite CreateResource DeleteResource)
    };
    ($kind:expr, $request:ident, $outcome:ident, $body:expr, $($name:ident)*) => {
        match $kind {
            $(Kind::$name($request) => {
                let $outcome = Outcome::$name;
                Some($body)
            })*
            _ => None,
        }
    };
}

/// One token for each step, though only an invitation uses its own.
pub fn tokens(steps: &[v1::BatchWriteStep]) -> Result<Vec<InviteToken>> {
    limits::at_most(steps.len(), limits::STEPS, "steps").field("steps")?;
    if steps.is_empty() {
        return Err(Error::invalid("is empty").in_field("steps"));
    }
    Ok(steps.iter().map(|_| InviteToken::from_random(rand::random())).collect())
}

/// `batch`, with `steps` as its command. Each has the batch's actor and context.
pub fn with_steps(batch: Write, steps: &[v1::BatchWriteStep], tokens: &[InviteToken]) -> Result<Write> {
    let read = |(index, (step, token)): (usize, (&v1::BatchWriteStep, &InviteToken))| {
        let kind = step.write.as_ref().ok_or_else(|| Error::invalid("is empty; set one write").in_step(index, None))?;
        write(&batch, kind, token).map_err(|error| error.in_step(index, Some(name(kind))))
    };
    let steps: Vec<Write> = steps.iter().zip(tokens).enumerate().map(read).collect::<Result<_>>()?;
    if let Some(index) = steps.iter().position(|step| step.is_anonymous() != steps[0].is_anonymous()) {
        let message = "mixes anonymous steps with others, which would name their actor; send them apart";
        return Err(Error::invalid(message).in_step(index, None));
    }
    Ok(Write { command: Command::Batch(steps), ..batch })
}

fn name(kind: &Kind) -> &'static str {
    match kind {
        Kind::AssignRole(_) => "assign_role",
        Kind::RevokeRole(_) => "revoke_role",
        Kind::RemoveMember(_) => "remove_member",
        Kind::Invite(_) => "invite",
        Kind::CreateResource(_) => "create_resource",
        Kind::DeleteResource(_) => "delete_resource",
        _ => "write",
    }
}

fn write(batch: &Write, kind: &Kind, token: &InviteToken) -> Result<Write> {
    let write = with_request!(kind, |request, _outcome| {
        let strays = [
            ("actor", !request.actor.is_empty()),
            ("as_operator", request.as_operator),
            ("context", request.context.is_some()),
            ("dry_run", request.dry_run),
            ("request_id", !request.request_id().is_empty()),
        ];
        if let Some((field, _)) = strays.into_iter().find(|(_, is_set)| *is_set) {
            return Err(Error::invalid("belongs to the batch; set it there, and not in a step").in_field(field));
        }
        let reason = convert::optional(&request.reason, "reason", convert::text)?;
        Write {
            reason: reason.unwrap_or_else(|| batch.reason.clone()),
            context: batch.context.clone(),
            ..Write::new(batch.actor.clone(), &batch.caller, request.command(token)?)
        }
    });
    write.ok_or_else(|| Error::invalid("is no write that a batch takes"))
}

/// `tokens` is empty after a dry run.
pub fn results(steps: &[v1::BatchWriteStep], tokens: &[InviteToken], receipt: &Receipt) -> Vec<v1::BatchWriteResult> {
    fn reply<R: WriteRequest>(_: &R, step: &Step, token: Option<&InviteToken>, revision: &str) -> R::Response {
        R::reply(step, token, revision.to_owned())
    }
    let revision = receipt.revision.to_string();
    let result = |(index, (asked, done)): (usize, (&v1::BatchWriteStep, _))| {
        let outcome = |kind: &Kind| {
            with_request!(kind, |request, outcome| outcome(reply(request, done, tokens.get(index), &revision)))
        };
        v1::BatchWriteResult { result: asked.write.as_ref().and_then(outcome) }
    };
    steps.iter().zip(&receipt.steps).enumerate().map(result).collect()
}
