//! Does with the Rust client what each line of its input says. `tests/it/clients/driver.rs` has the orders.

use std::time::Duration;

use axum::RequestPartsExt;
use axum::extract::Path;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName};
use futures_util::{TryStreamExt, future, stream};
use opentelemetry::propagation::text_map_propagator::FieldIter;
use opentelemetry::propagation::{Extractor, Injector, TextMapPropagator};
use opentelemetry::trace::FutureExt;
use rolegate::client::{Certificate, Client, ClientTlsConfig, ConfigError, Entries, Error, Identity, Need};
use rolegate::v1;
use serde_json::{Value, json};

/// Stands in for an SDK's, with the span as a plain value of the context.
#[derive(Debug)]
struct Propagator;

impl TextMapPropagator for Propagator {
    fn inject_context(&self, context: &opentelemetry::Context, injector: &mut dyn Injector) {
        context.get::<String>().into_iter().for_each(|span| injector.set("traceparent", span.clone()));
    }

    fn extract_with_context(&self, context: &opentelemetry::Context, _: &dyn Extractor) -> opentelemetry::Context {
        context.clone()
    }

    fn fields(&self) -> FieldIter<'_> {
        FieldIter::new(&[])
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

/// A request with these fields of the order, and any others that are given.
macro_rules! request {
    ($order:ident, $kind:ident { $($field:ident),* $(; $($other:ident: $value:expr),*)? }) => {
        v1::$kind { $($field: text(&$order[stringify!($field)]),)* $($($other: $value,)*)? ..Default::default() }
    };
}

fn connect(order: &Value) -> Result<Client, ConfigError> {
    let mut builder =
        Client::builder(text(&order["endpoint"])).token(text(&order["token"])).batching(order["batching"] == true);
    if let Some(on) = order["read_your_writes"].as_bool() {
        builder = builder.read_your_writes(on);
    }
    if let Some(milliseconds) = order["timeout_ms"].as_u64() {
        builder = builder.timeout(Duration::from_millis(milliseconds));
    }
    if let Some(ca) = order["ca"].as_str() {
        let identity = Identity::from_pem(text(&order["cert"]), text(&order["key"]));
        builder = builder.tls(ClientTlsConfig::new().ca_certificate(Certificate::from_pem(ca)).identity(identity));
    }
    builder.build()
}

fn scoped(client: &Client, order: &Value) -> Client {
    let header =
        |(name, value): (&String, _)| (HeaderName::try_from(name).unwrap(), text(value).as_bytes().try_into().unwrap());
    let headers: HeaderMap = order["headers"].as_object().into_iter().flatten().map(header).collect();
    let client = client.with_headers(&headers).with_tenant(&text(&order["tenant"]));
    order["timeout_ms"].as_u64().map_or(client.clone(), |limit| client.with_timeout(Duration::from_millis(limit)))
}

async fn check(client: &Client, order: &Value) -> Result<Value, Error> {
    let mut request = request!(order, CheckRequest { subject, permission, resource });
    request.context =
        order["mfa"].as_bool().map(|mfa| prost_types::Struct { fields: [("mfa".into(), mfa.into())].into() });
    let latest = v1::Consistency { requirement: Some(v1::consistency::Requirement::Latest(true)) };
    request.consistency = (order["latest"] == true).then_some(latest);
    Ok(match (&request.context, &request.consistency) {
        (None, None) => client.check(&request.subject, &request.permission, &request.resource).await?.into(),
        _ => client.check_with(request).await?.into(),
    })
}

async fn show<T>(entries: Entries<T>, show: impl Fn(T) -> String) -> Result<Value, Error> {
    Ok(entries.map_ok(show).try_collect::<Vec<_>>().await?.into())
}

async fn list(client: &Client, order: &Value) -> Result<Value, Error> {
    match order["list"].as_str().unwrap() {
        "resources" => {
            let request = request!(order, ListResourcesRequest { subject, permission; resource_type: "doc".into(), page_size: 2 });
            Ok(client.resources(request).all().await?.into())
        }
        "subjects" => {
            let request = request!(order, ListSubjectsRequest { resource, permission; subject_type: "user".into(), page_size: 2 });
            show(client.subjects(request), |it| [vec![it.subject], it.excluded].concat().join(" ")).await
        }
        "members" => {
            show(client.members(request!(order, ListMembersRequest { actor, resource; page_size: 2 })), |it| it.subject)
                .await
        }
        "memberships" => {
            show(client.memberships(request!(order, ListMembershipsRequest { actor, subject; page_size: 2 })), |it| {
                it.resource
            })
            .await
        }
        "children" => {
            let request =
                request!(order, ListChildrenRequest { actor, resource; resource_type: "doc".into(), page_size: 2 });
            show(client.children(request), |it| format!("{}={}", it.resource, it.name)).await
        }
        "invites" => {
            show(client.invites(request!(order, ListInvitesRequest { actor, resource; page_size: 2 })), |it| it.email)
                .await
        }
        "roles" => {
            show(client.roles(request!(order, ListRolesRequest { actor, scope; page_size: 2 })), |it| it.name).await
        }
        "audit_events" => {
            let request = request!(order, ListAuditEventsRequest { actor, resource, outcome; page_size: 2 });
            show(client.audit_events(request), |it| it.id).await
        }
        _ => {
            show(client.relationships(request!(order, ReadRelationshipsRequest { resource; page_size: 2 })), |it| {
                it.subject
            })
            .await
        }
    }
}

fn header(head: &Parts, name: &str) -> String {
    head.headers.get(name).map_or("", |value| value.to_str().unwrap()).to_owned()
}

async fn serve(client: &Client, order: &Value) {
    let for_http = client.guard(|mut head: Parts| async move {
        let Path((permission, id)): Path<(String, String)> = head.extract().await.unwrap();
        Need::permission(header(&head, "x-user"), permission, format!("doc:{id}"))
    });
    let routes =
        axum::Router::new().route("/{permission}/{id}", axum::routing::get(async || "served")).route_layer(for_http);
    let listener = tokio::net::TcpListener::bind(text(&order["http"])).await.unwrap();
    tokio::spawn(axum::serve(listener, routes).into_future());

    let for_grpc = client.guard(|head: Parts| async move {
        match header(&head, "x-permission").as_str() {
            "none" => Need::Public,
            permission => Need::permission(header(&head, "x-user"), permission, header(&head, "x-resource")),
        }
    });
    let mut server = tonic::transport::Server::builder().layer(for_grpc);
    tokio::spawn(
        server.add_service(tonic_health::server::health_reporter().1).serve(text(&order["grpc"]).parse().unwrap()),
    );
}

async fn run(client: &Client, order: &Value) -> Result<Value, Error> {
    let assign = |order: &Value| request!(order, AssignRoleRequest { actor, subject, role, resource; dry_run: order["dry_run"] == true });
    let each = || order["each"].as_array().unwrap().iter();
    Ok(match order["do"].as_str().unwrap_or("check") {
        "check" => check(client, order).await?,
        "together" => {
            future::join_all(each().map(async |it| outcome(Box::pin(run(&scoped(client, it), it)).await))).await.into()
        }
        "create" => client
            .create_resource(request!(order, CreateResourceRequest { actor, resource, parent }))
            .await?
            .revision
            .into(),
        "assign" => client.assign_role(assign(order)).await?.revision.into(),
        "revoke" => client
            .revoke_role(request!(order, RevokeRoleRequest { actor, subject, role, resource }))
            .await?
            .revision
            .into(),
        "invite" => {
            client.invite(request!(order, InviteRequest { actor, resource, email, request_id })).await?.invite_id.into()
        }
        "batch" => {
            let step = |it| v1::BatchWriteStep { write: Some(v1::batch_write_step::Write::AssignRole(assign(it))) };
            client
                .batch_write(request!(order, BatchWriteRequest { actor; steps: each().map(step).collect() }))
                .await?
                .revision
                .into()
        }
        "import" => {
            let part = |row: &Value| {
                let write = v1::change::Kind::Write(request!(row, Relationship { subject, relation, resource }));
                let change = Some(v1::Change { kind: Some(write), ..Default::default() });
                v1::ImportRequest { rows: vec![v1::ImportRow { change, ..Default::default() }], ..Default::default() }
            };
            let parts: Vec<_> =
                each().map(part).chain([v1::ImportRequest { last: true, ..Default::default() }]).collect();
            client.import(stream::iter(parts)).await?.revision.into()
        }
        "watch" => {
            client.watch(request!(order, WatchRequest { after })).await?.try_next().await?.unwrap().revision.into()
        }
        "list" => list(client, order).await?,
        _ => {
            serve(client, order).await;
            Value::Null
        }
    })
}

fn outcome(result: Result<Value, Error>) -> Value {
    result.map_or_else(
        |error| {
            json!({"code": format!("{:?}", error.code()), "reason": error.reason(), "field": error.field(),
                "step": error.metadata("step"), "message": error.message(), "outage": error.is_outage()})
        },
        |value| json!({"ok": value}),
    )
}

#[tokio::main]
async fn main() {
    opentelemetry::global::set_text_map_propagator(Propagator);
    let mut client = None;
    for line in std::io::stdin().lines() {
        let order: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let reply = if order["do"] == "connect" {
            let made = connect(&order).map(|made| client = Some(made));
            made.map_or_else(|error| json!({"message": error.to_string()}), |()| json!({"ok": null}))
        } else {
            let span = opentelemetry::Context::new().with_value(text(&order["span"]));
            outcome(run(&scoped(client.as_ref().unwrap(), &order), &order).with_context(span).await)
        };
        println!("{reply}");
    }
}
