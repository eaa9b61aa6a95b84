//! The scenario while all is well.

use rolegate_core::model::Reason;

use super::driver::summary;
use super::spy::Fault;
use super::stage::{OLGA, ORG, Stage, ask, grant, with};
use crate::harness::{Authority, Scratch, Value, contains, json, pluck, strings};

pub const TRACE: &str = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";

pub async fn checks_say_yes_no_or_why_not(stage: &mut Stage) {
    let with_mfa =
        json!({"resource": "doc:1", "relation": "reader", "subject": "user:mia", "condition": {"name": "with_mfa"}});
    stage.admin.ok("WriteRelationships", json!({"writes": [with_mfa]})).await;
    for batching in [false, true].into_iter().take(1 + usize::from(stage.language.batches())) {
        stage.connect(if batching { json!({"batching": true}) } else { json!({}) }).await;
        for (question, more, answer) in [
            ("user:ann read doc:1", json!({}), "true"),
            ("user:ann read doc:Zoë 李", json!({"latest": true}), "true"),
            ("user:stranger read doc:1", json!({}), "false"),
            ("user:ann read doc:unknown", json!({}), "false"),
            ("user:mia read doc:1", json!({"mfa": true}), "true"),
            ("user:mia read doc:1", json!({"mfa": false}), "false"),
            ("user:mia read doc:1", json!({}), "invalidargument MISSING_CONTEXT"),
            ("user:ann raed doc:1", json!({}), "invalidargument UNKNOWN_NAME permission"),
            ("ann read doc:1", json!({}), "invalidargument INVALID_FIELD subject"),
        ] {
            assert_eq!(stage.driver.says("check", ask(question, more)).await, answer, "{question}");
        }
        stage.spy.plan([Fault::Reply(json!({})), Fault::Reply(json!({}))]);
        assert_eq!(stage.check("user:ann read doc:1").await, "internal", "a reply with no answer is not a denial");
    }
    for token in ["wrong", ""] {
        stage.connect(json!({"token": token})).await;
        assert_eq!(stage.check("user:ann read doc:1").await, "unauthenticated UNAUTHENTICATED");
        assert_eq!(stage.spy.only_call().headers.contains_key("authorization"), !token.is_empty());
    }
}

pub async fn refusals_have_their_reason_and_field(stage: &mut Stage) {
    stage.connect(json!({})).await;
    let by_stranger = grant(&format!("user:eve owner {ORG}"), json!({"actor": "user:eve"}));
    assert_eq!(stage.driver.says("assign", by_stranger).await, "permissiondenied MISSING_PERMISSION");
    stage.spy.only_call();
    let last = stage.driver.reply("revoke", grant(&format!("{OLGA} owner {ORG}"), json!({}))).await;
    assert_eq!((summary(&last).as_str(), &last["outage"]), ("failedprecondition LAST_HOLDER", &json!(false)));
    contains(last["message"].as_str().unwrap(), &["too few would be permanent owner"]);

    let step = |role: &str| json!({"subject": "user:bo", "role": role, "resource": "doc:1"});
    let batch = stage.driver.reply("batch", json!({"actor": OLGA, "each": [step("reader"), step("raeder")]})).await;
    assert_eq!(summary(&batch), "invalidargument UNKNOWN_NAME steps[1].assign_role.role");
    assert_eq!(batch["step"], "2");
    let row = json!({"subject": "user:bo", "relation": "raeder", "resource": "doc:1"});
    assert!(stage.driver.says("import", json!({"each": [row]})).await.starts_with("invalidargument UNKNOWN_NAME"));
    assert_eq!(stage.driver.says("watch", json!({"after": "never"})).await, "invalidargument INVALID_FIELD after");
    assert_eq!(stage.check("user:bo read doc:1").await, "false");
}

