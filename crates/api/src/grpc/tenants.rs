//! Serves `ReadTenants`.

use futures_util::{StreamExt, TryStreamExt, stream};
use rolegate_client::v1;
use rolegate_client::v1::read_tenants_response::Part;
use rolegate_core::model::{Change, Object, Result};
use rolegate_service::replica::budget::{LoadChunk, LoadRequest};
use rolegate_service::service::Service;
use rolegate_service::wire::{convert, encode};
use tonic::{Request, Status};

use super::streaming::{self, consumer_of, take_part};

pub type Stream = streaming::Stream<v1::ReadTenantsResponse>;

type Parts = Box<dyn Iterator<Item = Part> + Send>;

pub async fn read(service: &Service, request: Request<v1::ReadTenantsRequest>) -> Result<Stream> {
    let consumer = consumer_of(&request);
    let v1::ReadTenantsRequest { resources, with_large, max_tenant_bytes, max_total_bytes } = request.into_inner();
    let resources = convert::each(resources, "resources", |name| Object::parse(&name))?;
    let request = LoadRequest { resources, with_large, max_tenant_bytes, max_total_bytes, ..LoadRequest::default() };
    let chunks = service.read_tenants(&consumer, request).await?;
    let messages = |chunk| stream::iter(parts(chunk).map(|part| Ok(v1::ReadTenantsResponse { part: Some(part) })));
    Ok(chunks.map_err(Status::from).map_ok(messages).try_flatten().boxed())
}

fn parts(chunk: LoadChunk) -> Parts {
    let part = match chunk {
        LoadChunk::Start(revision) => Part::Revision(revision.to_string()),
        LoadChunk::Tenant(top) => Part::Tenant(top.into()),
        LoadChunk::Changes(changes) => return in_messages(changes),
        LoadChunk::SmallTenant { name, contents, bytes } => {
            let whole = [LoadChunk::Tenant(name), LoadChunk::Changes(contents.to_changes()), LoadChunk::End { bytes }];
            return Box::new(whole.into_iter().flat_map(parts));
        }
        LoadChunk::End { bytes } => Part::Bytes(bytes),
        LoadChunk::Large(large) => Part::Large(v1::LargeTenant {
            tenant: large.top.into(),
            resources: large.resources.into_iter().map(Into::into).collect(),
            bytes: large.bytes.unwrap_or(0),
        }),
        LoadChunk::Mentions(..) | LoadChunk::RoleName { .. } => return Box::new(std::iter::empty()),
    };
    Box::new(std::iter::once(part))
}

fn in_messages(changes: Vec<Change>) -> Parts {
    let mut changes = changes.into_iter().map(|change| encode::change(&change));
    let parts = std::iter::repeat_with(move || take_part(&mut changes)).take_while(|part| !part.is_empty());
    Box::new(parts.map(|changes| Part::Changes(v1::TenantChanges { changes })))
}
