//! Tables whose columns are the fields of a type.

use sqlx::{AssertSqlSafe, Executor};

use super::random_rows::each_way;
use super::{Functions, protect};
use crate::harness::{Output, Postgres, Scratch, Server, contains, json};

const POLICY: &str = "
types:
  user: {}
  org:
    tenant: true
    roles: {member: {}, admin: {includes: [member]}}
  project:
    parent: [org]
    roles: {viewer: {}, editor: {includes: [viewer], inherited: admin from parent}}
  document:
    parent: [project]
    fields: {parent: project, org: org, author: user, public: bool, archived: bool}
    roles: {viewer: {}}
    permissions:
      doc.read: {when: viewer or author or viewer from parent or (public and member from org)}
      doc.create: {when: author and editor from parent}
      doc.edit: {when: (author or editor from parent) but not archived}
    rules: {delete: admin from org}";

const ORG: &str = "6f1c2f4e-0000-4000-8000-00000000000a";
const OTHER_ORG: &str = "6f1c2f4e-0000-4000-8000-00000000000b";
const FIELDS: [&str; 5] = ["parent=project", "org=org", "author=author", "public=public", "archived=archived"];

struct Scene {
    postgres: Postgres,
    server: Server,
    app: Functions,
}

impl Scene {
    /// Projects 1 and 2 are in one organization, and 3 is in another. Eve edits 1, and Gus is shown `shared`.
    async fn new() -> Self {
        let postgres = Postgres::start().await;
        let files = Scratch::new();
        let server = Server::on(&postgres.url(), &["--policy", &files.file("p.yaml", POLICY)]).await;
        let grants = format!(
            "org:{ORG},parent,project:1\norg:{ORG},parent,project:2\norg:{OTHER_ORG},parent,project:3\n\
             project:2,parent,document:shared\nuser:gus,viewer,document:shared\nuser:eve,editor,project:1\n\
             user:ada,admin,org:{ORG}\nuser:eve,member,org:{ORG}\n"
        );
        server.cli(&["import", &files.file("grants.csv", grants)]).await.ok();
        let setup = format!(
            "CREATE ROLE app LOGIN;
             CREATE TABLE docs (name text PRIMARY KEY, project int, org uuid, author varchar(20), public bool, archived bool);
             CREATE INDEX ON docs (project); CREATE INDEX ON docs (org); CREATE INDEX ON docs (author);
             GRANT SELECT, INSERT, UPDATE, DELETE ON docs TO app;
             INSERT INTO docs VALUES ('plan', 1, '{ORG}', 'ada', null, null), ('old', 1, '{ORG}', 'eve', false, true),
                 ('shared', 2, '{ORG}', null, false, false), ('notice', 2, '{ORG}', 'ada', true, false),
                 ('theirs', 3, '{OTHER_ORG}', 'zoe', true, false), ('astray', 1, '{OTHER_ORG}', 'zoe', false, false)"
        );
        postgres.execute(&setup).await;
        let app = Functions(postgres.connect("app").await);
        let scene = Self { postgres, server, app };
        scene.protect(&FIELDS, &[]).await.ok();
        scene
    }

    async fn protect(&self, fields: &[&str], more: &[&str]) -> Output {
        let mut flags =
            vec!["--type", "document", "--read", "doc.read", "--write", "doc.edit", "--insert", "doc.create"];
        flags.extend(fields.iter().flat_map(|field| ["--field", field]));
        flags.extend(more);
        protect(&self.postgres, "docs", "name", "app", &flags).await
    }

    async fn seen_by(&mut self, subject: &str) -> String {
        self.app.act_as(subject).await;
        self.app.names("docs").await.join(" ")
    }

    async fn run(&mut self, sql: &str) -> Result<u64, String> {
        let done = self.app.0.execute(AssertSqlSafe(sql.replace("ORG", ORG))).await;
        done.map(|done| done.rows_affected()).map_err(|error| error.to_string())
    }

    async fn is_refused(&mut self, sql: &str) {
        contains(&self.run(sql).await.unwrap_err(), &["violates row-level security"]);
    }

    async fn plan(&mut self, sql: &str) -> Vec<String> {
        let explain = AssertSqlSafe(format!("EXPLAIN ANALYZE {sql}"));
        sqlx::query_scalar(explain).fetch_all(&mut self.app.0).await.unwrap()
    }
}

