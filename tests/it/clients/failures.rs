//! The scenario when replies are lost, late or stale.

use std::collections::BTreeSet;
use std::sync::Arc;

use rolegate_core::model::Reason;
use tokio::sync::Barrier;

use super::spy::Fault;
use super::spy::Fault::{Cut, Hang, Late, LoseReply, Refuse, Reply};
use super::stage::{OLGA, ORG, Stage, ask, grant, with};
use crate::harness::{Link, Proxy, Value, eventually, json, pluck};

fn away(count: usize) -> impl Iterator<Item = Fault> {
    std::iter::repeat_with(|| Refuse(Reason::StoreUnavailable)).take(count)
}

pub async fn only_what_is_safe_is_sent_again(stage: &mut Stage) {
    const UNKNOWN: &str = "unavailable OUTCOME_UNKNOWN";
    stage.connect(json!({})).await;
    let check = ask("user:ann read doc:1", json!({}));
    let assign = grant("user:cy reader doc:1", json!({}));
    let dry_run = with(assign.clone(), json!({"dry_run": true}));
    let invite = |name: &str| json!({"actor": OLGA, "resource": ORG, "email": format!("{name}@again.test")});
    let import = json!({"each": [{"subject": "user:cy", "relation": "reader", "resource": "doc:3"}]});
    // An order, what happens to its attempts, the error that the caller then gets, and how many attempts there were.
    let cases = [
        ("check", &check, vec![LoseReply, Refuse(Reason::Overloaded), Refuse(Reason::Stale)], None, 4),
        ("check", &check, away(9).collect(), Some("unavailable STORE_UNAVAILABLE"), 4),
        ("check", &check, vec![Refuse(Reason::OverBudget)], Some("resourceexhausted OVER_BUDGET"), 1),
        ("check", &check, vec![Cut], None, 2),
        // Someone may revoke the role between two attempts, and the second would bring it back.
        ("assign", &assign, vec![LoseReply], Some(UNKNOWN), 1),
        ("assign", &assign, vec![Refuse(Reason::OutcomeUnknown)], Some(UNKNOWN), 1),
        ("assign", &assign, vec![Refuse(Reason::NotReady), Refuse(Reason::Overloaded)], None, 3),
        ("assign", &assign, away(9).collect(), Some("unavailable STORE_UNAVAILABLE"), 4),
        ("assign", &dry_run, vec![LoseReply], None, 2),
        ("import", &import, vec![LoseReply], Some(UNKNOWN), 1),
        ("invite", &invite("once"), vec![LoseReply, Refuse(Reason::OutcomeUnknown), Cut], None, 4),
        ("invite", &invite("unsure"), [LoseReply].into_iter().chain(away(9)).collect(), Some(UNKNOWN), 4),
        ("assign", &assign, vec![Cut], Some(UNKNOWN), 1),
    ];
    let mut ids = BTreeSet::new();
    for (number, (action, order, faults, error, attempts)) in cases.into_iter().enumerate() {
        stage.spy.plan(faults);
        match error {
            Some(error) => assert_eq!(stage.driver.says(action, order.clone()).await, error, "case {number}"),
            None => drop(stage.driver.ok(action, order.clone()).await),
        }
        let calls = stage.spy.calls();
        assert_eq!(calls.len(), attempts, "case {number}");
        ids.extend(calls.iter().filter_map(|call| call.request["request_id"].as_str().map(str::to_owned)));
    }
    assert_eq!(ids.len(), 2, "each invitation has one id of its own");
    let invites = stage.admin.all("ListInvites", json!({"actor": OLGA, "resource": ORG}), "invites").await;
    assert_eq!(pluck(&invites, "email")[..3], ["unsure@again.test", "once@again.test", "c@example.test"]);

    stage.connect(json!({})).await;
    let own = with(invite("own"), json!({"request_id": "mine"}));
    assert_eq!(stage.driver.ok("invite", own.clone()).await, stage.driver.ok("invite", own).await);
}

pub async fn every_call_has_a_deadline(stage: &mut Stage) {
    stage.connect(json!({"timeout_ms": null})).await;
    stage.spy.plan([Reply(json!({"allowed": true}))]);
    stage.check("user:ann read doc:1").await;
    let call = stage.spy.only_call();
    let (amount, unit) = call.header("grpc-timeout").split_at(call.header("grpc-timeout").len() - 1);
    let scale = [("S", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9)].into_iter().find(|it| it.0 == unit).unwrap().1;
    assert!(amount.parse::<f64>().unwrap() * scale <= 5.1, "{call:?}");

    stage.connect(json!({})).await;
    assert_eq!(stage.check("user:ann read doc:1").await, "true");
    stage.spy.plan([Hang, Hang]);
    let soon = json!({"timeout_ms": 500});
    let late = stage.driver.reply("check", ask("user:ann read doc:1", soon.clone())).await;
    assert_eq!((super::driver::summary(&late).as_str(), &late["outage"]), ("deadlineexceeded", &json!(true)));
    assert_eq!(
        stage.driver.says("assign", grant("user:di reader doc:1", soon)).await,
        "deadlineexceeded OUTCOME_UNKNOWN"
    );
}

