use rolegate::v1;
use rolegate::v1::admin_service_client::AdminServiceClient;
use rolegate::v1::change::Kind;

use super::{ACME, Cell, POLICY, fill};
use crate::harness::{Client, Link, Proxy, Scratch, Server, contains, eventually, json, pluck, strings};

#[tokio::test]
async fn a_moved_tenant_is_the_same_in_its_new_cell_and_gone_from_the_old() {
    for flags in [&[][..], &["--memory-budget", "20MB"]] {
        let old = Cell::start(flags).await;
        let new = Cell::start(flags).await;
        let sidecar =
            Server::launch(&[&["--upstream", &old.address, "--max-staleness=2s"], flags].concat(), &[]).ready().await;
        let link = fill(&old, 700).await;
        new.assign("user:ann member org:other").await;
        new.ok("SetLabels", json!({"labels": [{"object": "user:ann", "name": "Dr Ann"}]})).await;
        let before = old.screens().await;

        contains(&old.move_to(&new, &[]).await.ok(), &["moved org:acme"]);
        assert_eq!(new.screens().await, before);
        let neighbours =
            new.ok("ListMembers", json!({"as_operator": true, "resource": "org:other", "subject": "user:ann"})).await;
        assert_eq!(pluck(&neighbours["members"], "name"), ["Dr Ann"]);
        assert!(new.allows("user:ann view doc:plan").await && new.allows("user:root view doc:plan").await);
        assert!(!new.allows("user:gus view doc:plan").await && !new.allows("user:dee member org:acme").await);
        contains(&new.refusal("AcceptInvite", json!({"token": link, "subject": "user:cy"})).await, &["INVITE_REVOKED"]);
        new.ok("AcceptInvite", json!({"token": link, "subject": "user:newcomer"})).await;

        let question = json!({"subject": "user:root", "permission": "view", "resource": "doc:plan"});
        let operator = json!({"as_operator": true, "resource": ACME});
        for (rpc, request) in [
            ("Check", question),
            ("ListPermissions", json!({"subject": "user:olga", "resource": ACME})),
            ("ListSubjects", json!({"resource": "doc:plan", "permission": "view", "subject_type": "user"})),
            (
                "ListResources",
                json!({"subject": "user:ann", "permission": "view", "resource_type": "doc", "within": ACME}),
            ),
            ("ListMembers", operator.clone()),
            ("ListInvites", operator.clone()),
            ("ListAuditEvents", json!({"actor": "user:olga", "resource": ACME})),
            ("GetInvite", json!({"token": link})),
            ("AcceptInvite", json!({"token": link, "subject": "user:late"})),
            ("AssignRole", Client::as_operator("user:late viewer doc:plan")),
            ("CreateResource", json!({"actor": "user:ann", "resource": "note:late", "parent": ACME})),
            ("SetLabels", json!({"labels": [{"object": "doc:plan", "name": "Late"}]})),
            ("DeleteResource", operator),
        ] {
            for replica in [&old.server, &sidecar] {
                contains(&replica.refusal(rpc, request.clone()).await, &["FAILED_PRECONDITION (TENANT_MOVED)", ACME]);
            }
        }
        for subject in ["user:ann", "user:root"] {
            let listing = json!({"subject": subject, "permission": "view", "resource_type": "doc"});
            assert_eq!(strings(&old.ok("ListResources", listing).await["resources"]), [""; 0]);
        }

        // What is left holds up nothing, and a backup has it.
        old.assign("user:late member org:other").await;
        old.ok("DeleteSubject", json!({"subject": "user:ann"})).await;
        old.ok(
            "ApplyPolicy",
            json!({"policy": {"text": POLICY.replace("roles: {author: {}}", "roles: {author: {}, guest: {}}")}}),
        )
        .await;
        let restored = Server::alone(flags).await;
        let files = Scratch::new();
        restored
            .cli(&["import", "--with-policy", &files.file("all.jsonl", old.cli(&["export"]).await.ok())])
            .await
            .ok();
        contains(
            &restored.refusal("AssignRole", Client::as_operator("user:x viewer doc:plan")).await,
            &["TENANT_MOVED"],
        );
        contains(&old.move_to(&new, &[]).await.ok(), &["moved org:acme"]);
    }
}

