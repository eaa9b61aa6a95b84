//! Reads the requests about a whole tenant.

use rolegate_client::v1;
use rolegate_core::model::{Error, Object, Result, TenantPart};
use rolegate_core::rules::{Command, MoveStep};
use rolegate_service::wire::{convert, moves};

fn unknown(field: &str) -> Error {
    Error::invalid("is not one that this server knows").in_field(field)
}

/// `None` if the request only asks where the move stands.
pub fn step(tenant: &Object, request: &v1::MoveTenantRequest) -> Result<Option<Command>> {
    let step = match v1::MoveStep::try_from(request.step) {
        Ok(v1::MoveStep::Unspecified) => return Ok(None),
        Ok(v1::MoveStep::Freeze) => MoveStep::Freeze(convert::text(&request.destination, "destination")?),
        Ok(v1::MoveStep::Expect) => MoveStep::Expect,
        Ok(v1::MoveStep::HandOver) => MoveStep::HandOver,
        Ok(v1::MoveStep::Answer) => MoveStep::Answer,
        Ok(v1::MoveStep::Empty) => MoveStep::Empty,
        Ok(v1::MoveStep::Open) => MoveStep::Open,
        Ok(v1::MoveStep::Finish) => MoveStep::Finish,
        Ok(v1::MoveStep::Cancel) => MoveStep::Cancel,
        _ => return Err(unknown("step")),
    };
    Ok(Some(Command::MoveTenant { tenant: tenant.clone(), id: moves::move_id(&request.move_id)?, step }))
}

pub fn part(given: i32) -> Result<TenantPart> {
    Ok(match v1::TenantPart::try_from(given) {
        Ok(v1::TenantPart::Graph) => TenantPart::Graph,
        Ok(v1::TenantPart::People) => TenantPart::People,
        Ok(v1::TenantPart::Strangers) => TenantPart::Strangers,
        Ok(v1::TenantPart::Records) => TenantPart::Records,
        Ok(v1::TenantPart::ChangeEvents) => TenantPart::ChangeEvents,
        Ok(v1::TenantPart::OtherEvents) => TenantPart::OtherEvents,
        _ => return Err(unknown("parts")),
    })
}
