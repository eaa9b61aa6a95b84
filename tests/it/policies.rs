//! The policy language, the tools for it, and changing the policy of a running store.

use rolegate_core::model::PolicySource;
use rolegate_core::policy::{Policy, builtin};

use crate::harness::{
    Postgres, Scratch, Server, Value, as_windows_saves, command, contains, eventually, json, pluck, project, rolegate,
    run,
};

fn tenant_roles() -> String {
    builtin::source("tenant-roles").unwrap().text
}

/// `tenant-roles`, with contacts who read the audit log instead of the quarantine.
fn changed() -> String {
    tenant_roles().replace("grants: [portal.read, quarantine.read]", "grants: [portal.read, audit.read]")
}

#[tokio::test]
async fn a_bad_policy_gets_all_its_errors_at_once_with_places_and_nearest_names() {
    let policy = "types:
  user: {}
  tenant:
    parent: [organisation]
    permissions:
      billing.manage: Pay
      view: {when: owner or
        (admn and owner)}
    roles:
      owner: {grant: [view], rank: high}
      admin: {grants: [biling.manage], includes: [view]}
    rules:
      assign: owner and
  organization:
";
    rolegate(&["policy", "lint", &Scratch::new().file("p.yaml", as_windows_saves(policy))]).await.error(&[
        "p.yaml:4:14: unknown type \"organisation\"; did you mean \"organization\"?",
        "p.yaml:8:10: unknown role or permission \"admn\" on tenant; did you mean \"admin\"?",
        "p.yaml:10:15: unknown key \"grant\"; did you mean \"grants\"?",
        "p.yaml:10:36: expected a whole number",
        "p.yaml:11:24: unknown permission \"biling.manage\" on tenant; did you mean \"billing.manage\"?",
        "p.yaml:11:51: unknown role \"view\"",
        "p.yaml:13:24: expected a name, found the end",
    ]);
}

#[test]
fn a_policy_that_would_allow_more_than_it_seems_to_is_refused() {
    let bomb = (1..30)
        .fold("a0: &a0 [x, x]\n".to_owned(), |text, n| text + &format!("a{n}: &a{n} [*a{m}, *a{m}]\n", m = n - 1));
    for (policy, wanted) in [
        (
            "types: {user: , doc: {roles: {a: {grants: [p]}, b: }, permissions: {p: {when: a but not b}}}}",
            "would skip its \"but not\"",
        ),
        (
            "conditions: {c: {parameters: {x: bool}, when: x}}\ntypes: {user: , doc: {roles: {a: }, permissions: {p: {when: a or c}}}}",
            "would allow everyone",
        ),
        ("types: {user: , doc: {roles: {a: }, permissions: {a: x}}}", "defined twice"),
        ("types: {user: , doc: {roles: {a: {subjects: [user, user]}}}}", "listed twice"),
        ("types: {user: , user: }", "invalid YAML"),
        ("types: {doc: {roles: {a: }}}", "\"subjects\""),
        ("types: {user: , 'a:b': }", "only letters"),
        ("types: {user: , doc: {rules: {custom_roles: {needs: anyone, types: [user]}}}}", "does not lie beneath"),
        ("", "missing key \"types\""),
        ("types:\n\tuser: {}", "invalid YAML"),
        (&"[".repeat(100_000), "invalid YAML"),
        (&bomb, "invalid YAML"),
    ] {
        contains(&Policy::compile(&PolicySource::new("p", policy)).unwrap_err().to_string(), &[wanted]);
    }
}

#[tokio::test]
async fn lint_finds_escalation_paths_dead_permissions_and_dead_roles() {
    contains(
        &rolegate(&["policy", "lint", "tenant-roles"]).await.ok(),
        &["escalation: on tenant, member can invite operator"],
    );
    let policy = "types:
  user:
  team:
    permissions: {small: x, hire: x, secret: x, forgotten: x}
    roles:
      low: {grants: [small]}
      mid: {grants: [hire], invite: small}
      high: {grants: [secret], assign: hire}
      ghost: {assign: forgotten}
    rules: {assign: secret, escalation: false}
";
    let output = rolegate(&["policy", "lint", "--strict", &Scratch::new().file("p.yaml", policy)]).await;
    assert_eq!(output.code, 1);
    contains(
        &output.stdout,
        &[
            "unreachable: nothing gives the permission forgotten on team",
            "ungrantable: nobody but an operator can grant the role team#ghost",
            "low can invite mid, who can assign high, who has what low lacks: secret on team",
        ],
    );
    assert_eq!(rolegate(&["policy", "lint", "--strict", "--json", "incidents-assigned"]).await.ok().trim(), "[]");
}

