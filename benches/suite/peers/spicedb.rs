//! SpiceDB as a contender, with the few fields of its messages that this needs.

use std::process::Command;
use std::sync::Arc;

use prost::Message;
use rolegate::v1::AssignRoleRequest;

use super::Contender;
use super::listers::Lister;
use crate::data::{self, Query, Row};
use crate::load::{Script, each_once};
use crate::rig::{Database, Server, TOKEN, run_quietly};

/// [`data::POLICY`], in its terms.
const SCHEMA: &str = "
definition user {}
definition organization {
  relation admin: user
}
definition group {
  relation parent: organization
  relation member: user
}
definition project {
  relation parent: organization
  relation viewer: user | group#member
  permission view = viewer + parent->admin
}
definition document {
  relation parent: project
  relation owner: user
  permission view = owner + parent->view
}";

/// For every command: it reports to nobody, and looks for no new release.
const QUIET: [&str; 3] = ["--skip-release-check", "--datastore-engine=postgres", "--log-level=error"];

/// Its dispatch cache is on by default. A request that names no consistency gets the one that uses it most.
const SETTINGS: [&str; 7] = [
    "--telemetry-endpoint=",
    "--metrics-enabled=false",
    "--enable-experimental-watchable-schema-cache",
    "--experimental-lookup-resources-version=lr3",
    "--dispatch-cache-metrics=false",
    "--ns-cache-metrics=false",
    "--grpc-max-conn-age=1h",
];

#[derive(Message)]
struct Object {
    #[prost(string, tag = 1)]
    ty: String,
    #[prost(string, tag = 2)]
    id: String,
}

#[derive(Message)]
struct Subject {
    #[prost(message, tag = 1)]
    object: Option<Object>,
    #[prost(string, tag = 2)]
    set: String,
}

#[derive(Message)]
struct Relationship {
    #[prost(message, tag = 1)]
    resource: Option<Object>,
    #[prost(string, tag = 2)]
    relation: String,
    #[prost(message, tag = 3)]
    subject: Option<Subject>,
}

#[derive(Message)]
struct Import {
    #[prost(message, repeated, tag = 1)]
    all: Vec<Relationship>,
}

#[derive(Message)]
struct Write {
    #[prost(message, tag = 1)]
    update: Option<Update>,
}

#[derive(Message)]
struct Update {
    /// 1 creates, which is its cheapest write.
    #[prost(int32, tag = 1)]
    operation: i32,
    #[prost(message, tag = 2)]
    relationship: Option<Relationship>,
}

/// A check has a resource where a listing has the name of a type.
#[derive(Message)]
struct Question {
    #[prost(bytes, tag = 2)]
    about: Vec<u8>,
    #[prost(string, tag = 3)]
    permission: String,
    #[prost(message, tag = 4)]
    subject: Option<Subject>,
}

#[derive(Message)]
struct Answer {
    /// 1 denies, and 2 allows.
    #[prost(int32, tag = 2)]
    permissionship: i32,
}

#[derive(Message)]
struct Found {
    #[prost(string, tag = 2)]
    id: String,
}

fn object(name: &str) -> Object {
    let (ty, id) = name.split_once(':').unwrap();
    Object { ty: ty.into(), id: id.into() }
}

fn subject(name: &str) -> Option<Subject> {
    let (name, set) = name.split_once('#').unwrap_or((name, ""));
    Some(Subject { object: Some(object(name)), set: set.into() })
}

fn relationship([resource, relation, holder]: &Row) -> Relationship {
    Relationship { resource: Some(object(resource)), relation: relation.clone(), subject: subject(holder) }
}

fn question(about: Vec<u8>, asker: &str) -> Question {
    Question { about, permission: "view".into(), subject: subject(asker) }
}

fn path(rpc: &str) -> String {
    format!("/authzed.api.v1.PermissionsService/{rpc}")
}

pub struct SpiceDb {
    url: String,
}

impl SpiceDb {
    pub async fn load(database: &Database, rows: &[Row]) -> Self {
        let loaded = Self { url: database.beside("spicedb").await };
        let migrate = ["datastore", "migrate", "head", "--datastore-conn-uri", &loaded.url];
        run_quietly(Command::new("spicedb").args(migrate).args(QUIET));
        let server = loaded.serve(false).await;
        let is_done = |_, reply: &[u8]| !reply.is_empty();
        // prost writes a string as a message with one field.
        let schema = Script::new("/authzed.api.v1.SchemaService/WriteSchema", [SCHEMA.to_owned()].into_iter(), is_done);
        each_once(&server, &schema, 1).await;
        let batches = rows.chunks(10_000).map(|rows| Import { all: rows.iter().map(relationship).collect() });
        each_once(&server, &Script::new(&path("ImportBulkRelationships"), batches, is_done), 1).await;
        database.settle(&loaded.url);
        loaded
    }

    async fn serve(&self, pinned: bool) -> Server {
        let own = ["serve", "--grpc-addr", "{}", "--datastore-conn-uri", &self.url, "--grpc-preshared-key", TOKEN];
        Server::spawn("spicedb", &[&own[..], &QUIET, &SETTINGS].concat(), pinned).await
    }
}

impl Contender for SpiceDb {
    async fn start(&self) -> Server {
        self.serve(true).await
    }

    fn checks(&self, queries: &[Query]) -> Arc<Script> {
        let requests = queries.iter().map(|query| question(object(&query.resource).encode_to_vec(), &query.subject));
        let answers = data::answers(queries);
        Script::new(&path("CheckPermission"), requests, move |index, reply| {
            Answer::decode(reply).unwrap().permissionship == if answers[index] { 2 } else { 1 }
        })
    }

    fn listings(&self, listers: &[Lister]) -> Arc<Script> {
        let requests = listers.iter().map(|it| question("document".into(), &it.subject));
        let known = listers.to_vec();
        Script::streaming(&path("LookupResources"), requests, move |index, reply| {
            known[index].is_shown(&Vec::from_iter(reply.map(|found| Found::decode(found).unwrap().id)))
        })
    }

    fn writes(&self, requests: impl Iterator<Item = AssignRoleRequest>) -> Arc<Script> {
        let write = |it: AssignRoleRequest| {
            let relationship = Some(relationship(&[it.resource, it.role, it.subject]));
            Write { update: Some(Update { operation: 1, relationship }) }
        };
        Script::new(&path("WriteRelationships"), requests.map(write), |_, reply| !reply.is_empty())
    }
}
