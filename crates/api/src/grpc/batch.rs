//! The steps of `BatchWrite`, and their results.

use rolegate_client::v1;
use rolegate_client::v1::batch_write_result::Result as Outcome;
use rolegate_client::v1::batch_write_step::Write as Kind;
use rolegate_core::model::{Error, InField, InviteToken, Result, limits};
use rolegate_core::rules::{Command, Write};
use rolegate_service::replica::Receipt;
use rolegate_service::wire::convert;

use super::commands::{WriteRequest, Written};

/// Runs `$body` with the request that `$kind` holds, whatever its type.
macro_rules! with_request {
    ($kind:expr, |$request:ident| $body:expr) => {
        match $kind {
            Kind::AssignRole($request) => Some($body),
            Kind::RevokeRole($request) => Some($body),
            Kind::RemoveMember($request) => Some($body),
            Kind::Invite($request) => Some($body),
            Kind::CreateResource($request) => Some($body),
            Kind::MoveResource($request) => Some($body),
            Kind::DeleteResource($request) => Some($body),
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
        Kind::MoveResource(_) => "move_resource",
        Kind::DeleteResource(_) => "delete_resource",
        _ => "write",
    }
}

fn write(batch: &Write, kind: &Kind, token: &InviteToken) -> Result<Write> {
    let write = with_request!(kind, |request| {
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
            row: convert::row(request.row.clone())?,
            ..Write::new(batch.actor.clone(), &batch.caller, request.command(token)?)
        }
    });
    write.ok_or_else(|| Error::invalid("is no write that a batch takes"))
}

/// `tokens` is empty after a dry run.
pub fn results(steps: &[v1::BatchWriteStep], tokens: Vec<InviteToken>, receipt: &Receipt) -> Vec<v1::BatchWriteResult> {
    let mut tokens = tokens.into_iter();
    let mut results = Vec::new();
    for (asked, done) in steps.iter().zip(&receipt.steps) {
        let written = Written::new(done.clone(), tokens.next(), receipt.revision);
        let skipped = written.skipped;
        let revision = written.revision.clone();
        let result = match &asked.write {
            Some(Kind::AssignRole(_)) => Some(Outcome::AssignRole(v1::AssignRoleResponse { skipped, revision })),
            Some(Kind::RevokeRole(_)) => Some(Outcome::RevokeRole(v1::RevokeRoleResponse { skipped, revision })),
            Some(Kind::RemoveMember(_)) => Some(Outcome::RemoveMember(v1::RemoveMemberResponse { revision })),
            Some(Kind::Invite(_)) => Some(Outcome::Invite(written.into_invitation())),
            Some(Kind::CreateResource(_)) => Some(Outcome::CreateResource(v1::CreateResourceResponse { revision })),
            Some(Kind::MoveResource(_)) => Some(Outcome::MoveResource(v1::MoveResourceResponse { revision })),
            Some(Kind::DeleteResource(_)) => Some(Outcome::DeleteResource(v1::DeleteResourceResponse { revision })),
            _ => None,
        };
        results.push(v1::BatchWriteResult { result });
    }
    results
}