#[tokio::test]
async fn a_row_is_seen_by_what_its_columns_say() {
    let mut scene = Scene::new().await;
    assert_eq!(scene.seen_by("").await, "");
    assert_eq!(scene.seen_by("user:ada").await, "notice old plan shared");
    assert_eq!(scene.seen_by("user:eve").await, "notice old plan");
    assert_eq!(scene.seen_by("user:zoe").await, "astray theirs");
    assert_eq!(scene.seen_by("user:gus").await, "shared");

    // A share stays behind when its row goes to another tenant, by either column.
    for place in [format!("project = 2, org = '{OTHER_ORG}'"), "project = 3, org = null".to_owned()] {
        scene.postgres.execute(&format!("UPDATE docs SET {place} WHERE name = 'shared'")).await;
        assert_eq!(scene.seen_by("user:gus").await, "");
    }
    contains(&scene.app.allowed("doc.read", "document:plan").await.unwrap_err().to_string(), &["needs a row"]);
    contains(&scene.app.resources("doc.read", "document").await.unwrap_err().to_string(), &["needs a row"]);
}

#[tokio::test]
async fn a_write_is_judged_on_the_old_row_and_the_new() {
    let mut scene = Scene::new().await;
    scene.app.act_as("user:eve").await;
    assert_eq!(scene.run("INSERT INTO docs VALUES ('new', 1, 'ORG', 'eve') RETURNING name").await, Ok(1));
    scene.is_refused("INSERT INTO docs VALUES ('forged', 1, 'ORG', 'ada')").await;
    scene.is_refused("INSERT INTO docs VALUES ('elsewhere', 2, 'ORG', 'eve')").await;
    scene.is_refused("INSERT INTO docs VALUES ('adrift', 1, null, 'eve')").await;

    assert_eq!(scene.run("UPDATE docs SET public = true WHERE name = 'plan'").await, Ok(1));
    assert_eq!(scene.run("UPDATE docs SET archived = false WHERE name = 'old'").await, Ok(0));
    assert_eq!(scene.run("UPDATE docs SET author = 'eve' WHERE name = 'notice'").await, Ok(0));
    scene.is_refused("UPDATE docs SET project = 2 WHERE name = 'plan'").await;
    scene.is_refused("UPDATE docs SET archived = true WHERE name = 'plan'").await;
    // This is what `protect` warns of: an author may edit her row wherever it lies.
    assert_eq!(scene.run("UPDATE docs SET project = 2 WHERE name = 'new'").await, Ok(1));
    let warnings = scene.protect(&FIELDS, &[]).await.stderr;
    assert!(warnings.contains("so UPDATE can put a row") && !warnings.contains("INSERT"), "{warnings}");

    assert_eq!(scene.run("DELETE FROM docs").await, Ok(0));
    scene.app.act_as("user:ada").await;
    scene.is_refused("UPDATE docs SET author = 'ada', project = 3, org = null WHERE name = 'shared'").await;
    assert_eq!(scene.run("DELETE FROM docs").await, Ok(5));
}

#[tokio::test]
async fn a_lookup_uses_the_key_and_a_list_uses_an_index_for_each_field() {
    let mut scene = Scene::new().await;
    let more = "INSERT INTO docs SELECT n, n, md5(n::text)::uuid, n FROM generate_series(10, 20000) AS n; ANALYZE docs";
    scene.postgres.execute(more).await;
    scene.app.act_as("user:eve").await;
    contains(&scene.plan("SELECT * FROM docs WHERE name = 'plan'").await[0], &["Index Scan using docs_pkey", "rows=1"]);
    let list = scene.plan("SELECT * FROM docs").await.concat();
    contains(&list, &["BitmapOr", "docs_pkey", "docs_project_idx", "docs_org_idx", "docs_author_idx"]);
}

#[tokio::test]
async fn a_wrong_or_missing_field_is_named() {
    let scene = Scene::new().await;
    let with = |last: &'static str| [&FIELDS[..4], &[last]].concat();
    scene.protect(&[], &[]).await.error(&["needs the field", "pass --field"]);
    scene.protect(&FIELDS[..4], &[]).await.error(&["doc.edit on document needs the field archived"]);
    scene.protect(&with("archved=archived"), &[]).await.error(&["is no field of document; did you mean \"archived\"?"]);
    scene.protect(&with("archived=author"), &[]).await.error(&["is character varying; it must be boolean"]);
    scene.protect(&with("archived=archive"), &[]).await.error(&["unknown column \"archive\""]);
    scene.protect(&with("public=archived"), &[]).await.error(&["public is given twice"]);
    scene.protect(&["author=public"], &[]).await.error(&["is boolean; it must be text"]);
}

