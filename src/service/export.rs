//! The whole store at one revision, for an export.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::Service;
use crate::model::{Change, Error, Reason, Result, Revision, TransferRow};
use crate::store::{Preamble, Session};

pub struct Export {
    pub revision: Revision,
    /// They start with the policy, and end with an error unless they are whole. Dropping them ends the reading.
    pub rows: BoxStream<'static, Result<Vec<TransferRow>>>,
}

impl Service {
    pub async fn export(&self) -> Result<Export> {
        let turn = self.exports.clone().acquire_owned().await.map_err(Error::internal)?;
        let mut session = self.ledger.tenants()?.store.session().await?;
        let Preamble { revision, policy_version, policy } = begin(&mut session).await?;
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

/// Opens a snapshot in which nobody is half erased. A copy made from it would keep their name for good.
async fn begin(session: &mut Session) -> Result<Preamble> {
    const PAUSE: Duration = Duration::from_millis(500);
    const TRIES: usize = 120;
    for _ in 0..TRIES {
        let preamble = session.begin_snapshot().await?;
        if !session.is_erasing().await? {
            return Ok(preamble);
        }
        session.commit().await?;
        tokio::time::sleep(PAUSE).await;
    }
    Err(Error::new(Reason::NotReady, "a person is being erased; export again when that is done"))
}
