//! Moving and purging a whole tenant.

use std::time::Duration;

use rolegate_core::eval::Evaluator;
use rolegate_core::model::{Context, Error, InField, Object, Reason, Result, TenantMove};
use rolegate_core::rules::{Command, Write};

use super::{At, Service};
use crate::replica::Receipt;

/// Where a tenant's move stands in this cell.
pub struct MoveStatus {
    pub current: Option<TenantMove>,
    pub exists: bool,
    pub max_staleness: Duration,
}

impl Service {
    pub async fn move_status(&self, tenant: &Object) -> Result<At<MoveStatus>> {
        let name = tenant.to_string();
        let max_staleness = self.storage.longest_staleness().await?;
        let tenant = tenant.clone();
        let look = move |Evaluator { graph, .. }: Evaluator<'_>| {
            graph.policy().type_named(&tenant.ty).field("tenant")?;
            let exists = graph.exists(graph.find(tenant.view()));
            Ok(MoveStatus { current: graph.move_of(&tenant).cloned(), exists, max_staleness })
        };
        let (view, status) = self.admit(self.latest(&name, Context::new()).await?, &name, look).await?;
        Ok(view.answer(status))
    }

    /// Refuses to expect a tenant whose id a deleted one had here. Undoing the move would erase the log of both.
    pub async fn require_no_remains(&self, tenant: &Object) -> Result<()> {
        let status = self.move_status(tenant).await?.value;
        if status.current.is_none() && !status.exists && !self.storage.endings(&[tenant.to_string()]).await?.is_empty()
        {
            let message = format!("this cell still has the audit log of a deleted {tenant}; purge that first");
            return Err(Error::new(Reason::PreconditionFailed, message));
        }
        Ok(())
    }

    /// `write` makes the write of a command. Returns how many audit events were erased.
    pub async fn purge(
        &self,
        tenant: &Object,
        force: bool,
        dry_run: bool,
        write: impl Fn(Command) -> Result<Write>,
    ) -> Result<(Receipt, u64)> {
        let purge = |is_last| write(Command::PurgeTenant { tenant: tenant.clone(), force, is_last });
        // Read before the tenant is found to be gone, so that a new one of its name keeps its events.
        let last_event = self.storage.last_event().await?;
        let receipt = self.submit(purge(false)?, dry_run).await?;
        if dry_run {
            return Ok((receipt, 0));
        }
        let events = self.storage.purge_events(tenant, last_event).await?;
        Ok((self.submit(purge(true)?, false).await?, events))
    }
}
