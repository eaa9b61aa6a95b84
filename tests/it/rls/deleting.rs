//! Deleting a row that is a resource needs what the policy's `delete` rule needs.

use super::{Functions, protect};
use crate::harness::{Output, Postgres, Scratch, Server, contains, json};

const POLICY: &str = "
conditions: {mfa: {parameters: {mfa: bool}, when: mfa}}
types:
  user: {}
  doc:
    roles: {editor: {}, owner: {includes: [editor]}, frozen: {}}
    rules: {delete: RULE}";

struct Scene {
    postgres: Postgres,
    server: Server,
    app: Functions,
}

impl Scene {
    /// Eve edits `doc:1`, and Olga and Fay own it. Fay is frozen there.
    async fn new(rule: &str) -> Self {
        let postgres = Postgres::start().await;
        let files = Scratch::new();
        let server =
            Server::on(&postgres.url(), &["--policy", &files.file("p.yaml", POLICY.replace("RULE", rule))]).await;
        for grant in ["user:eve editor", "user:olga owner", "user:fay owner", "user:fay frozen"] {
            server.assign(&format!("{grant} doc:1")).await;
        }
        postgres
            .execute("CREATE ROLE app LOGIN; CREATE TABLE keys (id text PRIMARY KEY); INSERT INTO keys VALUES ('1')")
            .await;
        let app = Functions(postgres.connect("app").await);
        Self { postgres, server, app }
    }

    /// Makes the table `papers` anew, with one row.
    async fn protect(&self, column: &str, flags: &[&str]) -> Output {
        let setup = format!(
            "DROP TABLE IF EXISTS papers; CREATE TABLE papers ({column}); INSERT INTO papers VALUES ('1');
             GRANT SELECT, INSERT, UPDATE, DELETE ON papers TO app"
        );
        self.postgres.execute(&setup).await;
        let flags = [&["--type", "doc", "--read", "editor", "--write", "editor"], flags].concat();
        let output = protect(&self.postgres, "papers", column.split(' ').next().unwrap(), "app", &flags).await;
        assert_eq!(output.code, 0, "{}", output.stderr);
        output
    }

    async fn who_deletes(&mut self) -> String {
        let mut names = Vec::new();
        for name in ["eve", "fay", "olga", "stranger"] {
            self.app.act_as(&format!("user:{name}")).await;
            self.app.change("BEGIN").await.unwrap();
            let deleted = self.app.change("DELETE FROM papers").await;
            self.app.change("ROLLBACK").await.unwrap();
            match deleted {
                Ok(rows) => names.extend((rows == 1).then_some(name)),
                Err(error) => return error,
            }
        }
        names.join(" ")
    }
}

#[tokio::test]
async fn a_row_is_the_resource_unless_it_is_known_to_be_a_part() {
    let mut scene = Scene::new("owner but not frozen").await;
    for (column, flags, wanted) in [
        ("id text", &[][..], "olga"),
        ("slug text UNIQUE", &[], "olga"),
        ("slug text UNIQUE", &["--delete", "editor"], "olga"),
        ("id text", &["--delete", "frozen"], ""),
        ("doc text", &[], "olga"),
        ("doc text", &["--delete", "editor"], "eve fay olga"),
        ("doc text REFERENCES keys", &[], "eve fay olga"),
        ("doc text REFERENCES keys", &["--delete", "owner"], "fay olga"),
    ] {
        scene.protect(column, flags).await;
        assert_eq!(scene.who_deletes().await, wanted, "{column} {flags:?}");
    }
    contains(&scene.protect("doc text", &[]).await.stderr, &["each row is taken for one doc", "--delete"]);
}

#[tokio::test]
async fn a_table_follows_its_delete_rule_as_the_policy_changes() {
    let mut scene = Scene::new("anyone").await;
    scene.protect("id text PRIMARY KEY", &[]).await;
    assert_eq!(scene.who_deletes().await, "eve fay olga");
    for (policy, wanted) in [
        (POLICY.replace("RULE", "owner"), "fay olga"),
        (POLICY.replace("RULE", "nobody"), ""),
        (POLICY.replace("RULE", "editor but not owner"), "eve"),
        (POLICY.replace("rules: {delete: RULE}", ""), ""),
    ] {
        scene.server.ok("ApplyPolicy", json!({"policy": {"text": policy}})).await;
        assert_eq!(scene.who_deletes().await, wanted, "{policy}");
    }

    contains(&scene.protect("id text", &[]).await.stderr, &["nobody may DELETE", "no delete rule"]);
    scene.protect("id text", &["--delete", "owner"]).await;
    assert_eq!(scene.who_deletes().await, "fay olga");

    scene.server.ok("ApplyPolicy", json!({"policy": {"text": POLICY.replace("RULE", "owner and mfa")}})).await;
    contains(&scene.protect("id text", &[]).await.stderr, &["nobody may DELETE", "the condition mfa"]);
    contains(&scene.who_deletes().await, &["depends on the condition mfa"]);
}

#[tokio::test]
async fn a_reporter_edits_their_incident_and_cannot_delete_it() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &["--policy", "incidents-team"]).await;
    server.assign("user:sys system_admin system:s").await;
    for (resource, parent, owner) in [
        ("organization:o", "system:s", "user:org"),
        ("event:e", "organization:o", ""),
        ("incident:7", "event:e", "user:rep"),
    ] {
        server
            .ok("CreateResource", json!({"as_operator": true, "resource": resource, "parent": parent, "owner": owner}))
            .await;
    }
    let setup = "CREATE ROLE app LOGIN; CREATE TABLE incidents (id text, name text);
                 GRANT SELECT, INSERT, UPDATE, DELETE ON incidents TO app; INSERT INTO incidents VALUES ('7', 'x')";
    postgres.execute(setup).await;
    let with = async |flags: &str| {
        let flags = format!("--type incident --read incident.view {flags}");
        protect(&postgres, "incidents", "id", "app", &flags.split(' ').collect::<Vec<_>>()).await
    };
    with("--write incident.edit --delete incident.delet").await.error(&["--delete", "did you mean"]);
    with("--update incident.edit --delete incident.delete").await.error(&["--write"]);

    let mut app = Functions(postgres.connect("app").await);
    app.act_as("user:rep").await;
    for flags in ["--insert incident.assign --update incident.edit --delete incident.delete", "--write incident.edit"] {
        let output = with(flags).await;
        assert_eq!((output.code, output.stderr.as_str()), (0, ""));
        assert_eq!(app.change("UPDATE incidents SET name = 'y'").await, Ok(1));
        assert_eq!(app.change("DELETE FROM incidents").await, Ok(0));
        if flags.contains("--insert") {
            contains(
                &app.change("INSERT INTO incidents VALUES ('7', 'z')").await.unwrap_err(),
                &["row-level security"],
            );
        }
    }
    app.act_as("user:org").await;
    assert_eq!(app.change("DELETE FROM incidents").await, Ok(1));
}
