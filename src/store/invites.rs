//! Invitations in Postgres. They are read only by writes and listings, so replicas keep no copy.

use chrono::{DateTime, Utc};
use hashbrown::{HashMap, HashSet};
use sqlx::{Executor, PgConnection};
use uuid::Uuid;

use super::{Session, Store, StoreError, StoreResult, from_sql, limit, patiently, to_json, to_sql};
use crate::model::{Invite, InviteChange, Object, Removal, Time, TokenHash};

#[derive(sqlx::FromRow)]
struct Row {
    id: Uuid,
    token_hash: [u8; 32],
    resource: String,
    role: String,
    role_scope: Option<String>,
    email: Option<String>,
    inviter: Option<String>,
    context: serde_json::Value,
    reason: String,
    created_at: DateTime<Utc>,
    expires_at: DateTime<Utc>,
    max_uses: Option<i64>,
    uses: i64,
    revoked: bool,
    serial: i64,
}

impl Row {
    fn into_invite(self) -> StoreResult<Invite> {
        Ok(Invite {
            id: self.id,
            token_hash: TokenHash(self.token_hash),
            resource: object(&self.resource)?,
            role: self.role.into(),
            role_scope: self.role_scope.as_deref().map(object).transpose()?,
            email: self.email,
            inviter: self.inviter.as_deref().map(object).transpose()?,
            context: serde_json::from_value(self.context)?,
            reason: self.reason,
            created_at: from_sql(self.created_at),
            expires_at: from_sql(self.expires_at),
            max_uses: self.max_uses.map(u32::try_from).transpose().map_err(StoreError::corrupt)?,
            uses: self.uses,
            revoked: self.revoked,
            serial: self.serial,
        })
    }
}

/// What some writes need to know about invitations.
#[derive(Clone, Default)]
pub struct Wanted {
    pub ids: Vec<Uuid>,
    pub tokens: Vec<TokenHash>,
    /// Whose earlier uses and removals matter.
    pub subjects: Vec<String>,
    /// Whose accepted invitations matter, and the others to the same addresses.
    pub leavers: Vec<String>,
    pub inviters: Vec<String>,
    /// Folded.
    pub addresses: Vec<String>,
    /// The resources whose open links for anyone matter.
    pub linked: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Found {
    pub invites: Vec<Invite>,
    /// Which of the wanted subjects used which.
    pub uses: Vec<(Uuid, Object)>,
    pub removals: Vec<(Removal, i64)>,
}

impl Wanted {
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty() && self.tokens.is_empty() && self.leavers.is_empty() && self.linked.is_empty()
    }
}

impl Found {
    /// Whether this has nothing that `earlier` lacked.
    pub fn is_within(&self, earlier: &Self) -> bool {
        let invites: HashMap<Uuid, &Invite> = earlier.invites.iter().map(|invite| (invite.id, invite)).collect();
        let (uses, removals): (HashSet<_>, HashSet<_>) =
            (earlier.uses.iter().collect(), earlier.removals.iter().collect());
        self.invites.iter().all(|invite| invites.get(&invite.id) == Some(&invite))
            && self.uses.iter().all(|it| uses.contains(it))
            && self.removals.iter().all(|it| removals.contains(it))
    }
}

impl Session {
    pub async fn invites(&mut self, wanted: &Wanted) -> StoreResult<Found> {
        find(&mut self.connection, wanted).await
    }
}

impl Store {
    pub async fn invites(&self, wanted: &Wanted) -> StoreResult<Found> {
        let mut lease = self.lease().await?;
        let found = find(&mut lease, wanted).await?;
        lease.finish(found).await
    }

