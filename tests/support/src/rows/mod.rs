//! Random policies with fields, with a graph and rows to go with each, described apart from Rolegate's own types.

mod policy;
mod reference;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate_core::eval::{FilterQuery, Rows};
use rolegate_core::model::filter::Scalar;
use rolegate_core::model::{
    Change, Condition, Context, CustomRole, Filter, Object, ObjectRef, Result, SubjectRef, Terms, Time,
};

pub use self::policy::{PERMISSIONS, Rules};
use crate::{Value, World, json, relationship};

/// The fourth has no role anywhere.
pub const USERS: [u32; 4] = [1, 2, 3, 4];
/// What the context says that the time is.
pub const NOW: &str = "2030-01-31T12:00:00Z";
const DUES: [&str; 4] = ["1969-12-31T23:59:59.500Z", "2030-01-31T11:59:59.999999Z", NOW, "2030-01-31T12:00:00.000001Z"];
const STATUSES: [&str; 5] = ["open", "Open", "review", "draft", "it's; --"];
const SIZES: [i64; 6] = [-1, 9, 10, 50, 100, 9_007_199_254_740_993];

/// How ids are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Uuid,
    Integer,
    Text,
}

impl Spelling {
    pub const ALL: [Self; 3] = [Self::Uuid, Self::Integer, Self::Text];

    pub fn id(self, number: u32) -> String {
        match self {
            Self::Uuid => uuid::Uuid::from_u128(0xabcd << 112 | u128::from(number)).to_string(),
            Self::Integer => number.to_string(),
            // Neighbours differ only in case.
            Self::Text => format!("{}'{}", ["x", "X"][number as usize % 2], number / 2),
        }
    }

    pub fn name(self, ty: &str, number: u32) -> String {
        format!("{ty}:{}", self.id(number))
    }
}

