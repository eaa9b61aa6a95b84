//! A page of 50 documents by `updated_at`, with their count: by a filter, by row-level security and by `ListResources`.

use std::time::Instant;

use rolegate::client::Fields;
use rolegate::v1;
use rolegate::v1::decision_service_client::DecisionServiceClient;
use rolegate_service::remote::Authorized;
use sqlx::postgres::PgArguments;
use sqlx::{Arguments, AssertSqlSafe, PgConnection};
use uuid::Uuid;

use super::calls::plan_request;
use super::set::{self, PEOPLE, Person};
use crate::data;
use crate::report::{Report, Target, median};
use crate::rig::{Database, Server};

const ORGS: &str = "SELECT org_id FROM members WHERE user_id = $1";
const PROJECTS: &str = "SELECT project_id FROM team_members JOIN project_teams USING (team_id) WHERE user_id = $1";
const SHARES: &str = "SELECT document_id FROM shares WHERE user_id = $1";

/// The ids of a page, and the count.
type Page = (Vec<Uuid>, i64);

async fn page(connection: &mut PgConnection, condition: &str, arguments: PgArguments) -> Page {
    let rows = format!("SELECT id, title FROM documents WHERE {condition} ORDER BY updated_at DESC LIMIT 50");
    let count = format!("SELECT count(*) FROM documents WHERE {condition}");
    let rows = sqlx::query_scalar_with(AssertSqlSafe(rows), arguments.clone()).fetch_all(&mut *connection).await;
    (rows.unwrap(), sqlx::query_scalar_with(AssertSqlSafe(count), arguments).fetch_one(connection).await.unwrap())
}

/// Ways to write it for one who knows what kind of person asks, and so leaves out what cannot apply.
fn by_hand(person: &Person) -> Vec<String> {
    let ways = ["{column} IN ({query})", "{column} = ANY (ARRAY({query}))"].map(|form| {
        let among = |column: &str, query: &str| form.replace("{column}", column).replace("{query}", query);
        let guest = format!("author_id = $1 OR {}", among("id", SHARES));
        match person.title {
            "admin" => among("org_id", ORGS),
            "member" => {
                format!("{guest} OR {} OR (public AND {})", among("project_id", PROJECTS), among("org_id", ORGS))
            }
            _ => guest,
        }
    });
    ways.into_iter().chain((person.title == "admin").then(|| format!("org_id = ({ORGS})"))).collect()
}

async fn hand_written(connection: &mut PgConnection, person: &Person, condition: &str) -> Page {
    let mut arguments = PgArguments::default();
    arguments.add(set::id("user", person.user)).unwrap();
    page(connection, condition, arguments).await
}

