//! Reads the rows of an import or an export from protobuf.

use rolegate_client::v1;
use rolegate_core::model::{Error, InField, Origin, Result, RowDetails, SideRecord, TransferRow, UnstatedTerms};

use super::convert;

pub fn row(given: v1::ImportRow) -> Result<TransferRow> {
    if !given.record.is_empty() {
        if given.change.is_some() {
            return Err(Error::invalid("set this or change, not both").in_field("record"));
        }
        let json = serde_json::from_str(&given.record).map_err(|_| Error::invalid("is not JSON"));
        return json.and_then(SideRecord::from_json).map(TransferRow::Record).field("record");
    }
    convert::optional(given.granted_by(), "granted_by", convert::object)?;
    let origin = Origin {
        granted_by: given.granted_by,
        granted_at: given.granted_at.map(|time| convert::time(time, "granted_at")).transpose()?,
        caller: given.caller.map(|caller| convert::text(&caller, "caller")).transpose()?,
        reason: given.reason.map(|reason| convert::text(&reason, "reason")).transpose()?,
    };
    let unstated =
        UnstatedTerms { expiry: given.keep_expiry, condition: given.keep_condition, context: given.keep_context };
    let change = convert::imported(given.change.unwrap_or_default(), given.restored)?;
    Ok(TransferRow::Change(change, RowDetails { unstated, origin, is_restored: given.restored }))
}
