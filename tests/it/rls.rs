//! Row-level security, as an ordinary database role sees it.

mod deleting;
mod fields;
mod loopholes;
mod random_rows;

use rolegate_core::model::Time;
use sqlx::{AssertSqlSafe, Executor, PgConnection};
use test_support::Witness;
use test_support::model::{Features, Model, RELATIONS, TYPES, USERS, objects};

use crate::harness::{
    Output, Postgres, Scratch, Server, Value, World, contains, json, project, rolegate, setting, strings,
};

/// A connection that calls the SQL functions.
pub struct Functions(PgConnection);

impl Functions {
    pub async fn install(postgres: &Postgres) -> Self {
        rolegate(&["rls", "install", "--database-url", &postgres.url()]).await.ok();
        Self(postgres.connect("rolegate").await)
    }

    async fn act_as(&mut self, subject: &str) {
        let query = sqlx::query("SELECT set_config('rolegate.subject', $1, false)");
        query.bind(subject).execute(&mut self.0).await.unwrap();
    }

    async fn allowed(&mut self, permission: &str, resource: &str) -> sqlx::Result<bool> {
        sqlx::query_scalar("SELECT rolegate.allowed($1, $2)")
            .bind(permission)
            .bind(resource)
            .fetch_one(&mut self.0)
            .await
    }

    async fn resources(&mut self, permission: &str, ty: &str) -> sqlx::Result<Vec<String>> {
        let sql = "SELECT $2 || ':' || id FROM rolegate.resources($1, $2) AS id ORDER BY id COLLATE \"C\"";
        sqlx::query_scalar(sql).bind(permission).bind(ty).fetch_all(&mut self.0).await
    }

    /// Asserts that the functions say what the server said in `reply`, and would list what it lists.
    pub async fn agree_with(&mut self, server: &Server, rpc: &str, request: &Value, reply: &Value) {
        let text = |field: &str| request[field].as_str().unwrap_or_default();
        let ty = request["resource_type"].as_str().unwrap_or(text("resource").split(':').next().unwrap());
        let questions: Vec<(String, String)> = match rpc {
            "list_resources" if !text("within").is_empty() => Vec::new(),
            "check" | "list_resources" => vec![(text("subject").into(), text("permission").into())],
            "list_permissions" => [strings(&reply["permissions"]), strings(&reply["roles"])]
                .concat()
                .into_iter()
                .map(|name| (text("subject").into(), name))
                .collect(),
            "list_subjects" if text("subject_type") == "user" => strings(&reply["subjects"])
                .into_iter()
                .filter(|user| user != "user:*")
                .map(|user| (user, text("permission").into()))
                .collect(),
            _ => Vec::new(),
        };
        for (subject, permission) in questions {
            self.act_as(&subject).await;
            if rpc != "list_resources" {
                assert_eq!(
                    self.allowed(&permission, text("resource")).await.unwrap(),
                    reply["allowed"].as_bool().unwrap_or(true),
                    "{request}"
                );
            }
            let newest = sqlx::query_scalar("SELECT max(number) FROM rolegate.audit");
            let newest: i64 = newest.fetch_one(&mut self.0).await.unwrap();
            let listed = server
                .all(
                    "ListResources",
                    json!({"subject": subject, "permission": permission, "resource_type": ty}),
                    "resources",
                )
                .await;
            assert_eq!(self.resources(&permission, ty).await.unwrap(), strings(&listed), "{request}");
            // A listing by an audited permission leaves events, and this one is no step of the case.
            let forget = sqlx::query("DELETE FROM rolegate.audit WHERE outcome = 'allowed' AND number > $1");
            forget.bind(newest).execute(&mut self.0).await.unwrap();
        }
    }
}

async fn protect(postgres: &Postgres, table: &str, column: &str, role: &str, more: &[&str]) -> Output {
    let url = postgres.url();
    let permissions = ["--type", "tenant", "--read", "routing.read", "--write", "routing.manage"];
    let args = ["rls", "protect", table, "--column", column, "--role", role, "--database-url", &url];
    rolegate(&[&args[..], if more.contains(&"--type") { &[] } else { &permissions }, more].concat()).await
}

