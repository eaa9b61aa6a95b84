//! The console's sessions in Postgres, so that any replica can serve any of them.

use rolegate_core::model::{ConsoleSession, Object, Time, TokenHash};
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::{Postgres, Row};

use crate::columns::optional_object;
use crate::{Store, StoreResult, from_sql, to_json, to_sql, with_timeout};

type Statement = Query<'static, Postgres, PgArguments>;

fn session(row: &PgRow) -> StoreResult<ConsoleSession> {
    Ok(ConsoleSession {
        actor: optional_object(row, "actor")?,
        resource: optional_object(row, "resource")?,
        context: serde_json::from_value(row.try_get("context")?)?,
        caller: row.try_get("caller")?,
        proof: row.try_get::<Option<[u8; 32]>, _>("proof")?.map(TokenHash),
        opened_at: from_sql(row.try_get("opened_at")?),
        expires_at: from_sql(row.try_get("expires_at")?),
    })
}

pub(crate) fn open(link: TokenHash, session: &ConsoleSession) -> StoreResult<Statement> {
    let query =
        sqlx::query("INSERT INTO rolegate.console_sessions VALUES ($1, false, $2, $3, $4::text::json, $5, $6, $7, $8)");
    Ok(query
        .bind(link.0)
        .bind(session.actor.as_ref().map(Object::to_string))
        .bind(session.resource.as_ref().map(Object::to_string))
        .bind(to_json(&session.context)?)
        .bind(session.caller.clone())
        .bind(session.proof.map(|proof| proof.0))
        .bind(to_sql(session.expires_at))
        .bind(to_sql(session.opened_at)))
}

pub(crate) fn end_all(actor: &Object) -> Statement {
    sqlx::query("DELETE FROM rolegate.console_sessions WHERE actor = $1").bind(actor.to_string())
}

/// What to do with the session that has a given secret.
#[derive(Clone, Copy)]
pub enum SessionUse {
    /// Trades its link for this cookie. Of several who try at once, one finds it.
    Enter(TokenHash),
    Resume,
    End,
}

impl Store {
    /// The session, if it has not expired and is fit for `purpose`.
    pub async fn use_session(
        &self,
        secret: TokenHash,
        purpose: SessionUse,
        now: Time,
    ) -> StoreResult<Option<ConsoleSession>> {
        let sql = match purpose {
            SessionUse::Enter(_) => {
                "UPDATE rolegate.console_sessions SET token_hash = $3, is_entered = true
                 WHERE token_hash = $1 AND NOT is_entered AND expires_at > $2 RETURNING *"
            }
            SessionUse::Resume => {
                "SELECT * FROM rolegate.console_sessions WHERE token_hash = $1 AND is_entered AND expires_at > $2"
            }
            SessionUse::End => {
                "DELETE FROM rolegate.console_sessions WHERE token_hash = $1 AND expires_at > $2 RETURNING *"
            }
        };
        let mut query = sqlx::query(sql).bind(secret.0).bind(to_sql(now));
        if let SessionUse::Enter(cookie) = purpose {
            query = query.bind(cookie.0);
        }
        let mut lease = self.lease().await?;
        let row = with_timeout(query.fetch_optional(&mut *lease)).await?;
        lease.finish(row).await?.as_ref().map(session).transpose()
    }
}