/// The median milliseconds of `ours` and of the best way by hand, which take turns and must give the same page.
async fn compare(database: &Database, person: &Person, mut ours: impl AsyncFnMut() -> Page) -> [f64; 2] {
    /// Postgres settles on its plan for a prepared statement after five runs.
    const WARMING: usize = 7;
    let mut connection = database.connect("rolegate").await;
    let mut ways: Vec<_> = by_hand(person).into_iter().map(|condition| (condition, Vec::new())).collect();
    let mut times = Vec::new();
    let began = Instant::now();
    for round in (0..1000).take_while(|round| *round < WARMING + 9 || began.elapsed().as_secs() < 3) {
        let start = Instant::now();
        let wanted = ours().await;
        times.push(start.elapsed().as_secs_f64() * 1e3);
        for (condition, times) in &mut ways {
            let start = Instant::now();
            assert_eq!(hand_written(&mut connection, person, condition).await, wanted, "{condition}");
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
        // One that is far behind would only empty the caches of the others.
        let best = ways.iter().map(|(_, times)| times[round]).fold(f64::MAX, f64::min);
        ways.retain(|(_, times)| round != 2 || times[round] < 5.0 * best);
    }
    let typical = |times: &[f64]| median(times[WARMING..].iter().copied());
    [typical(&times), ways.iter().map(|(_, times)| typical(times)).fold(f64::MAX, f64::min)]
}

async fn by_filter(
    client: &mut DecisionServiceClient<Authorized>,
    connection: &mut PgConnection,
    request: v1::PlanFilterRequest,
) -> Page {
    let fields = Fields::<()>::new()
        .uuid("id", "id", |()| None)
        .uuid("parent", "project_id", |()| None)
        .uuid("org", "org_id", |()| None)
        .uuid("author", "author_id", |()| None)
        .boolean("public", "public", |()| None);
    let filter = client.plan_filter(request).await.unwrap().into_inner().filter.unwrap();
    let condition = fields.condition(&filter, 1).unwrap();
    page(connection, &condition.sql, condition.bind(PgArguments::default()).unwrap()).await
}

fn within_org(person: &Person) -> v1::PlanFilterRequest {
    v1::PlanFilterRequest { within: format!("org:{}", set::id("org", 0)), ..plan_request(person) }
}

pub async fn filtered(report: &mut Report, database: &Database, server: &Server) {
    let mut client = DecisionServiceClient::new(server.channel());
    for person in &PEOPLE {
        let ways = [
            (
                "against the best hand-written `WHERE`",
                within_org(person),
                "force_custom_plan",
                Some(Target::AtMost(1.5)),
            ),
            ("with no `within`", plan_request(person), "force_custom_plan", None),
            ("with a plan that Postgres may keep", within_org(person), "auto", None),
        ];
        for (way, request, plans, target) in ways {
            let mut connection = database.connect("rolegate").await;
            let setting = sqlx::query("SELECT set_config('plan_cache_mode', $1, false)").bind(plans);
            setting.execute(&mut connection).await.unwrap();
            let ours = async || by_filter(&mut client, &mut connection, request.clone()).await;
            let [ours, best] = compare(database, person, ours).await;
            report.ratio(&format!("The {}'s page by `PlanFilter`, {way}", person.title), "ms", ours, best, target);
        }
    }
}

pub async fn protected(report: &mut Report, database: &Database, server: &Server) {
    let mut client = DecisionServiceClient::new(server.channel());
    for person in &PEOPLE {
        let mut app = database.connect("app").await;
        let subject =
            sqlx::query("SELECT set_config('rolegate.subject', $1, false)").bind(data::name("user", person.user));
        subject.execute(&mut app).await.unwrap();
        let [ours, best] =
            compare(database, person, async || page(&mut app, "TRUE", PgArguments::default()).await).await;
        let name = format!("The {}'s page under row-level security, against the same", person.title);
        report.ratio(&name, "ms", ours, best, Some(Target::AtMost(2.0)));
        let [ours, best] =
            compare(database, person, async || by_filter(&mut client, &mut app, within_org(person)).await).await;
        report.ratio(
            &format!("The {}'s page there with the filter too, against the same", person.title),
            "ms",
            ours,
            best,
            None,
        );

        // Shared documents, of which the guest has the first ten.
        let mut times = [Vec::new(), Vec::new()];
        for (number, (document, _)) in set::shares().take(20).collect::<Vec<_>>().iter().cycle().take(400).enumerate() {
            let start = Instant::now();
            let lookup =
                sqlx::query("SELECT title FROM documents WHERE id = $1").bind(set::id("document", document.number));
            let is_found = lookup.fetch_optional(&mut app).await.unwrap().is_some();
            times[0].push(start.elapsed().as_secs_f64() * 1e3);
            let start = Instant::now();
            let question = sqlx::query_scalar("SELECT rolegate.allowed('viewer', $1)")
                .bind(data::name("project", document.project));
            let views_the_project: bool = question.fetch_one(&mut app).await.unwrap();
            times[1].push(start.elapsed().as_secs_f64() * 1e3);
            assert!(if person.title == "guest" {
                is_found == (number % 20 < 10)
            } else {
                is_found || !views_the_project
            });
        }
        let [lookup, allowed] = times.map(median);
        let name = format!("The {}'s lookup by key there, against one `rolegate.allowed`", person.title);
        report.ratio(&name, "ms", lookup, allowed, Some(Target::AtMost(3.0)));
    }
}

/// With every document copied into a second store.
pub async fn listed(report: &mut Report, database: &Database) {
    let copied = Database::seeded(set::POLICY, set::relationships().chain(set::copies())).await;
    let server = Server::rolegate(&["--database-url", &copied.url()], true).await;
    let mut client = DecisionServiceClient::new(server.channel());
    let mut connection = database.connect("rolegate").await;
    for person in &PEOPLE {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..3 {
            let start = Instant::now();
            let v1::PlanFilterRequest { subject, permission, .. } = plan_request(person);
            let resource_type = "stored".to_owned();
            let mut request = v1::ListResourcesRequest {
                subject,
                permission,
                resource_type,
                page_size: 10_000,
                ..Default::default()
            };
            let mut ids = Vec::<Uuid>::new();
            loop {
                let reply = client.list_resources(request.clone()).await.unwrap().into_inner();
                ids.extend(reply.resources.iter().map(|name| name["stored:".len()..].parse::<Uuid>().unwrap()));
                request.page_token = reply.next_page_token;
                if request.page_token.is_empty() {
                    break;
                }
            }
            let mut arguments = PgArguments::default();
            arguments.add(ids).unwrap();
            let found = page(&mut connection, "id = ANY ($1)", arguments).await;
            times[0].push(start.elapsed().as_secs_f64() * 1e3);
            let mut best = f64::MAX;
            for condition in by_hand(person) {
                let start = Instant::now();
                assert_eq!(hand_written(&mut connection, person, &condition).await, found);
                best = best.min(start.elapsed().as_secs_f64() * 1e3);
            }
            times[1].push(best);
        }
        let [ours, best] = times.map(median);
        let name = format!("The {}'s page by `ListResources` and then SQL, against the same", person.title);
        report.ratio(&name, "ms", ours, best, None);
    }
    drop(server);
    copied.stop().await;
}
