//! A sync from the application's table, through `psql --csv`.

use std::process::Stdio;

use super::{Store, import};
use crate::harness::{BINARY, Output, command, contains, run};

const MEMBERS: &str =
    "SELECT 'user:' || name AS subject, 'member' AS role, 'org:o' AS resource, expires_at FROM members";

async fn pipe(store: &Store, query: &str) -> Output {
    let mut psql = store.postgres.tool("psql");
    psql.args([&store.postgres.url(), "-X", "--csv", "-c", query]).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut psql = psql.spawn().unwrap();
    let mut sync = command(BINARY);
    sync.args(["import", "-", "--sync", "--within", "org:o", "--endpoint", &store.server.address]);
    let output = run(sync.stdin(psql.stdout.take().unwrap())).await;
    psql.wait().unwrap();
    output
}

#[tokio::test]
async fn a_table_is_copied_through_a_pipe_and_a_query_that_fails_removes_nothing() {
    let store = Store::start().await;
    let table = "CREATE TABLE public.members (name text, expires_at timestamptz);
        INSERT INTO public.members VALUES ('cy', NULL), ('Zoë,\"Z\"', '2999-01-31 12:30:00.25+02')";
    store.postgres.execute(table).await;
    for (query, cause) in [
        (format!("{MEMBERS} WHERE false"), "is empty of relationships"),
        (format!("{MEMBERS}_gone"), "it is empty"),
        // It fails at its second row.
        (format!("{MEMBERS} WHERE 1 / (expires_at IS NULL)::int = 1"), "it is empty"),
        (format!("{MEMBERS} UNION ALL SELECT NULL, 'member', 'org:o', NULL"), "line 4: subject"),
    ] {
        pipe(&store, &query).await.error(&[cause]);
    }
    store.differs_by(&[], &[]).await;

    contains(&pipe(&store, MEMBERS).await.ok(), &["2 added, 0 changed, 1 removed"]);
    store.differs_by(&["user:cy member org:o", "user:Zoë,\"Z\" member org:o"], &["user:ann member org:o"]).await;
    contains(&pipe(&store, MEMBERS).await.ok(), &["0 added, 0 changed, 0 removed, 2 unchanged"]);
}

#[tokio::test]
async fn a_file_that_is_cut_short_in_a_row_removes_nothing() {
    let store = Store::start().await;
    let flags = ["--sync", "--within", "org:o"];
    for whole in [
        "role,resource,subject\nmember,org:o,user:cy\nmember,org:o,user:ann\n",
        "subject,role,resource,reason\nuser:cy,member,org:o,\"one\ntwo\"\n",
        &"{\"role\": \"member\", \"resource\": \"org:o\", \"subject\": \"user:ann\"}\n".repeat(2),
        "- relation: member\n  object: org:o\n  user: user:ann\n",
    ] {
        // In JSON only the line break could go, and the row still be whole.
        for cut in (1..=6).skip(usize::from(whole.starts_with('{'))) {
            import(&store.server, &whole[..whole.len() - cut], &flags).await.error(&["line "]);
        }
        import(&store.server, whole, &[&flags[..], &["--dry-run"]].concat()).await.ok();
    }
    import(&store.server, "role,resource,subject\nmember,org:o,user:an", &flags).await.error(&["line 2", "cut short"]);
    store.differs_by(&[], &[]).await;
}
