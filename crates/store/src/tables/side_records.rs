//! The tables beside the graph, as the records of an export, and back.
//!
//! A record has its table's columns, by their names, but for those that are worked out from the others. So a column
//! that a record lacks makes the export fail, and is never left out unseen.

use rolegate_core::model::label::LabelKey;
use rolegate_core::model::{Invite, Object, SideRecord};
use rolegate_core::policy::Policy;
use rolegate_core::rules::Imported;
use serde_json::{Map, Value, json};
use sqlx::{AssertSqlSafe, PgConnection};

use super::{audit, labels};
use crate::commit::record::Record;
use crate::{StoreError, StoreResult, to_json, with_timeout};

/// Records, or audit events, in one statement.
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
    /// A query for the rows of the tenant `$1`, which has the tables of an export's `NAMES`.
    pub of_tenant: &'static str,
}

pub(crate) const LABELS: Table = Table {
    kind: "label",
    name: "labels",
    of_tenant: "SELECT * FROM rolegate.labels WHERE place IN (TABLE own) AND place <> ''",
    derived: &["name_key", "email_key", "key"],
    merge: "ON CONFLICT (object, place) DO UPDATE SET (name, email, name_key, email_key, is_learned)
                    = (excluded.name, excluded.email, excluded.name_key, excluded.email_key, excluded.is_learned)",
};

pub(crate) const TABLES: [Table; 6] = [
    LABELS,
    Table {
        kind: "invitation",
        name: "invites",
        of_tenant: "SELECT * FROM rolegate.invites WHERE tenant = $1 AND tenant <> ''",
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
        of_tenant: "SELECT invite, subject FROM rolegate.invite_uses JOIN rolegate.invites ON id = invite
                    WHERE tenant = $1 AND tenant <> ''",
        derived: &[],
        merge: "WHERE (SELECT true FROM rolegate.invites WHERE id = new.invite) ON CONFLICT DO NOTHING",
    },
    Table {
        kind: "removal",
        name: "removals",
        // One above the tenant bars its invitations too.
        of_tenant: "SELECT subject, CASE tenant WHEN '' THEN $1 ELSE resource END AS resource, max(serial) AS serial
                    FROM rolegate.removals WHERE tenant = $1 OR resource IN (TABLE above) GROUP BY 1, 2",
        derived: &["tenant"],
        merge: "ON CONFLICT (subject, resource) DO UPDATE SET serial = greatest(old.serial, excluded.serial)",
    },
    Table {
        kind: "deleted_tenant",
        name: "deleted_tenants",
        of_tenant: "SELECT * FROM rolegate.deleted_tenants WHERE resource IN (SELECT resource FROM events) AND resource <> $1",
        derived: &[],
        merge: "ON CONFLICT DO NOTHING",
    },
    Table {
        kind: "former_name",
        name: "former_names",
        of_tenant: "SELECT * FROM rolegate.former_names WHERE place IN (TABLE own)",
        derived: &[],
        merge: "ON CONFLICT DO NOTHING",
    },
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

/// A statement's worth of what an import has beside the graph.
pub(crate) struct SideRecords {
    records: Vec<SideRecord>,
    tenant_types: Vec<String>,
    /// The tenant that they move in with, if any.
    arrival: Option<Object>,
}

pub(crate) fn in_parts<'a>(write: &'a Record, policy: &'a Policy) -> impl Iterator<Item = SideRecords> + Send + 'a {
    let mut rest = write.imported.iter().flat_map(Imported::records);
    std::iter::from_fn(move || {
        let mut records = Vec::new();
        let mut size = 0;
        while size < AT_ONCE
            && let Some(record) = rest.next()
        {
            size += if let SideRecord::Audit(record) = record { record.events.len() } else { 1 };
            records.push(record.clone());
        }
        let arrival = write.imported.as_ref()?.rows.arrival.clone().map(|(tenant, _)| tenant);
        (size > 0).then(|| SideRecords { records, tenant_types: policy.tenant_types(), arrival })
    })
}

impl SideRecords {
    pub async fn restore(self, connection: &mut PgConnection) -> StoreResult<()> {
        // Serials stay as they were, and whatever happens from now on must come after them. The gap is for other writers,
        // which may draw some between the two calls.
        if let Some(highest) = self.records.iter().filter_map(SideRecord::serial).max() {
            let sql = "SELECT setval('rolegate.serials', $1 + 1000000) WHERE $1 >= nextval('rolegate.serials')";
            with_timeout(sqlx::query(sql).persistent(false).bind(highest).execute(&mut *connection)).await?;
        }
        let mut rows = Vec::new();
        let mut adopted = Vec::new();
        let mut events = Vec::new();
        for record in &self.records {
            match record {
                SideRecord::Audit(record) => events.push(&**record),
                SideRecord::Label(label) if label.place.is_empty() && self.arrival.is_some() => {
                    adopted.push(stored_row(record)?.1)
                }
                _ => rows.push(stored_row(record)?),
            }
        }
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
        if let Some(tenant) = self.arrival.filter(|_| !adopted.is_empty()) {
            labels::adopt(connection, &to_json(&adopted)?, &tenant).await?;
        }
        audit::restore(connection, &events, &self.tenant_types).await
    }
}
