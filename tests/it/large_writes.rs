//! A large write holds only its own tenant, and other replicas apply it in the background.
//!
//! Nothing here is timed. A lock on the table of its parts holds the write, or its followers, for as long as a test likes.

use futures_util::FutureExt;
use rolegate::v1;
use sqlx::{Executor, PgConnection};

use crate::harness::{Client, Link, Postgres, Proxy, Server, Value, contains, eventually, json, pluck, strings};

const POLICY: &str = "
types:
  user:
  system: {roles: {admin: }, rules: {assign: admin}}
  org:
    tenant: true
    parent: [system]
    roles: {owner: {keep: 1}, member: , guest: }
    rules: {assign: owner, audit: owner, delete: owner or admin from parent}
  doc:
    parent: [org]
    roles: {reader: }
    permissions: {read: {when: reader or owner from parent}}
    rules: {create: owner from parent, delete: owner from parent}
";
const DOCS: usize = 1500;

async fn start(postgres: &Postgres) -> Server {
    let server = Server::on(&postgres.url(), &[]).await;
    server.ok("ApplyPolicy", json!({"policy": {"text": POLICY}})).await;
    let rows = [
        "user:root admin system:s",
        "user:big owner org:big",
        "user:small owner org:small",
        "system:s parent org:big",
        "system:s parent org:small",
    ];
    server.ok("WriteRelationships", writes(rows.map(str::to_owned))).await;
    server
}

fn writes(rows: impl IntoIterator<Item = String>) -> Value {
    let row = |row: String| {
        let [subject, relation, resource] = row.split(' ').collect::<Vec<_>>()[..] else { panic!("{row}") };
        json!({"subject": subject, "relation": relation, "resource": resource})
    };
    json!({"writes": rows.into_iter().map(row).collect::<Vec<_>>()})
}

fn docs() -> Value {
    writes((0..DOCS).flat_map(|n| [format!("org:big parent doc:{n}"), format!("user:{} reader doc:{n}", n % 100)]))
}

async fn lock_parts(postgres: &Postgres) -> PgConnection {
    let mut holder = postgres.connect("rolegate").await;
    holder.execute("BEGIN; LOCK rolegate.large_parts").await.unwrap();
    holder
}

/// Runs `meanwhile` while `write` is stopped with its rows stored, but not committed.
async fn halfway<T>(postgres: &Postgres, write: impl Future<Output = T>, meanwhile: impl Future) -> T {
    let holder = lock_parts(postgres).await;
    let rest = async {
        eventually("it waits", async || postgres.count("pg_locks WHERE NOT granted").await > 0).await;
        meanwhile.await;
        drop(holder);
    };
    tokio::join!(write, rest).0
}

async fn latest(server: &Client, question: &str) -> bool {
    server.check_with(question, json!({"latest": true})).await.unwrap()
}

/// Whether `call` is still unanswered after several other writes have come and gone.
async fn waits(server: &Client, call: impl Future) -> bool {
    let others = async {
        for n in 0..5 {
            server.assign(&format!("user:passing-{n} member org:small")).await;
            server.revoke(&format!("user:passing-{n} member org:small")).await;
        }
    };
    tokio::select! { _ = call => false, () = others => true }
}

#[tokio::test]
async fn other_tenants_write_while_it_runs_and_watch_has_all_in_commit_order() {
    let postgres = Postgres::start().await;
    let a = start(&postgres).await;
    let b = Server::on(&postgres.url(), &[]).await;
    let after = a.ok("GetRevision", json!({})).await["revision"].as_str().unwrap().to_owned();
    let mut own = Box::pin(b.assign("user:late member org:big")).shared();
    let meanwhile = async {
        a.assign("user:one member org:small").await;
        b.assign("user:two member org:small").await;
        assert!(latest(&a, "user:two member org:small").await && !latest(&b, "user:big read doc:0").await);
        assert!(waits(&a, &mut own).await);
    };
    let revision = halfway(&postgres, a.ok("WriteRelationships", docs()), meanwhile).await["revision"].take();
    assert!(a.allows("user:big read doc:7").await && a.allows("user:two member org:small").await);
    own.await;
    assert!(b.check_with("user:7 read doc:107", json!({"at_least": revision})).await.unwrap());

    let mut stream = b.admin().watch(v1::WatchRequest { after, ..Default::default() }).await.unwrap().into_inner();
    let mut sizes = Vec::new();
    let mut size = 0;
    while sizes.len() < 14 {
        let message = stream.message().await.unwrap().unwrap();
        size += message.changes.len();
        sizes.extend((!message.incomplete && size > 0).then(|| std::mem::take(&mut size)));
    }
    assert_eq!(sizes, [vec![1; 12], vec![2 * DOCS, 1]].concat());
}

