//! Cerbos at its easiest: one role rule, with the role supplied in the request.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use prost::Message;

use crate::data::Query;
use crate::load::{Script, efficiency};
use crate::rig::{Server, free_address, is_on_path};

const POLICY: &str = "
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  version: default
  resource: document
  rules: [{actions: [view], effect: EFFECT_ALLOW, roles: [viewer]}]
";

/// The few fields of Cerbos's messages that this needs.
#[derive(Message)]
struct Request {
    #[prost(message, tag = 3)]
    principal: Option<Principal>,
    #[prost(message, tag = 4)]
    entry: Option<Entry>,
}

#[derive(Message)]
struct Principal {
    #[prost(string, tag = 1)]
    id: String,
    #[prost(string, tag = 3)]
    role: String,
}

#[derive(Message)]
struct Entry {
    #[prost(string, tag = 1)]
    action: String,
    #[prost(message, tag = 2)]
    resource: Option<Resource>,
}

#[derive(Message)]
struct Resource {
    #[prost(string, tag = 1)]
    kind: String,
    #[prost(string, tag = 3)]
    id: String,
}

#[derive(Message)]
struct Reply {
    #[prost(message, tag = 2)]
    result: Option<Effects>,
}

#[derive(Message)]
struct Effects {
    /// 1 allows, and 2 denies.
    #[prost(map = "string, int32", tag = 2)]
    actions: HashMap<String, i32>,
}

/// Cerbos with one `policy`, or `None` if it is not on `PATH`.
pub async fn serve(folder: &Path, policy: &str) -> Option<Server> {
    is_on_path("cerbos").then_some(())?;
    let policies = folder.join("cerbos");
    std::fs::create_dir(&policies).unwrap();
    std::fs::write(policies.join("document.yaml"), policy).unwrap();
    let settings = [
        "server.grpcListenAddr={}".to_owned(),
        format!("server.httpListenAddr={}", free_address()),
        "storage.driver=disk".to_owned(),
        format!("storage.disk.directory={}", policies.display()),
        "telemetry.disabled=true".to_owned(),
    ];
    let args: Vec<&str> = ["server", "--log-level=error"]
        .into_iter()
        .chain(settings.iter().flat_map(|setting| ["--set", setting]))
        .collect();
    Some(Server::spawn("cerbos", &args, true).await)
}

/// A warm server and its requests.
pub async fn start(folder: &Path, queries: &[Query]) -> Option<(Server, Arc<Script>)> {
    let server = serve(folder, POLICY).await?;
    let request = |query: &Query| Request {
        principal: Some(Principal {
            id: query.subject.clone(),
            role: if query.allowed { "viewer" } else { "other" }.into(),
        }),
        entry: Some(Entry {
            action: "view".into(),
            resource: Some(Resource { kind: "document".into(), id: query.resource.clone() }),
        }),
    };
    let effects: Vec<i32> = queries.iter().map(|query| if query.allowed { 1 } else { 2 }).collect();
    let verify = move |index: usize, reply: &[u8]| {
        Reply::decode(reply).unwrap().result.unwrap().actions["view"] == effects[index]
    };
    let script = Script::new("/cerbos.svc.v1.CerbosService/CheckResources", queries.iter().map(request), verify);
    efficiency(&server, &script).await;
    Some((server, script))
}
