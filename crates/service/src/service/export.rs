//! The whole store, or one tenant, at one revision, for an export.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use rolegate_core::eval::Evaluator;
use rolegate_core::model::{
    Change, Context, Error, Object, Reason, Result, Revision, RowDetails, TenantPart, TransferRow,
};
use rolegate_core::rules;
use rolegate_store::{Preamble, Session};

use super::Service;
use crate::replica::{Consumer, holding, produce};

pub struct Export {
    pub revision: Revision,
    /// They start with the policy, and end with an error unless they are whole. Dropping them ends the reading.
    pub rows: BoxStream<'static, Result<Vec<TransferRow>>>,
}

impl Service {
    /// With no `parts`, all of the tenant, which must then be here.
    pub async fn export(&self, tenant: Option<Object>, mut parts: Vec<TenantPart>) -> Result<Export> {
        let mut blocks = Vec::new();
        if let Some(tenant) = tenant.clone().filter(|_| parts.is_empty() || parts.contains(&TenantPart::Graph)) {
            let name = tenant.to_string();
            let is_for_a_move = !parts.is_empty();
            let rule = move |Evaluator { graph, now, .. }: Evaluator<'_>| {
                rules::require_outermost(graph, &tenant)?;
                Ok(if is_for_a_move { graph.blocks_outside(&tenant, now) } else { Vec::new() })
            };
            blocks = self.admit(self.latest(&name, Context::new()).await?, &name, rule).await?.1;
        }
        if parts.is_empty() {
            parts.extend(TenantPart::OF_AN_EXPORT);
        }
        // An export never loses its turn to another, since nothing would send it again.
        let turn = self.exports.take(&Consumer::default()).await?;
        let (mut session, Preamble { revision, policy_version, policy }) = self.begin_export().await?;
        let policy = Change::Policy { version: policy_version, source: Box::new(policy) };
        let rows = produce(2, async move |sink| match tenant {
            Some(tenant) => Ok(session.send_tenant(&tenant, &parts, &sink).await?),
            None => Ok(session.send_export(&sink).await?),
        });
        let restored = |block| {
            TransferRow::Change(Change::Write(block), RowDetails { is_restored: true, ..RowDetails::default() })
        };
        let first = std::iter::once(policy.into()).chain(blocks.into_iter().map(restored)).collect();
        Ok(Export { revision, rows: holding(turn, stream::iter([Ok(first)]).chain(rows).boxed()) })
    }

    /// Opens a snapshot in which nobody is half erased. A copy made from such a one would keep their name for good.
    async fn begin_export(&self) -> Result<(Session, Preamble)> {
        const TRIES: usize = 10;
        let store = &self.storage.tenants()?.store;
        for _ in 0..TRIES {
            let mut session = store.session().await?;
            let preamble = session.begin_snapshot().await?;
            if !session.is_erasing().await? {
                return Ok((session, preamble));
            }
            drop(session);
            // Nobody else may be at it, as after an upgrade or a crash. The day is for another server's clock.
            let begun_by = self.decider.replica.clock.now().plus(Duration::from_hours(24));
            let tenant_types = self.decider.replica.current()?.graph.policy().tenant_types();
            store.finish_erasures(None, begun_by, tenant_types).await?;
        }
        Err(Error::new(Reason::NotReady, "people are being erased one after another; export again when that is done"))
    }
}
