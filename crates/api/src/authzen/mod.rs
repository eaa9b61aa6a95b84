//! The OpenID AuthZEN Authorization API 1.0: JSON over HTTP, for gateways and curl.
//!
//! An entity's `type` and `id` are those of a subject or resource, and an action's `name` is a permission.

mod body;
mod messages;
mod search;

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use rolegate_core::model::{Code, Consistency, Error, InField, Reason, Result, limits};
use rolegate_service::service::{Caller, Decider, Question};
use serde_json::{Value, json};

use self::body::Body;
use self::messages::{Evaluations, Query, Semantic};
use super::json::{REQUEST_ID, describe, echo};
use super::site::Site;
use super::{paths, site};
use crate::json::Reply;

/// Bytes of a batch's defaults, as JSON, that are copied into its items at a time.
const COPIED_BYTES: usize = 256 << 10;

pub fn router(decider: Arc<Decider>, site: Arc<Site>) -> Router {
    let [one, many, subjects, resources, actions] = paths::AUTHZEN;
    let metadata = async move |request: Request| {
        let scheme = if site.is_tls { "https" } else { "http" };
        let host = site::authority(&request);
        let base = site.public_url.clone().unwrap_or_else(|| format!("{scheme}://{}", host.unwrap_or("localhost")));
        Json(json!({
            "policy_decision_point": base,
            "access_evaluation_endpoint": format!("{base}{one}"),
            "access_evaluations_endpoint": format!("{base}{many}"),
            "search_subject_endpoint": format!("{base}{subjects}"),
            "search_resource_endpoint": format!("{base}{resources}"),
            "search_action_endpoint": format!("{base}{actions}"),
        }))
    };
    Router::new()
        .route(one, post(evaluation))
        .route(many, post(evaluations))
        .route(subjects, post(search::subjects))
        .route(resources, post(search::resources))
        .route(actions, post(search::actions))
        .route(paths::AUTHZEN_METADATA, get(metadata))
        .layer(axum::extract::DefaultBodyLimit::disable())
        .layer(axum::middleware::from_fn(async |request: Request, next: axum::middleware::Next| {
            let id = request.headers().get(REQUEST_ID).cloned();
            echo(id, next.run(request).await)
        }))
        .with_state(decider)
}

/// An error is never just `false`: it comes with its cause.
fn decision(answer: &Result<bool>) -> Value {
    match answer {
        Ok(allowed) => json!({"decision": allowed}),
        Err(error) => json!({"decision": false, "context": describe(error)}),
    }
}

async fn evaluation(
    State(decider): State<Arc<Decider>>,
    Extension(caller): Extension<Caller>,
    Body(query): Body<Query>,
) -> Reply {
    let mut question = query.question(&Query::default())?;
    let view = decider.view(Consistency::Bounded, &[&question.resource], Default::default(), Vec::new()).await?;
    messages::keep_fields(&view, &mut question);
    match decider.check(&caller, view, question).await.map(|answer| answer.value) {
        // A request is well formed though the policy lacks its action, or a condition needs a property that it
        // lacks. So the standard wants a decision.
        Err(error) if ![Reason::UnknownName, Reason::ConditionFailed].contains(&error.reason()) => Err(error.into()),
        answer => Ok(Json(decision(&answer))),
    }
}

async fn evaluations(state: State<Arc<Decider>>, caller: Extension<Caller>, Body(batch): Body<Evaluations>) -> Reply {
    let Evaluations { defaults, evaluations: items, options } = batch;
    if items.is_empty() {
        return evaluation(state, caller, Body(defaults)).await;
    }
    limits::at_most(items.len(), limits::BATCH, "entries").field("evaluations")?;
    // Each item gets a copy of the defaults that it does not replace, which must not multiply without bound.
    let weight = defaults.weight();
    limits::at_most(
        weight.saturating_mul(items.len()),
        16 * limits::MESSAGE_BYTES,
        "bytes of defaults, over all items,",
    )?;
    let until = match options.evaluations_semantic {
        Semantic::ExecuteAll => None,
        Semantic::DenyOnFirstDeny => Some(false),
        Semantic::PermitOnFirstPermit => Some(true),
    };
    let mut answers = Vec::new();
    for items in items.chunks(1 + COPIED_BYTES / weight.max(1)) {
        let mut questions: Vec<_> = items.iter().map(|item| item.question(&defaults)).collect();
        let view =
            state.view(Consistency::Bounded, &Question::resources(&questions), Default::default(), Vec::new()).await?;
        questions.iter_mut().flatten().for_each(|question| messages::keep_fields(&view, question));
        answers.extend(state.check_all(&caller, view, questions, until).await?.value);
        if answers.last().is_some_and(|last| until == Some(*last == Ok(true))) {
            break;
        }
    }
    // A gateway may read only `decision`, and must not take an outage for a denial.
    let is_outage = |error: &&Error| error.code() == Code::Unavailable || error.reason() == Reason::Overloaded;
    if let Some(error) = answers.iter().filter_map(|it| it.as_ref().err()).find(is_outage) {
        return Err(error.clone().into());
    }
    Ok(Json(json!({"evaluations": answers.iter().map(decision).collect::<Vec<_>>()})))
}