#[tokio::test]
async fn a_table_follows_a_new_policy_or_refuses_it() {
    let mut scene = Scene::new().await;
    let apply = |text: &str| json!({"policy": {"text": text}});
    // Who holds a role is no part of the table's policy.
    let wider = POLICY.replace("inherited: admin from parent", "inherited: member from parent");
    scene.server.ok("ApplyPolicy", apply(&wider)).await;
    assert_eq!(scene.seen_by("user:eve").await, "notice old plan shared");
    let earlier_sql = scene.protect(&FIELDS, &["--print"]).await.ok();

    let private = POLICY.replace(" or (public and member from org)", "");
    let refusal = scene.server.refusal("ApplyPolicy", apply(&private)).await;
    contains(&refusal, &["POLICY_CONFLICT", "the table docs", "doc.read", "--row-by-row"]);
    scene.protect(&FIELDS, &["--row-by-row"]).await.ok();
    scene.server.ok("ApplyPolicy", apply(&private)).await;
    assert_eq!(scene.seen_by("user:eve").await, "old plan");

    let listed = POLICY.replace("public", "listed");
    contains(&scene.server.refusal("ApplyPolicy", apply(&listed)).await, &["the table docs", "needs the field listed"]);
    scene.protect(&[&FIELDS[..], &["listed=public"]].concat(), &["--row-by-row"]).await.ok();
    scene.server.ok("ApplyPolicy", apply(&listed)).await;
    assert_eq!(scene.seen_by("user:eve").await, "notice old plan");

    scene.server.ok("ApplyPolicy", apply(&private)).await;
    scene.postgres.execute(&earlier_sql).await;
    contains(&scene.run("SELECT * FROM docs").await.unwrap_err(), &["protected under another policy"]);
    scene.protect(&FIELDS, &[]).await.ok();
    assert_eq!(scene.seen_by("user:eve").await, "old plan");
}

#[tokio::test]
async fn custom_roles_and_self_count_and_a_record_stays_in_its_tenant() {
    const PEOPLE: &str = "
types:
  org:
    tenant: true
    roles: {member: {}, admin: {includes: [member]}}
    rules: {custom_roles: {needs: admin, types: [user]}}
  user:
    parent: [org]
    fields: {hidden: bool}
    permissions:
      peek: {}
      see: {when: self or ((peek or admin from parent) but not hidden)}";
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let server = Server::on(&postgres.url(), &["--policy", &files.file("p.yaml", PEOPLE)]).await;
    let people = ["ada", "bo", "cy", "di"];
    let records = people.map(|name| format!("org:a,parent,user:{name}\nuser:{name},member,org:a\n")).concat();
    let grants = files.file("grants.csv", records + "user:ada,admin,org:a\nuser:di,member,org:b\n");
    server.cli(&["import", &grants]).await.ok();
    let role = json!({"as_operator": true, "scope": "org:a", "name": "buddy", "resource_type": "user", "permissions": ["peek"]});
    server.ok("CreateRole", role).await;
    server.assign("user:cy buddy user:bo").await;
    let setup = "CREATE ROLE app LOGIN; CREATE TABLE people (name text, hidden bool); GRANT SELECT ON people TO app;
                 INSERT INTO people VALUES ('ada', false), ('bo', null), ('cy', true), ('di', false)";
    postgres.execute(setup).await;
    Functions::install(&postgres).await;
    let mut app = Functions(postgres.connect("app").await);
    let flags = ["--type", "user", "--read", "see", "--write", "see", "--field", "hidden=hidden", "--print"];
    for (way, sql) in each_way(&protect(&postgres, "people", "name", "app", &flags).await.ok()) {
        postgres.execute(&sql).await;
        for (name, wanted) in people.into_iter().zip(["ada bo", "bo", "bo cy", "di"]) {
            app.act_as(&format!("user:{name}")).await;
            assert_eq!(app.names("people").await.join(" "), wanted, "{name}, {way}");
        }
    }
}

#[tokio::test]
async fn a_role_and_a_block_that_expire_together_never_show_a_row() {
    const BLOCKS: &str = "
types:
  user: {}
  doc:
    fields: {public: bool}
    roles: {viewer: {}, blocked: {}}
    permissions: {see: {when: viewer but not blocked}}";
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let _server = Server::on(&postgres.url(), &["--policy", &files.file("p.yaml", BLOCKS)]).await;
    Functions::install(&postgres).await;
    let setup = "CREATE ROLE app; CREATE TABLE docs (name text, public bool); INSERT INTO docs VALUES ('a', true);
                 GRANT SELECT ON docs TO app";
    postgres.execute(setup).await;
    let flags = ["--type", "doc", "--read", "see", "--write", "see", "--field", "public=public", "--print"];
    let [(_, by_sets), _] = each_way(&protect(&postgres, "docs", "name", "app", &flags).await.ok());
    postgres.execute(&by_sets).await;

    // To the sets, this is a role that was read before both expired, and a block that is read after.
    let mut app = Functions(postgres.connect("rolegate").await);
    let grants = "BEGIN; INSERT INTO rolegate.relationships (tenant, resource, relation, subject, expires_at)
                  VALUES ('', 'doc:a', 'viewer', 'user:ann', NULL), ('', 'doc:a', 'blocked', 'user:ann', now() + '1 microsecond');
                  SET LOCAL ROLE app";
    app.change(grants).await.unwrap();
    app.act_as("user:ann").await;
    assert!(app.names("docs").await.is_empty());
    app.change("COMMIT; SET ROLE app").await.unwrap();
    assert_eq!(app.names("docs").await, ["a"]);
}
