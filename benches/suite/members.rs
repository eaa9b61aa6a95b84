//! The Members page of a tenant of 10,000, and of one of 100,000, in a store that has 400,000 other people.

use std::time::Instant;

use rolegate::v1::access_service_client::AccessServiceClient;
use rolegate::v1::{ListMembersRequest, Order};
use rolegate_service::remote::Authorized;
use serde_json::{Value, json};
use sqlx::PgConnection;

use crate::data::Row;
use crate::large;
use crate::large::{name, row};
use crate::report::{Report, Target, medians};
use crate::rig::{Database, Server};

const SIZES: [usize; 2] = [10_000, 100_000];
const OTHERS: usize = 400_000;
const ROLES: [&str; 3] = ["builder", "consumer", "guest"];

/// Its members are the people from `first` on.
#[derive(Clone, Copy)]
pub struct Tenant {
    pub first: usize,
    pub size: usize,
}

impl Tenant {
    fn id(self) -> String {
        name("tenant", self.first)
    }

    pub fn user(self, n: usize) -> String {
        name("user", self.first + n)
    }

    fn shared(self) -> String {
        name("workspace", self.first + (self.size / 100).max(1) - 1)
    }

    /// Ten admins. Each member is in one of the groups, and has a role on one of the workspaces.
    pub fn rows(self) -> impl Iterator<Item = Row> {
        let places = (self.size / 100).max(1);
        let place = move |ty: &str, n: usize| name(ty, self.first + n % places);
        let member = move |n: usize| {
            let role = if n < 10 { "admin" } else { ROLES[n % 3] };
            [
                row(self.id(), role, self.user(n)),
                row(place("group", n), "member", self.user(n)),
                row(place("workspace", n / 7), "viewer", self.user(n)),
            ]
        };
        let links =
            (0..places).flat_map(move |n| ["group", "workspace"].map(|ty| row(place(ty, n), "parent", self.id())));
        // The last workspace is shared with up to a hundred groups.
        let share = move |n: usize| row(self.shared(), "contributor", place("group", n) + "#member");
        links.chain((0..self.size).flat_map(member)).chain((0..places.min(100)).map(share))
    }

    fn page(self) -> ListMembersRequest {
        ListMembersRequest { actor: self.user(0), resource: self.id(), page_size: 50, ..Default::default() }
    }
}

/// One in a hundred is a Lovelace.
pub fn label(person: usize) -> Value {
    let family =
        if person.is_multiple_of(100) { "Lovelace" } else { ["Smith", "García", "Nguyen", "Müller"][person % 4] };
    let given = &name("user", person)[5..11];
    json!({"object": name("user", person), "name": format!("{given} {family}"), "email": format!("{given}@example.com")})
}

pub async fn time(work: impl Future<Output = ()>) -> f64 {
    let start = Instant::now();
    work.await;
    start.elapsed().as_secs_f64() * 1e3
}

/// Times one page, which must be a full one of `total` members.
async fn page(client: &mut AccessServiceClient<Authorized>, request: ListMembersRequest, total: usize) -> f64 {
    let with_actions = request.with_actions;
    time(async {
        let reply = client.list_members(request).await.unwrap().into_inner();
        assert_eq!((reply.members.len(), reply.total as usize), (50, total));
        assert!(reply.members.iter().all(|it| it.name.is_empty() == it.subject.starts_with("group:")
            && (it.can_remove && it.can_assign.len() >= 3) == with_actions));
    })
    .await
}

async fn scan(connection: &mut PgConnection, sql: &'static str, tenant: Tenant) -> f64 {
    time(async {
        assert_eq!(sqlx::query(sql).bind(tenant.id()).fetch_all(connection).await.unwrap().len(), tenant.size)
    })
    .await
}

pub async fn run(report: &mut Report) {
    let [small, large] = [Tenant { first: 0, size: SIZES[0] }, Tenant { first: SIZES[0], size: SIZES[1] }];
    let named = SIZES[0] + SIZES[1];
    let people = SIZES[0] + SIZES[1] + OTHERS;
    let others = (named..people).step_by(200).map(|first| Tenant { first, size: 200 });
    let database =
        Database::seeded(&large::policy(), [small, large].into_iter().chain(others).flat_map(Tenant::rows)).await;
    let server = Server::rolegate(&["--database-url", &database.url()], false).await;
    for first in (0..people).step_by(10_000) {
        server.ok("SetLabels", json!({"labels": (first..first + 10_000).map(label).collect::<Vec<_>>()})).await;
    }
    let mut connection = database.connect("rolegate").await;
    for upkeep in ["VACUUM ANALYZE", "CHECKPOINT"] {
        sqlx::raw_sql(upkeep).execute(&mut connection).await.unwrap();
    }

    let mut client = AccessServiceClient::new(server.channel());
    let mut runs = Vec::new();
    let groups = ListMembersRequest { resource: large.shared(), role: "contributor".into(), ..large.page() };
    for _ in 0..201 {
        runs.push([
            page(&mut client, groups.clone(), 100).await,
            page(&mut client, ListMembersRequest { with_actions: true, ..groups.clone() }, 100).await,
            page(&mut client, small.page(), small.size).await,
            page(&mut client, large.page(), large.size).await,
            page(&mut client, ListMembersRequest { with_actions: true, ..large.page() }, large.size).await,
        ]);
    }
    let [plain_groups, groups_with_actions, plain_small, plain, with_actions] = medians(&runs);
    report.ratio(
        "50 members `with_actions`, against the plain page",
        "ms",
        with_actions,
        plain,
        Some(Target::AtMost(3.0)),
    );
    report.ratio("The same for 50 groups", "ms", groups_with_actions, plain_groups, Some(Target::AtMost(3.0)));
    report.ratio(
        "50 members and their `total`, at 100,000 against 10,000",
        "ms",
        plain,
        plain_small,
        Some(Target::AtMost(3.0)),
    );

    let bare = "SELECT * FROM rolegate.relationships WHERE resource = $1";
    let labelled = "SELECT * FROM rolegate.relationships
                    LEFT JOIN LATERAL (SELECT name, email FROM rolegate.labels WHERE object = subject OFFSET 0) AS label ON true
                    WHERE resource = $1";
    for tenant in [small, large] {
        let mut runs = Vec::new();
        for _ in 0..15 {
            runs.push([
                scan(&mut connection, bare, tenant).await,
                scan(&mut connection, labelled, tenant).await,
                page(&mut client, ListMembersRequest { search: "LOVELACE".into(), ..tenant.page() }, tenant.size / 100)
                    .await,
                page(&mut client, ListMembersRequest { order: Order::Name.into(), ..tenant.page() }, tenant.size).await,
            ]);
        }
        let [bare, labelled, search, sort] = medians(&runs);
        let size = tenant.size / 1000;
        for (what, ours) in [("A search", search), ("A sort by name", sort)] {
            let figure = format!("{what} of {size},000 members, against a bare scan");
            report.ratio(&figure, "ms", ours, bare, Some(Target::AtMost(2.0)));
            report.ratio("The same, against a scan that reads their names too", "ms", ours, labelled, None);
        }
    }
    drop(server);
    database.stop().await;
}
