//! A role that could get round row-level security is refused.

use super::{protect, routes};

/// In each, `$T` is a table of its own, `$R` the application's role, and `$O` another role.
const WAYS_ROUND: &[(&str, &str)] = &[
    ("ALTER ROLE $R SUPERUSER", "it is a superuser"),
    ("ALTER ROLE $R BYPASSRLS", "it has BYPASSRLS"),
    ("ALTER ROLE $R REPLICATION", "it has REPLICATION"),
    ("ALTER ROLE $O SUPERUSER; GRANT $O TO $R", "which is a superuser"),
    ("ALTER ROLE $O BYPASSRLS; CREATE ROLE $O_via NOINHERIT IN ROLE $O; GRANT $O_via TO $R", "which has BYPASSRLS"),
    ("GRANT pg_execute_server_program TO $R", "files of the database server"),
    ("ALTER TABLE $T OWNER TO $R", "it owns"),
    ("ALTER TABLE $T OWNER TO $O; GRANT $O TO $R", "which owns"),
    ("ALTER SCHEMA $S OWNER TO $R", "owns the schema"),
    ("GRANT TRUNCATE ON $T TO PUBLIC", "TRUNCATE"),
    ("ALTER ROLE $R NOINHERIT; GRANT TRUNCATE ON $T TO $O; GRANT $O TO $R", "which has TRUNCATE"),
    ("GRANT TRIGGER ON $T TO $R", "TRIGGER"),
    ("GRANT UPDATE (permissions) ON rolegate.custom_roles TO $R", "Rolegate's own tables"),
    ("GRANT pg_write_all_data TO $R", "Rolegate's own tables"),
    ("CREATE POLICY open ON $T USING (true)", "permissive policy open"),
    ("CREATE POLICY rolegate_open ON $T TO $O USING (true); GRANT $O TO $R", "permissive policy rolegate_open"),
    ("CREATE TABLE $S.part () INHERITS ($T); GRANT SELECT (tenant) ON $S.part TO $R", "through a partition"),
    (
        "CREATE TABLE $S.whole (tenant text) PARTITION BY LIST (tenant); ALTER TABLE $S.whole ATTACH PARTITION $T DEFAULT;
         GRANT SELECT ON $S.whole TO $R",
        "or a parent table",
    ),
    ("CREATE VIEW $S.a AS TABLE $T; CREATE VIEW $S.b AS TABLE $S.a; GRANT SELECT ON $S.b TO $R", "a view"),
    ("CREATE VIEW $S.a AS TABLE $T; GRANT DELETE ON $S.a TO $R", "a view"),
    ("CREATE MATERIALIZED VIEW $S.a AS TABLE $T; GRANT SELECT ON $S.a TO $R", "a view"),
    (
        "CREATE TABLE $S.a (id text PRIMARY KEY); ALTER TABLE $T ADD FOREIGN KEY (tenant) REFERENCES $S.a ON DELETE CASCADE;
         GRANT DELETE ON $S.a TO $R",
        "ON DELETE CASCADE",
    ),
    ("CREATE FUNCTION $S.all_rows() RETURNS SETOF text SECURITY DEFINER LANGUAGE sql AS 'TABLE $T'", "all_rows()"),
];

const HARMLESS: &[&str] = &[
    "GRANT $O TO $R; GRANT SELECT ON $T TO $O",
    "ALTER ROLE $O BYPASSRLS; GRANT $R TO $O",
    "CREATE POLICY narrow ON $T AS RESTRICTIVE USING (true); CREATE POLICY theirs ON $T TO $O USING (true)",
    "CREATE TABLE $S.part () INHERITS ($T); CREATE VIEW $S.a AS TABLE $T",
    "CREATE TABLE $S.a (id text PRIMARY KEY); ALTER TABLE $T ADD FOREIGN KEY (tenant) REFERENCES $S.a ON DELETE CASCADE;
     GRANT DELETE ON $S.a TO $R; ALTER TABLE $S.a ENABLE ROW LEVEL SECURITY",
];

fn scene(number: usize, change: &str) -> String {
    let setup = "CREATE ROLE $R; CREATE ROLE $O; CREATE SCHEMA $S; CREATE TABLE $T (tenant text);
                 GRANT SELECT, INSERT, UPDATE, DELETE ON $T TO $R";
    format!("{setup}; {change}")
        .replace("$T", &format!("$S.t{number}"))
        .replace("$S", &format!("s{number}"))
        .replace("$R", &format!("r{number}"))
        .replace("$O", &format!("o{number}"))
}

#[tokio::test]
async fn each_way_round_is_refused_and_nothing_is_changed() {
    let (postgres, _server, _) = routes().await;
    let version: u32 = postgres.texts("SHOW server_version_num").await[0].parse().unwrap();
    let before_16 = (version < 160_000).then_some(&("ALTER ROLE $R CREATEROLE", "CREATEROLE"));
    for (number, (change, wanted)) in WAYS_ROUND.iter().chain(before_16).enumerate() {
        postgres.execute(&scene(number, change)).await;
        let output = protect(&postgres, &format!("s{number}.t{number}"), "tenant", &format!("r{number}"), &[]).await;
        assert_eq!(output.stdout, "", "{change}");
        output.error(&["could bypass row-level security", wanted]);
    }
    protect(&postgres, "s0.t0", "tenant", "r0", &["--print"]).await.error(&["superuser"]);
    assert_eq!(postgres.texts("SELECT relname::text FROM pg_class WHERE relrowsecurity").await, ["routes"]);
}

#[tokio::test]
async fn what_opens_no_way_round_is_protected_and_can_be_again() {
    let (postgres, _server, _) = routes().await;
    let version: u32 = postgres.texts("SHOW server_version_num").await[0].parse().unwrap();
    let view = "CREATE VIEW $S.a WITH (security_invoker = yes) AS TABLE $T; GRANT SELECT ON $S.a TO $R";
    for (number, change) in HARMLESS.iter().chain((version >= 150_000).then_some(&view)).enumerate() {
        postgres.execute(&scene(number, change)).await;
        for _ in 0..2 {
            protect(&postgres, &format!("s{number}.t{number}"), "tenant", &format!("r{number}"), &[]).await.ok();
        }
    }
    // The policies of a protected role that it inherits from are Rolegate's own.
    postgres.execute("CREATE ROLE worker IN ROLE app").await;
    protect(&postgres, "routes", "tenant", "worker", &[]).await.ok();
}
