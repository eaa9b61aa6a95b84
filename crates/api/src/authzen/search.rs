//! AuthZEN's three searches. One for a type or an id that is unknown finds nothing.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use rolegate_core::eval::{Page, PageRequest};
use rolegate_core::model::{Consistency, InField, ObjectRef, Reason, Result, limits};
use rolegate_service::service::{Caller, Decider, Pager, View};
use serde_json::{Value, json};

use super::body::Body;
use super::messages::{Query, required};
use crate::json::Reply;

pub async fn subjects(State(decider): State<Arc<Decider>>, Body(query): Body<Query>) -> Reply {
    let ty = required(query.subject.as_ref(), "subject")?.type_name().field("subject")?.to_owned();
    let listing = [ty, action(&query)?, required(query.resource.as_ref(), "resource")?.name().field("resource")?];
    let list = async |view, [ty, action, resource]: [String; 3], page| {
        ObjectRef::parse(&resource)?;
        Ok(decider.subjects(view, [resource, action, ty], page).await?.value)
    };
    search(&decider, query, listing, entity, list).await
}

pub async fn resources(
    State(decider): State<Arc<Decider>>,
    Extension(caller): Extension<Caller>,
    Body(query): Body<Query>,
) -> Reply {
    let ty = required(query.resource.as_ref(), "resource")?.type_name().field("resource")?.to_owned();
    let listing = [required(query.subject.as_ref(), "subject")?.name().field("subject")?, action(&query)?, ty];
    let list = async |view, listing: [String; 3], page| {
        ObjectRef::parse(&listing[0])?;
        Ok(decider.resources(&caller, view, listing, String::new(), page).await?.value)
    };
    search(&decider, query, listing, entity, list).await
}

pub async fn actions(
    State(decider): State<Arc<Decider>>,
    Extension(caller): Extension<Caller>,
    Body(query): Body<Query>,
) -> Reply {
    let subject = required(query.subject.as_ref(), "subject")?.name().field("subject")?;
    let listing = [subject, String::new(), required(query.resource.as_ref(), "resource")?.name().field("resource")?];
    let list = async |view: View, [subject, _, resource]: [String; 3], page: PageRequest| {
        let ty = ObjectRef::parse(&resource)?.ty;
        let _ = ObjectRef::parse(&subject)?;
        // In a model whose relations can all be written, as many of OpenFGA's are, the roles are the actions.
        let are_roles = view.snapshot.graph.policy().type_named(ty)?.permissions.is_empty();
        let held = decider.permissions(&caller, view, subject, resource).await?.value;
        page.of_names(if are_roles { &held.roles } else { &held.permissions }.iter().map(String::as_str).collect())
    };
    search(&decider, query, listing, |name| json!({"name": name}), list).await
}

fn action(query: &Query) -> Result<String> {
    required(required(query.action.as_ref(), "action")?.name.as_ref(), "action.name").cloned()
}

fn entity(name: &str) -> Value {
    let (ty, id) = name.split_once(':').unwrap_or_default();
    json!({"type": ty, "id": id})
}

async fn search<F: Future<Output = Result<Page>>>(
    decider: &Decider,
    query: Query,
    listing: [String; 3],
    show: fn(&str) -> Value,
    list: impl FnOnce(View, [String; 3], PageRequest) -> F,
) -> Reply {
    // A search for resources ends with their type, and the others with one resource.
    let resource = Some(listing[2].clone()).filter(|last| last.contains(':'));
    let view =
        decider.view(Consistency::Bounded, resource.as_deref().as_slice(), query.full_context()?, Vec::new()).await?;
    let row = view.fields_among(&listing[2], query.resource_properties());
    let view = view.with_row(row);
    let asked = query.page.unwrap_or_default();
    // The token carries the limit, since a request for the next page may leave it out.
    let (earlier_limit, token) =
        asked.token.as_deref().map_or(("", ""), |token| token.split_once('.').unwrap_or(("", token)));
    let limit = asked
        .limit
        .or_else(|| earlier_limit.parse().ok())
        .map_or(0, |limit: u32| i64::from(limit).min(limits::BATCH as i64));
    let pager = Pager::new(limit, token, &listing.each_ref().map(String::as_str))
        .map_err(|error| error.at_field("page.token"))?;
    let page = match list(view, listing, pager.request.clone()).await {
        Err(error) if error.reason() == Reason::UnknownName => Page::default(),
        found => found?,
    };
    let next_token = if page.next.is_some() { format!("{limit}.{}", pager.token(page.next)) } else { String::new() };
    let shown = |names: &[String]| names.iter().map(|name| show(name)).collect::<Vec<_>>();
    let mut reply =
        json!({"page": {"next_token": next_token, "count": page.entries.len()}, "results": shown(&page.entries)});
    if !page.excluded.is_empty() {
        reply["context"] = json!({"excluded": shown(&page.excluded)});
    }
    Ok(Json(reply))
}
