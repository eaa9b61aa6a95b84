//! A sidecar's questions to its upstream, about tenants that it does not hold.

use std::sync::Arc;

use prost::Message;
use rolegate_client::v1;
use rolegate_core::eval::{Explanation, Page, PageRequest};
use rolegate_core::model::{Code, Context, Error, Object, Reason, Result, check_name, limits};
use rolegate_service::replica::upstream::{TIMEOUT, Upstream, unavailable};
use rolegate_service::service::credentials::Level;
use rolegate_service::service::{At, Caller, FilterQuestion, Held, Pager, Question, Relay, View};
use rolegate_service::wire::{convert, encode, status};
use tonic::metadata::MetadataValue;
use tonic::{Request, Response, Status};

use crate::gate::caller_of;

/// The name of the credential that called the sidecar.
const CALLER: &str = "x-rolegate-caller-bin";

/// [`caller_of`], where a sidecar may say whom it asks for.
#[inline]
pub fn caller_behind<T>(request: Request<T>) -> Result<(Caller, T)> {
    let behind = request.metadata().get_bin(CALLER).and_then(|name| name.to_bytes().ok());
    let (caller, message) = caller_of(request)?;
    let behind = behind.as_deref().and_then(|name| check_name(str::from_utf8(name).ok()?).ok());
    let behind = behind.filter(|_| caller.level.reaches(Level::Follow)).map(|name| caller.on_behalf_of(name));
    Ok((behind.unwrap_or(caller), message))
}

fn on_behalf_of<T>(caller: &str, message: T) -> Request<T> {
    let mut request = Request::new(message);
    request.metadata_mut().insert_bin(CALLER, MetadataValue::from_bytes(caller.as_bytes()));
    request
}

/// Upstream may have a large tenant to load. That it is silent altogether shows much sooner, on the connection.
async fn ask<T>(call: impl Future<Output = std::result::Result<Response<T>, Status>>) -> Result<T> {
    let reply = tokio::time::timeout(12 * TIMEOUT, call).await.map_err(|_| unavailable("it did not answer"))?;
    reply.map(Response::into_inner).map_err(|failure| match status::error(&failure) {
        // The other refusals are about the sidecar, and are nothing that its caller can mend.
        Some(error) if matches!(error.code(), Code::Unauthenticated | Code::Unavailable) => unavailable(error),
        Some(error) if matches!(error.reason(), Reason::RevisionLost | Reason::RevisionPruned) => unavailable(error),
        Some(error) => error,
        None => unavailable(status::describe(&failure)),
    })
}

fn to_struct(context: &Context) -> Option<prost_types::Struct> {
    (!context.is_empty()).then(|| convert::to_exact_struct(context))
}

fn row_of(view: &View) -> Option<prost_types::Struct> {
    view.row.values().and_then(to_struct)
}

fn at_least(view: &View) -> Option<v1::Consistency> {
    Some(v1::Consistency { requirement: Some(v1::consistency::Requirement::AtLeast(view.snapshot.token.clone())) })
}

/// The fields that most requests have.
macro_rules! request {
    ($kind:ident { $($field:ident $(: $value:expr)?),* }, $view:expr, $context:expr) => {
        v1::$kind {
            $($field $(: $value)?,)*
            consistency: at_least($view),
            context: to_struct($context),
            contextual_relationships: $view.contextual.iter().map(encode::relationship).collect(),
        }
    };
}

async fn check(
    upstream: &Upstream,
    caller: &str,
    view: &View,
    question: &Question,
    explain: bool,
) -> Result<v1::CheckResponse> {
    let Question { subject, permission, resource, context, row } = question.clone();
    let mut both = view.context.clone();
    both.extend(context);
    let request = request!(CheckRequest { subject, permission, resource, explain, row: to_struct(&row) }, view, &both);
    ask(upstream.decisions().check(on_behalf_of(caller, request))).await
}

fn answer(result: v1::BatchCheckResult) -> Result<bool> {
    match result.result {
        Some(v1::batch_check_result::Result::Allowed(allowed)) => Ok(allowed),
        Some(v1::batch_check_result::Result::Error(error)) => {
            Err(Error::new(Reason::named(&error.reason).unwrap_or(Reason::Internal), error.message))
        }
        None => Err(unavailable("it gave no answer")),
    }
}

/// The size and the token that ask for `page`.
fn page_fields(listing: &[&str], page: &PageRequest) -> Result<(i32, String)> {
    let token = Pager::new(0, "", listing)?.token(page.after.clone());
    Ok((i32::try_from(page.size).map_err(Error::internal)?, token))
}

fn next_after(listing: &[&str], token: &str) -> Result<Option<String>> {
    Ok(Pager::new(0, token, listing).map_err(unavailable)?.request.after)
}

pub struct UpstreamRelay(pub Arc<Upstream>);

