//! What the calls cost by themselves: `PlanFilter` beside Cerbos's `PlanResources`, and a `Check` with a row.

use std::collections::HashMap;
use std::time::Instant;

use prost::Message;
use rolegate::v1;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate_service::wire::convert;
use serde_json::json;

use super::set::{self, DOCUMENTS, PEOPLE, Person, SMALL_ORGS};
use crate::load::{Script, efficiencies};
use crate::report::{Report, Target, median};
use crate::rig::{Database, LoadCore, Server};
use crate::{cerbos, data};

/// Cerbos knows no relationships, so each request brings the subject's organization and projects.
const CERBOS_POLICY: &str = "
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  version: default
  resource: document
  rules:
    - actions: [read]
      effect: EFFECT_ALLOW
      roles: [member]
      condition:
        match:
          expr: R.attr.author == P.id || R.attr.parent in P.attr.projects || (R.attr.public && R.attr.org == P.attr.org)
";

/// The few fields of Cerbos's messages that this needs.
#[derive(Message)]
struct PlanRequest {
    #[prost(message, tag = 3)]
    principal: Option<Principal>,
    #[prost(message, tag = 4)]
    resource: Option<Resource>,
    #[prost(string, tag = 7)]
    action: String,
}

#[derive(Message)]
struct Principal {
    #[prost(string, tag = 1)]
    id: String,
    #[prost(string, tag = 3)]
    role: String,
    #[prost(map = "string, message", tag = 4)]
    attributes: HashMap<String, prost_types::Value>,
}

#[derive(Message)]
struct Resource {
    #[prost(string, tag = 1)]
    kind: String,
}

pub fn plan_request(person: &Person) -> v1::PlanFilterRequest {
    let subject = data::name("user", person.user);
    v1::PlanFilterRequest {
        subject,
        permission: "doc.read".into(),
        resource_type: "document".into(),
        ..Default::default()
    }
}

pub struct FilterCost {
    pub bytes: f64,
    pub micros: f64,
}

pub async fn filters(server: &Server) -> Vec<FilterCost> {
    let mut client = DecisionServiceClient::new(server.channel());
    let mut costs = Vec::new();
    for person in &PEOPLE {
        let mut times = Vec::new();
        let mut bytes = 0;
        for _ in 0..1000 {
            let start = Instant::now();
            bytes = client.plan_filter(plan_request(person)).await.unwrap().into_inner().filter.unwrap().encoded_len();
            times.push(start.elapsed().as_secs_f64() * 1e6);
        }
        costs.push(FilterCost { bytes: bytes as f64, micros: median(times) });
    }
    costs
}

fn mentions_all(reply: &[u8], ids: &[String]) -> bool {
    let text = String::from_utf8_lossy(reply);
    ids.iter().all(|id| text.contains(id))
}

pub async fn run(report: &mut Report, database: &Database, server: &Server) {
    let cerbos = cerbos::serve(database.folder.path(), CERBOS_POLICY).await;
    let _core = LoadCore::take();
    let people: Vec<_> =
        (0..SMALL_ORGS).flat_map(|org| (0..10).map(move |it| (org, set::small_user(org, it)))).collect();
    // Their own id, their organization's, and those of their three projects.
    let ids = |(org, user): &(usize, usize)| {
        let projects = (0..3).map(|it| set::id("project", set::small_project(*org, (user + it) % 5)));
        [set::id("user", *user), set::id("org", org + 1)].into_iter().chain(projects).map(|id| id.to_string()).collect()
    };
    let ids: Vec<Vec<String>> = people.iter().map(ids).collect();
    let verify = || {
        let ids = ids.clone();
        move |index: usize, reply: &[u8]| mentions_all(reply, &ids[index])
    };
    let name = "`PlanFilter` for each CPU-second, against Cerbos's `PlanResources`";
    if let Some(cerbos) = &cerbos {
        let ours = people.iter().map(|(_, user)| plan_request(&Person { title: "", user: *user }));
        let theirs = ids.iter().map(|ids| {
            let attributes = convert::to_struct(json!({"org": ids[1], "projects": ids[2..]}).as_object().unwrap());
            let principal = Principal {
                id: ids[0].clone(),
                role: "member".into(),
                attributes: attributes.fields.into_iter().collect(),
            };
            PlanRequest {
                principal: Some(principal),
                resource: Some(Resource { kind: "document".into() }),
                action: "read".into(),
            }
        });
        let ours = Script::new("/rolegate.v1.DecisionService/PlanFilter", ours, verify());
        let theirs = Script::new("/cerbos.svc.v1.CerbosService/PlanResources", theirs, verify());
        let [ours, theirs] = efficiencies([(server, &ours), (cerbos, &theirs)]).await;
        report.ratio(name, "calls", ours, theirs, Some(Target::AtLeast(10.0)));
    } else {
        report.skipped(name, "`cerbos` is not on `PATH`");
    }

    // Without a row, the like question is whether they view the document's project.
    let asked: Vec<_> = (0..100_000).map(|it| (2 + it * 31 % 1998, set::document(it * 7919 % DOCUMENTS))).collect();
    let views: Vec<bool> = asked.iter().map(|(user, document)| document.project % 100 == user % 100).collect();
    let shares: std::collections::HashSet<_> =
        set::shares().map(|(document, reader)| (document.number, reader)).collect();
    let is_theirs = |(user, it): &(usize, set::Document)| {
        it.is_public || it.author == *user || shares.contains(&(it.number, *user))
    };
    let reads: Vec<bool> = asked.iter().zip(&views).map(|(pair, views)| *views || is_theirs(pair)).collect();
    let with_row = asked.iter().map(|(user, it)| {
        let [parent, org, author] =
            [set::id("project", it.project), set::id("org", it.org), set::id("user", it.author)];
        let row =
            json!({"parent": parent, "org": org, "author": author, "public": it.is_public, "archived": it.is_archived});
        v1::CheckRequest {
            subject: data::name("user", *user),
            permission: "doc.read".into(),
            resource: data::name("document", it.number),
            row: Some(convert::to_struct(row.as_object().unwrap())),
            ..Default::default()
        }
    });
    let without = asked.iter().map(|(user, it)| v1::CheckRequest {
        subject: data::name("user", *user),
        permission: "viewer".into(),
        resource: data::name("project", it.project),
        ..Default::default()
    });
    let answers = |wanted: Vec<bool>| {
        move |index: usize, reply: &[u8]| v1::CheckResponse::decode(reply).unwrap().allowed == Some(wanted[index])
    };
    let with_row = Script::new("/rolegate.v1.DecisionService/Check", with_row, answers(reads));
    let without = Script::new("/rolegate.v1.DecisionService/Check", without, answers(views));
    let [with_row, without] = efficiencies([(server, &with_row), (server, &without)]).await.map(|calls| 1e6 / calls);
    report.ratio(
        "`Check` with a row of five fields, against one without",
        "µs",
        with_row,
        without,
        Some(Target::AtMost(1.25)),
    );
}
