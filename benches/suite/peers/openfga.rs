//! OpenFGA as a contender, with the few fields of its messages that this needs.

use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use prost::Message;
use rolegate::v1::AssignRoleRequest;
use serde_json::{Value, json};

use super::Contender;
use super::listers::Lister;
use crate::data::{self, Query, Row};
use crate::load::{Script, each_once};
use crate::rig::{Database, Server, TOKEN, free_address, run_quietly};

/// Its caches are all on, large, and keep an answer for their default ten seconds. No write clears them, since the
/// cache controller is off. Of its experimental resolvers, these two were the fastest on this data.
const SETTINGS: [&str; 17] = [
    "--check-query-cache-enabled",
    "--check-iterator-cache-enabled",
    "--list-objects-iterator-cache-enabled",
    "--shared-iterator-enabled",
    "--experimentals=weighted_graph_check,pipeline_list_objects",
    "--check-cache-limit=1000000",
    "--datastore-max-open-conns=30",
    "--datastore-min-open-conns=30",
    "--datastore-min-idle-conns=10",
    "--request-timeout=1m",
    "--listObjects-deadline=1m",
    "--max-tuples-per-write=2000",
    "--datastore-engine=postgres",
    "--authn-method=preshared",
    "--playground-enabled=false",
    "--metrics-enabled=false",
    "--log-level=error",
];

#[derive(Message)]
struct Tuple {
    #[prost(string, tag = 1)]
    user: String,
    #[prost(string, tag = 2)]
    relation: String,
    #[prost(string, tag = 3)]
    object: String,
}

#[derive(Message)]
struct Tuples {
    #[prost(message, repeated, tag = 1)]
    all: Vec<Tuple>,
}

/// A check of one [`Tuple`] and a write of [`Tuples`] have the same fields.
#[derive(Message)]
struct Request {
    #[prost(string, tag = 1)]
    store: String,
    #[prost(bytes, tag = 2)]
    about: Vec<u8>,
    #[prost(string, tag = 4)]
    model: String,
}

#[derive(Message)]
struct Answer {
    #[prost(bool, tag = 1)]
    allowed: bool,
}

#[derive(Message)]
struct Listing {
    #[prost(string, tag = 1)]
    store: String,
    #[prost(string, tag = 2)]
    model: String,
    #[prost(string, tag = 3)]
    ty: String,
    #[prost(string, tag = 4)]
    relation: String,
    #[prost(string, tag = 5)]
    user: String,
}

#[derive(Message)]
struct Objects {
    #[prost(string, repeated, tag = 1)]
    all: Vec<String>,
}

/// [`data::POLICY`], in its terms.
fn model() -> Value {
    let ty = |name: &str, stored: Value, view: Option<[&str; 2]>| {
        let mut relations = json!({});
        let mut metadata = json!({});
        for (relation, subjects) in stored.as_object().unwrap() {
            relations[relation] = json!({"this": {}});
            metadata[relation] = json!({"directly_related_user_types": subjects});
        }
        if let Some([here, above]) = view {
            let inherited = json!({"tupleset": {"relation": "parent"}, "computedUserset": {"relation": above}});
            let ways = json!([{"computedUserset": {"relation": here}}, {"tupleToUserset": inherited}]);
            relations["view"] = json!({"union": {"child": ways}});
        }
        json!({"type": name, "relations": relations, "metadata": {"relations": metadata}})
    };
    let [user, organization, project] = ["user", "organization", "project"].map(|name| json!({"type": name}));
    let members = json!({"type": "group", "relation": "member"});
    json!({"schema_version": "1.1", "type_definitions": [
        user,
        ty("organization", json!({"admin": [user]}), None),
        ty("group", json!({"parent": [organization], "member": [user]}), None),
        ty("project", json!({"parent": [organization], "viewer": [user, members]}), Some(["viewer", "admin"])),
        ty("document", json!({"parent": [project], "owner": [user]}), Some(["owner", "view"])),
    ]})
}

pub struct OpenFga {
    url: String,
    store: String,
    model: String,
}

async fn serve(url: &str, http: &str, pinned: bool) -> Server {
    let own =
        ["run", "--grpc-addr", "{}", "--http-addr", http, "--datastore-uri", url, "--authn-preshared-keys", TOKEN];
    let server = Server::spawn("openfga", &[&own[..], &SETTINGS].concat(), pinned).await;
    while tokio::net::TcpStream::connect(http).await.is_err() {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    server
}

impl OpenFga {
    pub async fn load(database: &Database, rows: &[Row]) -> Self {
        let url = database.beside("openfga").await;
        let http = free_address();
        let migrate = ["migrate", "--datastore-engine=postgres", "--datastore-uri", &url];
        run_quietly(Command::new("openfga").args(migrate));
        let server = serve(&url, &http, false).await;
        let client = reqwest::Client::builder().no_proxy().build().unwrap();
        let create = async |path: &str, body: Value, id: &str| {
            let request = client.post(format!("http://{http}{path}")).bearer_auth(TOKEN).body(body.to_string());
            let reply: Value = serde_json::from_str(&request.send().await.unwrap().text().await.unwrap()).unwrap();
            reply[id].as_str().unwrap_or_else(|| panic!("{path}: {reply}")).to_owned()
        };
        let store = create("/stores", json!({"name": "benchmark"}), "id").await;
        let model = create(&format!("/stores/{store}/authorization-models"), model(), "authorization_model_id").await;
        let loaded = Self { url, store, model };
        each_once(&server, &loaded.write(rows.chunks(2000).map(<[Row]>::to_vec)), 3).await;
        database.settle(&loaded.url);
        loaded
    }

    fn request(&self, about: &impl Message) -> Request {
        Request { store: self.store.clone(), about: about.encode_to_vec(), model: self.model.clone() }
    }

    fn write(&self, batches: impl Iterator<Item = Vec<Row>>) -> Arc<Script> {
        let tuple = |[object, relation, user]: Row| Tuple { user, relation, object };
        let requests = batches.map(|rows| self.request(&Tuples { all: rows.into_iter().map(tuple).collect() }));
        Script::new("/openfga.v1.OpenFGAService/Write", requests, |_, reply| reply.is_empty())
    }
}

impl Contender for OpenFga {
    async fn start(&self) -> Server {
        serve(&self.url, &free_address(), true).await
    }

    fn checks(&self, queries: &[Query]) -> Arc<Script> {
        let request = |query: &Query| {
            self.request(&Tuple {
                user: query.subject.clone(),
                relation: "view".into(),
                object: query.resource.clone(),
            })
        };
        let answers = data::answers(queries);
        Script::new("/openfga.v1.OpenFGAService/Check", queries.iter().map(request), move |index, reply| {
            Answer::decode(reply).unwrap().allowed == answers[index]
        })
    }

    fn listings(&self, listers: &[Lister]) -> Arc<Script> {
        let request = |lister: &Lister| Listing {
            store: self.store.clone(),
            model: self.model.clone(),
            ty: "document".into(),
            relation: "view".into(),
            user: lister.subject.clone(),
        };
        let known = listers.to_vec();
        Script::new("/openfga.v1.OpenFGAService/ListObjects", listers.iter().map(request), move |index, reply| {
            known[index].is_shown(&Objects::decode(reply).unwrap().all)
        })
    }

    fn writes(&self, requests: impl Iterator<Item = AssignRoleRequest>) -> Arc<Script> {
        self.write(requests.map(|it| vec![[it.resource, it.role, it.subject]]))
    }
}
