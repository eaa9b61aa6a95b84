//! One of the two cells of a move, and copying from one to the other.

use anyhow::Context;
use futures_util::stream;
use prost::Message;
use rolegate_client::v1;
use rolegate_client::v1::admin_service_client::AdminServiceClient;
use rolegate_client::v1::change::Kind;
use rolegate_service::remote::Authorized;
use tonic::Streaming;

use crate::cli::connection::{Connection, refusal};
use crate::cli::transfer::progress;

/// Records are imported in parts of about this size, so that no import has to hold a whole audit log.
const PART_BYTES: usize = 16 << 20;

pub struct Cell {
    /// As messages call it.
    name: &'static str,
    client: AdminServiceClient<Authorized>,
    /// What every step has.
    pub request: v1::MoveTenantRequest,
}

impl Cell {
    pub async fn open(
        name: &'static str,
        connection: &Connection,
        request: v1::MoveTenantRequest,
    ) -> anyhow::Result<Self> {
        // An audit event of large conditions is a large row.
        let client =
            AdminServiceClient::new(connection.open().await.context(name)?).max_decoding_message_size(usize::MAX);
        Ok(Self { name, client, request })
    }

    pub async fn take(&self, step: v1::MoveStep) -> anyhow::Result<v1::MoveTenantResponse> {
        let request = v1::MoveTenantRequest { step: step.into(), ..self.request.clone() };
        Ok(self.client.clone().move_tenant(request).await.map_err(refusal).context(self.name)?.into_inner())
    }

    pub async fn status(&self) -> anyhow::Result<v1::MoveTenantResponse> {
        self.take(v1::MoveStep::Unspecified).await
    }

    pub async fn policy(&self) -> anyhow::Result<v1::PolicySource> {
        let reply = self.client.clone().get_policy(v1::GetPolicyRequest::default()).await;
        Ok(reply.map_err(refusal).context(self.name)?.into_inner().policy.unwrap_or_default())
    }

    /// Erases the copy of a move that was cancelled.
    pub async fn discard_copy(&self) -> anyhow::Result<()> {
        let v1::MoveTenantRequest { tenant, reason, .. } = self.request.clone();
        let request = v1::PurgeTenantRequest { tenant, force: true, reason, dry_run: false };
        self.client.clone().purge_tenant(request).await.map(drop).map_err(refusal).context(self.name)
    }

    /// Copies `parts` of the tenant from the `old` cell. The graph comes in one import, so it is there whole or not at all.
    pub async fn copy_from(&self, old: &Self, parts: &[v1::TenantPart]) -> anyhow::Result<()> {
        let most_bytes = if parts.contains(&v1::TenantPart::Graph) { usize::MAX } else { PART_BYTES };
        let parts = parts.iter().map(|part| (*part).into()).collect();
        let request = v1::ReadStoreRequest { tenant: self.request.tenant.clone(), parts };
        let mut source = old.client.clone().read_store(request).await.map_err(refusal).context(old.name)?.into_inner();
        let bar = progress("{spinner} {human_pos} rows")?;
        loop {
            let (messages, is_last) = self.read_part(&mut source, most_bytes).await.context(old.name)?;
            let rows: usize = messages.iter().map(|message| message.rows.len()).sum();
            if rows > 0 {
                let end = v1::ImportRequest { last: true, ..Default::default() };
                let import = stream::iter(messages.into_iter().chain([end]));
                self.client.clone().import(import).await.map_err(refusal).context(self.name)?;
                bar.inc(rows as u64);
            }
            if is_last {
                return Ok(());
            }
        }
    }

    /// The messages of one import, and whether `source` has ended.
    async fn read_part(
        &self,
        source: &mut Streaming<v1::ReadStoreResponse>,
        most_bytes: usize,
    ) -> anyhow::Result<(Vec<v1::ImportRequest>, bool)> {
        let v1::MoveTenantRequest { tenant, move_id, reason, .. } = self.request.clone();
        let arrival = Some(v1::TenantMove { tenant, move_id, ..Default::default() });
        let mut messages = vec![v1::ImportRequest { reason, arrival, ..Default::default() }];
        let mut bytes = 0;
        loop {
            let mut message = source.message().await.map_err(refusal)?.context("it ended the copy early")?;
            bytes += message.encoded_len();
            let is_policy = |change: &v1::Change| matches!(change.kind, Some(Kind::Policy(_)));
            message.rows.retain(|row| !row.change.as_ref().is_some_and(is_policy));
            messages.push(v1::ImportRequest { rows: message.rows, ..Default::default() });
            if message.last || bytes >= most_bytes {
                return Ok((messages, message.last));
            }
        }
    }
}
