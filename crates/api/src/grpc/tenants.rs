//! Serves `ReadTenants`.

use futures_util::TryStreamExt;
use prost::Message;
use rolegate_client::v1;
use rolegate_client::v1::read_tenants_response::Part;
use rolegate_core::model::{Change, Object, Result};
use rolegate_service::replica::budget::{LoadChunk, LoadRequest};
use rolegate_service::service::Service;
use rolegate_service::wire::{convert, encode};

use super::streaming::{self, MESSAGE};

pub type Stream = streaming::Stream<v1::ReadTenantsResponse>;

pub async fn read(service: &Service, request: v1::ReadTenantsRequest) -> Result<Stream> {
    let v1::ReadTenantsRequest { resources, with_large, max_tenant_bytes, max_total_bytes } = request;
    let resources = convert::each(resources, "resources", |name| Object::parse(&name))?;
    let request = LoadRequest { resources, with_large, max_tenant_bytes, max_total_bytes, ..LoadRequest::default() };
    let mut chunks = service.read_tenants(request).await?;
    Ok(streaming::spawn(async move |sender| {
        while let Some(chunk) = chunks.try_next().await? {
            for part in parts(chunk) {
                streaming::send(&sender, v1::ReadTenantsResponse { part: Some(part) }).await?;
            }
        }
        Ok(())
    }))
}

fn parts(chunk: LoadChunk) -> Vec<Part> {
    let part = match chunk {
        LoadChunk::Start(revision) => Part::Revision(revision.to_string()),
        LoadChunk::Tenant(top) => Part::Tenant(top.into()),
        LoadChunk::Changes(changes) => return in_messages(&changes),
        LoadChunk::SmallTenant { name, contents, bytes } => {
            let whole = [LoadChunk::Tenant(name), LoadChunk::Changes(contents.to_changes()), LoadChunk::End { bytes }];
            return whole.into_iter().flat_map(parts).collect();
        }
        LoadChunk::End { bytes } => Part::Bytes(bytes),
        LoadChunk::Large(large) => Part::Large(v1::LargeTenant {
            tenant: large.top.into(),
            resources: large.resources.into_iter().map(Into::into).collect(),
            bytes: large.bytes.unwrap_or(0),
        }),
        LoadChunk::Mentions(..) | LoadChunk::RoleName { .. } => return Vec::new(),
    };
    vec![part]
}

fn in_messages(changes: &[Change]) -> Vec<Part> {
    let mut changes = changes.iter().map(encode::change).peekable();
    let mut parts = Vec::new();
    while changes.peek().is_some() {
        let mut part = v1::TenantChanges::default();
        let mut bytes = 0;
        while let Some(change) = changes.next_if(|_| bytes < MESSAGE) {
            bytes += change.encoded_len();
            part.changes.push(change);
        }
        parts.push(Part::Changes(part));
    }
    parts
}