#[tokio::test]
async fn matrix_show_and_diff_describe_a_policy() {
    let csv = rolegate(&["policy", "matrix", "tenant-roles", "--format", "csv"]).await.ok();
    contains(
        &csv,
        &[
            "type,permission,owner,operator,member,analyst,auditor,contact\n",
            "tenant,audit.read,yes,yes,no,no,yes,no\n",
        ],
    );
    let markdown =
        rolegate(&["policy", "matrix", "workspaces", "--type", "workspace", "--format", "markdown"]).await.ok();
    contains(
        &markdown,
        &[
            "| workspace | tenant#admin | owner | contributor | viewer | case_guest |",
            "| `table:view` | ✓ | ✓ | ✓ | ✓ |  |",
        ],
    );
    contains(
        &rolegate(&["policy", "matrix", "tests/cases/policies/mfa.yaml"]).await.ok(),
        &["settings.manage\t✓\tconditional\t\n"],
    );
    contains(
        &rolegate(&["policy", "show", "incidents-team", "--format", "mermaid"]).await.ok(),
        &["flowchart", "==>|contains|", "-.->|inherits|", "-->|includes|"],
    );
    assert_eq!(rolegate(&["policy", "show", "tenant-roles"]).await.ok(), tenant_roles());
    assert_eq!(rolegate(&["policy", "list"]).await.ok().lines().count(), 6);
    let diff = rolegate(&["policy", "diff", "tenant-roles", &Scratch::new().file("new.yaml", changed())]).await.ok();
    assert_eq!(diff, "tenant#contact (changed)\n  + audit.read on tenant\n  - quarantine.read on tenant\n");
}

#[tokio::test]
async fn the_published_schema_is_current_and_accepts_the_built_in_policies_only_as_they_are() {
    let schema = project("docs/policy.schema.json");
    assert_eq!(
        rolegate(&["policy", "schema"]).await.ok(),
        std::fs::read_to_string(&schema).unwrap(),
        "run: rolegate policy schema > docs/policy.schema.json"
    );
    let files = Scratch::new();
    let validate = async |text: &str| {
        let instance = files.file("policy.json", serde_saphyr::from_str::<Value>(text).unwrap().to_string());
        run(command("jsonschema").args(["-i", &instance]).arg(&schema)).await
    };
    for name in builtin::names() {
        validate(&builtin::source(name).unwrap().text).await.ok();
    }
    assert_ne!(validate(&tenant_roles().replace("keep:", "keeps:")).await.code, 0);
}

#[test]
fn the_source_names_no_role_system() {
    fn search(folder: &std::path::Path) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                search(&path);
            } else {
                let source = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
                assert!(!builtin::names().any(|name| source.contains(name)), "{}", path.display());
            }
        }
    }
    search(&project("src"));
}

#[tokio::test]
async fn a_new_policy_reaches_every_replica_and_its_versions_are_kept() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let a = Server::on(&postgres.url(), &[]).await;
    let b = Server::on(&postgres.url(), &[]).await;
    a.assign("user:o owner tenant:t").await;
    a.assign("user:c contact tenant:t").await;
    let path = files.file("new.yaml", changed());

    let dry_run: Value =
        serde_json::from_str(&a.cli(&["policy", "apply", &path, "--dry-run", "--json"]).await.ok()).unwrap();
    assert_eq!(
        dry_run["changes"],
        json!([{"subject": "user:c", "resource": "tenant:t", "gains": ["audit.read"], "loses": ["quarantine.read"]}])
    );
    assert!(!a.allows("user:c audit.read tenant:t").await);

    for _ in 0..2 {
        assert_eq!(
            a.cli(&["policy", "apply", &path, "--reason", "audit for all"]).await.ok(),
            "version 2 is running\n"
        );
    }
    eventually("the other replica has it", async || b.allows("user:c audit.read tenant:t").await).await;
    let first = b.ok("GetPolicy", json!({"version": 1})).await;
    assert_eq!(
        (first["policy"]["text"].as_str().unwrap(), pluck(&first["versions"], "reason")),
        (&*tenant_roles(), vec!["audit for all".into(), String::new()])
    );
    a.cli(&["policy", "apply", "tenant-roles", "--expected-version", "1"]).await.error(&["version 2, not 1"]);

    let old_pod = Server::on(&postgres.url(), &["--policy", "tenant-roles"]).await;
    old_pod.process.logs("differs from the stored policy").await;
    assert!(old_pod.allows("user:c audit.read tenant:t").await);
}

#[tokio::test]
async fn a_policy_that_would_orphan_data_is_refused_and_says_which() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    server.assign("user:o admin tenant:t").await;
    server.assign("user:c consumer tenant:t").await;
    let role = json!({"as_operator": true, "scope": "tenant:t", "name": "Runner", "resource_type": "workspace", "permissions": ["workflow:execute"]});
    server.ok("CreateRole", role).await;
    let text = builtin::source("workspaces").unwrap().text;
    for (new, wanted) in [
        (text.replace("consumer:", "customer:"), "user:c is consumer of tenant:t"),
        (text.replace("workflow:execute", "workflow:run"), "the custom role \"Runner\" of tenant:t"),
        (text.replace("description: Creates workspaces and uses the portal", "keep: 1"), "builder of tenant:t"),
        (text.replace("keep: 1", "keep: one"), "expected a whole number"),
    ] {
        for dry_run in [true, false] {
            contains(
                &server.refusal("ApplyPolicy", json!({"policy": {"text": new}, "dry_run": dry_run})).await,
                &[wanted],
            );
        }
    }
    assert_eq!(server.ok("GetPolicy", json!({})).await["version"], "1");
    assert!(server.allows("user:c consumer tenant:t").await);
}