    /// Newest first, since ids rise with time. `roles` of `None` means any.
    pub async fn invites_to(
        &self,
        resource: &Object,
        roles: Option<Vec<String>>,
        before: Option<Uuid>,
        most: usize,
    ) -> StoreResult<Vec<Invite>> {
        let sql =
            "SELECT * FROM rolegate.invites WHERE resource = $1 AND ($2::text[] IS NULL OR role = ANY ($2)) AND id < $3
                   ORDER BY id DESC LIMIT $4";
        let query = sqlx::query_as(sql)
            .bind(resource.to_string())
            .bind(roles)
            .bind(before.unwrap_or(Uuid::max()))
            .bind(limit(most));
        let mut lease = self.lease().await?;
        let rows: Vec<Row> = patiently(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.into_iter().map(Row::into_invite).collect()
    }
}

async fn find(connection: &mut PgConnection, wanted: &Wanted) -> StoreResult<Found> {
    let mut found = Found::default();
    if wanted.is_empty() {
        return Ok(found);
    }
    let sql = "WITH used AS (SELECT invite FROM rolegate.invite_uses WHERE subject = ANY ($3))
               SELECT * FROM rolegate.invites
               WHERE id = ANY ($1 || ARRAY(TABLE used)) OR token_hash = ANY ($2) OR inviter = ANY ($4)
                  OR (resource = ANY ($6) AND email IS NULL AND closed_at IS NULL)
                  OR email_key = ANY ($5 || ARRAY(SELECT email_key FROM rolegate.invites WHERE id = ANY (ARRAY(TABLE used))))";
    let tokens: Vec<&[u8]> = wanted.tokens.iter().map(|token| token.0.as_slice()).collect();
    let query = sqlx::query_as(sql).persistent(false).bind(&wanted.ids).bind(tokens);
    let query = query.bind(&wanted.leavers).bind(&wanted.inviters).bind(&wanted.addresses).bind(&wanted.linked);
    let rows: Vec<Row> = patiently(query.fetch_all(&mut *connection)).await?;
    found.invites = rows.into_iter().map(Row::into_invite).collect::<StoreResult<_>>()?;
    if found.invites.is_empty() {
        return Ok(found);
    }

    let sql = "SELECT invite, subject FROM rolegate.invite_uses WHERE invite = ANY ($1) AND subject = ANY ($2 || $3)";
    let ids: Vec<Uuid> = found.invites.iter().map(|invite| invite.id).collect();
    let query = sqlx::query_as(sql).persistent(false).bind(ids).bind(&wanted.subjects).bind(&wanted.leavers);
    for (id, subject) in patiently::<Vec<(Uuid, String)>>(query.fetch_all(&mut *connection)).await? {
        found.uses.push((id, object(&subject)?));
    }

    let addressed = found.invites.iter().filter(|invite| invite.email.is_some() && !wanted.subjects.is_empty());
    let Some(oldest) = addressed.map(|invite| invite.serial).min() else { return Ok(found) };
    let sql = "SELECT subject, resource, role, serial FROM rolegate.removals WHERE subject = ANY ($1) AND serial >= $2";
    let query = sqlx::query_as(sql).persistent(false).bind(&wanted.subjects).bind(oldest);
    let rows: Vec<(String, String, String, i64)> = patiently(query.fetch_all(connection)).await?;
    for (subject, resource, role, serial) in rows {
        let role = (!role.is_empty()).then(|| role.into());
        found.removals.push((Removal { subject: object(&subject)?, resource: object(&resource)?, role }, serial));
    }
    Ok(found)
}

fn object(text: &str) -> StoreResult<Object> {
    Object::parse(text).map_err(StoreError::corrupt)
}

pub(super) async fn apply(connection: &mut PgConnection, change: &InviteChange, now: Time) -> StoreResult<()> {
    if !matches!(change, InviteChange::Erase { .. }) {
        return run(connection, change, now).await;
    }
    // A large write may have one of the rows, and nothing waits for that with the head locked.
    patiently(connection.execute(sqlx::raw_sql("SET LOCAL lock_timeout = '10ms'"))).await?;
    run(connection, change, now).await?;
    patiently(connection.execute(sqlx::raw_sql("SET LOCAL lock_timeout = '15s'"))).await.map(drop)
}

async fn run(connection: &mut PgConnection, change: &InviteChange, now: Time) -> StoreResult<()> {
    let query = match change {
        InviteChange::Create(invite) => sqlx::query(
            "INSERT INTO rolegate.invites (id, token_hash, resource, role, role_scope, email, email_key, inviter, context,
                                           reason, created_at, expires_at, max_uses)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9::text::json, $10, $11, $12, $13)",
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
        .bind(invite.max_uses.map(i64::from)),
        InviteChange::Use { id, subject } => sqlx::query(
            "WITH used AS (INSERT INTO rolegate.invite_uses VALUES ($1, $2))
             UPDATE rolegate.invites SET uses = uses + 1, closed_at = CASE WHEN uses + 1 = max_uses THEN $3 END WHERE id = $1",
        )
        .bind(id)
        .bind(subject.to_string())
        .bind(to_sql(now)),
        InviteChange::Revoke(id) => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, closed_at = $2 WHERE id = $1").bind(id).bind(to_sql(now))
        }
        InviteChange::RevokeRole { scope, role } => {
            sqlx::query("UPDATE rolegate.invites SET revoked = true, closed_at = $3 WHERE role_scope = $1 AND role = $2 AND NOT revoked")
                .bind(scope.to_string())
                .bind(role.as_str())
                .bind(to_sql(now))
        }
        InviteChange::Remove(removals) => sqlx::query(
            "INSERT INTO rolegate.removals SELECT * FROM unnest($1::text[], $2::text[], $3::text[])
             ON CONFLICT (subject, resource, role) DO UPDATE SET serial = excluded.serial",
        )
        .bind(removals.iter().map(|removal| removal.subject.to_string()).collect::<Vec<_>>())
        .bind(removals.iter().map(|removal| removal.resource.to_string()).collect::<Vec<_>>())
        .bind(removals.iter().map(|removal| removal.role.as_deref().unwrap_or_default()).collect::<Vec<_>>()),
        InviteChange::Drop(resources) => sqlx::query("DELETE FROM rolegate.invites WHERE resource = ANY ($1)")
            .persistent(false)
            .bind(resources.iter().map(Object::to_string).collect::<Vec<_>>()),
        InviteChange::Erase { subject, email } => sqlx::query(
            "WITH used AS (DELETE FROM rolegate.invite_uses WHERE subject = $1 RETURNING invite)
             DELETE FROM rolegate.invites
             WHERE inviter = $1 OR email_key = $2 OR (email IS NOT NULL AND id IN (SELECT invite FROM used))",
        )
        .bind(subject.to_string())
        .bind(email.as_deref().map(Invite::fold_email)),
    };
    patiently(query.execute(connection)).await.map(drop)
}