#[tokio::test]
async fn a_replica_and_its_sidecar_serve_other_tenants_before_they_have_applied_it() {
    let postgres = Postgres::start().await;
    let a = start(&postgres).await;
    let proxy = Proxy::to(&postgres.socket()).await;
    a.assign("user:leaving member org:big").await;
    let before = a
        .ok("CreateResource", json!({"actor": "user:big", "resource": "doc:reused", "parent": "org:big"}))
        .await["revision"]
        .take();
    let b = Server::on(&proxy.database_url(), &[]).await;
    let sidecar = Server::launch(&["--upstream", &b.address], &[]).ready().await;
    proxy.set(Link::Stalled);
    let revision = a.ok("WriteRelationships", docs()).await["revision"].take();
    let holder = lock_parts(&postgres).await;
    a.revoke("user:leaving member org:big").await;
    a.assign("user:one member org:small").await;
    proxy.set(Link::Open);

    b.ok("CreateResource", json!({"actor": "user:small", "resource": "doc:new", "parent": "org:small"})).await;
    for server in [&b, &sidecar] {
        assert!(latest(server, "user:one member org:small").await && latest(server, "user:small read doc:new").await);
        // The large tenant is answered as it was, and the reply says so.
        let old =
            server.ok("Check", json!({"subject": "user:leaving", "permission": "member", "resource": "org:big"})).await;
        assert_eq!((&old["allowed"], &old["revision"]), (&json!(true), &before));
        assert!(waits(&a, server.check_with("user:leaving member org:big", json!({"latest": true}))).await);
        assert!(waits(&a, server.check_with("user:big read doc:7", json!({"at_least": revision}))).await);
        // No one revision has both tenants as they are here.
        let both =
            ["org:big", "org:small"].map(|it| json!({"subject": "user:one", "permission": "member", "resource": it}));
        assert!(waits(&a, server.call("BatchCheck", json!({"checks": both}))).await);
    }
    let mut taken = Box::pin(
        b.refusal("CreateResource", json!({"actor": "user:small", "resource": "doc:7", "parent": "org:small"})),
    )
    .shared();
    assert!(waits(&a, &mut taken).await);

    // An id passes from the tenant that is behind to one that is not. It must not be in both.
    a.ok("DeleteResource", json!({"actor": "user:big", "resource": "doc:reused"})).await;
    a.ok("CreateResource", json!({"actor": "user:small", "resource": "doc:reused", "parent": "org:small"})).await;
    b.ok("GetRevision", json!({"consistency": {"latest": true}, "outline": true, "format": rolegate_store::FORMAT}))
        .await;
    assert!(!b.allows("user:small read doc:reused").await);

    drop(holder);
    contains(&taken.await, &["RESOURCE_EXISTS"]);
    for server in [&b, &sidecar] {
        assert!(!latest(server, "user:leaving member org:big").await && latest(server, "user:big read doc:7").await);
        assert!(
            latest(server, "user:small read doc:reused").await && !latest(server, "user:big read doc:reused").await
        );
    }
}

#[tokio::test]
async fn it_is_judged_again_if_an_id_or_a_right_is_taken_meanwhile() {
    let postgres = Postgres::start().await;
    let a = start(&postgres).await;
    let b = Server::on(&postgres.url(), &[]).await;
    let clash = json!({"actor": "user:small", "resource": "doc:7", "parent": "org:small"});
    contains(
        &halfway(&postgres, a.refusal("WriteRelationships", docs()), b.ok("CreateResource", clash)).await,
        &["CROSS_TENANT"],
    );
    b.ok("DeleteResource", json!({"actor": "user:small", "resource": "doc:7"})).await;

    a.ok("WriteRelationships", docs()).await;
    assert!(latest(&b, "user:big read doc:7").await);
    let delete = a.refusal("DeleteResource", json!({"actor": "user:root", "resource": "org:big"}));
    contains(&halfway(&postgres, delete, b.revoke("user:root admin system:s")).await, &["MISSING_PERMISSION"]);
    assert_eq!(postgres.count("rolegate.relationships WHERE resource LIKE 'doc:%'").await, 2 * DOCS);
}