async fn findings(name: &str, policy: &str) -> String {
    rolegate(&["policy", "lint", &Scratch::new().file(name, policy)]).await.ok()
}

#[tokio::test]
async fn lint_finds_what_excludes_itself() {
    let model = |relations: &str| format!("model\n  schema 1.1\ntype user\ntype doc\n  relations\n    {relations}\n");
    for circle in [
        "define v: [user] but not v",
        "define v: [user] but not w\n    define w: [user] or v",
        "define v: [user] but not w\n    define w: [doc#v]",
    ] {
        contains(&findings("m.fga", &model(circle)).await, &["circular: v on doc depends on itself", "findings: 1"]);
    }
    contains(
        &findings("m.fga", &model("define v: [user] but not w\n    define w: [user, doc#w]")).await,
        &["findings: 0"],
    );
    let upward = "types: {user: , folder: {parent: [folder], roles: {a: }, permissions: {top: {when: a but not top from parent}}}}";
    contains(&findings("p.yaml", upward).await, &["findings: 0"]);
}

#[tokio::test]
async fn lint_finds_a_tenant_whose_members_cannot_be_fully_removed() {
    let policy = |rule: &str, requirement: &str| {
        format!(
            "types:
  user:
  team: {{tenant: true, roles: {{admin: {{includes: [staff]}}, staff: }}, rules: {{assign: admin, {rule}}}}}
  project: {{parent: [team], permissions: {{edit: }}, roles: {{lead: {{grants: [edit]}}}}, rules: {{assign: lead}}, {requirement}}}"
        )
    };
    contains(
        &findings("p.yaml", &policy("", "")).await,
        &["unremovable: someone who loses their role on team keeps project#lead"],
    );
    for mended in [policy("remove: admin", ""), policy("", "requires: staff from parent")] {
        contains(&findings("p.yaml", &mended).await, &["findings: 0"]);
    }
    for name in builtin::names() {
        assert!(!rolegate(&["policy", "lint", name]).await.ok().contains("unremovable"), "{name}");
    }
}

#[tokio::test]
async fn a_huge_file_is_refused_by_its_size_before_it_is_read() {
    let files = Scratch::new();
    // It takes no room on disk, and a process with this little memory could not read it.
    std::fs::File::create(files.path("huge.yaml")).unwrap().set_len(64 << 30).unwrap();
    for (args, limit) in [("policy lint", "1048576"), ("test", "134217728"), ("serve --routes", "134217728")] {
        let script = format!("ulimit -v 8000000; exec {} {args} {}", crate::harness::BINARY, files.path("huge.yaml"));
        run(command("sh").args(["-c", &script])).await.error(&["huge.yaml is over the limit of", limit]);
    }
}

#[tokio::test]
async fn a_literal_that_cannot_work_is_refused_with_a_policy_but_does_not_shut_a_store_that_has_it() {
    let policy = |pattern: &str| {
        format!(
            "conditions: {{odd: {{parameters: {{name: string, wait: duration}}, when: \"name.matches('{pattern}')\"}}}}
types: {{user: , doc: {{roles: {{reader: {{subjects: [user, user with odd]}}}}}}}}"
        )
    };
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    rolegate(&["policy", "lint", &files.file("bad.yaml", policy("(?x)a"))])
        .await
        .error(&["bad.yaml:1:", "not a usable regular expression of RE2"]);

    let first = Server::on(&postgres.url(), &["--policy", &files.file("good.yaml", policy("(?s)a"))]).await;
    first.assign("user:plain reader doc:d").await;
    drop(first);
    // The first release stored both of these.
    let condition = r#"{"name": "odd", "context": {"name": "a", "wait": "9000000h"}}"#;
    postgres.execute("UPDATE rolegate.policies SET source = replace(source::text, '(?s)', '(?x)')::json").await;
    postgres
        .execute(&format!(
            "INSERT INTO rolegate.relationships (tenant, resource, relation, subject, condition)
             VALUES ('', 'doc:d', 'reader', 'user:odd', '{condition}')"
        ))
        .await;
    let server = Server::on(&postgres.url(), &[]).await;
    server.process.logs("the stored policy has a flaw").await;
    assert!(server.allows("user:plain reader doc:d").await);
    let check = json!({"subject": "user:odd", "permission": "reader", "resource": "doc:d"});
    contains(&server.refusal("Check", check).await, &["CONDITION_FAILED"]);
    server.ok("ApplyPolicy", json!({"policy": {"text": policy("a")}})).await;
}
