//! Stores what a write does beside the graph.

use sqlx::{Executor, PgConnection};

use super::{StoreResult, labels, patiently, sessions, to_json, to_sql};
use crate::model::{Invite, Object, SideChange, Time};

/// Whether a large write may have one of its rows. Nothing waits for that with the head locked.
pub(super) fn waits_briefly(change: &SideChange) -> bool {
    matches!(
        change,
        SideChange::Erase { .. }
            | SideChange::EndSessions(_)
            | SideChange::Label(_)
            | SideChange::RenameRole { .. }
            | SideChange::LearnAddress { .. }
            | SideChange::Unlabel(_)
    )
}

pub(super) async fn apply(connection: &mut PgConnection, change: &SideChange, now: Time) -> StoreResult<()> {
    if !waits_briefly(change) {
        return run(connection, change, now).await;
    }
    patiently(connection.execute(sqlx::raw_sql("SET LOCAL lock_timeout = '10ms'"))).await?;
    run(connection, change, now).await?;
    patiently(connection.execute(sqlx::raw_sql("SET LOCAL lock_timeout = '15s'"))).await.map(drop)
}

/// [`apply`], for one who does not hold the head.
pub(super) async fn run(connection: &mut PgConnection, change: &SideChange, now: Time) -> StoreResult<()> {
    let query = match change {
        SideChange::Create(invite) => sqlx::query(
            "INSERT INTO rolegate.invites (id, token_hash, resource, role, role_scope, email, email_key, inviter, context,
                                           reason, created_at, expires_at, max_uses, role_lifetime)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9::text::json, $10, $11, $12, $13, $14)",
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
            sqlx::query("UPDATE rolegate.invites SET token_hash = $2, expires_at = $3, inviter = $4, context = $5::text::json WHERE id = $1")
                .bind(invite.id)
                .bind(invite.token_hash.0)
                .bind(to_sql(invite.expires_at))
                .bind(invite.inviter.as_ref().map(Object::to_string))
                .bind(to_json(&invite.context)?)
        }
        SideChange::Use { id, subject } => sqlx::query(
            "WITH used AS (INSERT INTO rolegate.invite_uses VALUES ($1, $2))
             UPDATE rolegate.invites SET uses = uses + 1, timed_uses = uses + 1, closed_at = CASE WHEN uses + 1 = max_uses THEN $3 END
             WHERE id = $1",
        )
        .bind(id)
        .bind(subject.to_string())
        .bind(to_sql(now)),
        SideChange::Revoke(id) => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, closed_at = $2 WHERE id = $1").bind(id).bind(to_sql(now))
        }
        SideChange::RevokeRole { scope, role } => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, closed_at = $3 WHERE role_scope = $1 AND role = $2 AND NOT revoked")
                .bind(scope.to_string())
                .bind(role.as_str())
                .bind(to_sql(now))
        }
        SideChange::Remove(removals) => sqlx::query(
            "INSERT INTO rolegate.removals SELECT * FROM unnest($1::text[], $2::text[], $3::text[])
             ON CONFLICT (subject, resource, role) DO UPDATE SET serial = excluded.serial",
        )
        .bind(removals.iter().map(|removal| removal.subject.to_string()).collect::<Vec<_>>())
        .bind(removals.iter().map(|removal| removal.resource.to_string()).collect::<Vec<_>>())
        .bind(removals.iter().map(|removal| removal.role.as_deref().unwrap_or_default()).collect::<Vec<_>>()),
        SideChange::Drop(resources) => sqlx::query("DELETE FROM rolegate.invites WHERE resource = ANY ($1)")
            .persistent(false)
            .bind(resources.iter().map(Object::to_string).collect::<Vec<_>>()),
        SideChange::Erase { subject, email } => sqlx::query(
            "WITH used AS (DELETE FROM rolegate.invite_uses WHERE subject = $1 RETURNING invite)
             DELETE FROM rolegate.invites
             WHERE inviter = $1 OR email_key = $2 OR (email IS NOT NULL AND id IN (SELECT invite FROM used))",
        )
        .bind(subject.to_string())
        .bind(email.as_deref().map(Invite::fold_email)),
        SideChange::RenameRole { resource_type, scope, from, to } => sqlx::query(
            "WITH renamed AS (UPDATE rolegate.invites SET role = $4
                              WHERE role = $3 AND starts_with(resource, $1 || ':') AND (role_scope = $2 OR (role_scope IS NULL AND $2 IS NULL))
                              RETURNING resource)
             INSERT INTO rolegate.removals SELECT subject, resource, $4, serial FROM rolegate.removals
             WHERE role = $3 AND resource IN (TABLE renamed)
             ON CONFLICT (subject, resource, role) DO UPDATE SET serial = greatest(removals.serial, excluded.serial)",
        )
        .persistent(false)
        .bind(resource_type.as_str())
        .bind(scope.as_ref().map(Object::to_string))
        .bind(from.as_str())
        .bind(to.as_str()),
        SideChange::Remember(request) => sqlx::query(
            "INSERT INTO rolegate.requests VALUES ($1, $2, $3, $4) ON CONFLICT (key) DO UPDATE SET content = $2, time = $3, answers = $4",
        )
        .bind(request.id.key)
        .bind(request.id.content)
        .bind(to_sql(request.time))
        .bind(to_json(&request.answers)?),
        SideChange::OpenSession(link, session) => sessions::open(*link, session)?,
        SideChange::EndSessions(actor) => sessions::end_all(actor),
        SideChange::Label(new) => labels::set(new),
        SideChange::LearnAddress { subject, email } => labels::learn_address(subject, email),
        SideChange::Unlabel(objects) => labels::delete(objects),
    };
    patiently(query.execute(connection)).await.map(drop)
}
