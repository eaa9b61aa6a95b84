//! Importing and exporting, in the forms that people really save.

mod columns;
mod numbers;
mod restore;
mod sync;
mod terms;

use std::path::Path;

use rolegate::exchange;
use rolegate::exchange::Options;
use rolegate_core::model::{Change, TransferRow};

use crate::harness::{Output, Scratch, Server, as_windows_saves, contains, json, project};

const CLEAN: &str =
    "subject,role,resource,expires_at\nuser:Zoë,owner,tenant:t,\n\"user:a,b\",analyst,tenant:t,2999-01-31T00:00:00Z\n";

/// The changes of a file, or its errors.
fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<Change>, String> {
    read_with(name, bytes, &Options::default())
}

fn read_with(name: &str, bytes: impl AsRef<[u8]>, options: &Options) -> Result<Vec<Change>, String> {
    let mut changes = Vec::new();
    let mut errors = Vec::new();
    let mut sink = |line: u64, row: rolegate_core::model::Result<TransferRow>| {
        match row {
            Ok(row) => changes.extend(row.change().cloned()),
            Err(error) => errors.push(format!("line {line}: {error}")),
        }
        Ok(())
    };
    exchange::read(Path::new(&Scratch::new().file(name, bytes)), options, &mut sink)
        .map_err(|error| format!("{error:#}"))?;
    if errors.is_empty() { Ok(changes) } else { Err(errors.join("\n")) }
}

fn sample(name: &str) -> String {
    project(&format!("tests/files/{name}")).display().to_string()
}

async fn import(server: &Server, text: &str, flags: &[&str]) -> Output {
    server.cli(&[&["import", &server.files.file("rows", text)], flags].concat()).await
}

