//! A program that was written against the client of 0.2.0.
//!
//! It takes a subject and a tenant, and reads `ROLEGATE_ENDPOINT` and `ROLEGATE_TOKEN`.

use std::env;
use std::time::Duration;

use axum::http::HeaderMap;
use axum::http::request::Parts;
use rolegate::client::{
    Builder, Certificate, Child, Client, ClientTlsConfig, Code, ConfigError, Entries, Error, Identity, Need, Subject,
};
use rolegate::v1;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [subject, resource]: [String; 2] = arguments.try_into().map_err(|_| "usage: SUBJECT TENANT")?;
    let builder: Builder = Client::builder(env::var("ROLEGATE_ENDPOINT")?).token(env::var("ROLEGATE_TOKEN").unwrap_or_default());
    let built: Result<Client, ConfigError> = builder.timeout(Duration::from_secs(9)).read_your_writes(true).batching(true).build();
    let client = built?.with_tenant(&resource).with_headers(&HeaderMap::new()).with_timeout(Duration::from_secs(5));

    let allowed: bool = client.check(&subject, "billing.manage", &resource).await?;
    let request = v1::ListMembersRequest { actor: subject.clone(), resource: resource.clone(), ..Default::default() };
    let first: v1::Member = client.members(request).try_next().await?.ok_or("no members")?;
    let request = v1::CheckRequest { subject, permission: "nothing".into(), resource, ..Default::default() };
    let error: Error = client.check_with(request).await.err().ok_or("no error")?;
    let _: (Code, Option<&str>, &str, Option<&str>, bool) =
        (error.code(), error.field(), error.message(), error.metadata("field"), error.is_outage());
    println!("{allowed} {} {} {}", first.subject, first.role, error.reason());
    Ok(())
}

#[allow(dead_code)]
async fn only_compiled(client: &Client, builder: Builder) -> Result<(), Error> {
    let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem("")).identity(Identity::from_pem("", ""));
    let _: Builder = builder.tls(tls);
    let _: Vec<String> = client.resources(Default::default()).all().await?;
    let _: Entries<Subject> = client.subjects(Default::default());
    let _: Entries<v1::Membership> = client.memberships(Default::default());
    let _: Entries<Child> = client.children(Default::default());
    let _: Entries<v1::Invitation> = client.invites(Default::default());
    let _: Entries<v1::Role> = client.roles(Default::default());
    let _: Entries<v1::AuditEvent> = client.audit_events(Default::default());
    let _: Entries<v1::Relationship> = client.relationships(Default::default());
    let _: Entries<v1::WatchResponse> = client.watch(Default::default()).await?;
    let _: v1::AssignRoleResponse = client.assign_role(Default::default()).await?;
    let guard = client.guard(|head: Parts| async move {
        match head.uri.path() {
            "/" => Need::Public,
            "/account" => Need::SignIn,
            _ => Need::permission("user:ann", "billing.manage", "tenant:acme"),
        }
    });
    let _: axum::Router = axum::Router::new().layer(guard);
    Ok(())
}