/// A store with two tenants, and a protected table with a row of each.
async fn routes() -> (Postgres, Server, Functions) {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    for grant in
        ["user:o owner tenant:a", "user:o owner tenant:b", "user:ann analyst tenant:a", "user:op operator tenant:a"]
    {
        server.assign(grant).await;
    }
    let setup = "CREATE ROLE app LOGIN; CREATE TABLE routes (tenant text, name text); GRANT SELECT, INSERT, UPDATE, DELETE ON routes TO app;
                 INSERT INTO routes VALUES ('a', 'ours'), ('b', 'theirs')";
    postgres.execute(setup).await;
    Functions::install(&postgres).await;
    let output = protect(&postgres, "routes", "tenant", "app", &[]).await;
    assert_eq!((output.code, output.stderr.as_str()), (0, ""));
    let app = Functions(postgres.connect("app").await);
    (postgres, server, app)
}

impl Functions {
    async fn names(&mut self, table: &str) -> Vec<String> {
        sqlx::query_scalar(AssertSqlSafe(format!("SELECT name FROM {table} ORDER BY 1")))
            .fetch_all(&mut self.0)
            .await
            .unwrap()
    }

    /// The rows changed, or the error.
    async fn change(&mut self, sql: &'static str) -> Result<u64, String> {
        self.0.execute(sql).await.map(|done| done.rows_affected()).map_err(|error| error.to_string())
    }
}

#[tokio::test]
async fn each_role_reads_and_writes_only_what_the_policy_says() {
    let (_postgres, _server, mut app) = routes().await;
    assert!(app.names("routes").await.is_empty());
    app.act_as("").await;
    assert!(app.names("routes").await.is_empty());

    app.act_as("user:ann").await;
    assert_eq!(app.names("routes").await, ["ours"]);
    contains(&app.change("INSERT INTO routes VALUES ('a', 'new')").await.unwrap_err(), &["row-level security"]);
    assert_eq!(
        (app.change("UPDATE routes SET name = 'x'").await, app.change("DELETE FROM routes").await),
        (Ok(0), Ok(0))
    );

    app.act_as("user:op").await;
    assert_eq!(
        (app.change("INSERT INTO routes VALUES ('a', 'new')").await, app.change("UPDATE routes SET name = 'x'").await),
        (Ok(1), Ok(2))
    );
    contains(&app.change("UPDATE routes SET tenant = 'b'").await.unwrap_err(), &["row-level security"]);
    contains(&app.change("INSERT INTO routes VALUES ('b', 'new')").await.unwrap_err(), &["row-level security"]);
    assert_eq!(app.change("DELETE FROM routes").await, Ok(2));
}

#[tokio::test]
async fn a_revocation_or_an_expiry_holds_from_the_next_statement() {
    let (_postgres, server, mut app) = routes().await;
    app.change("BEGIN; SET LOCAL rolegate.subject = 'user:ann'").await.unwrap();
    assert_eq!(app.names("routes").await, ["ours"]);
    server.revoke("user:ann analyst tenant:a").await;
    assert!(app.names("routes").await.is_empty());

    server.ok("AssignRole", json!({"as_operator": true, "subject": "user:ann", "role": "analyst", "resource": "tenant:b", "expires_in": "3s"})).await;
    assert_eq!(app.names("routes").await, ["theirs"]);
    tokio::time::sleep(std::time::Duration::from_secs(3)).await;
    assert!(app.names("routes").await.is_empty());
}

