//! Gathers the rows of an import, within its limits.

use std::sync::Arc;

use rolegate_core::model::{Error, InField, Object, Reason, Result, TransferRow, bounds, limits};
use rolegate_core::rules::{Actor, Command, ImportRows, Write};
use tokio::sync::OwnedSemaphorePermit;
use uuid::Uuid;

use super::Service;
use crate::replica::{Receipt, huge_pages};

/// An import whose rows are still arriving.
pub struct ImportBuilder {
    rows: ImportRows,
    bytes: usize,
    _turn: OwnedSemaphorePermit,
}

impl ImportBuilder {
    /// Makes room for `rows` more, which took `bytes` to send.
    pub fn admit(&mut self, rows: usize, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        huge_pages::consider(self.rows.count());
        limits::at_most(self.bytes, limits::IMPORT_BYTES, "bytes in an import").field("rows")?;
        limits::at_most(self.count() + rows, limits::IMPORT_ROWS, "rows in an import").field("rows")
    }

    /// A `line` of 0 stands for the row's own number.
    pub fn add(&mut self, line: u64, row: Result<TransferRow>) -> Result<()> {
        let line = if line == 0 { self.count() as u64 + 1 } else { line };
        let row = row.map_err(|error| Error::new(error.reason(), format!("line {line}: {error}")))?;
        self.rows.push(line, row);
        Ok(())
    }

    /// The rows are a copy of `tenant`, for its move with this `id`.
    pub fn set_arrival(&mut self, tenant: Object, id: Uuid) {
        self.rows.arrival = Some((tenant, id));
    }

    /// What the rows lack on `within`, and beneath it, is to be removed.
    pub fn set_sync_within(&mut self, within: Object) {
        self.rows.sync_within = Some(within);
    }

    fn count(&self) -> usize {
        self.rows.count() + self.rows.records().len()
    }
}

impl Service {
    pub fn builder(&self) -> Result<ImportBuilder> {
        let busy = |_| {
            let message = format!("{} other imports are under way; try again when they end", bounds::IMPORTS);
            Error::new(Reason::Overloaded, message)
        };
        Ok(ImportBuilder {
            rows: ImportRows::default(),
            bytes: 0,
            _turn: self.imports.clone().try_acquire_owned().map_err(busy)?,
        })
    }

    pub async fn import(&self, builder: ImportBuilder, caller: &str, reason: String, dry_run: bool) -> Result<Receipt> {
        let command = Command::Import(Arc::new(builder.rows));
        self.submit(Write { reason, ..Write::new(Actor::Operator, caller, command) }, dry_run).await
    }
}
