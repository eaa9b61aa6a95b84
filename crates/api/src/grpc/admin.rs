//! `rolegate.v1.AdminService`.

use rolegate_client::v1;
use rolegate_client::v1::admin_service_server::AdminService;
use rolegate_core::model::{Error, InField, Revision, bounds, limits};
use rolegate_core::rules::{Command, Precondition};
use rolegate_service::replica::CheckEvent;
use rolegate_service::replica::upstream::check_peer_format;
use rolegate_service::service::{At, Pager, Service};
use rolegate_service::wire::convert::{object, optional};
use rolegate_service::wire::{self, convert, encode, transfer};
use rolegate_store::{FORMAT, RelationshipFilter};
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Streaming};

use super::commands::operate;
use super::decision::Reply;
use super::{export, imports, moves, policies, records, tenants, watch};
use crate::gate::{FollowerCredentials, caller_of};

pub struct Admin {
    pub service: Service,
    pub stopping: CancellationToken,
}

#[tonic::async_trait]
impl AdminService for Admin {
    type WatchStream = watch::Stream;
    type FollowStream = watch::Stream;
    type ReadPolicyImpactStream = policies::Stream;
    type ReadStoreStream = export::Stream;
    type ReadTenantsStream = tenants::Stream;

    async fn get_policy(&self, request: Request<v1::GetPolicyRequest>) -> Reply<v1::GetPolicyResponse> {
        let stored = self.service.policy(Some(request.get_ref().version).filter(|version| *version != 0)).await?;
        let versions = stored.versions.into_iter().map(|known| v1::PolicyVersion {
            version: known.version,
            name: known.name,
            applied_at: Some(convert::timestamp(known.applied_at)),
            caller: known.caller,
            reason: known.reason,
        });
        let policy = Some(encode::policy_source(&stored.source));
        let version = stored.version;
        let revision = stored.revision;
        Ok(Response::new(v1::GetPolicyResponse { policy, version, versions: versions.collect(), revision }))
    }

    async fn apply_policy(&self, request: Request<v1::ApplyPolicyRequest>) -> Reply<v1::ApplyPolicyResponse> {
        let (caller, request) = caller_of(request)?;
        Ok(Response::new(policies::apply(&self.service, &caller, request, Default::default()).await?))
    }

    async fn read_policy_impact(&self, request: Request<v1::ReadPolicyImpactRequest>) -> Reply<policies::Stream> {
        let (caller, request) = caller_of(request)?;
        Ok(Response::new(policies::impact(self.service.clone(), caller, request, self.stopping.clone())))
    }

    async fn read_relationships(
        &self,
        request: Request<v1::ReadRelationshipsRequest>,
    ) -> Reply<v1::ReadRelationshipsResponse> {
        let request = request.into_inner();
        let listing = [&request.resource, &request.resource_type, &request.relation, &request.subject];
        let pager = Pager::new(request.page_size.into(), &request.page_token, &listing.map(String::as_str))?;
        let filter = RelationshipFilter {
            resource: optional(&request.resource, "resource", object)?.map(Into::into),
            resource_type: Some(request.resource_type).filter(|ty| !ty.is_empty()),
            relation: optional(&request.relation, "relation", convert::name)?.map(Into::into),
            subject: optional(&request.subject, "subject", convert::subject)?.map(Into::into),
            ..RelationshipFilter::default()
        };
        let listing = self.service.relationships(filter, pager).await?;
        let (relationships, next_page_token) =
            records::page(&listing, |member| encode::relationship(&member.relationship));
        Ok(Response::new(v1::ReadRelationshipsResponse { relationships, next_page_token, revision: listing.revision }))
    }

    async fn write_relationships(
        &self,
        request: Request<v1::WriteRelationshipsRequest>,
    ) -> Reply<v1::WriteRelationshipsResponse> {
        let (caller, request) = caller_of(request)?;
        let count = request.writes.len() + request.deletes.len();
        limits::at_most(count, limits::BATCH, "writes and deletes").field("writes")?;
        if count == 0 {
            return Err(Error::invalid("is empty, and so is deletes").in_field("writes").into());
        }
        let precondition = |given: v1::Precondition| {
            let grant = convert::relationship(given.relationship.unwrap_or_default()).field("relationship")?.grant;
            Ok(Precondition { grant, must_exist: !given.must_not_exist })
        };
        let command = Command::WriteRelationships {
            writes: convert::each(request.writes, "writes", convert::new_relationship)?,
            deletes: convert::each(request.deletes, "deletes", |old| Ok(convert::relationship(old)?.grant))?,
            preconditions: convert::each(request.preconditions, "preconditions", precondition)?,
        };
        let receipt = self.service.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        Ok(Response::new(v1::WriteRelationshipsResponse { revision: receipt.revision.to_string() }))
    }

