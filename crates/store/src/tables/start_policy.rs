//! The `--policy` that a server was last started with.

use rolegate_core::model::PolicySource;

use crate::{Store, StoreResult, to_json, with_timeout};

impl Store {
    pub async fn start_policy(&self) -> StoreResult<Option<PolicySource>> {
        let mut lease = self.lease().await?;
        let query = sqlx::query_scalar("SELECT source::text FROM rolegate.start_policy");
        let source: Option<String> = with_timeout(query.fetch_optional(&mut *lease)).await?;
        Ok(lease.finish(source).await?.as_deref().map(serde_json::from_str).transpose()?)
    }

    pub async fn set_start_policy(&self, source: &PolicySource) -> StoreResult<()> {
        let sql = "INSERT INTO rolegate.start_policy VALUES (true, $1::text::json)
                   ON CONFLICT (only_row) DO UPDATE SET source = excluded.source";
        let mut lease = self.lease().await?;
        with_timeout(sqlx::query(sql).bind(to_json(source)?).execute(&mut *lease)).await?;
        lease.finish(()).await
    }
}
