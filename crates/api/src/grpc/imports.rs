//! The reply to an import.

use prost::Message;
use rolegate_client::v1;
use rolegate_core::model::limits;
use rolegate_core::rules::WriteSummary;
use rolegate_service::replica::Receipt;
use rolegate_service::wire::encode;

pub fn reply(receipt: &Receipt) -> v1::ImportResponse {
    let step = receipt.step();
    let WriteSummary { relationships, custom_roles, unchanged, expired, records, .. } = step.write_summary;
    let drift = step.drift.unwrap_or_default();
    let mut reply = v1::ImportResponse {
        relationships,
        custom_roles,
        unchanged,
        expired,
        records,
        removed: drift.removed,
        changed: drift.changed,
        deleted: drift.deleted,
        deleted_resources: drift.first_deleted.iter().map(ToString::to_string).collect(),
        drift: Vec::new(),
        revision: receipt.revision.to_string(),
    };
    // A reply too large to receive would make a sync that was committed look as if it had failed.
    let mut bytes = reply.encoded_len();
    for change in drift.first_changes.iter().map(encode::change) {
        bytes += change.encoded_len();
        if bytes > limits::PAGE_BYTES {
            break;
        }
        reply.drift.push(change);
    }
    reply
}