pub async fn lists_go_through_all_pages(stage: &mut Stage) {
    stage.connect(json!({})).await;
    let row = |subject: &str, relation: &str| json!({"subject": subject, "relation": relation, "resource": "doc:2"});
    let rows = ["user:b1", "user:b2", "user:b3", "user:b4", "user:b5"].map(|banned| row(banned, "banned"));
    let revision = stage.driver.ok("import", json!({"each": ([&rows[..], &[row("user:*", "reader")]].concat())})).await;
    assert_eq!(stage.driver.ok("watch", json!({"after": revision})).await, revision);
    stage.admin.ok("SetLabels", json!({"labels": [{"object": "doc:3", "name": "Third"}]})).await;
    for name in ["a", "b", "c"] {
        stage.driver.ok("assign", grant(&format!("user:{name} member {ORG}"), json!({}))).await;
        stage
            .driver
            .ok("invite", json!({"actor": OLGA, "resource": ORG, "email": format!("{name}@example.test")}))
            .await;
    }

    let audit = json!({"actor": OLGA, "resource": ORG, "outcome": "changed"});
    let events = pluck(&stage.admin.all("ListAuditEvents", audit.clone(), "events").await, "id");
    let docs = ["doc:1", "doc:2", "doc:3", "doc:4", "doc:Zoë 李"];
    let in_org = json!({"actor": OLGA, "resource": ORG});
    let stored = ["user:b1", "user:b2", "user:b3", "user:b4", "user:b5", ORG, "user:*", "user:ann"];
    let everyone = "user:* user:b1 user:b2 user:b3 user:b4 user:b5";
    for (list, request, wanted) in [
        ("resources", json!({"subject": "user:ann", "permission": "read"}), json!(docs)),
        ("subjects", json!({"resource": "doc:2", "permission": "read"}), json!(["user:ann", everyone])),
        ("members", in_org.clone(), json!(["user:a", "user:b", "user:c", OLGA])),
        ("memberships", json!({"actor": "user:ann", "subject": "user:ann"}), json!(docs)),
        ("children", in_org.clone(), json!(["doc:1=", "doc:2=", "doc:3=Third", "doc:4=", "doc:Zoë 李="])),
        ("invites", in_org, json!(["c@example.test", "b@example.test", "a@example.test"])),
        ("roles", json!({"actor": OLGA, "scope": ORG}), json!(["owner", "admin", "member"])),
        ("audit_events", audit, json!(events)),
        ("relationships", json!({"resource": "doc:2"}), json!(stored)),
    ] {
        stage.spy.plan([]);
        let order = with(request, json!({"list": list}));
        assert_eq!(strings(&stage.driver.ok("list", order.clone()).await), strings(&wanted), "{list}");
        assert!(stage.spy.calls().len() > 1, "{list} had one page");
        stage.spy.plan([Fault::None, Fault::Refuse(Reason::Internal)]);
        assert_eq!(stage.driver.says("list", order).await, "internal INTERNAL", "{list} was cut short in silence");
    }
}

pub async fn traces_and_hints_are_passed_on(stage: &mut Stage) {
    stage.connect(json!({})).await;
    let incoming = json!({"traceparent": TRACE, "tracestate": "a=b", "x-rolegate-tenant": ORG, "cookie": "c", "authorization": "x"});
    let span = TRACE.replace("b7ad", "ffff");
    let long = "x".repeat(20_000);
    for (more, wanted) in [
        (json!({}), ["", "", ""]),
        (json!({"headers": incoming}), [TRACE, "a=b", ORG]),
        (
            json!({"headers": incoming, "span": span, "tenant": "org:Zoë 李%"}),
            [&span, "a=b", "org:Zo%C3%AB%20%E6%9D%8E%"],
        ),
        (json!({"headers": {"traceparent": long, "tracestate": "a\tb", "x-rolegate-tenant": "é"}}), ["", "", ""]),
        (json!({"tenant": long}), ["", "", &long[..1024]]),
    ] {
        assert_eq!(stage.driver.says("check", ask("user:ann read doc:1", more)).await, "true");
        let call = stage.spy.only_call();
        assert_eq!(["traceparent", "tracestate", "x-rolegate-tenant"].map(|name| call.header(name)), wanted);
        assert_eq!(["cookie", "authorization"].map(|name| call.header(name)), ["", "Bearer s3cret"]);
    }
}

