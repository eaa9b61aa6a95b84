//! `rolegate.v1.AdminService`.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Streaming};

use super::convert::{self, object, optional};
use super::credentials::Caller;
use super::decision::Reply;
use super::gate::Pass;
use super::paging::Pager;
use super::writes::Writes;
use super::{records, watch};
use crate::analysis::impact;
use crate::model::{Error, InField, Reason, Result, Revision, hint, limits, quoted};
use crate::policy::{Policy, builtin};
use crate::replica::Denial;
use crate::rules::{Actor, Command, ImportRow, Precondition, Write};
use crate::store::RelationshipFilter;
use crate::v1;
use crate::v1::admin_service_server::AdminService;

pub struct Admin {
    writes: Writes,
    stopping: CancellationToken,
    /// An import is held in memory until it commits, so few may be under way.
    imports: Semaphore,
}

impl Admin {
    pub fn new(writes: Writes, stopping: CancellationToken) -> Self {
        Self { writes, stopping, imports: Semaphore::new(2) }
    }
}

fn operate(caller: &Caller, reason: &str, command: Command) -> Result<Write> {
    Ok(Write { reason: convert::text(reason, "reason")?, ..Write::new(Actor::Operator, &caller.name, command) })
}

fn compile(given: Option<v1::PolicySource>) -> Result<Policy> {
    let given = given
        .filter(|given| !given.name.is_empty() || !given.text.is_empty())
        .ok_or_else(|| Error::invalid("is empty"))?;
    let unknown = || {
        Error::unknown(format!(
            "has no text, and no built-in policy is called {}{}",
            quoted(&given.name),
            hint(&given.name, builtin::names())
        ))
    };
    let source = if given.text.is_empty() {
        builtin::source(&given.name).ok_or_else(unknown)?
    } else {
        convert::policy_source(given)?
    };
    Ok(Policy::compile(&source)?)
}

#[tonic::async_trait]
impl AdminService for Admin {
    type WatchStream = watch::Stream;

    async fn get_policy(&self, request: Request<v1::GetPolicyRequest>) -> Reply<v1::GetPolicyResponse> {
        const VERSIONS: usize = 100;
        let snapshot = self.writes.decider.replica.latest().await?;
        let version =
            Some(request.get_ref().version).filter(|version| *version != 0).unwrap_or(snapshot.graph.policy_version());
        let source = self.writes.ledger.policy(version).await?;
        let source =
            source.ok_or_else(|| Error::new(Reason::PolicyNotFound, format!("the policy has no version {version}")))?;
        let versions = self.writes.ledger.policy_versions(VERSIONS).await?.into_iter().map(|known| v1::PolicyVersion {
            version: known.version,
            name: known.name,
            applied_at: Some(convert::timestamp(known.applied_at)),
            caller: known.caller,
            reason: known.reason,
        });
        let (policy, revision) = (Some((&source).into()), snapshot.token.clone());
        Ok(Response::new(v1::GetPolicyResponse { policy, version, versions: versions.collect(), revision }))
    }

    async fn apply_policy(&self, request: Request<v1::ApplyPolicyRequest>) -> Reply<v1::ApplyPolicyResponse> {
        let (caller, request) = Caller::of(request)?;
        let decider = &self.writes.decider;
        let policy = Arc::new(decider.workers.run(|| compile(request.policy).field("policy")).await?);
        let expected_version = Some(request.expected_version).filter(|version| *version != 0);
        let write = operate(&caller, &request.reason, Command::ApplyPolicy { policy, expected_version })?;
        if !request.dry_run {
            let receipt = self.writes.submit(write, false).await?;
            return Ok(Response::new(v1::ApplyPolicyResponse {
                version: receipt.policy_version,
                revision: receipt.revision.to_string(),
                ..Default::default()
            }));
        }
        let ((snapshot, effect), now) = (self.writes.rehearse(write).await?, decider.replica.clock.now());
        let compare = move || {
            let (changes, more_changes) = impact::compare(&snapshot.graph, &effect.graph, now);
            let change = |impact::AccessChange { subject, resource, gains, loses }| v1::AccessChange {
                subject,
                resource,
                gains,
                loses,
            };
            let (version, revision) = (effect.graph.policy_version(), snapshot.token.clone());
            Ok(v1::ApplyPolicyResponse {
                version,
                changes: changes.into_iter().map(change).collect(),
                more_changes,
                revision,
            })
        };
        Ok(Response::new(decider.workers.run(compare).await?))
    }

    async fn read_relationships(
        &self,
        request: Request<v1::ReadRelationshipsRequest>,
    ) -> Reply<v1::ReadRelationshipsResponse> {
        let request = request.into_inner();
        let listing = [&request.resource, &request.resource_type, &request.relation, &request.subject];
        let pager = Pager::new(request.page_size.into(), &request.page_token, &listing.map(String::as_str))?;
        let snapshot = self.writes.decider.replica.latest().await?;
        let known =
            |ty: &str, field: &str| snapshot.graph.policy().type_named(ty).map(|ty| ty.name.to_string()).field(field);
        let filter = RelationshipFilter {
            resource: optional(&request.resource, "resource", |text, field| {
                known(&object(text, field)?.ty, field).map(|_| text.into())
            })?,
            resource_type: optional(&request.resource_type, "resource_type", known)?,
            relation: optional(&request.relation, "relation", convert::name)?.map(Into::into),
            subject: optional(&request.subject, "subject", |text, field| {
                known(&convert::subject(text, field)?.object.ty, field).map(|_| text.into())
            })?,
            after: pager.cursor(records::parse_cursor)?,
            ..RelationshipFilter::default()
        };
        let found = self.writes.ledger.relationships(filter, pager.fetch()).await?;
        let (relationships, next_page_token) =
            pager.cut(&found, records::cursor, |member| (&member.relationship).into());
        Ok(Response::new(v1::ReadRelationshipsResponse {
            relationships,
            next_page_token,
            revision: snapshot.token.clone(),
        }))
    }

