//! Ids and contexts that have been rounded, or would be.

use rolegate::exchange::Options;

use super::{import, read, read_with, sample};
use crate::harness::{Server, contains, json};

/// A row for each id, as a subject and as a resource, in each format. The first is on line 2.
fn files(ids: &[&str]) -> [(&'static str, String); 4] {
    let each = |row: fn(&str) -> String| ids.iter().map(|id| row(id) + "\n").collect::<String>();
    [
        ("a.csv", format!("subject;role;resource\n{}", each(|id| format!("user:{id};owner;tenant:t")))),
        ("b.csv", format!("user;relation;object_type;object_id\n{}", each(|id| format!("user:a;owner;tenant;{id}")))),
        (
            "c.jsonl",
            format!(
                "\n{}",
                each(|id| json!({"subject": format!("user:{id}"), "role": "r", "resource": "t:t"}).to_string())
            ),
        ),
        (
            "d.yaml",
            format!("tuples:\n{}", each(|id| format!("- {{user: 'group:{id}#member', relation: r, object: 't:t'}}"))),
        ),
    ]
}

#[test]
fn a_rounded_id_is_refused_with_its_line_and_cause() {
    for ids in [
        &["1.08235E+20"][..],
        &["1,08235E+20"],
        &["1.08235e+020"],
        &["1.08235E20"],
        &["1E+20"],
        &["1,08235×10^20"],
        &["google|1.08235E+20"],
        &["108234567890123000000", "108234567890123456789"],
        &["108,234,567,890,123,000,000"],
        &["108234567890123460000"],
        &["123456789012345000", "223456789012345000"],
        &["1234567890123450.00", "42"],
    ] {
        for (name, text) in files(ids) {
            contains(&read(name, &text).expect_err(&text), &["line 2: ", "rounded", "--exact-ids"]);
            let options = Options { has_exact_ids: true, ..Options::default() };
            assert_eq!(read_with(name, &text, &options).unwrap().len(), ids.len());
        }
    }
    for (name, place, text) in [
        ("a.jsonl", "line 1", r#"{"subject": 1.08235e20, "role": "owner", "resource": "tenant:t"}"#),
        ("a.json", "a.json:1:", r#"[{"user": "user:a", "relation": "owner", "object": 108234567890123456789}]"#),
        ("a.yaml", "line 1", "- user: 1.08235E+20\n  relation: owner\n  object: tenant:t"),
        ("a.csv", "line 2", "subject,role,resource\r1.08235E+20,owner,tenant:t"),
    ] {
        contains(&read(name, text).unwrap_err(), &[place, "rounded"]);
    }
}

#[test]
fn long_ids_that_are_whole_pass() {
    for ids in [
        &["108234567890123456789"][..],
        &["123456789012345000", "223456789012345678"],
        &["12e345", "1.5", "v1.2e3", "1000000", "0000000000000000", "00000000-0000-0000-0000-000000000000"],
    ] {
        for (name, text) in files(ids) {
            assert_eq!(read(name, &text).map(|rows| rows.len()), Ok(ids.len()), "{text}");
        }
    }
}

#[test]
fn a_big_whole_number_in_a_context_must_be_sent_as_text() {
    let files = |number: &str| {
        let context = format!(r#"{{"ids": [{number}]}}"#);
        let tuple = format!(
            r#"{{"user": "u:a", "relation": "r", "object": "t:t", "condition": {{"name": "c", "context": {context}}}}}"#
        );
        let sheet = format!(
            "subject,role,resource,condition,condition_context\nu:a,r,t:t,c,\"{}\"",
            context.replace('"', "\"\"")
        );
        [("a.csv", sheet), ("a.yaml", format!("- {tuple}")), ("a.jsonl", tuple)]
    };
    for number in ["9007199254740993", "-9007199254740993", "9007199254740994", "108234567890123456789", "1.08235e+20"]
    {
        for (name, text) in files(number) {
            contains(&read(name, &text).expect_err(&text), &["may be rounded", "send it as text"]);
        }
    }
    for (name, text) in ["9007199254740991", "0.5", "\"9007199254740993\""].into_iter().flat_map(files) {
        assert_eq!(read(name, &text).map(|rows| rows.len()), Ok(1), "{text}");
    }
}

#[tokio::test]
async fn two_ids_that_were_rounded_into_one_import_nothing_but_a_stored_id_survives_an_export() {
    let server = Server::alone(&["--policy", "workspaces"]).await;
    let refusal = server.cli(&["import", &sample("rounded-ids.csv")]).await;
    refusal.error(&["line 3: subject: the id \"1.08235E+20\"", "line 4", "a spreadsheet has rounded"]);
    assert!(!server.allows("user:olga admin tenant:acme").await);

    server.cli(&["import", &sample("rounded-ids.csv"), "--exact-ids"]).await.ok();
    let export = server.cli(&["export"]).await.ok();
    contains(&import(&server, &export, &[]).await.ok(), &["2 rows unchanged"]);
}