#[tokio::test]
async fn the_new_cell_takes_no_write_while_a_sidecar_of_the_old_one_can_still_allow() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&[]).await;
    fill(&old, 0).await;
    let proxy = Proxy::to(&old.address).await;
    let sidecar = Server::launch(&["--upstream", &proxy.address, "--max-staleness=10s"], &[]).ready().await;
    eventually("its staleness is on record", async || old.postgres.count("rolegate.staleness").await == 2).await;
    assert!(sidecar.allows("user:ann member org:acme").await);
    proxy.set(Link::Stalled);

    let revoke = async {
        let has_arrived =
            async || new.check_with("user:ann member org:acme", json!({"latest": true})).await.is_ok_and(|it| it);
        eventually("the copy answers", has_arrived).await;
        let revocation = Client::as_operator("user:ann member org:acme");
        contains(&new.refusal("RevokeRole", revocation.clone()).await, &["UNAVAILABLE (TENANT_MOVING)"]);
        let everywhere = json!({"as_operator": true, "subject": "user:ann"});
        contains(&new.refusal("SuspendMember", everywhere).await, &["TENANT_MOVING"]);
        new.ok("SuspendMember", json!({"as_operator": true, "subject": "user:stranger"})).await;
        eventually("it takes writes", async || new.call("RevokeRole", revocation.clone()).await.is_ok()).await;
        sidecar.check_with("user:ann member org:acme", json!({})).await.unwrap_err();
    };
    tokio::join!(old.move_to(&new, &[]), revoke).0.ok();
}

#[tokio::test]
async fn a_move_that_would_change_what_anyone_has_is_refused_by_name_and_undone() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&[]).await;
    fill(&old, 0).await;
    let refused = async |parts: &[&str]| {
        old.move_to(&new, &[]).await.error(parts);
        old.assign("user:still member org:acme").await;
        old.revoke("user:still member org:acme").await;
        assert_eq!(new.postgres.count("rolegate.tenant_moves").await, 0);
        let dump = new.dump().await;
        assert!(!dump.contains("secret") && !dump.contains("user:gus") && !dump.contains("Ann"));
    };

    old.assign("group:eng#member admin system:main").await;
    refused(&["CROSS_TENANT", "group:eng#member", "system:main"]).await;
    old.revoke("group:eng#member admin system:main").await;

    new.assign("group:eng#member admin system:main").await;
    refused(&["the new cell", "group:eng#member", "system:main"]).await;
    new.revoke("group:eng#member admin system:main").await;

    new.assign("user:nora viewer doc:plan").await;
    refused(&["RESOURCE_EXISTS", "doc:plan", "takes writes again"]).await;
    new.revoke("user:nora viewer doc:plan").await;

    old.write(["user:ann member staff:banned", "staff:banned#member blocked doc:plan"]).await;
    new.assign("user:other member staff:banned").await;
    old.assign("user:bo banned system:main").await;
    refused(&["write these in the new cell first", "user:ann", "staff:banned", "user:bo", "system:main"]).await;
    new.write(["user:ann member staff:banned", "user:bo banned system:main"]).await;

    new.assign("user:nora owner org:acme").await;
    refused(&["the new cell has org:acme already"]).await;
    assert!(new.allows("user:nora owner org:acme").await);

    new.ok("DeleteResource", json!({"as_operator": true, "resource": ACME})).await;
    let log = async || new.all("ListAuditEvents", json!({"as_operator": true, "resource": ACME}), "events").await;
    let before = log().await;
    refused(&["a deleted org:acme; purge that first"]).await;
    assert_eq!(log().await, before);

    new.ok("ApplyPolicy", json!({"policy": {"text": POLICY.replace(" but not blocked", "")}})).await;
    refused(&["different policies"]).await;
    old.move_to(&old, &[]).await.error(&["takes writes again"]);
    old.cli(&["tenant", "move", "doc:plan", "--to", &old.address]).await.error(&["is no tenant"]);
    old.cli(&["tenant", "move", "org:absent", "--to", &old.address]).await.error(&["org:absent does not exist"]);
    assert!(old.allows("user:olga owner org:acme").await);
}

