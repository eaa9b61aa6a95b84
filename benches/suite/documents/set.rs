//! One organization of 2,000 people, 100 teams, 2,000 projects and a million documents, beside 100 small ones.

use std::ops::Range;

use uuid::Uuid;

use crate::data::{self, Row};
use crate::rig::Database;

pub const POLICY: &str = "
types:
  user: {}
  org: {tenant: true, roles: {admin: {includes: [member]}, member: {}}}
  team: {parent: [org], roles: {member: {}}}
  project:
    parent: [org]
    subjects: [user, team#member]
    roles: {editor: {includes: [viewer], inherited: admin from parent}, viewer: {}}
  document:
    parent: [project]
    fields: {parent: project, org: org, author: user, public: bool, archived: bool}
    roles: {viewer: {}}
    permissions:
      doc.read: {when: viewer or author or viewer from parent or admin from org or (public and member from org)}
      doc.edit: {when: (author or editor from parent) but not archived}
  stored:
    parent: [project]
    roles: {viewer: {}, author: {}, public: {subjects: ['user:*']}}
    permissions:
      doc.read: {when: viewer or author or viewer from parent or admin from org or (public and member from org)}
";
pub const COLUMNS: [(&str, &str); 5] = [
    ("parent", "project_id"),
    ("org", "org_id"),
    ("author", "author_id"),
    ("public", "public"),
    ("archived", "archived"),
];
pub const DOCUMENTS: usize = 1_000_000;
const USERS: usize = 2000;
const PROJECTS: usize = 2000;
const TEAMS: usize = 100;
/// Each has ten people, who view three of its five projects, and a hundred documents.
pub const SMALL_ORGS: usize = 100;

pub struct Person {
    pub title: &'static str,
    pub user: usize,
}

/// The member is in a quarter of the teams. The guest has ten shares, and nothing else.
pub const PEOPLE: [Person; 3] = [
    Person { title: "admin", user: 0 },
    Person { title: "member", user: 1 },
    Person { title: "guest", user: 1_000_000 },
];

pub fn id(ty: &str, number: usize) -> Uuid {
    data::name(ty, number).split_once(':').unwrap().1.parse().unwrap()
}

pub fn small_user(org: usize, number: usize) -> usize {
    USERS + org * 10 + number
}

pub fn small_project(org: usize, number: usize) -> usize {
    PROJECTS + org * 5 + number
}

pub struct Document {
    pub number: usize,
    pub project: usize,
    pub org: usize,
    pub author: usize,
    pub is_public: bool,
    pub is_archived: bool,
}

fn scatter(number: usize, salt: u64) -> usize {
    ((number as u64 ^ salt << 32)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(29)
        .wrapping_mul(0xbf58_476d_1ce4_e5b9)
        >> 20) as usize
}

/// Those from [`DOCUMENTS`] on are the small organizations'.
pub fn document(number: usize) -> Document {
    let small = number.checked_sub(DOCUMENTS).map(|extra| extra / 100);
    Document {
        number,
        project: small.map_or(scatter(number, 1) % PROJECTS, |org| small_project(org, number % 5)),
        org: small.map_or(0, |org| org + 1),
        author: small.map_or(scatter(number, 2) % USERS, |org| small_user(org, number % 10)),
        is_public: scatter(number, 3).is_multiple_of(5),
        is_archived: scatter(number, 4).is_multiple_of(10),
    }
}

/// One document in a hundred, with its reader. All are among the first tenth, so that more documents add no share.
pub fn shares() -> impl Iterator<Item = (Document, usize)> {
    let reader = |share: usize| if share < 10 { PEOPLE[2].user } else { scatter(share, 5) % USERS };
    (0..DOCUMENTS / 100).map(move |share| (document(share * 10), reader(share)))
}

fn row(resource: (&str, usize), relation: &str, subject: (&str, usize)) -> Row {
    [data::name(resource.0, resource.1), relation.to_owned(), data::name(subject.0, subject.1)]
}

pub fn relationships() -> impl Iterator<Item = Row> {
    let mut rows = Vec::new();
    for user in 0..USERS {
        rows.push(row(("org", 0), if user == 0 { "admin" } else { "member" }, ("user", user)));
        let teams = if user == 1 { 0..TEAMS / 4 } else { user % TEAMS..user % TEAMS + 1 };
        rows.extend(teams.map(|team| row(("team", team), "member", ("user", user))));
    }
    rows.extend((0..TEAMS).map(|team| row(("team", team), "parent", ("org", 0))));
    for project in 0..PROJECTS {
        rows.push(row(("project", project), "parent", ("org", 0)));
        rows.push([
            data::name("project", project),
            "viewer".to_owned(),
            data::name("team", project % TEAMS) + "#member",
        ]);
    }
    for (document, reader) in shares() {
        rows.push(row(("document", document.number), "parent", ("project", document.project)));
        rows.push(row(("document", document.number), "viewer", ("user", reader)));
    }
    for org in 0..SMALL_ORGS {
        rows.extend((0..5).map(|it| row(("project", small_project(org, it)), "parent", ("org", org + 1))));
        for user in (0..10).map(|it| small_user(org, it)) {
            rows.push(row(("org", org + 1), "member", ("user", user)));
            rows.extend(
                (0..3).map(|it| row(("project", small_project(org, (user + it) % 5)), "viewer", ("user", user))),
            );
        }
    }
    rows.into_iter()
}

/// What an application without fields copies into Rolegate: every document, as the type `stored`.
pub fn copies() -> impl Iterator<Item = Row> {
    let name = |document: &Document| format!("stored:{}", id("document", document.number));
    let own = (0..DOCUMENTS).map(document).flat_map(move |document| {
        let parent = [name(&document), "parent".to_owned(), data::name("project", document.project)];
        let author = [name(&document), "author".to_owned(), data::name("user", document.author)];
        let public = document.is_public.then(|| [name(&document), "public".to_owned(), "user:*".to_owned()]);
        [parent, author].into_iter().chain(public)
    });
    own.chain(
        shares().map(move |(document, reader)| [name(&document), "viewer".to_owned(), data::name("user", reader)]),
    )
}

/// Beside the documents, the tables that an application would need for a `WHERE` of its own.
pub async fn create_tables(database: &Database) {
    let sql = "
        CREATE ROLE app LOGIN;
        CREATE TABLE documents (id uuid, project_id uuid NOT NULL, org_id uuid NOT NULL, author_id uuid NOT NULL,
            public boolean NOT NULL, archived boolean NOT NULL, updated_at timestamptz NOT NULL, title text NOT NULL);
        GRANT SELECT ON documents TO app;
        CREATE VIEW stored AS SELECT split_part(resource, ':', 1) AS type, split_part(resource, ':', 2)::uuid AS id, relation,
            split_part(split_part(subject, '#', 1), ':', 2)::uuid AS subject FROM rolegate.relationships;
        CREATE TABLE members AS SELECT subject AS user_id, id AS org_id, relation AS role FROM stored WHERE type = 'org';
        CREATE TABLE team_members AS SELECT subject AS user_id, id AS team_id FROM stored WHERE type = 'team' AND relation = 'member';
        CREATE TABLE project_teams AS SELECT subject AS team_id, id AS project_id FROM stored WHERE type = 'project' AND relation = 'viewer';
        CREATE TABLE shares AS SELECT subject AS user_id, id AS document_id FROM stored WHERE type = 'document' AND relation = 'viewer';
        CREATE INDEX ON members (user_id); CREATE INDEX ON team_members (user_id);
        CREATE INDEX ON project_teams (team_id); CREATE INDEX ON shares (user_id)";
    sqlx::raw_sql(sql).execute(&mut database.connect("rolegate").await).await.unwrap();
}

pub async fn add_documents(database: &Database, numbers: Range<usize>) {
    let small = if numbers.start == 0 { DOCUMENTS..DOCUMENTS + 100 * SMALL_ORGS } else { 0..0 };
    let line = |number: usize| {
        let Document { project, org, author, is_public, is_archived, .. } = document(number);
        let ids = [id("document", number), id("project", project), id("org", org), id("user", author)]
            .map(|it| it.to_string());
        // No two have the same time, so every way gives the same page.
        let seconds = 1_700_000_000 + (number * 7919 % 1_010_003) as i64;
        let updated_at = rolegate_core::model::Time::from_micros(seconds * 1_000_000);
        format!("{}\t{is_public}\t{is_archived}\t{updated_at}\tDocument {number}\n", ids.join("\t"))
    };
    let mut connection = database.connect("rolegate").await;
    let mut copy = connection.copy_in_raw("COPY documents FROM STDIN").await.unwrap();
    let mut numbers = numbers.chain(small).peekable();
    while numbers.peek().is_some() {
        copy.send(numbers.by_ref().take(20_000).map(line).collect::<String>().into_bytes()).await.unwrap();
    }
    copy.finish().await.unwrap();
}

pub async fn index(database: &Database) {
    let sql = "ALTER TABLE documents ADD PRIMARY KEY (id);
        CREATE INDEX ON documents (project_id); CREATE INDEX ON documents (author_id);
        CREATE INDEX ON documents (org_id, public); CREATE INDEX ON documents (updated_at)";
    sqlx::raw_sql(sql).execute(&mut database.connect("rolegate").await).await.unwrap();
    database.settle(&database.url());
}
