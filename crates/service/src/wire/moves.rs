//! The move of a tenant, to and from protobuf.

use rolegate_client::v1;
use rolegate_core::model::{Change, Error, MoveStage, Object, Result, TenantMove};
use uuid::Uuid;

use super::convert::{object, text};

const STAGES: [(MoveStage, v1::MoveStage); 5] = [
    (MoveStage::Leaving, v1::MoveStage::Leaving),
    (MoveStage::HandedOver, v1::MoveStage::HandedOver),
    (MoveStage::Moved, v1::MoveStage::Moved),
    (MoveStage::Arriving, v1::MoveStage::Arriving),
    (MoveStage::Arrived, v1::MoveStage::Arrived),
];

pub fn move_id(text: &str) -> Result<Uuid> {
    text.parse().map_err(|_| Error::invalid("is not a UUID").in_field("move_id"))
}

pub fn change(given: &v1::TenantMove) -> Result<Change> {
    let tenant = object(&given.tenant, "tenant")?;
    let Some((stage, _)) = STAGES.into_iter().find(|(_, stage)| *stage == given.stage()) else {
        return Ok(Change::EndMove(tenant));
    };
    let destination = text(&given.destination, "destination")?;
    Ok(Change::Move(Box::new(TenantMove { tenant, id: move_id(&given.move_id)?, stage, destination })))
}

pub fn encode(tenant: &Object, current: Option<&TenantMove>) -> v1::TenantMove {
    let stage = current.and_then(|current| STAGES.into_iter().find(|(stage, _)| *stage == current.stage));
    v1::TenantMove {
        tenant: tenant.to_string(),
        move_id: current.map(|current| current.id.to_string()).unwrap_or_default(),
        stage: stage.map(|(_, stage)| stage.into()).unwrap_or_default(),
        destination: current.map(|current| current.destination.clone()).unwrap_or_default(),
    }
}