#[tokio::test]
async fn a_move_can_be_cancelled_until_it_is_handed_over_and_neither_copy_is_purged_before_it_ends() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&[]).await;
    fill(&old, 0).await;
    let step = |step: &str| json!({"tenant": ACME, "move_id": uuid::Uuid::max(), "step": format!("MOVE_STEP_{step}"), "destination": new.address});
    old.ok("MoveTenant", step("FREEZE")).await;
    new.ok("MoveTenant", step("EXPECT")).await;
    for (rpc, request) in [
        ("AssignRole", Client::as_operator("user:late member org:acme")),
        ("Invite", json!({"actor": "user:olga", "resource": ACME, "role": "member"})),
        ("DeleteSubject", json!({"subject": "user:cy"})),
        ("AssignRole", Client::as_operator("user:ann banned system:main")),
    ] {
        contains(&old.refusal(rpc, request).await, &["TENANT_MOVING"]);
    }
    assert!(old.allows("user:ann view doc:plan").await);
    contains(
        &new.refusal("CreateResource", json!({"actor": "user:x", "resource": ACME, "parent": "system:main"})).await,
        &["TENANT_MOVING"],
    );
    contains(&old.refusal("MoveTenant", step("EMPTY")).await, &["not at the stage"]);
    old.cli(&["tenant", "purge", ACME, "--force"]).await.error(&["is being moved"]);
    new.cli(&["tenant", "purge", ACME]).await.error(&["has not finished"]);

    old.move_to(&old, &["--cancel"]).await.error(&["pass that as --to"]);
    old.move_to(&new, &["--cancel"]).await.ok();
    old.assign("user:late member org:acme").await;
    assert_eq!(new.postgres.count("rolegate.tenant_moves").await, 0);
    contains(&old.refusal("MoveTenant", step("HAND_OVER")).await, &["not at the stage"]);

    old.ok("MoveTenant", step("FREEZE")).await;
    old.ok("MoveTenant", step("HAND_OVER")).await;
    old.move_to(&new, &["--cancel"]).await.error(&["has been handed over"]);
    old.cli(&["tenant", "purge", ACME]).await.error(&["has not finished"]);
    old.move_to(&new, &[]).await.error(&["does not have the tenant"]);
    assert_eq!(old.postgres.count("rolegate.relationships WHERE subject = 'user:late'").await, 1);
}

#[tokio::test]
async fn what_names_no_tenant_is_copied_as_it_is_at_the_handover_and_the_copy_answers_nothing_before() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&[]).await;
    let link = fill(&old, 0).await;
    let everywhere = |subject: &str| json!({"as_operator": true, "subject": subject});
    old.ok("SuspendMember", everywhere("user:eve")).await;
    let move_id = uuid::Uuid::max();
    let step = |step: &str| json!({"tenant": ACME, "move_id": move_id, "step": format!("MOVE_STEP_{step}"), "destination": new.address});
    old.ok("MoveTenant", step("FREEZE")).await;
    new.ok("MoveTenant", step("EXPECT")).await;
    let row = |subject, relation, resource| {
        let write = Some(Kind::Write(v1::Relationship { subject, relation, resource, ..Default::default() }));
        v1::ImportRow { change: Some(v1::Change { kind: write, ..Default::default() }), ..Default::default() }
    };
    let copy = v1::ImportRequest {
        arrival: Some(v1::TenantMove { tenant: ACME.into(), move_id: move_id.into(), ..Default::default() }),
        rows: vec![row("user:olga".into(), "owner".into(), ACME.into())],
        last: true,
        ..Default::default()
    };
    let mut client = AdminServiceClient::connect(format!("http://{}", new.address)).await.unwrap();
    client.import(futures_util::stream::iter([copy])).await.unwrap();
    contains(&new.check_with("user:olga owner org:acme", json!({})).await.unwrap_err().to_string(), &["being moved"]);
    let listing = json!({"subject": "user:olga", "permission": "owner", "resource_type": "org"});
    assert_eq!(new.ok("ListResources", listing).await["resources"], json!([]));

    old.ok("ReinstateMember", everywhere("user:gus")).await;
    old.ok("SuspendMember", everywhere("user:ann")).await;
    old.ok("SetLabels", json!({"labels": [{"object": "user:ann"}]})).await;
    old.move_to(&new, &[]).await.ok();
    assert!(new.allows("user:gus view doc:plan").await && !new.allows("user:ann view doc:plan").await);
    assert_eq!(new.postgres.count("rolegate.labels WHERE object = 'user:ann'").await, 0);
    contains(&new.refusal("AcceptInvite", json!({"token": link, "subject": "user:eve"})).await, &["NOT_ELIGIBLE"]);
}
