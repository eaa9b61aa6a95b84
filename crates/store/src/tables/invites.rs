//! Invitations in Postgres. They are read only by writes and listings, so replicas keep no copy.

use std::time::Duration;

use hashbrown::{HashMap, HashSet};
use rolegate_core::model::{DeletedTenant, Invite, InviteFilter, Object, Remembered, Removal, TokenHash};
use rolegate_core::rules::Invites;
use sqlx::postgres::PgRow;
use sqlx::{PgConnection, Row};
use uuid::Uuid;

use crate::columns::{object, optional_object};
use crate::{Session, Store, StoreError, StoreResult, from_sql, limit, with_timeout};

fn invite(row: &PgRow) -> StoreResult<Invite> {
    let role_lifetime: Option<i64> = row.try_get("role_lifetime")?;
    let max_uses: Option<i64> = row.try_get("max_uses")?;
    Ok(Invite {
        id: row.try_get("id")?,
        token_hash: TokenHash(row.try_get("token_hash")?),
        resource: object(row.try_get("resource")?)?,
        role: row.try_get::<&str, _>("role")?.into(),
        role_scope: optional_object(row, "role_scope")?,
        email: row.try_get("email")?,
        inviter: optional_object(row, "inviter")?,
        context: serde_json::from_value(row.try_get("context")?)?,
        sent_at: from_sql(row.try_get("sent_at")?),
        reason: row.try_get("reason")?,
        created_at: from_sql(row.try_get("created_at")?),
        expires_at: from_sql(row.try_get("expires_at")?),
        role_lifetime: role_lifetime.map(|micros| Duration::from_micros(micros.unsigned_abs())),
        max_uses: max_uses.map(u32::try_from).transpose().map_err(StoreError::corrupt)?,
        uses: row.try_get("uses")?,
        revoked: row.try_get("revoked")?,
        declined: row.try_get("declined")?,
        abandoned: row.try_get("abandoned")?,
        serial: row.try_get("serial")?,
    })
}

/// What some writes need to know about invitations.
#[derive(Clone, Default)]
pub struct Wanted {
    pub ids: Vec<Uuid>,
    pub tokens: Vec<TokenHash>,
    /// Whose earlier uses and removals matter.
    pub subjects: Vec<String>,
    /// Whose accepted invitations matter, the others to the same addresses, and the open ones that they sent.
    pub leavers: Vec<String>,
    /// Leavers whose labels matter too, and all that they sent.
    pub erased: Vec<String>,
    /// Folded.
    pub addresses: Vec<String>,
    /// The resources whose open links for anyone matter, or whether they are deleted tenants. Also the people whose open
    /// sent invitations do.
    pub linked: Vec<String>,
    /// Whether the `linked` are leavers too, for a write that does not name those whom it takes off.
    pub has_unnamed_leavers: bool,
    /// The keys of requests that may have been made before. Their invitations matter too.
    pub requests: Vec<[u8; 32]>,
}

#[derive(Clone, Default)]
pub struct Found {
    pub invites: Vec<Invite>,
    /// Which of the wanted subjects used which.
    pub uses: Vec<(Uuid, Object)>,
    pub removals: Vec<(Removal, i64)>,
    pub requests: Vec<Remembered>,
    pub deleted_tenants: Vec<DeletedTenant>,
    /// From the labels of the erased.
    pub addresses: Vec<(Object, String)>,
}

impl From<Found> for Invites {
    fn from(found: Found) -> Self {
        let mut invites = Self::new(found.invites, found.uses, found.removals);
        invites.requests = found.requests.into_iter().map(|request| (request.key, request)).collect();
        invites.deleted_tenants = found.deleted_tenants.into_iter().map(|it| (it.resource.clone(), it)).collect();
        invites.addresses = found.addresses;
        invites
    }
}

impl Wanted {
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
            && self.tokens.is_empty()
            && self.leavers.is_empty()
            && self.addresses.is_empty()
            && self.linked.is_empty()
            && self.requests.is_empty()
    }
}