    async fn import(&self, request: Request<Streaming<v1::ImportRequest>>) -> Reply<v1::ImportResponse> {
        let (caller, mut stream) = caller_of(request)?;
        let mut builder = self.service.builder()?;
        let mut reason = None;
        let mut sync_within = None;
        let mut dry_run = false;
        let mut finished = false;
        let patience = bounds::IMPORT_PAUSE;
        let idle = |_| Error::invalid(format!("the import sent nothing for {patience:?}; nothing was imported"));
        while let Some(part) = tokio::time::timeout(patience, stream.message()).await.map_err(idle)?? {
            builder.admit(part.rows.len(), prost::Message::encoded_len(&part))?;
            for row in part.rows {
                builder.add(row.line, transfer::row(row))?;
            }
            if let Some(arrival) = part.arrival.filter(|_| reason.is_none()) {
                let id = wire::moves::move_id(&arrival.move_id).field("arrival")?;
                builder.set_arrival(object(&arrival.tenant, "arrival.tenant")?, id);
            }
            let first = sync_within.get_or_insert_with(|| part.sync_within.clone());
            if !part.sync_within.is_empty() && part.sync_within != *first {
                return Err(Error::invalid("differs from that of the first message").in_field("sync_within").into());
            }
            reason.get_or_insert(part.reason);
            dry_run |= part.dry_run;
            finished = part.last;
        }
        if !finished {
            return Err(Error::invalid(
                "was not set in the final message, so the import may be cut short; nothing was imported",
            )
            .in_field("last")
            .into());
        }
        if let Some(within) = optional(&sync_within.unwrap_or_default(), "sync_within", object)? {
            builder.set_sync_within(within);
        }
        let reason = convert::text(&reason.unwrap_or_default(), "reason")?;
        let receipt = self.service.import(builder, &caller.name, reason, dry_run).await?;
        Ok(Response::new(imports::reply(&receipt)))
    }

    async fn read_store(&self, request: Request<v1::ReadStoreRequest>) -> Reply<export::Stream> {
        Ok(Response::new(export::read(&self.service, request, self.stopping.clone()).await?))
    }

    async fn delete_subject(&self, request: Request<v1::DeleteSubjectRequest>) -> Reply<v1::DeleteSubjectResponse> {
        let (caller, request) = caller_of(request)?;
        let command = Command::DeleteSubject {
            subject: object(&request.subject, "subject")?,
            email: optional(&request.email, "email", convert::email)?,
        };
        let receipt = self.service.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        Ok(Response::new(v1::DeleteSubjectResponse { revision: receipt.revision.to_string() }))
    }

    async fn move_tenant(&self, request: Request<v1::MoveTenantRequest>) -> Reply<v1::MoveTenantResponse> {
        let (caller, request) = caller_of(request)?;
        let tenant = object(&request.tenant, "tenant")?;
        if request.step() == v1::MoveStep::Expect {
            self.service.require_no_remains(&tenant).await?;
        }
        if let Some(command) = moves::step(&tenant, &request)? {
            self.service.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        }
        let At { value: status, revision } = self.service.move_status(&tenant).await?;
        Ok(Response::new(v1::MoveTenantResponse {
            tenant_move: Some(wire::moves::encode(&tenant, status.current.as_ref())),
            exists: status.exists,
            max_staleness: status.max_staleness.try_into().ok(),
            revision,
        }))
    }

    async fn purge_tenant(&self, request: Request<v1::PurgeTenantRequest>) -> Reply<v1::PurgeTenantResponse> {
        let (caller, request) = caller_of(request)?;
        let tenant = object(&request.tenant, "tenant")?;
        let write = |command| operate(&caller, &request.reason, command);
        let (receipt, events) = self.service.purge(&tenant, request.force, request.dry_run, write).await?;
        Ok(Response::new(v1::PurgeTenantResponse { events, revision: receipt.revision.to_string() }))
    }

    async fn watch(&self, request: Request<v1::WatchRequest>) -> Reply<watch::Stream> {
        Ok(Response::new(watch::watch(&self.service, request, self.stopping.clone()).await?))
    }

    async fn follow(&self, request: Request<Streaming<v1::FollowRequest>>) -> Reply<watch::Stream> {
        Ok(Response::new(watch::follow(&self.service, request, self.stopping.clone()).await?))
    }

    async fn read_tenants(&self, request: Request<v1::ReadTenantsRequest>) -> Reply<tenants::Stream> {
        Ok(Response::new(tenants::read(&self.service, request).await?))
    }

    async fn get_revision(&self, request: Request<v1::GetRevisionRequest>) -> Reply<v1::GetRevisionResponse> {
        let authenticates = request.extensions().get().is_some_and(FollowerCredentials::was_needed);
        let v1::GetRevisionRequest { consistency, outline, format, max_staleness } = request.into_inner();
        if outline {
            check_peer_format("the sidecar", format)?;
            let max_staleness = max_staleness.map(|most| convert::duration(most, "max_staleness")).transpose()?;
            self.service.decider.replica.note_sidecar(max_staleness.unwrap_or_default());
        }
        let revision = self.service.revision(convert::consistency(consistency)?, outline).await?;
        Ok(Response::new(v1::GetRevisionResponse { revision, authenticates, format: FORMAT }))
    }

    async fn report_denials(&self, request: Request<v1::ReportDenialsRequest>) -> Reply<v1::ReportDenialsResponse> {
        let (sidecar, request) = caller_of(request)?;
        let snapshot = self.service.decider.replica.current()?;
        let denial = |given: v1::Denial| {
            let revision = Revision::parse(&given.revision).field("revision")?;
            let resource = object(&given.resource, "resource")?;
            let lineage = given.lineage.unwrap_or_default().resources;
            let scopes = convert::each(lineage, "lineage", |it| Ok(object(&it, "resources")?.into()))?;
            Ok(CheckEvent {
                time: convert::time(given.time.unwrap_or_default(), "time")?,
                revision,
                caller: sidecar.on_behalf_of(&convert::text(&given.caller, "caller")?).name,
                subject: convert::subject(&given.subject, "subject")?.into(),
                permission: convert::name(&given.permission, "permission")?.into(),
                resource: resource.into(),
                scopes,
                is_allowed: given.allowed,
            })
        };
        let events = convert::each(request.denials, "denials", denial)?;
        self.service.record_reported(&sidecar, events).await?;
        Ok(Response::new(v1::ReportDenialsResponse { revision: snapshot.token.clone() }))
    }
}