pub async fn each_kind_of_endpoint_works(stage: &mut Stage) {
    let files = Scratch::new();
    let socket = format!("unix:{}", files.path("rolegate.sock"));
    let ours = Authority::new(&files, "ours");
    let theirs = Authority::new(&files, "theirs");
    let (cert, key) = ours.issue(&files, "both", "spiffe://example.test/shop");
    let tls = [
        "--tls-cert",
        &cert,
        "--tls-key",
        &key,
        "--tls-client-ca",
        &ours.file,
        "--tokens",
        "shop:check:spiffe://example.test/shop",
    ];
    let [local, secure] = [&["--listen", &socket][..], &tls].map(|args| stage.sidecar(&stage.server.address, args));
    let pem = |path: &str| std::fs::read_to_string(path).unwrap();
    let trusting = |endpoint: &str, authority: &Authority| json!({"endpoint": endpoint, "token": "", "ca": pem(&authority.file), "cert": pem(&cert), "key": pem(&key)});
    let http = format!("http://{}/", stage.spy.address);
    let https = format!("https://{}", secure.address);
    local.process.logs("listening on").await;
    secure.process.logs("listening on").await;

    for (options, answer) in [
        (json!({"endpoint": http, "token": "s3cret\n"}), "true"),
        (json!({"endpoint": stage.spy.address.replace("127.0.0.1", "localhost")}), "true"),
        (json!({"endpoint": socket}), "true"),
        (json!({"endpoint": socket.replace("unix:", "unix://")}), "true"),
        (trusting(&secure.address, &ours), "true"),
        (trusting(&https, &ours), "true"),
        (trusting(&https, &theirs), "unavailable"),
        (json!({"endpoint": https}), "unavailable"),
    ] {
        stage.connect(options.clone()).await;
        assert_eq!(stage.check("user:ann read doc:1").await, answer, "{}", options["endpoint"]);
    }
    for (options, cause) in [
        (json!({"endpoint": "grpc://127.0.0.1:1"}), "grpc://127.0.0.1:1"),
        (json!({"endpoint": ""}), "URL"),
        (json!({"endpoint": http, "token": "two\nlines"}), "one line of printable ASCII"),
        (trusting(&http, &ours), "would go unused"),
    ] {
        let refusal = stage.driver.reply("connect", options).await;
        contains(refusal["message"].as_str().unwrap(), &[cause]);
    }
}

pub async fn concurrent_checks_go_together(stage: &mut Stage) {
    stage.connect(json!({"batching": true})).await;
    assert_eq!(stage.driver.says("check", ask("user:ann read doc:1", json!({"span": TRACE}))).await, "true");
    let lone = stage.spy.only_call();
    assert_eq!((lone.header("traceparent"), lone.rpc.as_str()), (TRACE, "Check"));

    let case = |number: usize| {
        let (question, answer) = match number {
            100 => ("user:ann raed", "invalidargument UNKNOWN_NAME permission"),
            _ if number.is_multiple_of(3) => ("user:ann read", "true"),
            _ => ("user:stranger read", "false"),
        };
        let doc = ["doc:1", "doc:3"][number % 2];
        (ask(&format!("{question} {doc}"), json!({"tenant": doc})), answer)
    };
    let (each, answers): (Vec<Value>, Vec<&str>) = (0..600).map(case).unzip();
    let replies = stage.driver.ok("together", json!({"each": each})).await;
    assert_eq!(replies.as_array().unwrap().iter().map(summary).collect::<Vec<_>>(), answers);
    let (batches, alone): (Vec<_>, Vec<_>) = stage.spy.calls().into_iter().partition(|call| call.rpc == "BatchCheck");
    assert!(batches.len() + alone.len() < 100, "{} batches, and {} checks alone", batches.len(), alone.len());
    for batch in batches {
        let resources = pluck(&batch.request["checks"], "resource");
        assert!(resources.len() <= 128 && resources.iter().all(|it| it == batch.header("x-rolegate-tenant")));
    }

    // An answer that may belong to another question is none.
    stage.spy.plan(std::iter::repeat_with(|| Fault::OneTooMany).take(100));
    let replies =
        stage.driver.ok("together", json!({"each": vec![ask("user:stranger read doc:1", json!({})); 50]})).await;
    assert_eq!(replies, json!(vec![json!({"ok": false}); 50]));
    assert!(stage.spy.calls().iter().any(|call| call.rpc == "BatchCheck"));
}
