//! A table shows a row exactly when `Check` allows it, on random rules, graphs and rows.

use rolegate_core::eval::Rows;
use rolegate_core::model::{Context, ObjectRef, Reason, SubjectRef};
use sqlx::AssertSqlSafe;
use test_support::Witness;

use super::{Functions, protect};
use crate::harness::{Postgres, Server, Value, World, json, setting};

const POLICY: &str = "
types:
  user: {}
  org:
    tenant: true
    roles: {member: {}, admin: {includes: [member]}}
  team:
    parent: [org]
    roles: {member: {}}
  project:
    parent: [org]
    roles:
      viewer: {subjects: [user, 'user:*', team#member], inherited: admin from parent}
      banned: {subjects: [user, team#member]}
    permissions:
      open: {when: viewer but not banned}
  doc:
    parent: [project]
    fields: {parent: project, org: org, author: user, team: team, public: bool}
    links: {also: [project]}
    roles:
      viewer: {subjects: [user, team#member]}
      editor: {requires: member from org}
    permissions:
      read: {when: RULE}";

const WAYS: [&str; 9] = [
    "viewer",
    "editor",
    "author",
    "viewer from parent",
    "open from parent",
    "banned from parent",
    "member from org",
    "member from team",
    "open from also",
];
const USERS: [&str; 3] = ["user:0", "user:1", "user:2"];
const DOCS: u64 = 60;

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % limit
    }

    fn rule(&mut self, depth: u32) -> String {
        if depth == 0 {
            return WAYS[self.below(WAYS.len() as u64) as usize].to_owned();
        }
        let first = self.rule(depth - 1);
        let word = ["or", "or", "or", "and", "but not", "but not"][self.below(6) as usize];
        let second = if word != "or" && self.below(4) == 0 { "public".to_owned() } else { self.rule(depth - 1) };
        format!("({first} {word} {second})")
    }

    /// Each team, project and shared document lies in the organization whose number has its parity.
    fn grants(&mut self) -> Vec<String> {
        let mut grants = Vec::new();
        for n in 0..4 {
            grants.extend([format!("org:{} parent team:{n}", n % 2), format!("org:{} parent project:{n}", n % 2)]);
        }
        grants.extend((0..12).map(|n| format!("project:{} parent doc:{n}", n % 4)));
        grants.extend((6..12).map(|n| format!("project:{} also doc:{n}", self.below(4))));
        for _ in 0..40 {
            let user = format!("user:{}", self.below(3));
            let holder = if self.below(2) == 0 { format!("team:{}#member", self.below(4)) } else { user.clone() };
            grants.push(match self.below(9) {
                0 => format!("{user} {} org:{}", ["member", "admin"][self.below(2) as usize], self.below(2)),
                1 => format!("{user} member team:{}", self.below(4)),
                2 => format!("{holder} viewer project:{}", self.below(4)),
                3 => format!("{holder} banned project:{}", self.below(4)),
                4 if self.below(4) == 0 => format!("user:* viewer project:{}", self.below(4)),
                4 | 5 => format!("{user} editor doc:{}", self.below(12)),
                _ => format!("{holder} viewer doc:{}", self.below(12)),
            });
        }
        grants.push(format!("user:0 #suspended org:{}", self.below(2)));
        grants.sort();
        grants.dedup();
        grants
    }

    fn id_or_null(&mut self, limit: u64) -> Value {
        json!(Some(self.below(limit + 1)).filter(|id| *id < limit))
    }

    fn row(&mut self, id: u64) -> Value {
        let parent = if self.below(3) == 0 { self.id_or_null(5) } else { json!(id % 4) };
        let org = if self.below(3) == 0 { self.id_or_null(3) } else { json!(id % 2) };
        let public = [json!(true), json!(false), Value::Null][self.below(3) as usize].clone();
        json!({"id": id, "parent": parent, "org": org, "author": self.id_or_null(3), "team": self.id_or_null(5), "public": public})
    }
}

/// `None` if the row has left the tenant of its shares, which no write under row-level security can bring about.
fn check(world: &World, user: &str, row: &Value) -> Option<bool> {
    let mut fields: Context = serde_json::from_value(row.clone()).unwrap();
    let resource = format!("doc:{}", fields.remove("id").unwrap());
    let eval = world.eval().with_rows(Rows::Asked(&fields));
    match eval.check(SubjectRef::parse(user).unwrap(), "read", ObjectRef::parse(&resource).unwrap()) {
        Err(error) if error.reason() == Reason::CrossTenant => None,
        answer => Some(answer.unwrap_or(false)),
    }
}

/// A table's policy chooses between its two ways by the clock. This is the SQL of `protect` with each one forced.
pub fn each_way(sql: &str) -> [(&'static str, String); 2] {
    assert!(sql.contains("clock_timestamp() <"));
    let shifted =
        |sign: char| sql.replace("clock_timestamp() <", &format!("clock_timestamp() {sign} interval '1 day' <"));
    [("by sets", shifted('+')), ("row by row", shifted('-'))]
}

#[tokio::test]
async fn a_table_shows_the_rows_that_check_allows() {
    let postgres = Postgres::start().await;
    let server = Server::on(&postgres.url(), &[]).await;
    let mut owner = Functions::install(&postgres).await;
    postgres.execute("CREATE ROLE app LOGIN").await;
    let mut app = Functions(postgres.connect("app").await);
    let mut allowed = 0;
    for seed in 0..setting("SEEDS", 20) {
        let mut dice = Dice(seed);
        let mut text = POLICY.replace("RULE", &dice.rule(2 + u32::from(seed % 2 == 0)));
        let grants = dice.grants();
        let mut rows: Vec<Value> = (0..DOCS).map(|id| dice.row(id)).collect();
        let mut fields = vec!["org=org", "author=author", "team=team", "public=public", "parent=parent"];
        // With no field for it, the parent is the stored one.
        if seed % 4 == 3 {
            text = text.replace("parent: project, ", "");
            fields.pop();
            rows.iter_mut().for_each(|row| drop(row.as_object_mut().unwrap().remove("parent")));
        }
        let world = World::new(&text, &grants);
        let _witness = Witness(format!("seed {seed}\n{text}\n{grants:#?}"));

        postgres
            .execute("DROP TABLE IF EXISTS docs; DELETE FROM rolegate.relationships; DELETE FROM rolegate.suspensions")
            .await;
        server.ok("ApplyPolicy", json!({"policy": {"text": text}})).await;
        // The last grant has expired, so the world does without it.
        let sql = "WITH rows AS (SELECT string_to_array(it, ' ') AS it FROM unnest($1::text[]) AS it),
                        suspended AS (INSERT INTO rolegate.suspensions SELECT it[3], it[1], '' FROM rows WHERE it[2] = '#suspended')
                   INSERT INTO rolegate.relationships (tenant, resource, relation, subject, expires_at)
                   SELECT '', it[3], it[2], it[1], NULL FROM rows WHERE it[2] <> '#suspended'
                   UNION ALL SELECT '', 'team:4', 'member', 'user:1', now()";
        sqlx::query(sql).bind(&grants).execute(&mut owner.0).await.unwrap();
        let table = format!(
            "CREATE TABLE docs AS SELECT * FROM json_to_recordset('{}')
                 AS (id int, parent bigint, org {}, author text, team smallint, public bool);
             GRANT SELECT ON docs TO app",
            json!(rows),
            if seed % 3 == 0 { "text" } else { "int" },
        );
        postgres.execute(&table).await;
        let mut flags = vec!["--type", "doc", "--read", "read", "--write", "read"];
        flags.extend(fields.into_iter().flat_map(|field| ["--field", field]));

        let sql = protect(&postgres, "docs", "id", "app", &[&flags[..], &["--print"]].concat()).await.ok();
        let mut answers = Vec::new();
        for (way, sql) in each_way(&sql) {
            postgres.execute(&sql).await;
            for user in USERS {
                app.act_as(user).await;
                let query = AssertSqlSafe(format!("SELECT id FROM docs ORDER BY id -- {seed}"));
                let seen: Vec<i32> = sqlx::query_scalar(query).fetch_all(&mut app.0).await.unwrap();
                for (id, row) in (0..).zip(&rows) {
                    let Some(wanted) = check(&world, user, row) else { continue };
                    assert_eq!(seen.contains(&id), wanted, "{user} {row} {way}");
                }
                allowed += seen.len();
                answers.push(seen);
            }
        }
        assert_eq!(answers[..USERS.len()], answers[USERS.len()..]);
    }
    assert!(allowed > 500, "too little happened to show anything: {allowed}");
}