#[tokio::test]
async fn the_role_gets_the_two_functions_and_nothing_else() {
    let (postgres, _server, mut app) = routes().await;
    let tables = postgres
        .texts("SELECT format('SELECT FROM rolegate.%I', tablename) FROM pg_tables WHERE schemaname = 'rolegate'")
        .await;
    assert!(tables.len() > 5);
    for sql in tables {
        contains(&app.0.execute(AssertSqlSafe(sql)).await.unwrap_err().to_string(), &["permission denied"]);
    }
    let callable = "SELECT concat_ws(' ', proname, prosecdef, proconfig) FROM pg_proc
                    WHERE pronamespace = 'rolegate'::regnamespace AND has_function_privilege('app', oid, 'EXECUTE') ORDER BY 1";
    assert_eq!(
        postgres.texts(callable).await,
        ["allowed", "resources"].map(|name| format!("{name} t {{\"search_path=pg_catalog, pg_temp\"}}"))
    );
    app.act_as("user:ann").await;
    contains(
        &app.allowed("routing.raed", "tenant:a").await.unwrap_err().to_string(),
        &["unknown permission 'routing.raed'"],
    );
    app.act_as("ann").await;
    contains(&app.allowed("routing.read", "tenant:a").await.unwrap_err().to_string(), &["type:id"]);
}

#[tokio::test]
async fn uuid_and_integer_columns_work_and_names_stay_text() {
    const UUID: &str = "6f1c2f4e-0000-4000-8000-00000000abcd";
    let (postgres, server, _) = routes().await;
    for id in [UUID, "42", "007", "99999999999999999999", "x');--"] {
        server.assign(&format!("user:o owner tenant:{id}")).await;
    }
    let odd = r#"we"ird'; DROP TABLE routes; --\"#;
    let quoted = format!("\"{}\"", odd.replace('"', "\"\""));
    postgres
        .execute(&format!(
            "CREATE ROLE {quoted} LOGIN; CREATE TABLE {quoted} ({quoted} uuid, name text); CREATE TABLE counted (id int, name text);
             INSERT INTO {quoted} VALUES ('{UUID}', 'mine'), (gen_random_uuid(), 'other'); INSERT INTO counted VALUES (42, 'mine'), (7, 'other');
             GRANT SELECT ON {quoted}, counted TO {quoted}"
        ))
        .await;
    protect(&postgres, odd, odd, odd, &[]).await.ok();
    let printed = protect(&postgres, "public.counted", "id", odd, &["--print"]).await.ok();
    assert_eq!(postgres.count("pg_policies WHERE tablename = 'counted'").await, 0);
    postgres.execute(&printed).await;

    let mut app = Functions(postgres.connect(odd).await);
    app.act_as("user:o").await;
    assert_eq!(
        (app.names(&quoted).await, app.names("counted").await),
        (vec!["mine".to_owned()], vec!["mine".to_owned()])
    );
    assert_eq!(postgres.count("routes").await, 2);
}

#[tokio::test]
async fn a_mistake_is_a_clear_error() {
    let (postgres, _server, _) = routes().await;
    postgres.execute("CREATE TABLE notes (tenant text, at date)").await;
    protect(&postgres, "note", "tenant", "app", &[]).await.error(&["unknown table \"note\"; did you mean \"notes\"?"]);
    protect(&postgres, "notes", "tenat", "app", &[]).await.error(&["unknown column \"tenat\""]);
    protect(&postgres, "notes", "at", "app", &[]).await.error(&["is date"]);
    protect(&postgres, "notes", "tenant", "ap", &[]).await.error(&["unknown database role"]);
    protect(&postgres, "notes", "tenant", "app", &["--type", "tenant", "--read", "routing.raed", "--write", "owner"])
        .await
        .error(&["--read", "routing.read"]);
    assert_eq!(postgres.count("pg_class WHERE relname = 'notes' AND NOT relrowsecurity").await, 1);
}

#[tokio::test]
async fn functions_installed_by_a_superuser_do_not_keep_the_server_from_changing_its_policy() {
    let postgres = Postgres::start().await;
    postgres.execute("CREATE ROLE service LOGIN; GRANT CREATE ON DATABASE postgres TO service").await;
    let server = Server::on(&postgres.url().replace("user=rolegate", "user=service"), &[]).await;
    Functions::install(&postgres).await;
    assert_eq!(postgres.count("pg_proc WHERE proname = 'allowed' AND proowner = 'service'::regrole").await, 1);
    server.ok("ApplyPolicy", json!({"policy": {"text": "types: {user: {}}"}})).await;
}

