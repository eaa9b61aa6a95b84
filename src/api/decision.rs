//! `rolegate.v1.DecisionService`.

use prost_types::Struct;
use tonic::{Request, Response, Status};

use super::credentials::Caller;
use super::decider::{Decider, Question, View};
use super::paging::Pager;
use super::{convert, status};
use crate::eval::Explanation;
use crate::model::{Error, InField, ObjectRef, Relationship, Result, SubjectRef, limits};
use crate::v1;
use crate::v1::decision_service_server::DecisionService;

pub type Reply<T> = std::result::Result<Response<T>, Status>;

impl Decider {
    #[inline]
    async fn view_for(
        &self,
        consistency: Option<v1::Consistency>,
        context: Option<Struct>,
        contextual: Vec<v1::Relationship>,
    ) -> Result<View> {
        let contextual = convert::each(contextual, "contextual_relationships", convert::relationship)?;
        self.view(convert::consistency(consistency)?, convert::context(context)?, contextual).await
    }

    async fn explain(&self, caller: &Caller, view: View, question: Question) -> Result<Explanation> {
        let work = move || {
            let why = question
                .parse()
                .and_then(|(subject, resource)| view.eval().explain(subject, &question.permission, resource));
            Ok((view, question, why))
        };
        let (view, question, why) = self.workers.run(work).await?;
        self.record(caller, &view, &question, &why.as_ref().map(|why| why.allowed).map_err(Clone::clone));
        why
    }
}

#[tonic::async_trait]
impl DecisionService for Decider {
    async fn check(&self, request: Request<v1::CheckRequest>) -> Reply<v1::CheckResponse> {
        let (caller, request) = Caller::of(request)?;
        let view = self.view_for(request.consistency, request.context, request.contextual_relationships).await?;
        let revision = view.snapshot.token.clone();
        let question = Question {
            subject: request.subject,
            permission: request.permission,
            resource: request.resource,
            ..Question::default()
        };
        if request.explain {
            let why = Box::pin(self.explain(&caller, view, question)).await?;
            return Ok(Response::new(v1::CheckResponse {
                allowed: Some(why.allowed),
                explanation: Some(why.into()),
                revision,
            }));
        }
        let allowed = Decider::check(self, &caller, view, question).await?;
        Ok(Response::new(v1::CheckResponse { allowed: Some(allowed), explanation: None, revision }))
    }

    async fn batch_check(&self, request: Request<v1::BatchCheckRequest>) -> Reply<v1::BatchCheckResponse> {
        let (caller, request) = Caller::of(request)?;
        if request.checks.is_empty() {
            return Err(Error::invalid("is empty").in_field("checks").into());
        }
        let question = |v1::BatchCheckItem { subject, permission, resource, context }| {
            Ok(convert::context(context).map(|context| Question { subject, permission, resource, context }))
        };
        let questions = convert::each(request.checks, "checks", question)?;
        let view = self.view_for(request.consistency, request.context, request.contextual_relationships).await?;
        let revision = view.snapshot.token.clone();
        let mut room = limits::PAGE_BYTES;
        let answers = self.check_all(&caller, view, questions, None).await?;
        let results = answers.into_iter().map(|answer| batch_result(answer, &mut room)).collect();
        Ok(Response::new(v1::BatchCheckResponse { results, revision }))
    }

    async fn list_permissions(
        &self,
        request: Request<v1::ListPermissionsRequest>,
    ) -> Reply<v1::ListPermissionsResponse> {
        let request = request.into_inner();
        let view = self.view_for(request.consistency, request.context, request.contextual_relationships).await?;
        let list = move |quickly: bool| {
            let (subject, resource) = (
                SubjectRef::parse(&request.subject).field("subject")?,
                ObjectRef::parse(&request.resource).field("resource")?,
            );
            let access = if quickly {
                view.eval().access_quickly(subject, resource)?
            } else {
                Some(view.eval().access(subject, resource)?)
            };
            let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
            Ok(access.map(|access| v1::ListPermissionsResponse {
                permissions: owned(access.permissions),
                roles: owned(access.roles),
                revision: view.snapshot.token.clone(),
            }))
        };
        Ok(Response::new(match list(true)? {
            Some(reply) => reply,
            None => self.workers.run(move || list(false)).await?.unwrap_or_default(),
        }))
    }

    async fn list_resources(&self, request: Request<v1::ListResourcesRequest>) -> Reply<v1::ListResourcesResponse> {
        let request = request.into_inner();
        let pager = Pager::new(
            request.page_size.into(),
            &request.page_token,
            &[&request.subject, &request.permission, &request.resource_type],
        )?;
        let view = self.view_for(request.consistency, request.context, request.contextual_relationships).await?;
        let list = move || {
            let subject = SubjectRef::parse(&request.subject).field("subject")?;
            let page = view.eval().resources(subject, &request.permission, &request.resource_type, &pager.request)?;
            Ok(v1::ListResourcesResponse {
                resources: page.entries,
                next_page_token: pager.token(page.next),
                revision: view.snapshot.token.clone(),
            })
        };
        Ok(Response::new(self.workers.run(list).await?))
    }

    async fn list_subjects(&self, request: Request<v1::ListSubjectsRequest>) -> Reply<v1::ListSubjectsResponse> {
        let request = request.into_inner();
        let pager = Pager::new(
            request.page_size.into(),
            &request.page_token,
            &[&request.resource, &request.permission, &request.subject_type],
        )?;
        let view = self.view_for(request.consistency, request.context, request.contextual_relationships).await?;
        let list = move || {
            let resource = ObjectRef::parse(&request.resource).field("resource")?;
            let page = view.eval().subjects(resource, &request.permission, &request.subject_type, &pager.request)?;
            let (next_page_token, revision) = (pager.token(page.next), view.snapshot.token.clone());
            Ok(v1::ListSubjectsResponse { subjects: page.entries, excluded: page.excluded, next_page_token, revision })
        };
        Ok(Response::new(self.workers.run(list).await?))
    }
}

/// `room` is what is left of the reply for messages.
fn batch_result(answer: Result<bool>, room: &mut usize) -> v1::BatchCheckResult {
    use v1::batch_check_result::Result as Outcome;
    let failure = |error: Error| {
        let message = Some(error.to_string()).filter(|message| message.len() <= *room).unwrap_or_default();
        *room -= message.len();
        Outcome::Error(v1::CheckError {
            code: status::code(&error).into(),
            reason: error.reason().name().to_owned(),
            message,
        })
    };
    v1::BatchCheckResult { result: Some(answer.map_or_else(failure, Outcome::Allowed)) }
}

impl From<Explanation> for v1::Explanation {
    fn from(why: Explanation) -> Self {
        let list = |relationships: &[Relationship]| relationships.iter().map(Into::into).collect();
        Self {
            path: list(&why.path),
            expired: list(&why.expired),
            blocked_by: list(&why.blocked_by),
            summary: why.summary,
            missing: why.missing,
            allowing_roles: why
                .allowing_roles
                .into_iter()
                .map(|(resource, role)| v1::RoleOnResource { role, resource: resource.into() })
                .collect(),
        }
    }
}