#[tonic::async_trait]
impl Relay for UpstreamRelay {
    async fn check_all(&self, caller: &str, view: &View, questions: &[&Question]) -> Result<At<Vec<Result<bool>>>> {
        // Only a single check's error names its field.
        if let [question] = questions {
            return match check(&self.0, caller, view, question, false).await {
                Ok(reply) => Ok(At {
                    value: vec![reply.allowed.ok_or_else(|| unavailable("it gave no answer"))],
                    revision: reply.revision,
                }),
                Err(error) if error.field().is_some_and(|it| it.starts_with("contextual_")) => Err(error),
                Err(error) => Ok(At { value: vec![Err(error)], revision: view.snapshot.token.clone() }),
            };
        }
        let item = |question: &&Question| {
            let Question { subject, permission, resource, context, row } = (*question).clone();
            v1::BatchCheckItem { subject, permission, resource, context: to_struct(&context), row: to_struct(&row) }
        };
        let empty = request!(BatchCheckRequest { checks: Vec::new() }, view, &view.context);
        let mut items = questions.iter().map(item).peekable();
        let mut all = At { value: Vec::new(), revision: view.snapshot.token.clone() };
        // AuthZEN's defaults are copied into each item, so a batch may have grown past one message.
        while let Some(first) = items.next() {
            let size = |item: &v1::BatchCheckItem| prost::encoding::message::encoded_len(1, item);
            let mut total = empty.encoded_len() + size(&first);
            let mut has_room = |item: &v1::BatchCheckItem| {
                total += size(item);
                total <= limits::MESSAGE_BYTES
            };
            let checks = [first].into_iter().chain(std::iter::from_fn(|| items.next_if(&mut has_room))).collect();
            let request = on_behalf_of(caller, v1::BatchCheckRequest { checks, ..empty.clone() });
            let reply = ask(self.0.decisions().batch_check(request)).await?;
            if all.value.is_empty() {
                all.revision = reply.revision;
            }
            all.value.extend(reply.results.into_iter().map(answer));
        }
        Ok(all)
    }

    async fn explain(&self, caller: &str, view: &View, question: &Question) -> Result<At<Explanation>> {
        let reply = check(&self.0, caller, view, question, true).await?;
        let (allowed, why) = reply.allowed.zip(reply.explanation).ok_or_else(|| unavailable("it gave no answer"))?;
        let list = |relationships: Vec<v1::Relationship>| {
            relationships.into_iter().map(convert::relationship).collect::<Result<_>>()
        };
        let roles = why.allowing_roles.into_iter().map(|it| Ok((Object::parse(&it.resource)?, it.role)));
        let value = Explanation {
            allowed,
            summary: why.summary,
            flags: Vec::new(),
            path: list(why.path)?,
            expired: list(why.expired)?,
            blocked_by: list(why.blocked_by)?,
            missing: why.missing,
            allowing_roles: roles.collect::<Result<_>>()?,
        };
        Ok(At { value, revision: reply.revision })
    }

    async fn permissions(&self, caller: &str, view: &View, subject: &str, resource: &str) -> Result<At<Held>> {
        let request = request!(
            ListPermissionsRequest { subject: subject.into(), resource: resource.into(), row: row_of(view) },
            view,
            &view.context
        );
        let reply = ask(self.0.decisions().list_permissions(on_behalf_of(caller, request))).await?;
        Ok(At { value: Held { roles: reply.roles, permissions: reply.permissions }, revision: reply.revision })
    }

    async fn resources(
        &self,
        caller: &str,
        view: &View,
        listing: &[String; 3],
        within: &str,
        page: &PageRequest,
    ) -> Result<At<Page>> {
        let [subject, permission, ty] = listing.clone();
        let listing = &Pager::with_options(&listing.each_ref().map(String::as_str), &[within]);
        let (size, token) = page_fields(listing, page)?;
        let within = within.to_owned();
        let request = request!(
            ListResourcesRequest { subject, permission, resource_type: ty, within, page_size: size, page_token: token },
            view,
            &view.context
        );
        let reply = ask(self.0.decisions().list_resources(on_behalf_of(caller, request))).await?;
        let next = next_after(listing, &reply.next_page_token)?;
        Ok(At { value: Page { entries: reply.resources, excluded: Vec::new(), next }, revision: reply.revision })
    }

    async fn plan_filter(&self, view: &View, question: &FilterQuestion) -> Result<At<v1::Filter>> {
        let FilterQuestion { subject, permission, resource_type, within } = question.clone();
        let context = to_struct(&view.context);
        let request =
            v1::PlanFilterRequest { subject, permission, resource_type, within, context, consistency: at_least(view) };
        let reply = ask(self.0.decisions().plan_filter(request)).await?;
        Ok(At { value: reply.filter.ok_or_else(|| unavailable("it gave no answer"))?, revision: reply.revision })
    }

    async fn subjects(&self, view: &View, listing: &[String; 3], page: &PageRequest) -> Result<At<Page>> {
        let [resource, permission, ty] = listing.clone();
        let listing = &listing.each_ref().map(String::as_str);
        let (size, token) = page_fields(listing, page)?;
        let request = request!(
            ListSubjectsRequest {
                resource,
                permission,
                subject_type: ty,
                page_size: size,
                page_token: token,
                row: row_of(view)
            },
            view,
            &view.context
        );
        let reply = ask(self.0.decisions().list_subjects(request)).await?;
        let next = next_after(listing, &reply.next_page_token)?;
        Ok(At { value: Page { entries: reply.subjects, excluded: reply.excluded, next }, revision: reply.revision })
    }
}