#[test]
fn a_messy_spreadsheet_gives_the_same_rows_as_a_clean_one() {
    let clean = read("clean.csv", CLEAN).unwrap();
    assert_eq!(clean.len(), 2);
    let semicolons =
        "subject;role;resource;expires_at\nuser:Zoë;owner;tenant:t;\nuser:a,b;analyst;tenant:t;31.01.2999\n";
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        format!("{CLEAN}\u{1a}"),
        format!("sep=;\r\n{semicolons}"),
        semicolons.replace(';', "\t"),
        format!("Members of Acme; as of today,,,\n\n,,,\n{}", CLEAN.replace('\n', "\n\n,,,\n")),
        CLEAN.split_once('\n').unwrap().1.to_owned(),
        format!("[Confidential] members\nRole,User\n{CLEAN}"),
        format!(",{}", CLEAN.trim_end().replace('\n', "\n7,")),
        "Expires At , RESOURCE,Notes,Role,Subject,\n,tenant:t ,\"two\nlines\",\u{a0}owner, user:Zoë\n31 Jan 2999,tenant:t,,analyst,\"user:a,b\",\n".to_owned(),
        "{\"subject\": \"user:Zoë\", \"role\": \"owner\", \"resource\": \"tenant:t\"}\r\n\r\n{\"user\": \"user:a,b\", \"relation\": \"analyst\", \"object\": \"tenant:t\", \"expires_at\": \"2999-01-31\"}".to_owned(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([as_windows_saves(CLEAN)]) {
        assert_eq!(read("members.txt", &bytes).as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(&bytes));
    }

    let named = |encoding| Options { encoding: Some(encoding), ..Options::default() };
    for (bytes, encoding, line) in [
        (as_windows_saves(CLEAN)[2..].to_vec(), encoding_rs::UTF_16LE, "line 1 "),
        (encoding_rs::WINDOWS_1252.encode(semicolons).0.to_vec(), encoding_rs::WINDOWS_1252, "line 2 "),
    ] {
        contains(&read("members.txt", &bytes).unwrap_err(), &[line, "--encoding"]);
        assert_eq!(read_with("members.txt", &bytes, &named(encoding)).as_ref(), Ok(&clean));
    }
    let marked = read_with("members.txt", as_windows_saves(CLEAN), &named(encoding_rs::WINDOWS_1252));
    assert_eq!(marked.as_ref(), Ok(&clean));
    let mistaken = read_with("members.txt", b"user:Zo\xEB,owner,tenant:t", &named(encoding_rs::SHIFT_JIS));
    contains(&mistaken.unwrap_err(), &["line 1 is not Shift_JIS"]);
}

#[test]
fn what_could_mean_two_things_is_refused_with_its_line_and_cause() {
    for (text, wanted) in [
        (
            format!("Title\r\n\r\n{CLEAN}\r\nuser:c,member,tenant:t,01/02/2999\r\n"),
            "line 7: expires_at: \"01/02/2999\" is ambiguous",
        ),
        (format!("{CLEAN}user:a,b,member,tenant:t,2999-01-31"), "line 4: \"2999-01-31\" is in no column"),
        (CLEAN.replace("expires_at", "valid until"), "may be meant to limit access"),
        (CLEAN.replace("expires_at", "End Time"), "may be meant to limit access"),
        (CLEAN.replace("expires_at", ""), "line 3: \"2999-01-31T00:00:00Z\" is in no column"),
        ("user:a,owner\nuser:b,owner,tenant:t".to_owned(), "line 1: is not a whole row"),
        ("\"user:a,owner,tenant:t\nuser:b,owner,tenant:t".to_owned(), "line 1: is not a whole row"),
        (
            r#"{"key": {"user": "user:a", "relation": "owner", "object": "tenant:t"}, "expires_at": "2999-01-01"}"#
                .to_owned(),
            "its key \"expires_at\" is not read",
        ),
        (CLEAN.replace("expires_at", "Role"), "repeats an earlier one"),
        (CLEAN.replace(",role", ",rolle"), "no column \"role\""),
        (CLEAN.replace("subject,role,resource", "wer,was,wo"), "must name the columns"),
        (
            "subject,role,resource,note\nuser:a,owner,tenant:t,\"oops\nuser:b,member,tenant:t,\n".to_owned(),
            "not closed",
        ),
        (
            "{\"subject\": \"user:a\", \"role\": \"owner\", \"resource\": \"tenant:t\", \"expires\": \"2999-01-01\"}"
                .to_owned(),
            "its key \"expires\" is not read, and may be meant to limit access (line 1 has",
        ),
        ("{\"rolegate_export\": 1}\n".to_owned(), "cut short"),
        ("{\"rolegate_export\": 2}\n{\"rolegate_export\": 2}\n{\"end\": true}".to_owned(), "cut short"),
        ("{\"rolegate_export\": 3}\n{\"end\": true}".to_owned(), "newer format"),
        (
            r#"{"subject": "user:a", "role": "owner", "resource": "tenant:t", "expires_at": "2999-01-01", "expires_at": null}"#
                .to_owned(),
            "the key \"expires_at\" repeats",
        ),
        ("PK\u{3}\u{4}\u{14}\0".to_owned(), "save it as CSV"),
        (String::new(), "is empty"),
    ] {
        contains(&read("members.csv", text).unwrap_err(), &[wanted]);
    }
    contains(&read("t.yaml", "- user:\u{a0}user:a\n  relation: owner").unwrap_err(), &["line 1 has a no-break"]);
    contains(
        &read("members.csv", [CLEAN.as_bytes(), b"user:Ren\xE9,member,tenant:t\n"].concat()).unwrap_err(),
        &["line 4", "--encoding"],
    );
}

#[tokio::test]
async fn an_import_is_all_or_nothing_and_keeps_the_invariants() {
    let server = Server::alone(&[]).await;
    let import = async |text: &str, flags: &[&str]| import(&server, text, flags).await;
    let bad_rows = format!("{CLEAN}user:c,membr,tenant:t\nc,member,tenant:t\n{}", "user:d,member,tenat:t\n".repeat(30));
    import(&bad_rows, &[]).await.error(&[
        "bad rows: 32",
        "line 4: role: unknown role \"membr\"",
        "line 5: subject:",
        "line 35: resource:",
    ]);
    import(&format!("{CLEAN}user:Zoë,member,tenant:t\n"), &[]).await.error(&["ALREADY_MEMBER", "line 4"]);
    import(&format!("{CLEAN}user:c,member,tenant:unowned\n"), &[]).await.error(&["LAST_HOLDER", "tenant:unowned"]);
    import(&format!("{CLEAN}\"user:a,b\",analyst,tenant:t\n"), &[]).await.error(&["line 4: repeats line 3"]);
    // So many are written in another order than they came in.
    let many: String = (0..1500).rev().map(|n| format!("user:o,owner,tenant:{n}\n")).collect();
    import(&format!("{CLEAN}{many}user:o,member,tenant:700\n"), &[]).await.error(&["ALREADY_MEMBER", "line 1504"]);
    contains(&import(&format!("{CLEAN}{many}"), &["--dry-run"]).await.ok(), &["would import 1502 relationships"]);
    let cut_short = futures_util::stream::iter([rolegate::v1::ImportRequest::default()]);
    assert_eq!(server.admin().import(cut_short).await.unwrap_err().code(), tonic::Code::InvalidArgument);
    contains(
        &import(CLEAN, &["--dry-run"]).await.ok(),
        &["user:a,b\tanalyst\ttenant:t\t2999-01-31T00:00:00Z\n", "would import 2 relationships"],
    );
    assert_eq!(server.cli(&["export", "--format", "csv"]).await.ok(), "subject,role,resource,expires_at\n");

    contains(
        &import(&format!("{CLEAN}user:old,member,tenant:t,2001-01-01\n"), &[]).await.ok(),
        &["imported 2 relationships", "1 left out as expired"],
    );
    contains(&import(CLEAN, &[]).await.ok(), &["imported 0 relationships", "2 rows unchanged"]);
    assert!(server.allows("user:a,b pgp.read tenant:t").await && !server.allows("user:old member tenant:t").await);
    import(&CLEAN.replace("2999", "2001"), &[]).await.ok();
    assert!(!server.allows("user:a,b pgp.read tenant:t").await);
}

fn sorted_rows(export: &str) -> Vec<&str> {
    let mut rows: Vec<&str> = export.lines().skip(1).collect();
    rows.sort_unstable();
    rows
}

#[tokio::test]
async fn an_export_imports_into_an_empty_store_with_the_same_decisions() {
    let policy = project("tests/stores/everything.yaml").display().to_string();
    let source = Server::alone(&["--policy", &policy]).await;
    let formula = "=HYPERLINK(\"x\");+1";
    source.assign("user:ada admin org:acme").await;
    for name in [formula, "'=quoted"] {
        source.ok("CreateRole", json!({"as_operator": true, "scope": "org:acme", "name": name, "resource_type": "project", "permissions": ["project.view"]})).await;
    }
    for grant in [
        "org:acme parent project:p",
        "user:bo staff org:acme",
        "user:bo reviewer project:p",
        "user:q '=quoted project:p",
        &format!("user:@x {formula} project:p"),
    ] {
        source.assign(grant).await;
    }
    source.revoke("user:bo staff org:acme").await;
    let terms = json!({"resource": "project:p", "relation": "viewer", "subject": "user:net", "expires_at": "2999-01-01T00:00:00.123456Z", "condition": {"name": "from_network", "context": {"cidr": "10.0.0.0/8"}}});
    source.ok("WriteRelationships", json!({"writes": [terms]})).await;
    let whole = source.files.path("all.jsonl");
    let sheet = source.cli(&["export", "--format", "csv"]).await;
    source.cli(&["export", "--output", &whole]).await.ok();
    let original = std::fs::read_to_string(&whole).unwrap();
    contains(&sheet.stderr, &["CSV has only the relationships"]);
    let values = csv::Reader::from_reader(sheet.stdout.as_bytes())
        .into_records()
        .flat_map(|row| row.unwrap().iter().map(str::to_owned).collect::<Vec<_>>());
    assert!(values.filter(|value| !value.is_empty()).all(|value| !value.starts_with(['=', '+', '-', '@'])));

    assert!(sheet.stdout.split(';').all(|piece| !piece.starts_with(['=', '+', '-', '@'])));

    let copy = Server::alone(&[]).await;
    copy.cli(&["import", &whole]).await.error(&["--with-policy"]);
    copy.cli(&["import", &whole, "--with-policy"]).await.ok();
    assert_eq!(sorted_rows(&copy.cli(&["export", "--format", "jsonl"]).await.ok()), sorted_rows(&original));
    assert!(copy.allows("user:@x project.view project:p").await);
    assert_eq!(
        copy.cli(&["check", "user:net", "project.view", "project:p", "--context", r#"{"source_ip": "11.0.0.1"}"#])
            .await
            .code,
        1
    );

    // With the custom roles in place, the CSV brings back the other relationships.
    let only_relationships = ["export", "--relationships-only"];
    let original = source.cli(&only_relationships).await.ok();
    copy.ok("DeleteResource", json!({"as_operator": true, "resource": "project:p"})).await;
    let sheet = copy.files.file("all.csv", sheet.stdout);
    copy.cli(&["import", &sheet]).await.error(&["NOT_ELIGIBLE"]);
    copy.cli(&["import", &sheet, "--restore"]).await.ok();
    assert_eq!(sorted_rows(&copy.cli(&only_relationships).await.ok()), sorted_rows(&original));
}
