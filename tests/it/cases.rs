//! The case files pass with no server, and over gRPC on Postgres, where the SQL functions must agree too.

use std::collections::HashMap;
use std::path::Path;

use heck::ToUpperCamelCase;
use rolegate::cases::expect;
use rolegate_core::model::parse_duration;
use rolegate_service::wire::status;

use crate::harness::{Postgres, Scratch, Server, Value, as_windows_saves, contains, json, project, rolegate};
use crate::rls::Functions;

#[tokio::test]
async fn every_case_file_passes_with_no_server() {
    let report = rolegate(&["test", "tests/cases"]).await.ok();
    let passed: usize = report.trim().strip_suffix(" passed, 0 failed").unwrap().parse().unwrap();
    assert!(passed > 1000, "{report}");
}

fn fill(value: &Value, saved: &HashMap<String, Value>) -> Value {
    match value {
        Value::String(reference) if reference.starts_with('$') => saved[reference].clone(),
        Value::Object(fields) => fields.iter().map(|(key, value)| (key.clone(), fill(value, saved))).collect(),
        Value::Array(items) => items.iter().map(|item| fill(item, saved)).collect(),
        other => other.clone(),
    }
}

fn is_among(refusal: &tonic::Status, wanted: &Value) -> bool {
    let is_it = |wanted: &str| status::describe(refusal).split(':').next().unwrap().contains(wanted);
    wanted.as_array().map_or(std::slice::from_ref(wanted), Vec::as_slice).iter().filter_map(Value::as_str).any(is_it)
}

async fn play(postgres: &Postgres, path: &Path, options: &[&str]) {
    let case: Value = serde_saphyr::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let name = case["policy"].as_str().unwrap();
    let policy = Some(path.with_file_name(name))
        .filter(|file| file.is_file())
        .map_or(name.to_owned(), |file| file.display().to_string());
    let server = Server::on(
        &postgres.url(),
        &[&["--policy", &policy, "--http-public-url", "http://localhost"], options].concat(),
    )
    .await;
    let mut functions = Functions::install(postgres).await;
    let is_conditional = name.contains("mfa");
    let mut saved = HashMap::new();
    for step in case["steps"].as_array().unwrap() {
        let (rpc, fields) = step
            .as_object()
            .unwrap()
            .iter()
            .find(|(key, _)| !["name", "fails", "expect", "save"].contains(&key.as_str()))
            .unwrap();
        if rpc == "wait" {
            // Only the runner with no server can move the clock by hours.
            let span = parse_duration(fields.as_str().unwrap()).unwrap();
            if span.as_secs() > 10 {
                return;
            }
            tokio::time::sleep(span).await;
            continue;
        }
        let mut request = fill(fields, &saved);
        let mut calls = Vec::new();
        for (key, allowed) in [("allow", true), ("deny", false)] {
            let listed = request.as_object_mut().unwrap().remove(key).unwrap_or_default();
            calls.extend(
                listed
                    .as_array()
                    .into_iter()
                    .flatten()
                    .map(|permission| (Some(permission.clone()), json!({"allowed": allowed}))),
            );
        }
        for (permission, expected) in if calls.is_empty() { vec![(None, step["expect"].clone())] } else { calls } {
            request.as_object_mut().unwrap().extend(permission.map(|permission| ("permission".to_owned(), permission)));
            let reply = match (server.call(&rpc.to_upper_camel_case(), request.clone()).await, &step["fails"]) {
                (Err(refusal), wanted) if is_among(&refusal, wanted) => continue,
                (Ok(reply), Value::Null) => reply,
                (outcome, _) => panic!("{}: {step}: {outcome:?}", path.display()),
            };
            for (field, want) in expected.as_object().into_iter().flatten() {
                assert!(
                    expect::fits(&fill(want, &saved), &reply[field]),
                    "{}: {request}: {}",
                    path.display(),
                    reply[field]
                );
            }
            saved.extend(step["save"].as_str().into_iter().flat_map(|name| expect::parts(&format!("${name}"), &reply)));
            // They take no row.
            if !is_conditional && options.is_empty() && request.get("row").is_none() {
                functions.agree_with(&server, rpc, &request, &reply).await;
            }
        }
    }
}

#[tokio::test]
async fn every_case_file_passes_over_grpc_and_the_sql_functions_agree() {
    play_all(&[]).await;
}

#[tokio::test]
async fn every_case_file_passes_under_a_budget() {
    play_all(&["--memory-budget", "40KB"]).await;
}

async fn play_all(options: &[&str]) {
    let files: Vec<_> = std::fs::read_dir(project("tests/cases"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    assert!(files.len() >= 14);
    let postgres = Postgres::start().await;
    for path in files {
        play(&postgres, &path, options).await;
        postgres.execute("DROP SCHEMA rolegate CASCADE").await;
    }
}

#[tokio::test]
async fn a_failed_assertion_is_named_with_its_place_and_exits_one() {
    let files = Scratch::new();
    let case = "policy: tenant-roles\nsteps:\n  - check: {subject: user:a, resource: tenant:t, allow: [pgp.read], deny: [pgp.manage]}\n  - create_resource: {actor: user:a, resource: tenant:t}\n    fails: ALREADY_EXISTS\n";
    let output = rolegate(&["test", &files.file("wrong.yaml", as_windows_saves(case))]).await;
    assert_eq!((output.code, output.stdout.lines().last()), (1, Some("1 passed, 2 failed")));
    contains(
        &output.stdout,
        &[
            "wrong.yaml:3:58: step 1 (check) pgp.read: allowed: wanted true, got false",
            "wanted ALREADY_EXISTS, but it succeeded",
        ],
    );
}

#[tokio::test]
async fn a_bad_case_file_gets_all_its_errors_at_once() {
    let case = "policy: tenant-role
steps:
  - asign_role: {}
  - check: {subjet: user:a, resource: tenant:t, allow: [pgp.read]}
  - accept_invite: {token: $link.token, subject: user:a}
    fails: INVITE_EXPIRD
  - wait: soon
  - invite: {max_uses: many}
    expect: {tokn: x}
  - check: {subject: user:a, resource: tenant:t}
";
    rolegate(&["test", &Scratch::new().file("bad.yaml", case)]).await.error(&[
        "bad.yaml:1:9: \"tenant-role\" is neither a file nor a built-in policy; did you mean \"tenant-roles\"?",
        "bad.yaml:3:5: unknown step or key \"asign_role\"; did you mean \"assign_role\"?",
        "bad.yaml:4:13: unknown field \"subjet\"",
        "bad.yaml:5:28: unknown saved value \"link.token\"",
        "did you mean \"INVITE_EXPIRED\"?",
        "bad.yaml:7:11: a wait is a duration",
        "bad.yaml:8:24: max_uses:",
        "bad.yaml:9:14: unknown field \"tokn\"",
        "bad.yaml:10:5: a check with no \"permission\" needs allow or deny",
    ]);
}

#[tokio::test]
async fn a_folder_with_nothing_to_run_is_an_error() {
    rolegate(&["test", "policies"]).await.error(&["has no case files"]);
}