impl Found {
    /// Whether this has nothing that `earlier` lacked.
    pub fn is_within(&self, earlier: &Self) -> bool {
        let invites: HashMap<Uuid, &Invite> = earlier.invites.iter().map(|invite| (invite.id, invite)).collect();
        let uses: HashSet<_> = earlier.uses.iter().collect();
        let removals: HashSet<_> = earlier.removals.iter().collect();
        self.invites.iter().all(|invite| invites.get(&invite.id) == Some(&invite))
            && self.uses.iter().all(|it| uses.contains(it))
            && self.removals.iter().all(|it| removals.contains(it))
            && self.requests.iter().all(|it| earlier.requests.contains(it))
            && self.deleted_tenants.iter().all(|it| earlier.deleted_tenants.contains(it))
            && self.addresses.iter().all(|it| earlier.addresses.contains(it))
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

    /// Newest first, since ids rise with time. With no `filter`, all.
    pub async fn invites_to(
        &self,
        resource: &Object,
        filter: Option<InviteFilter>,
        before: Option<Uuid>,
        most: usize,
    ) -> StoreResult<Vec<Invite>> {
        let sql = "SELECT * FROM rolegate.invites WHERE resource = $1 AND id < $3
                 AND ($2::text[] IS NULL OR role = ANY ($2) OR (inviter = $5 AND role = ANY ($6)))
             ORDER BY id DESC LIMIT $4";
        let query = sqlx::query(sql)
            .bind(resource.to_string())
            .bind(filter.as_ref().map(|it| it.roles.clone()))
            .bind(before.unwrap_or(Uuid::max()))
            .bind(limit(most))
            .bind(filter.as_ref().map(|it| it.sender.to_string()))
            .bind(filter.map(|it| it.own_roles));
        let mut lease = self.lease().await?;
        let rows = with_timeout(query.fetch_all(&mut *lease)).await?;
        lease.finish(rows).await?.iter().map(invite).collect()
    }
}

async fn find(connection: &mut PgConnection, wanted: &Wanted) -> StoreResult<Found> {
    let mut found = Found::default();
    if wanted.is_empty() {
        return Ok(found);
    }
    found.requests = requests(connection, &wanted.requests).await?;
    found.deleted_tenants = deleted_tenants(connection, &wanted.linked).await?;
    found.addresses = addresses(connection, &wanted.erased).await?;
    let made =
        found.requests.iter().flat_map(|request| &request.answers).filter_map(|answer| Some(answer.invite.as_ref()?.0));
    let ids: Vec<Uuid> = wanted.ids.iter().copied().chain(made).collect();
    let sql = "WITH used AS (SELECT invite FROM rolegate.invite_uses WHERE subject = ANY ($3))
               SELECT * FROM rolegate.invites
               WHERE id = ANY ($1 || ARRAY(TABLE used)) OR token_hash = ANY ($2) OR inviter = ANY ($4)
                  OR (inviter = ANY ($3 || $6) AND closed_at IS NULL)
                  OR (resource = ANY ($6) AND email IS NULL AND closed_at IS NULL)
                  OR email_key = ANY ($5 || ARRAY(SELECT email_key FROM rolegate.invites WHERE id = ANY (ARRAY(TABLE used))))";
    let unnamed = wanted.linked.iter().filter(|_| wanted.has_unnamed_leavers);
    let leavers: Vec<&str> = wanted.leavers.iter().chain(unnamed).map(String::as_str).collect();
    let tokens: Vec<&[u8]> = wanted.tokens.iter().map(|token| token.0.as_slice()).collect();
    let query = sqlx::query(sql).persistent(false).bind(ids).bind(tokens);
    let query = query.bind(&leavers).bind(&wanted.erased).bind(&wanted.addresses).bind(&wanted.linked);
    let rows = with_timeout(query.fetch_all(&mut *connection)).await?;
    found.invites = rows.iter().map(invite).collect::<StoreResult<_>>()?;
    if found.invites.is_empty() {
        return Ok(found);
    }

    let sql = "SELECT invite, subject FROM rolegate.invite_uses WHERE invite = ANY ($1) AND subject = ANY ($2 || $3)";
    let ids: Vec<Uuid> = found.invites.iter().map(|invite| invite.id).collect();
    let query = sqlx::query_as(sql).persistent(false).bind(ids).bind(&wanted.subjects).bind(&leavers);
    for (id, subject) in with_timeout::<Vec<(Uuid, String)>>(query.fetch_all(&mut *connection)).await? {
        found.uses.push((id, object(&subject)?));
    }

    let oldest = found.invites.iter().map(|invite| invite.serial).min();
    let Some(oldest) = oldest.filter(|_| !wanted.subjects.is_empty()) else { return Ok(found) };
    let sql = "SELECT subject, resource, serial FROM rolegate.removals WHERE subject = ANY ($1) AND serial >= $2";
    let query = sqlx::query_as(sql).persistent(false).bind(&wanted.subjects).bind(oldest);
    let rows: Vec<(String, String, i64)> = with_timeout(query.fetch_all(connection)).await?;
    for (subject, resource, serial) in rows {
        found.removals.push((Removal { subject: object(&subject)?, resource: object(&resource)? }, serial));
    }
    Ok(found)
}

async fn requests(connection: &mut PgConnection, keys: &[[u8; 32]]) -> StoreResult<Vec<Remembered>> {
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    let query = sqlx::query_as("SELECT key, content, time, answers FROM rolegate.requests WHERE key = ANY ($1)");
    let query = query.persistent(false).bind(keys.iter().map(<[u8; 32]>::as_slice).collect::<Vec<_>>());
    let read = |(key, content, time, answers): (_, _, _, String)| {
        Ok(Remembered { key, content, time: from_sql(time), answers: serde_json::from_str(&answers)? })
    };
    with_timeout(query.fetch_all(connection)).await?.into_iter().map(read).collect()
}

async fn deleted_tenants(connection: &mut PgConnection, names: &[String]) -> StoreResult<Vec<DeletedTenant>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let query =
        sqlx::query_as("SELECT resource, owners, seats FROM rolegate.deleted_tenants WHERE resource = ANY ($1)");
    let read = |(resource, owners, seats): (String, Vec<String>, Option<i64>)| {
        Ok(DeletedTenant {
            resource: object(&resource)?,
            owners: owners.iter().filter_map(|owner| Object::parse(owner).ok()).collect(),
            seats: seats.map(u32::try_from).transpose().map_err(StoreError::corrupt)?,
        })
    };
    with_timeout(query.persistent(false).bind(names).fetch_all(connection)).await?.into_iter().map(read).collect()
}

async fn addresses(connection: &mut PgConnection, people: &[String]) -> StoreResult<Vec<(Object, String)>> {
    if people.is_empty() {
        return Ok(Vec::new());
    }
    let query = sqlx::query_as("SELECT object, email FROM rolegate.labels WHERE object = ANY ($1)");
    let read = |(person, email): (String, String)| Ok((object(&person)?, email));
    with_timeout(query.persistent(false).bind(people).fetch_all(connection)).await?.into_iter().map(read).collect()
}
