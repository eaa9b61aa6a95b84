//! Who may write to which tenants just now.
//!
//! These are advisory locks, held for a transaction. No guarantee rests on them: each write is checked under the
//! head's lock anyway. They keep writes from spoiling each other's work, so that none has to try for ever.
//!
//! Small writes wait only for each other, which is brief. They never wait for a long one, but are told that its
//! tenant is busy.

use std::collections::BTreeSet;

use rolegate_core::model::{Revision, TenantKey};
use rolegate_core::rules::Claim;
use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Executor, FromRow};

use crate::columns::from_columns;
use crate::{Session, StoreError, StoreResult, with_timeout};

/// "rol" in ASCII, and a number for each kind of lock.
const SMALL_IN_TENANT: i32 = 0x726f_6c01;
const SMALL_ANYWHERE: i32 = 0x726f_6c02;
const LONG_IN_TENANT: i32 = 0x726f_6c03;
const LONG_ABOVE: i32 = 0x726f_6c04;
const LONG_EVERYWHERE: i32 = 0x726f_6c05;

/// Postgres has room for a few thousand locks in all. A write in more tenants goes without the rest.
const MOST: usize = 256;

/// A writer that falls silent loses its locks before those who wait for them give up.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '8s';";
const HEAD: &str = "SELECT revision, revision_id, format FROM rolegate.head";

/// What a long write keeps others from, besides its own tenants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    Tenants,
    /// Writes above the tenants.
    Above,
    Everything,
    /// The head itself, so that nothing can overtake it. The last step against starvation.
    Head,
}

/// What long writes hold.
pub struct Busy {
    tenants: Vec<i32>,
    above: bool,
    everything: bool,
}

from_columns!(Busy { tenants, above, everything });

impl Busy {
    pub fn blocks(&self, claim: &Claim) -> bool {
        self.everything
            || (self.above && claim.everything)
            || claim.tenants.iter().any(|it| self.tenants.contains(&key(it)))
    }
}

fn key(tenant: &TenantKey) -> i32 {
    tenant.0 as i32
}

/// In the one order in which everybody takes them.
fn keys(claim: &Claim) -> String {
    format!("unnest('{:?}'::integer[]) AS key", claim.tenants.iter().take(MOST).map(key).collect::<BTreeSet<_>>())
}

fn try_sharing(claim: &Claim) -> String {
    format!(
        "SELECT ARRAY(SELECT key FROM {} WHERE NOT pg_try_advisory_xact_lock_shared({LONG_IN_TENANT}, key)) AS tenants,
                {} AND NOT pg_try_advisory_xact_lock_shared({LONG_ABOVE}, 0) AS above,
                NOT pg_try_advisory_xact_lock_shared({LONG_EVERYWHERE}, 0) AS everything",
        keys(claim),
        claim.everything
    )
}

fn exclude(claim: &Claim, hold: Hold) -> String {
    let lock = |kind: i32, from: Hold| {
        if hold >= from { format!("SELECT pg_advisory_xact_lock({kind}, 0);") } else { String::new() }
    };
    format!(
        "SET LOCAL lock_timeout = '5s'; {} SELECT count(pg_advisory_xact_lock({LONG_IN_TENANT}, key)) FROM {}; {}",
        lock(LONG_ABOVE, Hold::Above),
        keys(claim),
        lock(LONG_EVERYWHERE, Hold::Everything)
    )
}

fn head_in(rows: &[PgRow]) -> StoreResult<Revision> {
    let (number, id, format) = FromRow::from_row(rows.last().ok_or_else(|| StoreError::corrupt("it has no head"))?)?;
    StoreError::check_format(format)?;
    Ok(Revision { number, id })
}

impl Session {
    /// With only numbers written in, it is one message.
    async fn run(&mut self, sql: String) -> StoreResult<Vec<PgRow>> {
        with_timeout(self.connection.fetch_all(sqlx::raw_sql(AssertSqlSafe(sql)))).await
    }

    /// [`Self::run`], for statements that begin a transaction.
    async fn begin(&mut self, sql: &str) -> StoreResult<Vec<PgRow>> {
        self.run(self.settings.begin(&format!("{BEGIN} {sql}")).0).await
    }

    /// Begins a transaction for small writes, and returns the head. From here to the head's lock, a row that
    /// somebody else has locked is [`StoreError::Contended`] almost at once.
    pub async fn begin_small(&mut self, claim: &Claim, holds_head: bool) -> StoreResult<(Revision, Busy)> {
        let turn = match claim.everything || claim.tenants.len() > MOST {
            true => format!("SELECT pg_advisory_xact_lock({SMALL_ANYWHERE}, 0)"),
            false => format!(
                "SELECT pg_advisory_xact_lock_shared({SMALL_ANYWHERE}, 0);
                 SELECT count(pg_advisory_xact_lock({SMALL_IN_TENANT}, key)) FROM {}",
                keys(claim)
            ),
        };
        let sharing = try_sharing(claim);
        let lock = if holds_head { "FOR UPDATE" } else { "" };
        let sql = format!(
            "SET LOCAL lock_timeout = '15s'; {turn}; {sharing}; {HEAD} {lock}; SET LOCAL lock_timeout = '100ms'"
        );
        let rows = self.begin(&sql).await?;
        let busy = rows.iter().nth_back(1).ok_or_else(|| StoreError::corrupt("it has no head"))?;
        Ok((head_in(&rows)?, Busy::from_row(busy)?))
    }

    /// For small writes that turn out to reach further than they seemed to.
    pub async fn widen_small(&mut self, claim: &Claim) -> StoreResult<Busy> {
        let rows = self.run(try_sharing(claim)).await?;
        Ok(Busy::from_row(rows.first().ok_or_else(|| StoreError::corrupt("a lock has no outcome"))?)?)
    }

    /// Begins a transaction for one long write, and returns the head.
    pub async fn begin_long(&mut self, claim: &Claim, hold: Hold) -> StoreResult<Revision> {
        let lock = if hold == Hold::Head { "FOR UPDATE" } else { "" };
        head_in(&self.begin(&format!("{} {HEAD} {lock}", exclude(claim, hold))).await?)
    }

    pub async fn widen_long(&mut self, claim: &Claim, hold: Hold) -> StoreResult<()> {
        self.run(exclude(claim, hold)).await.map(drop)
    }

    /// Waits for its turn to number a revision. Returns the head, which now cannot move.
    pub async fn lock_head(&mut self) -> StoreResult<Revision> {
        head_in(&self.run(format!("SET LOCAL lock_timeout = '15s'; {HEAD} FOR UPDATE")).await?)
    }

    /// [`Self::lock_head`], in a way that [`Self::release_head`] can undo.
    pub async fn borrow_head(&mut self) -> StoreResult<Revision> {
        head_in(&self.run(format!("SET LOCAL lock_timeout = '15s'; SAVEPOINT head; {HEAD} FOR UPDATE")).await?)
    }

    pub async fn release_head(&mut self) -> StoreResult<()> {
        self.run("ROLLBACK TO head; RELEASE head".to_owned()).await.map(drop)
    }

    /// Ends the transaction, and keeps nothing of it.
    pub async fn roll_back(&mut self) -> StoreResult<()> {
        self.run("ROLLBACK".to_owned()).await.map(drop)
    }
}
