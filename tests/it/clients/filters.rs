//! Through every adapter, on real tables, a filter passes exactly the rows that a check and the reference allow.
//!
//! A driver reads lines of JSON. It answers `{table, filter}` with `{ids}`, and `{table, rows: true}` with each id's row.

use std::collections::{BTreeMap, BTreeSet};

use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage};
use rolegate::client::Fields;
use rolegate::v1;
use rolegate::v1::filter::Kind;
use rolegate_core::eval::id_in;
use rolegate_core::model::{Context, Time};
use rolegate_service::wire::{convert, filter};
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::types::chrono::{DateTime, Utc};
use sqlx::{AssertSqlSafe, PgConnection, Row as _};
use test_support::Witness;
use test_support::rows::{Case, PERMISSIONS, Row, Spelling, USERS, rows};

use super::driver::Driver;
use super::packages::{Installed, Language};
use crate::harness::{Postgres, Value, json, setting, strings};

/// The end of its name, and the type of its ids.
fn table(spelling: Spelling) -> (&'static str, &'static str) {
    match spelling {
        Spelling::Uuid => ("uuid", "uuid"),
        Spelling::Integer => ("integer", "bigint"),
        Spelling::Text => ("text", "text"),
    }
}

async fn fill(postgres: &Postgres, rows: &[Row]) {
    let mut connection = postgres.connect("rolegate").await;
    for spelling in Spelling::ALL {
        let (name, id) = table(spelling);
        let columns = format!(
            "org {id}, author {id}, team {id}, public boolean, archived boolean, status text, size bigint, due timestamptz"
        );
        let sql = format!(
            "CREATE TABLE documents_{name} (id, project_id, org_id, author_id, team_id) AS
             SELECT * FROM jsonb_to_recordset($1) AS given (id {id}, parent {id}, {columns})"
        );
        let with_id = |row: &Row| {
            Context::from_iter(row.values(spelling).into_iter().chain([("id".into(), spelling.id(row.id).into())]))
        };
        let given = json!(rows.iter().map(with_id).collect::<Vec<_>>());
        sqlx::query(AssertSqlSafe(sql)).bind(given).execute(&mut connection).await.unwrap();
    }
}

fn fields(spelling: Spelling) -> Fields<PgRow> {
    macro_rules! ids {
        ($kind:ident) => {
            Fields::<PgRow>::new()
                .$kind("id", "id", |row| row.get("id"))
                .$kind("parent", "project_id", |row| row.get("project_id"))
                .$kind("org", "org_id", |row| row.get("org_id"))
                .$kind("author", "author_id", |row| row.get("author_id"))
                .$kind("team", "team_id", |row| row.get("team_id"))
        };
    }
    let ids = match spelling {
        Spelling::Uuid => ids!(uuid),
        Spelling::Integer => ids!(integer),
        Spelling::Text => ids!(text),
    };
    ids.boolean("public", "public", |row| row.get("public"))
        .boolean("archived", "archived", |row| row.get("archived"))
        .text("status", "status", |row| row.get("status"))
        .integer("size", "size", |row| row.get("size"))
        .timestamp("due", "due", |row| row.get::<Option<DateTime<Utc>>, _>("due").map(Into::into))
}

enum Adapter {
    Sqlx(PgConnection),
    Driven(Box<Driver>),
}

impl Adapter {
    async fn ids(&mut self, spelling: Spelling, filter: &v1::Filter) -> Result<BTreeSet<String>, String> {
        let (name, _) = table(spelling);
        match self {
            Self::Sqlx(connection) => {
                let condition = fields(spelling).condition(filter, 1).map_err(|error| error.to_string())?;
                let sql = AssertSqlSafe(format!("SELECT id::text FROM documents_{name} WHERE {}", condition.sql));
                let query = sqlx::query_scalar_with(sql, condition.bind(PgArguments::default()).unwrap());
                Ok(query.fetch_all(connection).await.unwrap().into_iter().collect())
            }
            Self::Driven(driver) => {
                let kind = DescriptorPool::decode(rolegate_client::DESCRIPTORS)
                    .unwrap()
                    .get_message_by_name("rolegate.v1.Filter");
                let filter = DynamicMessage::decode(kind.unwrap(), &*filter.encode_to_vec()).unwrap();
                let reply = driver.send(json!({"table": name, "filter": filter})).await;
                reply.get("ids").map(|ids| strings(ids).into_iter().collect()).ok_or_else(|| reply["error"].to_string())
            }
        }
    }

    async fn rows(&mut self, spelling: Spelling) -> BTreeMap<String, Context> {
        let (name, _) = table(spelling);
        match self {
            Self::Sqlx(connection) => {
                let sql = AssertSqlSafe(format!("SELECT id::text AS name, * FROM documents_{name}"));
                let read = |row: PgRow| (row.get("name"), convert::row(Some(fields(spelling).row(&row))).unwrap());
                sqlx::query(sql).fetch_all(connection).await.unwrap().into_iter().map(read).collect()
            }
            Self::Driven(driver) => {
                serde_json::from_value(driver.send(json!({"table": name, "rows": true})).await["rows"].take()).unwrap()
            }
        }
    }
}

