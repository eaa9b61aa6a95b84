//! The client commands, and their exit statuses.

use crate::harness::{BINARY, Server, Value, as_windows_saves, command, contains, rolegate, run};

#[tokio::test]
async fn the_everyday_calls_need_no_json() {
    let server = Server::alone(&[]).await;
    let cli = async |line: &str| server.cli(&line.split(' ').collect::<Vec<_>>()).await;
    cli("create tenant:t --actor user:o").await.ok();
    let token = cli("invite tenant:t analyst --actor user:o --email a@example.test --expires-in 2d").await.ok();
    assert_eq!(
        cli(&format!("accept {} user:a --email a@example.test", token.trim())).await.ok(),
        "user:a is analyst of tenant:t\n"
    );
    cli("assign user:a contact tenant:t --actor user:o --expires-at 2999-01-01T00:00:00Z --reason \u{1b}[2Jmoved")
        .await
        .ok();
    assert_eq!(
        cli("permissions user:a tenant:t").await.ok(),
        "kind\tname\nrole\tcontact\npermission\tportal.read\npermission\tquarantine.read\n"
    );
    contains(
        &cli("members tenant:t --actor user:o").await.ok(),
        &["user:a\tcontact\tuser:o\t", "\t\\u{1b}[2Jmoved\t2999-01-01T00:00:00Z"],
    );
    assert_eq!(
        (cli("resources user:a portal.read tenant").await.ok(), cli("subjects portal.read tenant:t").await.ok()),
        ("tenant:t\n".into(), "user:a\nuser:o\n".into())
    );

    assert_eq!(cli("check user:a portal.read tenant:t --latest").await.ok(), "allowed\n");
    let denied = cli("check user:a audit.read tenant:t --explain").await;
    assert_eq!(denied.code, 1);
    contains(&denied.stdout, &["denied\n", "auditor on tenant:t"]);
    cli("check user:a audit.raed tenant:t").await.error(&["INVALID_ARGUMENT", "did you mean \"audit.read\"?"]);
    cli("revoke user:o owner tenant:t --actor user:o").await.error(&["LAST_HOLDER"]);
    cli("revoke user:a contact tenant:t").await.error(&["--actor", "--as-operator"]);
    contains(&cli("revoke user:a contact tenant:t --as-operator --dry-run").await.ok(), &["nothing was changed"]);
    cli("remove user:a tenant:t --as-operator").await.ok();

    let log: Value = serde_json::from_str(
        &cli("audit tenant:t --actor user:o --outcome changed --since 1h --limit 2 --json").await.ok(),
    )
    .unwrap();
    assert_eq!(crate::harness::pluck(&log["events"], "action"), ["RemoveMember", "AssignRole"]);
    cli(r#"call DeleteResource {"actor":"user:o","resource":"tenant:t"}"#).await.ok();
    assert_eq!(cli("check user:o owner tenant:t").await.code, 1);
}

#[tokio::test]
async fn a_label_within_a_tenant_shows_in_no_other() {
    let server = Server::alone(&[]).await;
    server.assign("user:o owner tenant:t").await;
    server.assign("user:o owner tenant:other").await;
    server.cli(&["label", "user:o", "--email", "o@example.test", "--within", "tenant:t"]).await.ok();
    let members = async |tenant: &str| server.cli(&["members", tenant, "--as-operator"]).await.ok();
    contains(&members("tenant:t").await, &["o@example.test"]);
    assert!(!members("tenant:other").await.contains("o@example.test"));
}

#[tokio::test]
async fn a_variable_that_is_set_for_one_command_does_not_change_what_another_does() {
    let server = Server::alone(&[]).await;
    server.assign("user:o owner tenant:t").await;
    server.cli(&["label", "user:o", "--email", "o@example.test"]).await.ok();
    let variables =
        [("ROLEGATE_ENDPOINT", &*server.address), ("ROLEGATE_ROLE", "app"), ("ROLEGATE_EMAIL", "p@example.test")];
    run(command(BINARY).args(["label", "user:o"]).envs(variables)).await.ok();
    let members = run(command(BINARY).args(["members", "tenant:t", "--as-operator"]).envs(variables)).await.ok();
    assert!(members.contains("user:o") && !members.contains("example.test"), "{members}");
}

#[tokio::test]
async fn variables_stand_for_flags() {
    let server = Server::alone(&["--tokens", "me:admin:secret"]).await;
    let variables = [
        ("ROLEGATE_ENDPOINT", server.address.as_str()),
        ("ROLEGATE_TOKEN", "secret"),
        ("ROLEGATE_AS_OPERATOR", "1"),
        ("ROLEGATE_JSON", "true"),
    ];
    contains(
        &run(command(BINARY).args(["assign", "user:o", "owner", "tenant:t"]).envs(variables)).await.ok(),
        &["\"revision\": "],
    );
    assert!(!run(command(BINARY).args(["check", "--help"]).envs(variables)).await.ok().contains("secret"));
    server.cli(&["check", "user:o", "owner", "tenant:t"]).await.error(&["UNAUTHENTICATED"]);
}

#[tokio::test]
async fn an_absent_server_is_an_error_not_a_denial() {
    rolegate(&["check", "user:o", "owner", "tenant:t", "--endpoint", &crate::harness::free_address()])
        .await
        .error(&["cannot reach", "--endpoint"]);
}

#[tokio::test]
async fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        contains(&rolegate(&["completions", shell]).await.ok(), &["matrix", "max-staleness"]);
    }
}

#[tokio::test]
async fn so_do_the_calls_of_membership_screens() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    let cli = async |line: &str| server.cli(&line.split(' ').collect::<Vec<_>>()).await;
    for line in [
        "create tenant:t --actor user:o --request-id r",
        "create tenant:t --actor user:o --request-id r",
        "create tenant:other --actor user:o",
        "create group:g --parent tenant:t --actor user:o",
        "label group:g --name Engineering",
        "label user:a --name Ann",
        "seats tenant:t 2 --as-operator",
    ] {
        cli(line).await.ok();
    }
    assert_eq!(cli("children tenant:t --actor user:o").await.ok(), "resource\tname\ngroup:g\tEngineering\n");
    assert_eq!(cli("resources user:o admin tenant --within tenant:t").await.ok(), "tenant:t\n");
    cli("create group:h --parent tenant:t --actor user:o --anonymous").await.error(&["MISSING_PERMISSION"]);

    let invite = "invite tenant:t guest --actor user:o --email a@example.test --replace --role-expires-in 1h --json";
    cli(invite).await.ok();
    let invite: Value = serde_json::from_str(&cli(invite).await.ok()).unwrap();
    assert_eq!(cli("invites --email a@example.test --actor user:a").await.ok().lines().count(), 2);
    let token = cli(&format!("resend {} --actor user:o", invite["invite_id"].as_str().unwrap())).await.ok();
    cli(&format!("accept {} user:a --email a@example.test", token.trim())).await.ok();
    let page = cli("members tenant:t --actor user:o --search ANN --order name --with-actions").await;
    contains(&page.stderr, &["2 of 2 seats"]);
    contains(&page.ok(), &["user:a\tguest", "Z\t\tadmin, builder, consumer, guest\ttrue\ttrue\tAnn\ta@example.test\n"]);

    let steps = "- revoke_role: {subject: user:a, role: guest, resource: tenant:t}\n- invite: {resource: tenant:t, max_uses: N/A}";
    let file = server.files.file("steps.yaml", as_windows_saves(steps));
    cli(&format!("batch {file} --actor user:o")).await.error(&["steps[1].invite.max_uses"]);
    assert!(server.allows("user:a guest tenant:t").await);
}
