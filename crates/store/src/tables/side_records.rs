//! The tables beside the graph, as the records of an export, and back.
//!
//! A record has its table's columns, by their names, but for those that are worked out from the others. So a column
//! that a record lacks makes the export fail, and is never left out unseen.

use rolegate_core::model::label::LabelKey;
use rolegate_core::model::{Invite, SideRecord};
use rolegate_core::rules::Imported;
use serde_json::{Map, Value, json};
use sqlx::{AssertSqlSafe, PgConnection};

use super::labels;
use crate::commit::record::Record;
use crate::{StoreError, StoreResult, to_json, with_timeout};

/// Records in one statement.
const AT_ONCE: usize = 1000;

pub(crate) struct Table {
    /// As [`SideRecord`] calls it.
    kind: &'static str,
    pub name: &'static str,
    /// The columns that [`stored_row`] or a trigger works out.
    derived: &'static [&'static str],
    /// What follows `INSERT INTO name AS old SELECT * FROM new`. A store that has the row already may know more than
    /// the file, so whatever keeps someone out stays, and of two sendings of an invitation the later one counts.
    merge: &'static str,
}

pub(crate) const TABLES: [Table; 5] = [
    Table {
        kind: "label",
        name: "labels",
        derived: &["name_key", "email_key", "key"],
        merge: "ON CONFLICT (object, place) DO UPDATE SET (name, email, name_key, email_key, is_learned)
                    = (excluded.name, excluded.email, excluded.name_key, excluded.email_key, excluded.is_learned)",
    },
    Table {
        kind: "invitation",
        name: "invites",
        derived: &["email_key", "tenant"],
        merge: "ON CONFLICT (id) DO UPDATE SET
                    revoked = old.revoked OR excluded.revoked, declined = old.declined OR excluded.declined,
                    closed_at = least(old.closed_at, excluded.closed_at),
                    uses = greatest(old.uses, excluded.uses),
                    (sent_at, token_hash, expires_at, inviter, context, abandoned) = (
                        SELECT excluded.sent_at, excluded.token_hash, excluded.expires_at, excluded.inviter,
                               excluded.context, excluded.abandoned
                        WHERE excluded.sent_at > old.sent_at
                        UNION ALL
                        SELECT old.sent_at, old.token_hash, old.expires_at, old.inviter, old.context,
                               old.abandoned OR (excluded.abandoned AND excluded.sent_at = old.sent_at)
                        WHERE excluded.sent_at <= old.sent_at)",
    },
    Table {
        kind: "invitation_use",
        name: "invite_uses",
        derived: &[],
        merge: "WHERE (SELECT true FROM rolegate.invites WHERE id = new.invite) ON CONFLICT DO NOTHING",
    },
    Table {
        kind: "removal",
        name: "removals",
        derived: &["tenant"],
        merge: "ON CONFLICT (subject, resource) DO UPDATE SET serial = greatest(old.serial, excluded.serial)",
    },
    Table { kind: "deleted_tenant", name: "deleted_tenants", derived: &[], merge: "ON CONFLICT DO NOTHING" },
];

impl Table {
    /// `row` is what `row_to_json` makes.
    pub(crate) fn record(&self, row: &str) -> StoreResult<SideRecord> {
        let mut columns: Map<String, Value> = serde_json::from_str(row)?;
        columns.retain(|name, _| !self.derived.contains(&name.as_str()));
        for (name, value) in &mut columns {
            match (name.as_str(), &*value) {
                ("serial" | "role_lifetime", Value::Number(number)) => *value = number.to_string().into(),
                ("token_hash", Value::String(bytes)) => *value = bytes.trim_start_matches("\\x").into(),
                _ => {}
            }
        }
        Ok(serde_json::from_value(json!({self.kind: columns}))?)
    }
}

/// The kind of `record`, and all the columns of its row.
fn stored_row(record: &SideRecord) -> StoreResult<(String, Value)> {
    let tagged: Map<String, Value> = serde_json::from_value(serde_json::to_value(record)?)?;
    let (kind, mut row) = tagged.into_iter().next().ok_or_else(|| StoreError::corrupt("a record has no kind"))?;
    match record {
        SideRecord::Label(label) => {
            row["name_key"] = labels::text_key(&label.name).into();
            row["email_key"] = labels::text_key(&label.email).into();
            row["key"] = LabelKey::of(&label.object.ty, &label.object.id).0.into();
        }
        SideRecord::Invitation(invitation) => {
            row["token_hash"] = format!("\\x{}", invitation.token_hash).into();
            row["email_key"] = invitation.email.as_deref().map(Invite::fold_email).into();
        }
        _ => {}
    }
    Ok((kind, row))
}

/// The records that `write` imports, a statement's worth at a time.
pub(crate) fn in_parts(write: &Record) -> impl Iterator<Item = Vec<SideRecord>> + Send {
    let mut records = write.imported.iter().flat_map(Imported::records).cloned();
    std::iter::from_fn(move || Some(Vec::from_iter(records.by_ref().take(AT_ONCE))).filter(|part| !part.is_empty()))
}

pub(crate) async fn restore(connection: &mut PgConnection, records: &[SideRecord]) -> StoreResult<()> {
    // Serials stay as they were, and whatever happens from now on must come after them. The gap is for other writers,
    // which may draw some between the two calls.
    if let Some(highest) = records.iter().filter_map(SideRecord::serial).max() {
        let sql = "SELECT setval('rolegate.serials', $1 + 1000000) WHERE $1 >= nextval('rolegate.serials')";
        with_timeout(sqlx::query(sql).persistent(false).bind(highest).execute(&mut *connection)).await?;
    }
    let rows: Vec<(String, Value)> = records.iter().map(stored_row).collect::<StoreResult<_>>()?;
    for Table { kind, name, merge, .. } in &TABLES {
        let own: Vec<&Value> = rows.iter().filter(|(own_kind, _)| own_kind == kind).map(|(_, row)| row).collect();
        if own.is_empty() {
            continue;
        }
        let sql = format!(
            "INSERT INTO rolegate.{name} AS old
             SELECT * FROM json_populate_recordset(NULL::rolegate.{name}, $1::text::json) AS new {merge}"
        );
        let query = sqlx::query(AssertSqlSafe(sql)).persistent(false).bind(to_json(&own)?);
        with_timeout(query.execute(&mut *connection)).await?;
    }
    Ok(())
}