    async fn write_relationships(
        &self,
        request: Request<v1::WriteRelationshipsRequest>,
    ) -> Reply<v1::WriteRelationshipsResponse> {
        let (caller, request) = Caller::of(request)?;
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
            writes: convert::each(request.writes, "writes", convert::relationship)?,
            deletes: convert::each(request.deletes, "deletes", |old| Ok(convert::relationship(old)?.grant))?,
            preconditions: convert::each(request.preconditions, "preconditions", precondition)?,
        };
        let receipt = self.writes.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        Ok(Response::new(v1::WriteRelationshipsResponse { revision: receipt.revision.to_string() }))
    }

    async fn import(&self, request: Request<Streaming<v1::ImportRequest>>) -> Reply<v1::ImportResponse> {
        let (caller, mut stream) = Caller::of(request)?;
        let _turn = self
            .imports
            .try_acquire()
            .map_err(|_| Error::new(Reason::Overloaded, "other imports are under way; try again when they end"))?;
        let (mut rows, mut reason, mut dry_run, mut finished) = (Vec::new(), None, false, false);
        let (mut bytes, patience) = (0, Duration::from_mins(5));
        let idle = |_| Error::invalid(format!("the import sent nothing for {patience:?}; nothing was imported"));
        while let Some(part) = tokio::time::timeout(patience, stream.message()).await.map_err(idle)?? {
            bytes += prost::Message::encoded_len(&part);
            limits::at_most(bytes, limits::IMPORT_BYTES, "bytes in an import").field("rows")?;
            limits::at_most(rows.len() + part.rows.len(), limits::IMPORT_ROWS, "rows in an import").field("rows")?;
            for row in part.rows {
                let line = if row.line == 0 { rows.len() as u64 + 1 } else { row.line };
                let change = convert::change(row.change.unwrap_or_default())
                    .map_err(|error| Error::new(error.reason(), format!("line {line}: {error}")))?;
                rows.push(ImportRow { line, change, restored: row.restored });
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
        let receipt =
            self.writes.submit(operate(&caller, &reason.unwrap_or_default(), Command::Import(rows))?, dry_run).await?;
        let crate::rules::Tally { relationships, custom_roles, unchanged, expired } = receipt.tally;
        Ok(Response::new(v1::ImportResponse {
            relationships,
            custom_roles,
            unchanged,
            expired,
            revision: receipt.revision.to_string(),
        }))
    }

    async fn delete_subject(&self, request: Request<v1::DeleteSubjectRequest>) -> Reply<v1::DeleteSubjectResponse> {
        let (caller, request) = Caller::of(request)?;
        let command = Command::DeleteSubject {
            subject: object(&request.subject, "subject")?,
            email: optional(&request.email, "email", convert::email)?,
        };
        let receipt = self.writes.submit(operate(&caller, &request.reason, command)?, request.dry_run).await?;
        Ok(Response::new(v1::DeleteSubjectResponse { revision: receipt.revision.to_string() }))
    }

    async fn watch(&self, request: Request<v1::WatchRequest>) -> Reply<watch::Stream> {
        let pass = request.extensions().get::<Pass>().cloned();
        Ok(Response::new(watch::start(self.writes.clone(), request.into_inner(), pass, self.stopping.clone()).await?))
    }

    async fn get_revision(&self, request: Request<v1::GetRevisionRequest>) -> Reply<v1::GetRevisionResponse> {
        let authenticates = request.extensions().get().is_some_and(Pass::was_needed);
        let snapshot = self.writes.decider.replica.at(convert::consistency(request.into_inner().consistency)?).await?;
        Ok(Response::new(v1::GetRevisionResponse { revision: snapshot.token.clone(), authenticates }))
    }

    async fn report_denials(&self, request: Request<v1::ReportDenialsRequest>) -> Reply<v1::ReportDenialsResponse> {
        let (sidecar, request) = Caller::of(request)?;
        let (decider, snapshot) = (&self.writes.decider, self.writes.decider.replica.current()?);
        let denial = |given: v1::Denial| {
            let (revision, resource) =
                (Revision::parse(&given.revision).field("revision")?, object(&given.resource, "resource")?);
            let scopes = match given.lineage {
                Some(lineage) => {
                    convert::each(lineage.resources, "lineage", |it| Ok(object(&it, "resources")?.into()))?
                }
                None => snapshot.scopes_at(revision, &resource).unwrap_or_default(),
            };
            Ok(Denial {
                time: convert::time(given.time.unwrap_or_default(), "time")?,
                revision,
                // The sidecar's word for who called it is recorded as such.
                caller: format!("{} via {}", convert::text(&given.caller, "caller")?, sidecar.name).into(),
                subject: convert::subject(&given.subject, "subject")?.into(),
                permission: convert::name(&given.permission, "permission")?.into(),
                resource: resource.into(),
                scopes,
            })
        };
        convert::each(request.denials, "denials", denial)?
            .into_iter()
            .for_each(|denial| decider.denials.offer(|| denial));
        Ok(Response::new(v1::ReportDenialsResponse { revision: snapshot.token.clone() }))
    }
}
