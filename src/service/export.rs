//! The whole store at one revision, for an export.

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::Service;
use crate::model::{Change, Error, Result, Revision, TransferRow};
use crate::store::Preamble;

pub struct Export {
    pub revision: Revision,
    /// They start with the policy, and end with an error unless they are whole. Dropping them ends the reading.
    pub rows: BoxStream<'static, Result<Vec<TransferRow>>>,
}

impl Service {
    pub async fn export(&self) -> Result<Export> {
        let turn = self.exports.clone().acquire_owned().await.map_err(Error::internal)?;
        let mut session = self.ledger.tenants()?.store.session().await?;
        let Preamble { revision, policy_version, policy } = session.begin_snapshot().await?;
        let policy = Change::Policy { version: policy_version, source: Box::new(policy) };
        let (sink, rows) = mpsc::channel(2);
        let reading = tokio::spawn(async move {
            let _turn = turn;
            session.send_export(&sink).await
        });
        let failure = stream::once(reading).filter_map(async |outcome| match outcome {
            Ok(read) => read.err().map(|error| Err(error.into())),
            Err(error) => Some(Err(Error::internal(error))),
        });
        let rows = stream::iter([vec![policy.into()]]).chain(ReceiverStream::new(rows)).map(Ok).chain(failure);
        Ok(Export { revision, rows: rows.boxed() })
    }
}