struct Trial {
    what: String,
    spelling: Spelling,
    filter: v1::Filter,
    allowed: BTreeSet<String>,
}

fn trials(rows: &[Row]) -> Vec<Trial> {
    let mut trials = Vec::new();
    for seed in 0..setting("SEEDS", 24) {
        let spelling = Spelling::ALL[seed as usize % 3];
        let case = Case::generate(seed, spelling, rows);
        let world = case.world();
        for (user, permission) in USERS.into_iter().flat_map(|user| PERMISSIONS.map(|it| (user, it))) {
            let subject = spelling.name("user", user);
            let what = format!("seed {seed}: {user} {permission}");
            let is_allowed = |row: &&Row| {
                let is_allowed = case.check(&world, &subject, permission, row) == Ok(true);
                assert_eq!(is_allowed, case.reference(user, permission, row), "{what} {row:?}");
                is_allowed
            };
            let allowed = rows.iter().filter(is_allowed).map(|row| spelling.id(row.id)).collect();
            let filter = filter::encode(case.filter(&world, &subject, permission, None).unwrap());
            trials.push(Trial { what, spelling, filter, allowed });
        }
    }
    trials
}

fn node(kind: Kind) -> v1::Filter {
    v1::Filter { kind: Some(kind) }
}

fn test(field: &str, operator: v1::Operator, values: &[&str]) -> v1::Filter {
    let values = values.iter().map(|text| (*text).to_owned().into()).collect();
    node(Kind::Test(v1::FieldTest { field: field.to_owned(), operator: operator.into(), values }))
}

/// As an adapter would have it that wrote SQL's own `NOT`, which drops a row whose column is null.
fn with_a_planted_bug(filter: &v1::Filter) -> v1::Filter {
    let each =
        |list: &v1::FilterList| v1::FilterList { filters: list.filters.iter().map(with_a_planted_bug).collect() };
    match filter.kind.as_ref().unwrap() {
        Kind::AnyOf(list) => node(Kind::AnyOf(each(list))),
        Kind::AllOf(list) => node(Kind::AllOf(each(list))),
        Kind::Not(inner) => match inner.kind.as_ref().unwrap() {
            Kind::Test(inner) => {
                let is_set = node(Kind::Not(test(&inner.field, v1::Operator::IsNull, &[]).into()));
                node(Kind::AllOf(v1::FilterList { filters: vec![filter.clone(), is_set] }))
            }
            _ => filter.clone(),
        },
        _ => filter.clone(),
    }
}

/// The same for any spelling that the server takes for one value.
fn meaning(row: &Context) -> BTreeMap<&String, String> {
    let of = |name: &str, value: &Value| match (name, value) {
        ("due", Value::String(time)) => Time::parse(time).unwrap().to_string(),
        (_, Value::Number(number)) => number.as_f64().unwrap().to_string(),
        _ => id_in(value).map_or_else(|| value.to_string(), Into::into),
    };
    row.iter().map(|(name, value)| (name, of(name, value))).collect()
}

pub async fn adapters_keep_the_law(installed: &Installed, language: Language) {
    let postgres = Postgres::start().await;
    let rows = rows(100);
    fill(&postgres, &rows).await;
    let drivers = installed.filter_drivers(&postgres.url()).await.into_iter();
    let mut adapters: Vec<_> = drivers.map(|(name, it)| (name, Adapter::Driven(Driver::start(it).into()))).collect();
    if language == Language::Rust {
        adapters.push(("sqlx", Adapter::Sqlx(postgres.connect("rolegate").await)));
    }
    assert!(!adapters.is_empty());
    let trials = trials(&rows);
    for (name, adapter) in &mut adapters {
        let _witness = Witness(format!("in the adapter {name}"));
        let mut caught = 0;
        for Trial { what, spelling, filter, allowed } in &trials {
            assert_eq!(adapter.ids(*spelling, filter).await.as_ref(), Ok(allowed), "{what}: {filter:?}");
            let flawed = with_a_planted_bug(filter);
            caught += usize::from(flawed != *filter && adapter.ids(*spelling, &flawed).await.unwrap() != *allowed);
        }
        assert!(caught > 0, "these trials would not notice a bug in a negation");
        for spelling in Spelling::ALL {
            let made = adapter.rows(spelling).await;
            rows.iter()
                .for_each(|row| assert_eq!(meaning(&made[&spelling.id(row.id)]), meaning(&row.values(spelling))));
            let misspelt =
                ["01", "+1", "1.0", &Spelling::Uuid.id(1).to_uppercase(), "99999999999999999999", "') OR TRUE --"];
            assert_eq!(adapter.ids(spelling, &test("id", v1::Operator::In, &misspelt)).await, Ok(BTreeSet::new()));
        }
        let empty = node(Kind::AllOf(v1::FilterList::default()));
        for odd in [
            test("colour", v1::Operator::In, &["red"]),
            test("id", v1::Operator::Unspecified, &["1"]),
            empty,
            v1::Filter::default(),
        ] {
            let beside = node(Kind::AnyOf(v1::FilterList { filters: vec![node(Kind::Constant(true)), odd] }));
            assert!(adapter.ids(Spelling::Text, &beside).await.is_err(), "{beside:?}");
        }
    }
}