#[tokio::test]
async fn a_write_that_needs_one_of_its_invitations_waits_without_the_head() {
    let postgres = Postgres::start().await;
    let server = start(&postgres).await;
    server
        .ok("Invite", json!({"as_operator": true, "resource": "org:big", "role": "guest", "email": "e@example.com"}))
        .await;
    let mut holder = postgres.connect("rolegate").await;
    holder.execute("BEGIN; DELETE FROM rolegate.invites").await.unwrap();
    let erase = json!({"subject": "user:e", "email": "e@example.com"});
    let mut erased = Box::pin(server.ok("DeleteSubject", erase)).shared();
    assert!(waits(&server, &mut erased).await);
    drop(holder);
    erased.await;
    assert_eq!(postgres.count("rolegate.invites").await, 0);
}

#[tokio::test]
async fn a_sidecar_fetches_it_from_a_server_that_hears_of_it_late() {
    let postgres = Postgres::start().await;
    let a = start(&postgres).await;
    let to_store = Proxy::to(&postgres.socket()).await;
    let late = Server::on(&to_store.database_url(), &[]).await;
    let service = Proxy::to(&a.address).await;
    let sidecar = Server::launch(&["--upstream", &service.address], &[]).ready().await;
    assert!(latest(&sidecar, "user:big owner org:big").await);
    to_store.set(Link::Stalled);
    service.retarget(&late.address);
    a.ok("WriteRelationships", docs()).await;
    // A sidecar that had begun to reload would answer none of these.
    for n in 0..20 {
        a.assign(&format!("user:{n} member org:small")).await;
        assert!(latest(&sidecar, &format!("user:{n} member org:small")).await);
    }
    to_store.set(Link::Open);
    assert!(latest(&sidecar, "user:big read doc:7").await);
}

#[tokio::test]
async fn it_stops_when_its_caller_has_gone() {
    let postgres = Postgres::start().await;
    let server = start(&postgres).await;
    let holder = lock_parts(&postgres).await;
    let waiting = eventually("it waits", async || postgres.count("pg_locks WHERE NOT granted").await > 0);
    tokio::select! { reply = server.call("WriteRelationships", docs()) => panic!("{reply:?}"), () = waiting => {} }
    server.assign("user:one member org:small").await;
    drop(holder);
    server.assign("user:next member org:big").await;
    assert_eq!(postgres.count("rolegate.relationships WHERE resource LIKE 'doc:%'").await, 0);
}

#[tokio::test]
async fn a_new_policy_must_also_fit_what_is_written_while_it_is_checked() {
    let postgres = Postgres::start().await;
    drop(start(&postgres).await);
    let seed = "INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
                SELECT 'org:big', 'doc:' || n, 'parent', 'org:big' FROM generate_series(1, 30000) AS n";
    postgres.execute(seed).await;
    let proxy = Proxy::to(&postgres.socket()).await;
    let a = Server::on(&postgres.url(), &[]).await;
    let b = Server::on(&proxy.database_url(), &[]).await;
    let without_guests = json!({"policy": {"text": POLICY.replace("owner: {keep: 1}, member: , guest: ", "first: , owner: {keep: 1}, member: ")}});
    // Only a long write sets that timeout.
    let is_checking = async || {
        postgres.count("pg_stat_activity WHERE state = 'idle in transaction' AND query LIKE '%''5s''%'").await > 0
    };
    let apply = async |grant: &str| {
        let meanwhile = async {
            eventually("the data is being checked", is_checking).await;
            proxy.set(Link::Stalled);
            a.assign(grant).await;
            proxy.set(Link::Open);
        };
        tokio::join!(b.call("ApplyPolicy", without_guests.clone()), meanwhile).0
    };
    contains(apply("user:g guest org:small").await.unwrap_err().message(), &["user:g is guest of org:small"]);
    a.revoke("user:g guest org:small").await;
    assert_eq!(apply("user:m member org:small").await.unwrap()["version"], "3");
    for server in [&a, &b, &Server::on(&postgres.url(), &[]).await] {
        assert!(latest(server, "user:m member org:small").await && !latest(server, "user:m first org:small").await);
    }
}

#[tokio::test]
async fn one_tenants_waiting_writes_leave_room_for_anothers() {
    let postgres = Postgres::start().await;
    let server = start(&postgres).await;
    let meanwhile = async {
        let clients = [(); 2].map(|()| Client::to(server.target.clone()));
        let write =
            |n: usize| clients[n % 2].call("AssignRole", Client::as_operator(&format!("user:{n} member org:big")));
        let mut calls: futures_util::stream::FuturesUnordered<_> = (0..1100).map(write).collect();
        contains(
            futures_util::StreamExt::next(&mut calls).await.unwrap().unwrap_err().message(),
            &["1024 writes are waiting"],
        );
        server.assign("user:one member org:small").await;
    };
    halfway(&postgres, server.ok("WriteRelationships", docs()), meanwhile).await;
}

