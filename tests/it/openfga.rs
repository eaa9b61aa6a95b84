//! OpenFGA's models and store files.

use rolegate_core::model::PolicySource;
use rolegate_core::policy::Policy;

use crate::harness::{Scratch, Server, as_windows_saves, contains, json, rolegate};

const CORE: &str = "module core\ntype user\ntype team # a comment\n  relations\n    define member: [\n      user, # people\n      team#member\n    ]\n";
const SHED: &str = "module shed
extend type team
  relations
    define borrow: member
type tool
  relations
    define keeper: [user with daytime, user:*, team#member]
    define barred: [user]
    define use: keeper but not barred
condition daytime(hour: int,
                  closed: list<int>) {
  # the braces in a string do not count: }
  hour >= 8 && !(hour in closed) && '}' != ''
}
";

fn modules(files: &Scratch) -> String {
    files.file("core.fga", as_windows_saves(CORE));
    files.file("parts/shed.fga", SHED);
    files.file("fga.mod", "schema: '1.2'\ncontents:\n  - core.fga\n  - parts/shed.fga\n")
}

#[tokio::test]
async fn a_store_file_runs_in_all_its_forms() {
    let files = Scratch::new();
    modules(&files);
    files.file("a.json", r#"[{"user": "user:ann", "relation": "member", "object": "team:t"}]"#);
    files.file("b.jsonl", r#"{"user": "team:t#member", "relation": "keeper", "object": "tool:saw"}"#);
    files.file("c.csv", "user_type,user_id,user_relation,relation,object_type,object_id,condition_name,condition_context\nuser,day,,keeper,tool,saw,daytime,\"{\"\"closed\"\": [12]}\"\n");
    files.file("d.yaml", "- {user: 'user:*', relation: keeper, object: tool:rake}\n- {user: user:ann, relation: barred, object: tool:rake}\n");
    let store = "
name: Shed
model_file: ./fga.mod
tuple_file: a.json
tuple_files: [b.jsonl, c.csv]
tests:
  - name: stored
    check:
      - {users: [user:ann, user:day], objects: [tool:saw], context: {hour: 9}, assertions: {use: true, barred: false}}
      - {user: user:day, object: tool:saw, context: {hour: 12}, assertions: {use: false}}
      - {user: user:ann, object: team:t, assertions: {borrow: true}}
    list_users:
      - {object: tool:saw, user_filter: [{type: team, relation: member}], assertions: {use: {users: [team:t#member]}}}
  - name: with tuples of its own
    tuple_file: d.yaml
    tuples: [{user: user:bo, relation: member, object: team:t}]
    list_objects:
      - {user: user:bo, type: tool, assertions: {use: [tool:rake, tool:saw], barred: []}}
    list_users:
      - {object: tool:rake, user_filter: [{type: user}], assertions: {use: {users: ['user:*'], excluded_users: [user:ann]}}}
  - name: which the next does not see
    check: [{user: user:bo, object: tool:saw, assertions: {use: false}}]
";
    files.file("deep/../shed.fga.yaml", store);
    assert_eq!(rolegate(&["test", &files.path("")]).await.ok(), "11 passed, 0 failed\n");
    let wrong = rolegate(&["test", &files.file("shed.fga.yaml", store.replace("borrow: true", "borrow: false"))]).await;
    assert_eq!((wrong.code, wrong.stdout.lines().last()), (1, Some("10 passed, 1 failed")));
}

#[tokio::test]
async fn a_key_that_is_not_understood_is_an_error_and_an_inline_model_keeps_its_lines() {
    let store = "model: |\n  model\n    schema 1.1\n  type user\n  type doc\n    relations\n      define viewer: [usr]\ntests:\n  - chek: []\n";
    rolegate(&["test", &Scratch::new().file("s.fga.yaml", store)]).await.error(&[
        "s.fga.yaml:9:5: unknown key \"chek\"; did you mean \"check\"?",
        "s.fga.yaml:7:23: unknown type \"usr\"; did you mean \"user\"?",
    ]);
}

#[test]
fn an_invalid_model_is_refused_with_its_place_and_cause() {
    let deep = format!("define a: {}[user]{}", "(".repeat(100_000), ")".repeat(100_000));
    let deep_cel = format!("define a: [user]\ncondition c(x: bool) {{ {}x }}", "x == ".repeat(700));
    let deep_parentheses =
        format!("define a: [user]\ncondition c(x: bool) {{ {}x{} }}", "(".repeat(2000), ")".repeat(2000));
    for (definitions, wanted) in [
        ("define a: [user] or b", "6:21: unknown relation \"b\" on doc"),
        ("define a: [user]\ndefine a: [user]", "7:8: \"a\" is defined twice"),
        ("define a: [user] or a and a", "add parentheses"),
        ("define a: b\ndefine b: a", "can never hold"),
        ("define a: [doc#a]", "can never hold"),
        ("define p: [doc#a]\ndefine a: [user] or a from p", "must be only a list of types"),
        ("define p: [user]\ndefine a: a from p", "unknown relation \"a\" on user"),
        ("define a: [user with c]", "unknown condition \"c\""),
        ("define b: [user]\ndefine a: b or [user]", "comes first"),
        ("define self: [user]", "reserved"),
        ("defne a: [user]", "did you mean \"define\"?"),
        ("define a: []", "expected a name"),
        ("define a: [user]\ncondition c(x: integer) { x > 1 }", "unknown parameter type \"integer\""),
        ("define a: [user]\ncondition c(x: int) { y > 1 }", "unknown parameter \"y\""),
        ("define a: [user]\ncondition c(x: int) { x + 1 }", "must give true or false"),
        ("define a: [user]\ncondition c(x: int) { x > }", "in the condition c"),
        ("define a: [user]\ncondition c(x: string) { x.beginsWith('a') }", "unknown function"),
        ("define a: [user]\ncondition c(x: int) { x > 1", "expected \"condition NAME"),
        ("define a: [user]\ncondition c(x: int) { x != '0' }", "compares a number with a string"),
        (&deep, "over the limit of 32"),
        (&deep_cel, "in the condition c"),
        (&deep_parentheses, "in the condition c"),
    ] {
        let model = format!("model\n  schema 1.1\ntype user\ntype doc\nrelations\n{definitions}\n");
        contains(&Policy::compile(&PolicySource::new("m.fga", model)).unwrap_err().to_string(), &[wanted]);
    }
    for (model, wanted) in [
        ("model\n schema 1.0\ntype user", "schema \"1.0\" is not supported"),
        ("{\"type_definitions\": []}", "fga model transform"),
        (CORE, "give the fga.mod"),
        ("", "expected \"schema 1.1\""),
    ] {
        contains(&Policy::compile(&PolicySource::new("m.fga", model)).unwrap_err().to_string(), &[wanted]);
    }
}

#[tokio::test]
async fn a_server_runs_a_modular_model_and_only_operators_write() {
    let files = Scratch::new();
    let server = Server::alone(&["--policy", &modules(&files)]).await;
    server.assign("user:ann member team:t").await;
    assert!(server.allows("user:ann borrow team:t").await);
    for (rpc, subject) in [("AssignRole", "user:bo"), ("RevokeRole", "user:ann")] {
        let request = json!({"actor": "user:ann", "subject": subject, "role": "member", "resource": "team:t"});
        contains(&server.refusal(rpc, request).await, &["MISSING_PERMISSION", "operators"]);
    }
    contains(
        &server
            .refusal("RemoveMember", json!({"actor": "user:ann", "subject": "user:ann", "resource": "team:t"}))
            .await,
        &["MISSING_PERMISSION"],
    );

    files.file("parts/shed.fga", SHED.replace("borrow: member", "lend: member"));
    server.cli(&["policy", "apply", &files.path("fga.mod")]).await.ok();
    assert!(server.allows("user:ann lend team:t").await);
    files.file("fga.mod", "schema: '1.2'\ncontents: [../secret.fga]\n");
    rolegate(&["policy", "lint", &files.path("fga.mod")]).await.error(&["fga.mod:2:12", "in or beneath"]);
}

#[tokio::test]
async fn names_that_openfga_takes_work_on_a_real_store() {
    let long = "t".repeat(254);
    let files = Scratch::new();
    let model = format!(
        "model\n  schema 1.1\ntype user\ntype {long}\n  relations\n    define not: [user, {long}#not]\n    define but: [user]\n    \
         define {}: [{long}#not]\n    define view: not but not but\n",
        "r".repeat(128)
    );
    let server = Server::alone(&["--policy", &files.file("model.fga", model)]).await;
    // Ids of the greatest length, which Postgres cannot compress.
    let id = || (0..1024).map(|_| char::from(rand::random_range(b'0'..=b'z'))).collect::<String>();
    let outer = format!("{long}:{}", id());
    let inner = format!("{long}:{}", id());
    for grant in [
        format!("{inner}#not not {outer}"),
        format!("user:a not {inner}"),
        format!("user:b not {inner}"),
        format!("user:b but {outer}"),
    ] {
        server.assign(&grant).await;
    }
    assert!(
        server.allows(&format!("user:a view {outer}")).await && !server.allows(&format!("user:b view {outer}")).await
    );
    let too_long = crate::harness::Client::as_operator(&format!("{inner}#not {} {outer}", "r".repeat(128)));
    contains(&server.refusal("AssignRole", too_long).await, &["OVER_LIMIT", "bytes in a relationship"]);
}