#[tokio::test]
async fn a_new_policy_regenerates_the_functions_unless_a_table_would_lose_its_permission() {
    let (_postgres, server, mut app) = routes().await;
    let text = rolegate_core::policy::builtin::source("tenant-roles").unwrap().text;
    let conditional = text.replace("        rank: 3\n", "        rank: 3\n        requires: mfa\n")
        + "conditions: {mfa: {parameters: {mfa: bool}, when: mfa}}";
    for (policy, wanted) in [
        (conditional, "depends on the condition mfa"),
        (text.replace("routing.read", "routes.read"), "unknown permission"),
    ] {
        for dry_run in [true, false] {
            contains(
                &server.refusal("ApplyPolicy", json!({"policy": {"text": policy}, "dry_run": dry_run})).await,
                &["POLICY_CONFLICT", "the table routes", wanted],
            );
        }
    }
    app.act_as("user:ann").await;
    assert_eq!(app.names("routes").await, ["ours"]);
    server.ok("ApplyPolicy", json!({"policy": {"text": text.replace("[dashboard.read, tracing.read, routing.read,", "[dashboard.read,")}})).await;
    assert!(app.names("routes").await.is_empty());
}

#[tokio::test]
async fn a_permission_that_depends_on_a_condition_is_refused_by_name() {
    let postgres = Postgres::start().await;
    let _server =
        Server::on(&postgres.url(), &["--policy", project("tests/cases/policies/mfa.yaml").to_str().unwrap()]).await;
    let mut functions = Functions::install(&postgres).await;
    contains(
        &functions.allowed("reports.read", "tenant:a").await.unwrap_err().to_string(),
        &["reports.read on tenant depends on the condition"],
    );
    postgres.execute("CREATE ROLE app; CREATE TABLE notes (tenant text)").await;
    let permissions = ["--type", "tenant", "--read", "reports.read", "--write", "settings.manage"];
    protect(&postgres, "notes", "tenant", "app", &permissions)
        .await
        .error(&["reports.read on tenant depends on the condition"]);
}

#[tokio::test]
async fn a_chain_past_the_depth_limit_is_an_error_in_sql_too() {
    let postgres = Postgres::start().await;
    let files = Scratch::new();
    let policy = files.file("p.yaml", "types: {user: , group: {roles: {member: {subjects: [user, group#member]}}}}");
    let server = Server::on(&postgres.url(), &["--policy", &policy]).await;
    let rows: String = (0..257).map(|n| format!("group:{}#member,member,group:{n}\n", n + 1)).collect();
    server.cli(&["import", &files.file("rows.csv", rows + "user:u,member,group:257\n")]).await.ok();
    let mut functions = Functions::install(&postgres).await;
    functions.act_as("user:u").await;
    assert!(functions.allowed("member", "group:1").await.unwrap() && server.allows("user:u member group:1").await);
    contains(&functions.allowed("member", "group:0").await.unwrap_err().to_string(), &["limit of 256"]);
    contains(&functions.resources("member", "group").await.unwrap_err().to_string(), &["limit of 256"]);
}

#[tokio::test]
async fn the_functions_agree_with_the_evaluator_on_random_policies() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let mut functions = Functions::install(&postgres).await;
    let mut allowed = 0;
    for seed in 0..setting("SEEDS", 40) {
        let (model, world) = Model::generate(seed, Features { native: seed % 2 == 0, expiry: true, conditions: false });
        let _witness = Witness(format!("seed {seed}\n{}", model.describe()));
        // The functions read the tables, and only the tables can be given rows that have expired already.
        postgres.execute("DELETE FROM rolegate.relationships").await;
        server.ok("ApplyPolicy", json!({"policy": {"text": model.text}})).await;
        for tuple in &model.tuples {
            let expiry = tuple.expired.map(|expired| Time::now().micros() + if expired { -1 } else { 3_600_000_000 });
            let sql = "INSERT INTO rolegate.relationships (tenant, resource, relation, subject, expires_at)
                       VALUES ('', $1, $2, $3, to_timestamp($4 / 1e6))";
            sqlx::query(sql)
                .bind(&tuple.resource)
                .bind(tuple.relation)
                .bind(&tuple.subject)
                .bind(expiry)
                .execute(&mut functions.0)
                .await
                .unwrap();
        }
        for (user, relation) in USERS.into_iter().flat_map(|user| RELATIONS.map(|relation| (user, relation))) {
            functions.act_as(user).await;
            for resource in objects() {
                let want = world.check(user, relation, &resource).unwrap();
                assert_eq!(functions.allowed(relation, &resource).await.unwrap(), want, "{user} {relation} {resource}");
                allowed += usize::from(want);
            }
            for ty in TYPES {
                assert_eq!(
                    functions.resources(relation, ty).await.unwrap(),
                    world.resources(user, relation, ty).unwrap(),
                    "{user} {relation} {ty}"
                );
            }
        }
    }
    assert!(allowed > 100);
}

