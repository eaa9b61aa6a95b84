//! `rolegate.v1.DecisionService`.

use std::sync::Arc;

use prost_types::Struct;
use rolegate_client::v1;
use rolegate_client::v1::decision_service_server::DecisionService;
use rolegate_core::eval::{Explanation, Page};
use rolegate_core::model::{Error, Relationship, Result, limits};
use rolegate_service::service::{At, Decider, FilterQuestion, Held, Pager, Question, View};
use rolegate_service::wire::{convert, encode};
use tonic::{Request, Response, Status};

use super::relay;

pub type Reply<T> = std::result::Result<Response<T>, Status>;

pub struct Decisions {
    pub decider: Arc<Decider>,
}

impl Decisions {
    #[inline]
    async fn view_for(
        &self,
        consistency: Option<v1::Consistency>,
        about: &[&str],
        context: Option<Struct>,
        contextual: Vec<v1::Relationship>,
    ) -> Result<View> {
        let contextual = convert::each(contextual, "contextual_relationships", convert::new_relationship)?;
        self.decider.view(convert::consistency(consistency)?, about, convert::context(context)?, contextual).await
    }
}

#[tonic::async_trait]
impl DecisionService for Decisions {
    async fn check(&self, request: Request<v1::CheckRequest>) -> Reply<v1::CheckResponse> {
        let (caller, request) = relay::caller_behind(request)?;
        let view = self
            .view_for(request.consistency, &[&request.resource], request.context, request.contextual_relationships)
            .await?;
        let question = Question {
            subject: request.subject,
            permission: request.permission,
            resource: request.resource,
            row: convert::row(request.row)?,
            ..Question::default()
        };
        if request.explain {
            let At { value: why, revision } = Box::pin(self.decider.explain(&caller, view, question)).await?;
            return Ok(Response::new(v1::CheckResponse {
                allowed: Some(why.allowed),
                explanation: Some(explanation(why)),
                revision,
            }));
        }
        let At { value: allowed, revision } = self.decider.check(&caller, view, question).await?;
        Ok(Response::new(v1::CheckResponse { allowed: Some(allowed), explanation: None, revision }))
    }

    async fn batch_check(&self, request: Request<v1::BatchCheckRequest>) -> Reply<v1::BatchCheckResponse> {
        let (caller, request) = relay::caller_behind(request)?;
        if request.checks.is_empty() {
            return Err(Error::invalid("is empty").in_field("checks").into());
        }
        let question = |v1::BatchCheckItem { subject, permission, resource, context, row }| {
            let with = |context| Ok(Question { subject, permission, resource, context, row: convert::row(row)? });
            Ok(convert::context(context).and_then(with))
        };
        let questions = convert::each(request.checks, "checks", question)?;
        let view = self
            .view_for(
                request.consistency,
                &Question::resources(&questions),
                request.context,
                request.contextual_relationships,
            )
            .await?;
        let mut room = limits::PAGE_BYTES;
        let At { value: answers, revision } = self.decider.check_all(&caller, view, questions, None).await?;
        let results = answers.into_iter().map(|answer| batch_result(answer, &mut room)).collect();
        Ok(Response::new(v1::BatchCheckResponse { results, revision }))
    }

    async fn list_permissions(
        &self,
        request: Request<v1::ListPermissionsRequest>,
    ) -> Reply<v1::ListPermissionsResponse> {
        let (caller, request) = relay::caller_behind(request)?;
        let view = self
            .view_for(request.consistency, &[&request.resource], request.context, request.contextual_relationships)
            .await?;
        let view = view.with_row(convert::row(request.row)?);
        let At { value: Held { roles, permissions }, revision } =
            self.decider.permissions(&caller, view, request.subject, request.resource).await?;
        Ok(Response::new(v1::ListPermissionsResponse { permissions, roles, revision }))
    }

    async fn list_resources(&self, request: Request<v1::ListResourcesRequest>) -> Reply<v1::ListResourcesResponse> {
        let (caller, request) = relay::caller_behind(request)?;
        let pager = Pager::new(
            request.page_size.into(),
            &request.page_token,
            &Pager::with_options(&[&request.subject, &request.permission, &request.resource_type], &[&request.within]),
        )?;
        let view = self.view_for(request.consistency, &[], request.context, request.contextual_relationships).await?;
        let listing = [request.subject, request.permission, request.resource_type];
        let At { value: page, revision } =
            self.decider.resources(&caller, view, listing, request.within, pager.request.clone()).await?;
        let next_page_token = pager.token(page.next);
        Ok(Response::new(v1::ListResourcesResponse { resources: page.entries, next_page_token, revision }))
    }

    async fn list_subjects(&self, request: Request<v1::ListSubjectsRequest>) -> Reply<v1::ListSubjectsResponse> {
        let request = request.into_inner();
        let pager = Pager::new(
            request.page_size.into(),
            &request.page_token,
            &[&request.resource, &request.permission, &request.subject_type],
        )?;
        let view = self
            .view_for(request.consistency, &[&request.resource], request.context, request.contextual_relationships)
            .await?;
        let view = view.with_row(convert::row(request.row)?);
        let listing = [request.resource, request.permission, request.subject_type];
        let At { value: Page { entries, excluded, next }, revision } =
            self.decider.subjects(view, listing, pager.request.clone()).await?;
        let next_page_token = pager.token(next);
        Ok(Response::new(v1::ListSubjectsResponse { subjects: entries, excluded, next_page_token, revision }))
    }

    async fn plan_filter(&self, request: Request<v1::PlanFilterRequest>) -> Reply<v1::PlanFilterResponse> {
        let v1::PlanFilterRequest { subject, permission, resource_type, within, context, consistency } =
            request.into_inner();
        let view = self.view_for(consistency, &[], context, Vec::new()).await?;
        let question = FilterQuestion { subject, permission, resource_type, within };
        let At { value: filter, revision } = self.decider.plan_filter(view, question).await?;
        Ok(Response::new(v1::PlanFilterResponse { filter: Some(filter), revision }))
    }
}

/// `room` is what is left of the reply for messages.
fn batch_result(answer: Result<bool>, room: &mut usize) -> v1::BatchCheckResult {
    use v1::batch_check_result::Result as Outcome;
    let failure = |error: Error| {
        let message = Some(error.to_string()).filter(|message| message.len() <= *room).unwrap_or_default();
        *room -= message.len();
        Outcome::Error(v1::CheckError {
            code: tonic::Code::from(error.code()).into(),
            reason: error.reason().name().to_owned(),
            message,
        })
    };
    v1::BatchCheckResult { result: Some(answer.map_or_else(failure, Outcome::Allowed)) }
}

fn explanation(why: Explanation) -> v1::Explanation {
    let list = |relationships: &[Relationship]| relationships.iter().map(encode::relationship).collect();
    v1::Explanation {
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