/// Projects 1 and 2 and team 1 lie in org 1, and project 3 and team 2 in org 2. Rolegate knows no project 4 or org 3.
pub fn org_of(ty: &str, number: u32) -> Option<u32> {
    match (ty, number) {
        ("org" | "team", 1 | 2) => Some(number),
        ("project", 1 | 2) => Some(1),
        ("project", 3) => Some(2),
        _ => None,
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    pub id: u32,
    pub parent: Option<u32>,
    pub org: Option<u32>,
    pub author: Option<u32>,
    pub team: Option<u32>,
    pub public: Option<bool>,
    pub archived: Option<bool>,
    pub status: Option<&'static str>,
    pub size: Option<i64>,
    pub due: Option<&'static str>,
}

fn or_null<T: Copy>(rng: &mut StdRng, values: &[T]) -> Option<T> {
    values.choose(rng).copied().filter(|_| rng.random_bool(0.8))
}

/// Some name another org than their project's.
pub fn rows(count: u32) -> Vec<Row> {
    let rng = &mut StdRng::seed_from_u64(0);
    let row = |id: u32| {
        let parent = or_null(rng, &[1, 1, 2, 3, 3, 4]);
        let own = parent.and_then(|parent| org_of("project", parent)).filter(|_| rng.random_bool(0.85));
        Row {
            id,
            parent,
            org: own.or_else(|| or_null(rng, &[1, 2, 3])),
            author: or_null(rng, &USERS),
            team: or_null(rng, &[1, 2, 3]),
            public: or_null(rng, &[true, false]),
            archived: or_null(rng, &[true, false]),
            status: or_null(rng, &STATUSES),
            size: or_null(rng, &SIZES),
            due: or_null(rng, &DUES),
        }
    };
    (1..=count).map(row).collect()
}

impl Row {
    /// As a request carries it.
    pub fn values(&self, spelling: Spelling) -> Context {
        let id = |number: Option<u32>| number.map(|number| spelling.id(number));
        let size = self.size.map(|size| if size < 1 << 53 { json!(size) } else { json!(size.to_string()) });
        let values = json!({
            "parent": id(self.parent), "org": id(self.org), "author": id(self.author), "team": id(self.team),
            "public": self.public, "archived": self.archived, "status": self.status, "size": size, "due": self.due,
        });
        values.as_object().unwrap().clone()
    }

    pub fn passes(&self, filter: &Filter, spelling: Spelling) -> bool {
        let values = self.values(spelling);
        let field = |name: &str| match (name, values.get(name)) {
            ("id", _) => Scalar::Text(spelling.id(self.id).into()),
            (_, Some(Value::Null | Value::Bool(false))) => Scalar::Null,
            ("size", _) => Scalar::Int(self.size.unwrap()),
            ("due", _) => Scalar::Time(Time::parse(self.due.unwrap()).unwrap()),
            (_, value) => value.unwrap().as_str().map_or(Scalar::True, |text| Scalar::Text(text.into())),
        };
        filter.passes(&field).unwrap()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    User(u32),
    Everyone,
    Team(u32),
}

#[derive(Clone, Debug)]
pub struct Given {
    pub holder: Holder,
    pub role: &'static str,
    pub ty: &'static str,
    pub resource: u32,
    /// Whether it has an expiry, and if so whether that has passed.
    pub expired: Option<bool>,
    /// It counts only for rows of at most this size.
    pub limit: Option<i64>,
}

#[derive(Debug)]
pub struct Case {
    pub spelling: Spelling,
    pub rules: Rules,
    pub grants: Vec<Given>,
    /// The documents that Rolegate has, each with its stored project. That may not be the row's, but is in its org.
    pub stored: Vec<(u32, u32)>,
    /// Each user, with the org.
    pub suspended: Vec<(u32, u32)>,
    pub has_mfa: bool,
}

impl Case {
    pub fn generate(seed: u64, spelling: Spelling, rows: &[Row]) -> Self {
        let rng = &mut StdRng::seed_from_u64(seed);
        let rules = Rules::generate(rng);
        let mut stored = Vec::new();
        for row in rows.sample(rng, 12) {
            let project = rng.random_range(1..=3);
            let orgs = [row.org, row.parent.and_then(|parent| org_of("project", parent))];
            let fits = orgs.into_iter().flatten().all(|org| Some(org) == org_of("project", project));
            stored.extend(fits.then_some((row.id, project)));
        }
        let mut suspending_org = || rng.random_bool(0.2).then(|| rng.random_range(1..=2));
        let suspended = USERS.into_iter().filter_map(|user| Some((user, suspending_org()?))).collect();
        let mut case = Self { spelling, rules, grants: Vec::new(), stored, suspended, has_mfa: rng.random() };
        for _ in 0..rng.random_range(10..50) {
            let new = case.random_grant(rng);
            let key = |it: &Given| (it.holder, it.role, it.ty, it.resource);
            if !case.grants.iter().any(|old| key(old) == key(&new)) {
                case.grants.push(new);
            }
        }
        case
    }

    pub fn random_grant(&self, rng: &mut StdRng) -> Given {
        const ROLES: [(&str, &str); 12] = [
            ("org", "member"),
            ("org", "member"),
            ("org", "admin"),
            ("org", "approver"),
            ("team", "member"),
            ("project", "viewer"),
            ("project", "viewer"),
            ("project", "blocked"),
            ("doc", "viewer"),
            ("doc", "viewer"),
            ("doc", "blocked"),
            ("doc", "Noter"),
        ];
        let roles = if self.stored.is_empty() { &ROLES[..8] } else { &ROLES };
        let (ty, role) = *roles.choose(rng).unwrap();
        let resource = match ty {
            "doc" => self.stored.choose(rng).unwrap().0,
            "project" => rng.random_range(1..=3),
            _ => rng.random_range(1..=2),
        };
        let holder = match rng.random_range(0..10) {
            0 if role == "viewer" => Holder::Everyone,
            1 | 2 if ["project", "doc"].contains(&ty) => Holder::Team(self.stored_org(ty, resource).unwrap()),
            _ => Holder::User(rng.random_range(1..=3)),
        };
        let may_be_limited = role == "viewer" && matches!(holder, Holder::User(_)) && rng.random_bool(0.25);
        let limit = (role == "approver" || may_be_limited).then(|| *[9, 50].choose(rng).unwrap());
        Given { holder, role, ty, resource, expired: rng.random_bool(0.15).then(|| rng.random()), limit }
    }

    pub fn stored_org(&self, ty: &str, resource: u32) -> Option<u32> {
        let project = self.stored.iter().find(|(id, _)| ty == "doc" && *id == resource);
        project.map_or_else(|| org_of(ty, resource), |(_, project)| org_of("project", *project))
    }

    pub fn context(&self) -> Context {
        // A context must not take the place of a field.
        json!({"mfa": self.has_mfa, "now": NOW, "status": "open", "size": 0}).as_object().unwrap().clone()
    }

    pub fn change(&self, given: &Given, now: i64) -> Change {
        let name = |ty: &str, number: u32| self.spelling.name(ty, number);
        let holder = match given.holder {
            Holder::User(user) => name("user", user),
            Holder::Everyone => "user:*".to_owned(),
            Holder::Team(team) => name("team", team) + "#member",
        };
        let context = |limit: i64| [("limit".to_owned(), json!(limit))].into_iter().collect();
        let condition = given.limit.map(|limit| Condition { name: "under".into(), context: context(limit) }.into());
        let hour = 3_600_000_000;
        let expires_at = given.expired.map(|expired| Time::from_micros(if expired { now - 1 } else { now + hour }));
        let grant = relationship(&format!("{holder} {} {}", given.role, name(given.ty, given.resource))).grant;
        Change::Write(grant.on(Terms { expires_at, condition }))
    }

    /// All that is stored, with expiries just before `now` or an hour after it.
    pub fn changes(&self, now: i64) -> Vec<Change> {
        let name = |ty: &str, number: u32| self.spelling.name(ty, number);
        let link = |above: String, below: String| Change::Write(relationship(&format!("{above} parent {below}")));
        let in_orgs = [("project", 1), ("project", 2), ("project", 3), ("team", 1), ("team", 2)];
        let in_orgs = in_orgs.map(|(ty, number)| link(name("org", org_of(ty, number).unwrap()), name(ty, number)));
        let docs = self.stored.iter().map(|(id, project)| link(name("project", *project), name("doc", *id)));
        // The same name gives something else in each org.
        let roles = [(1, "note"), (2, "tag")].map(|(org, permission)| {
            Change::WriteRole(Box::new(CustomRole {
                scope: Object::parse(&name("org", org)).unwrap(),
                name: "Noter".into(),
                resource_type: "doc".into(),
                description: String::new(),
                permissions: vec![permission.to_owned()],
            }))
        });
        let suspensions = self.suspended.iter().map(|(user, org)| {
            let [subject, org] = [name("user", *user), name("org", *org)].map(|it| Object::parse(&it).unwrap());
            Change::Impose(rolegate_core::model::Restriction::Suspension { subject, resource: Some(org) })
        });
        let grants = self.grants.iter().map(|given| self.change(given, now));
        in_orgs.into_iter().chain(docs).chain(roles).chain(grants).chain(suspensions).collect()
    }

    pub fn world(&self) -> World {
        let mut world = World::new::<&str>(&self.rules.text(), []);
        self.changes(World::NOW).iter().for_each(|change| world.graph.apply(change).unwrap());
        World { context: self.context(), ..world }
    }

    /// The row, with only the fields that this policy has.
    pub fn values(&self, row: &Row) -> Context {
        let mut values = row.values(self.spelling);
        values.retain(|name, _| name != "org" || self.rules.has_org_field);
        values
    }

    pub fn check(&self, world: &World, subject: &str, permission: &str, row: &Row) -> Result<bool> {
        let values = self.values(row);
        let resource = self.spelling.name("doc", row.id);
        world.eval().with_rows(Rows::Asked(&values)).check(
            SubjectRef::parse(subject)?,
            permission,
            ObjectRef::parse(&resource)?,
        )
    }

    pub fn filter(&self, world: &World, subject: &str, permission: &str, within: Option<&str>) -> Result<Filter> {
        let within = within.map(ObjectRef::parse).transpose()?;
        world.eval().plan_filter(FilterQuery {
            subject: SubjectRef::parse(subject)?,
            permission,
            resource_type: "doc",
            within,
        })
    }

    pub fn describe(&self) -> String {
        let grants: String = self.grants.iter().map(|given| format!("{given:?}\n")).collect();
        format!(
            "{}{grants}stored {:?}, suspended {:?}, mfa {}",
            self.rules.text(),
            self.stored,
            self.suspended,
            self.has_mfa
        )
    }
}