/// One type lies in the tenant, and its sets and links lead to and from the others, which lie above.
#[tokio::test]
async fn a_suspension_only_takes_away_and_the_functions_and_listings_agree_on_what() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let mut functions = Functions::install(&postgres).await;
    let mut lost_outside = 0;
    for seed in 0..setting("SEEDS", 40) {
        let (model, free) = Model::generate(seed, Features { native: true, expiry: false, conditions: false });
        let ty = TYPES[seed as usize % TYPES.len()];
        let text = model.text.replace("  user: {}\n", "  user: {}\n  org: {tenant: true}\n");
        let text = text.replace(&format!("\n  {ty}:\n"), &format!("\n  {ty}:\n    parent: [org]\n"));
        let inside: Vec<String> = objects().filter(|it| it.starts_with(ty)).collect();
        let tuples = model.tuples.iter().map(|it| format!("{} {} {}", it.subject, it.relation, it.resource));
        let suspensions = USERS.iter().map(|user| format!("{user} #suspended org:o"));
        let rows: Vec<String> =
            tuples.chain(inside.iter().map(|it| format!("org:o parent {it}"))).chain(suspensions).collect();
        let world = World::new(&text, &rows);
        let _witness = Witness(format!("seed {seed}, {inside:?}\n{}", model.describe()));
        postgres.execute("DELETE FROM rolegate.relationships; DELETE FROM rolegate.suspensions").await;
        server.ok("ApplyPolicy", json!({"policy": {"text": text}})).await;
        let sql = "WITH rows AS (SELECT string_to_array(it, ' ') AS it FROM unnest($1::text[]) AS it),
                        suspended AS (INSERT INTO rolegate.suspensions SELECT it[3], it[1], '' FROM rows WHERE it[2] = '#suspended')
                   INSERT INTO rolegate.relationships (tenant, resource, relation, subject)
                   SELECT '', it[3], it[2], it[1] FROM rows WHERE it[2] <> '#suspended'";
        sqlx::query(sql).bind(&rows).execute(&mut functions.0).await.unwrap();

        for (user, relation) in USERS.into_iter().flat_map(|user| RELATIONS.map(|relation| (user, relation))) {
            functions.act_as(user).await;
            let mut allowed = Vec::new();
            for resource in objects() {
                let [has, had] = [&world, &free].map(|it| it.check(user, relation, &resource).unwrap());
                assert!(!has || (had && !inside.contains(&resource)), "{user} {relation} {resource}");
                assert_eq!(functions.allowed(relation, &resource).await.unwrap(), has, "{user} {relation} {resource}");
                let holders = world.subjects(&resource, relation, "user").unwrap();
                let is_listed = holders.entries.iter().any(|it| it == user || it == "user:*");
                assert_eq!(
                    is_listed && !holders.excluded.iter().any(|it| it == user),
                    has,
                    "{user} {relation} {resource}"
                );
                lost_outside += usize::from(had && !has && !inside.contains(&resource));
                allowed.extend(has.then_some(resource));
            }
            for ty in TYPES {
                let wanted: Vec<String> = allowed.iter().filter(|it| it.starts_with(ty)).cloned().collect();
                assert_eq!(world.resources(user, relation, ty).unwrap(), wanted, "{user} {relation} {ty}");
                assert_eq!(functions.resources(relation, ty).await.unwrap(), wanted, "{user} {relation} {ty}");
            }
        }
    }
    assert!(lost_outside > 20, "too little happened to show anything: {lost_outside}");
}
