//! Stores what a write does beside the graph.

use rolegate_core::model::{Invite, Object, SideChange, Time};
use sqlx::{Executor, PgConnection};

use crate::tables::{erasure, labels, sessions};
use crate::{StoreResult, to_json, to_sql, with_timeout};

/// Whether a large write may have one of its rows. Nothing waits for that with the head locked.
pub(crate) fn waits_briefly(change: &SideChange) -> bool {
    matches!(
        change,
        SideChange::Erase { .. }
            | SideChange::EndSessions(_)
            | SideChange::Label { .. }
            | SideChange::RenameRole { .. }
            | SideChange::LearnAddress { .. }
            | SideChange::Unlabel(_)
    )
}

pub(crate) async fn apply(connection: &mut PgConnection, change: &SideChange, now: Time) -> StoreResult<()> {
    if !waits_briefly(change) {
        return run(connection, change, now).await;
    }
    with_timeout(connection.execute(sqlx::raw_sql("SET LOCAL lock_timeout = '10ms'"))).await?;
    run(connection, change, now).await?;
    with_timeout(connection.execute(sqlx::raw_sql("SET LOCAL lock_timeout = '15s'"))).await.map(drop)
}

/// [`apply`], for one who does not hold the head.
pub(crate) async fn run(connection: &mut PgConnection, change: &SideChange, now: Time) -> StoreResult<()> {
    let query = match change {
        SideChange::Create(invite) => sqlx::query(
            "INSERT INTO rolegate.invites (id, token_hash, resource, role, role_scope, email, email_key, inviter, context,
                                           reason, created_at, sent_at, expires_at, max_uses, role_lifetime)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9::text::json, $10, $11, $11, $12, $13, $14)",
        )
        .bind(invite.id)
        .bind(invite.token_hash.0)
        .bind(invite.resource.to_string())
        .bind(invite.role.as_str())
        .bind(invite.role_scope.as_ref().map(Object::to_string))
        .bind(&invite.email)
        .bind(invite.email.as_deref().map(Invite::fold_email))
        .bind(invite.inviter.as_ref().map(Object::to_string))
        .bind(to_json(&invite.context)?)
        .bind(&invite.reason)
        .bind(to_sql(invite.created_at))
        .bind(to_sql(invite.expires_at))
        .bind(invite.max_uses.map(i64::from))
        .bind(invite.role_lifetime.map(|lifetime| Time::from_micros(0).plus(lifetime).micros())),
        SideChange::Resend(invite) => {
            sqlx::query("UPDATE rolegate.invites SET token_hash = $2, expires_at = $3, inviter = $4, context = $5::text::json,
                                                     sent_at = $6, abandoned = $7 WHERE id = $1")
                .bind(invite.id)
                .bind(invite.token_hash.0)
                .bind(to_sql(invite.expires_at))
                .bind(invite.inviter.as_ref().map(Object::to_string))
                .bind(to_json(&invite.context)?)
                .bind(to_sql(invite.sent_at))
                .bind(invite.abandoned)
        }
        SideChange::Use { id, subject } => sqlx::query(
            "WITH used AS (INSERT INTO rolegate.invite_uses VALUES ($1, $2))
             UPDATE rolegate.invites SET uses = uses + 1, closed_at = CASE WHEN uses + 1 = max_uses THEN $3 END
             WHERE id = $1",
        )
        .bind(id)
        .bind(subject.to_string())
        .bind(to_sql(now)),
        SideChange::Revoke(id) => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, closed_at = $2 WHERE id = $1").bind(id).bind(to_sql(now))
        }
        SideChange::Decline(id) => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, declined = true, closed_at = $2 WHERE id = $1")
                .bind(id)
                .bind(to_sql(now))
        }
        SideChange::Abandon(ids) => sqlx::query("UPDATE rolegate.invites SET abandoned = true WHERE id = ANY ($1)").bind(ids),
        SideChange::RevokeRole { scope, role } => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, closed_at = $3 WHERE role_scope = $1 AND role = $2 AND NOT revoked")
                .bind(scope.to_string())
                .bind(role.as_str())
                .bind(to_sql(now))
        }
        // A role that expired earlier takes the place of the last invitation that was made by then, anywhere, since a
        // group may have roles outside its tenant. A tenant that came from another store has that store's serials, so
        // the place is also kept between the last such invitation of its own tenant and the next.
        SideChange::Remove(removals) => sqlx::query(
            "INSERT INTO rolegate.removals SELECT * FROM (
                 SELECT subject, resource, CASE WHEN expired_at IS NULL THEN nextval('rolegate.serials')
                     WHEN rolegate.stored_tenant(resource) = '' THEN (SELECT max(serial) FROM rolegate.invites WHERE created_at < expired_at)
                     ELSE (WITH own AS NOT MATERIALIZED (
                               SELECT created_at, serial FROM rolegate.invites
                               WHERE tenant = rolegate.stored_tenant(lost.resource) AND tenant <> '')
                           SELECT greatest(
                               (SELECT serial FROM own WHERE created_at < expired_at ORDER BY created_at DESC, serial DESC LIMIT 1),
                               least(serial, (SELECT serial - 1 FROM own WHERE created_at >= expired_at ORDER BY created_at, own.serial LIMIT 1)))
                           FROM (SELECT serial FROM rolegate.invites WHERE created_at < expired_at
                                 ORDER BY created_at DESC, serial DESC LIMIT 1) AS latest)
                 END AS serial FROM unnest($1::text[], $2::text[], $3::timestamptz[]) AS lost (subject, resource, expired_at)
                 OFFSET 0) AS placed WHERE serial IS NOT NULL
             ON CONFLICT (subject, resource) DO UPDATE SET serial = greatest(removals.serial, excluded.serial), tenant = excluded.tenant",
        )
        .bind(removals.iter().map(|(removal, _)| removal.subject.to_string()).collect::<Vec<_>>())
        .bind(removals.iter().map(|(removal, _)| removal.resource.to_string()).collect::<Vec<_>>())
        .bind(removals.iter().map(|(_, expired_at)| expired_at.map(to_sql)).collect::<Vec<_>>()),
        SideChange::Drop(resources) => sqlx::query(
            "WITH labels AS (DELETE FROM rolegate.labels WHERE place = ANY ($1) AND place <> ''),
                  names AS (DELETE FROM rolegate.former_names WHERE place = ANY ($1))
             DELETE FROM rolegate.invites WHERE resource = ANY ($1)",
        )
        .persistent(false)
        .bind(resources.iter().map(Object::to_string).collect::<Vec<_>>()),
        // No name has a line break in it.
        SideChange::DeleteTenants(tenants) => sqlx::query(
            "INSERT INTO rolegate.deleted_tenants SELECT resource, string_to_array(owners, E'\\n'), seats
             FROM unnest($1::text[], $2::text[], $3::bigint[]) AS tenant (resource, owners, seats)
             ON CONFLICT (resource) DO UPDATE SET owners = excluded.owners, seats = excluded.seats",
        )
        .bind(tenants.iter().map(|tenant| tenant.resource.to_string()).collect::<Vec<_>>())
        .bind(tenants.iter().map(|it| Vec::from_iter(it.owners.iter().map(Object::to_string)).join("\n")).collect::<Vec<_>>())
        .bind(tenants.iter().map(|tenant| tenant.seats.map(i64::from)).collect::<Vec<_>>()),
        SideChange::Purge(tenant) => sqlx::query(
            "WITH labels AS (DELETE FROM rolegate.labels WHERE object = $1 OR (place = $1 AND place <> '')),
                  names AS (DELETE FROM rolegate.former_names WHERE place = $1),
                  invites AS (DELETE FROM rolegate.invites WHERE tenant = $1 AND tenant <> ''),
                  removals AS (DELETE FROM rolegate.removals WHERE tenant = $1 AND tenant <> '')
             UPDATE rolegate.deleted_tenants SET owners = '{}', seats = NULL WHERE resource = $1",
        )
        .persistent(false)
        .bind(tenant.to_string()),
        SideChange::Erase { subject, addresses, .. } => erasure::begin(subject, addresses, now),
        SideChange::RenameRole { resource_type, scope, from, to } => sqlx::query(
            "UPDATE rolegate.invites SET role = $4
             WHERE role = $3 AND starts_with(resource, $1 || ':') AND (role_scope = $2 OR (role_scope IS NULL AND $2 IS NULL))",
        )
        .persistent(false)
        .bind(resource_type.as_str())
        .bind(scope.as_ref().map(Object::to_string))
        .bind(from.as_str())
        .bind(to.as_str()),
        SideChange::Remember(request) => sqlx::query(
            "INSERT INTO rolegate.requests VALUES ($1, $2, $3, $4) ON CONFLICT (key) DO UPDATE SET content = $2, time = $3, answers = $4",
        )
        .bind(request.key)
        .bind(request.content)
        .bind(to_sql(request.time))
        .bind(to_json(&request.answers)?),
        SideChange::OpenSession(link, session) => sessions::open(*link, session)?,
        SideChange::EndSessions(actor) => sessions::end_all(actor),
        SideChange::Label { labels, within } => return labels::set(connection, labels, within.as_ref()).await,
        SideChange::LearnAddress { subject, email, within } => {
            return labels::learn_address(connection, subject, email, within).await;
        }
        SideChange::Unlabel(things) => return labels::retire(connection, things).await,
    };
    with_timeout(query.execute(connection)).await.map(drop)
}
