//! How far the move of a tenant to another cell has come. The log stores this as JSON, so the names here are a format.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Error, Object, Reason};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TenantMove {
    pub tenant: Object,
    /// The same in both cells.
    pub id: Uuid,
    pub stage: MoveStage,
    /// The address of the new cell.
    pub destination: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MoveStage {
    /// In the old cell: it answers, and takes no write. The move can still be cancelled.
    Leaving,
    /// In the old cell: it does not answer, and the new cell has yet to take writes.
    HandedOver,
    /// In the old cell: the move has ended.
    Moved,
    /// In the new cell: it is being copied, and does not answer.
    Arriving,
    /// In the new cell: it answers, and takes no write.
    Arrived,
}

impl TenantMove {
    /// Whether this cell has stopped answering for the tenant.
    pub fn has_left(&self) -> bool {
        matches!(self.stage, MoveStage::HandedOver | MoveStage::Moved)
    }

    pub fn is_answered(&self) -> bool {
        matches!(self.stage, MoveStage::Leaving | MoveStage::Arrived)
    }

    /// What a call is told that the move stands in the way of.
    pub fn refusal(&self) -> Error {
        let tenant = &self.tenant;
        let error = match self.has_left() {
            true => Error::new(Reason::TenantMoved, format!("{tenant} has moved to another cell; ask there")),
            false => Error::new(Reason::TenantMoving, format!("{tenant} is being moved; try again later")),
        };
        error.about(vec![tenant.to_string()])
    }
}