#[tokio::test]
async fn its_audit_events_are_found_by_every_filter_and_end_with_their_resources() {
    let postgres = Postgres::start().await;
    let server = start(&postgres).await;
    let revision = server.ok("WriteRelationships", docs()).await["revision"].take();
    let events = async |mut request: Value| {
        request["page_size"] = 97.into();
        server.all("ListAuditEvents", request, "events").await
    };
    let all = events(json!({"actor": "user:big", "resource": "org:big"})).await;
    let ids: Vec<i64> = pluck(&all, "id").iter().map(|id| id.parse().unwrap()).collect();
    assert!(ids.len() == DOCS + 1 && ids.is_sorted_by(|a, b| a > b));
    assert!(postgres.count("rolegate.audit").await < 20);
    let one = events(json!({"actor": "user:big", "resource": "doc:107"})).await;
    assert_eq!((pluck(&one, "resource"), &one[0]["revision"]), (vec!["doc:107".to_owned()], &revision));
    assert_eq!(one[0]["changes"][1]["write"]["subject"], "user:7");
    assert_eq!(
        pluck(&events(json!({"actor": "user:big", "resource": "org:big", "subject": "user:7"})).await, "id").len(),
        DOCS / 100
    );
    assert_eq!(events(json!({"actor": "user:small", "resource": "org:small", "subject": "user:7"})).await, json!([]));

    server.ok("DeleteResource", json!({"actor": "user:big", "resource": "org:big"})).await;
    server.ok("CreateResource", json!({"actor": "user:small", "resource": "doc:107", "parent": "org:small"})).await;
    assert_eq!(
        pluck(&events(json!({"actor": "user:small", "resource": "doc:107"})).await, "action"),
        ["CreateResource"]
    );
    let history = events(json!({"as_operator": true, "resource": "doc:107"})).await;
    assert_eq!(pluck(&history, "action"), ["CreateResource", "DeleteResource", "WriteRelationships"]);
    let by_both =
        events(json!({"as_operator": true, "resource": "org:big", "filter_actor": "user:big", "subject": "user:7"}))
            .await;
    assert_eq!(pluck(&by_both, "id").len(), DOCS / 100);

    // The rows that 0.1.0 stored get their keys from SQL, which must agree with ours.
    let keys = "ARRAY(SELECT rolegate.audit_keys(scopes, resource, subject, actor, changes) ORDER BY 1)";
    assert_eq!(
        postgres.count(&format!("rolegate.audit WHERE bundle IS NULL AND index_keys IS DISTINCT FROM {keys}")).await,
        0
    );
    let _forgetful = Server::on(&postgres.url(), &["--prune-interval=1s", "--keep-audit=0s", "--keep-log=0s"]).await;
    for table in ["rolegate.audit", "rolegate.audit_index", "rolegate.large_parts"] {
        eventually("it is pruned", async || postgres.count(table).await == 0).await;
    }
}

#[tokio::test]
async fn every_way_of_reading_rows_gives_each_once_and_in_order() {
    let postgres = Postgres::start().await;
    let server = start(&postgres).await;
    server.ok("WriteRelationships", docs()).await;
    for (filter, test) in [
        (json!({"subject": "org:big"}), "subject = 'org:big'"),
        (json!({"subject": "user:7", "resource_type": "doc"}), "subject = 'user:7'"),
        (json!({"resource_type": "org", "page_size": 1}), "resource LIKE 'org:%'"),
        (json!({"resource": "doc:7", "page_size": 1}), "resource = 'doc:7'"),
        (json!({"resource": "doc:7", "resource_type": "org"}), "false"),
        (json!({"relation": "reader", "page_size": 400}), "relation = 'reader'"),
    ] {
        let mut request = json!({"page_size": 40});
        request.as_object_mut().unwrap().extend(filter.as_object().unwrap().clone());
        let found = server.all("ReadRelationships", request, "relationships").await;
        let found = found
            .as_array()
            .unwrap()
            .iter()
            .map(|it| strings(&json!([it["resource"], it["relation"], it["subject"]])).join(" "));
        let sql = format!(
            "SELECT concat_ws(' ', resource, relation, subject) FROM rolegate.relationships WHERE {test} ORDER BY resource, relation, subject"
        );
        assert_eq!(found.collect::<Vec<_>>(), postgres.texts(&sql).await, "{filter}");
    }
}