pub async fn a_client_can_read_its_own_writes(stage: &mut Stage) {
    const QUESTION: &str = "user:ann read doc:4";
    let link = Proxy::to(&stage.server.address).await;
    let behind = stage.sidecar(&link.address, &[]).ready().await;
    let options = if stage.language.batches() { json!({"batching": true}) } else { json!({}) };
    stage.connect(options).await;
    link.set(Link::Stalled);
    let revision = stage.driver.ok("revoke", grant("user:ann reader doc:4", json!({}))).await;
    stage.spy.retarget(&behind.address);
    assert!(behind.allows(QUESTION).await, "the sidecar has not heard of it");
    assert_eq!(stage.driver.reply("check", ask(QUESTION, json!({"timeout_ms": 500}))).await["outage"], true);
    link.set(Link::Open);
    eventually("the sidecar has caught up", async || !behind.allows(QUESTION).await).await;
    assert_eq!(stage.check(QUESTION).await, "false");
    stage.spy.retarget(&stage.server.address);

    let asks_for = async |stage: &mut Stage, more: Value| {
        stage.spy.plan([]);
        stage.driver.reply("check", ask(QUESTION, more)).await;
        stage.spy.calls().pop().unwrap().request["consistency"].take()
    };
    assert_eq!(asks_for(stage, json!({})).await, json!({"at_least": revision}));
    assert_eq!(asks_for(stage, json!({"latest": true})).await, json!({"latest": true}));
    let row = json!({"subject": "user:ed", "relation": "reader", "resource": "doc:4"});
    let imported = stage.driver.ok("import", json!({"each": [row]})).await;
    stage.spy.plan([]);
    stage.driver.ok("list", json!({"list": "resources", "subject": "user:ann", "permission": "read"})).await;
    let pages: Vec<Value> = stage.spy.calls().into_iter().map(|mut call| call.request["consistency"].take()).collect();
    assert_eq!(pages, vec![json!({"at_least": imported}); 2]);

    // Replies come out of order, from a history that a failover then loses.
    let barrier = Arc::new(Barrier::new(3));
    let write = grant("user:ed reader doc:4", json!({"do": "assign"}));
    let lost = |number: u32| json!({"revision": format!("{number}.00000000000000aa")});
    stage.spy.plan([(0, 999), (30, 1000), (60, 998)].map(|(delay, number)| Late(barrier.clone(), delay, lost(number))));
    stage.driver.ok("together", json!({"each": [write, write, write]})).await;
    stage.spy.plan([]);
    assert_eq!(stage.check(QUESTION).await, "failedprecondition REVISION_LOST");
    assert_eq!(stage.spy.calls()[0].request["consistency"], json!({"at_least": "1000.00000000000000aa"}));
    assert_eq!(asks_for(stage, json!({})).await, json!({"latest": true}));
    assert_eq!(asks_for(stage, json!({})).await, json!({"at_least": imported}));

    // A write after a failover has a lower number. A replica that is still in the old history must not answer.
    stage.spy.plan([Reply(lost(1000))]);
    stage.driver.ok("assign", write).await;
    let revoked = stage.driver.ok("revoke", grant("user:ed reader doc:4", json!({}))).await;
    assert_eq!(asks_for(stage, json!({})).await, json!({"latest": true}));
    assert_eq!(asks_for(stage, json!({})).await, json!({"at_least": revoked}));

    // A write that the log has forgotten fails no check.
    stage.connect(json!({})).await;
    let old = stage.driver.ok("assign", grant("user:gus reader doc:4", json!({}))).await;
    stage.spy.plan([Refuse(Reason::RevisionPruned)]);
    assert_eq!(stage.check("user:gus read doc:4").await, "true");
    let asked: Vec<Value> = stage.spy.calls().into_iter().map(|mut call| call.request["consistency"].take()).collect();
    assert_eq!(asked, [json!({"at_least": old}), json!({"latest": true})]);
    assert_eq!(asks_for(stage, json!({})).await, json!({"at_least": old}));

    stage.connect(json!({"read_your_writes": false})).await;
    stage.driver.ok("assign", grant("user:flo reader doc:4", json!({}))).await;
    assert_eq!(asks_for(stage, json!({})).await, Value::Null);
}
