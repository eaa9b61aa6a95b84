//! Requests that could cost time for each audit event, custom role, tenant or child, at two sizes. And what a long
//! transaction in the same database costs.

use rolegate::v1;
use rolegate::v1::access_service_client::AccessServiceClient;
use serde_json::json;
use sqlx::AssertSqlSafe;

use crate::costs::{Side, compare, count, measure, stop};
use crate::data::Row;
use crate::large::{Tenant, all_pages, name, row};
use crate::report::{RUNS, Report, Target};
use crate::rig::{Database, Server};

const POLICY: &str = "
types:
  user: {}
  tenant:
    tenant: true
    permissions: {p0: {}, p1: {}, p2: {}, p3: {}, p4: {}, p5: {}, p6: {}, p7: {}, p8: {}, p9: {}}
    roles: {admin: {grants: [p0, p1, p2, p3, p4, p5, p6, p7, p8, p9]}, guest: {}}
    rules: {assign: admin, invite: admin, audit: admin, list_members: admin, custom_roles: {needs: admin, types: [tenant]}}
  task:
    parent: [tenant]
    roles: {assignee: {}, hidden: {}}
    permissions: {view: {when: (assignee or admin from parent) but not hidden}}
";

fn admin() -> String {
    name("user", "admin")
}

/// Each side's tenant has an admin, and `rows`. Its `cases` are the size.
async fn sides<I: Iterator<Item = Row>>(size: usize, flags: &[&str], rows: impl Fn(Tenant) -> I) -> Vec<Side> {
    let mut sides = Vec::new();
    for tenant in [size, 10 * size].map(Tenant::of) {
        let database = Database::seeded(POLICY, rows(tenant).chain([row(tenant.id(), "admin", admin())])).await;
        let server = Server::rolegate(&[&["--database-url", &database.url()], flags].concat(), false).await;
        sides.push(Side { tenant, server, database });
    }
    sides
}

pub async fn run(report: &mut Report) {
    tasks(report).await;
    audit(report).await;
    custom_roles(report).await;
    memberships(report).await;
    long_transaction(report).await;
}

/// As many guests as tasks. Each has a task, and one task has a block.
async fn tasks(report: &mut Report) {
    let sides = sides(20_000, &[], |tenant| {
        let each = move |n: usize| {
            let [user, task] = ["user", "task"].map(|ty| tenant.name(ty, n));
            [
                row(tenant.id(), "guest", user.clone()),
                row(task.clone(), "parent", tenant.id()),
                row(task, "assignee", user),
            ]
        };
        (0..tenant.cases).flat_map(each).chain([row(tenant.name("task", 7), "hidden", tenant.name("user", 8))])
    })
    .await;
    let unused = format!("{POLICY}conditions: {{unused: {{parameters: {{x: bool}}, when: x}}}}");
    let renamed = POLICY.replace("assignee: {}", "worker: {renamed_from: assignee}").replace("(assignee", "(worker");
    let opened = POLICY.replace("(assignee or admin", "(assignee or guest from parent or admin");
    for (what, text) in [("adds a condition", unused), ("renames a role", renamed), ("opens every task", opened)] {
        let dry_run = async |Side { tenant, server, .. }: &Side, _| {
            let reply = server.ok("ApplyPolicy", json!({"policy": {"text": text}, "dry_run": true})).await;
            let gains = (what == "opens every task").then(|| (tenant.cases * (tenant.cases - 1) - 1).to_string());
            assert_eq!(reply["totals"][0]["gains"].as_str(), gains.as_deref());
        };
        let [small, large] = measure(RUNS, &sides, dry_run).await;
        let name = format!("A dry run that {what}, at ten times the tenant");
        report.ratio(&name, "ms", large, small, Some(Target::AtMost(13.0)));
    }

    let Side { tenant, server, .. } = &sides[1];
    let list = async |within: &String, _| {
        let request = json!({"subject": admin(), "permission": "view", "resource_type": "task", "within": within, "page_size": 1000});
        all_pages(server, "ListResources", request, "resources", tenant.cases).await;
    };
    let [plain, within] = measure(RUNS, &[String::new(), tenant.id()], list).await;
    report.ratio(
        "All pages of `ListResources` with `within`, against without",
        "ms",
        within,
        plain,
        Some(Target::AtMost(1.5)),
    );

    compare(report, "`AssignRole` above tasks of which one has a block", &sides, async |side, n| {
        let request =
            json!({"actor": admin(), "subject": name("user", n), "role": "admin", "resource": side.tenant.id()});
        side.server.ok("AssignRole", request).await;
    })
    .await;
    let mut tokens = std::collections::HashMap::new();
    for Side { tenant, server, .. } in &sides {
        let reply = server.ok("Invite", json!({"actor": admin(), "role": "admin", "resource": tenant.id()})).await;
        tokens.insert(tenant.cases, reply["token"].clone());
    }
    compare(report, "`GetInvite` above them", &sides, async |side, _| {
        assert_eq!(side.server.ok("GetInvite", json!({"token": tokens[&side.tenant.cases]})).await["usable"], true);
    })
    .await;
    stop(sides).await;
}

/// Copies the only event. The copies fill the year 2025, and the first ten have another action.
const EVENTS: &str = "
UPDATE rolegate.audit SET time = '2025-01-01Z';
WITH copies AS (
    INSERT INTO rolegate.audit (time, revision, at_revision, at_position, action, outcome, actor, caller, resource, scopes,
                                subject, role, reason, refusal, detail, changes)
    SELECT '2025-01-01Z'::timestamptz + n * interval '365 days' / COUNT, revision, at_revision, at_position,
           CASE WHEN n <= 10 THEN 'RevokeRole' ELSE action END, outcome, actor, caller, resource, scopes,
           subject, role, reason, refusal, detail, changes
    FROM rolegate.audit, generate_series(1, COUNT) AS n WHERE action = 'AssignRole' ORDER BY n RETURNING number)
INSERT INTO rolegate.audit_index
SELECT key, number FROM copies,
    (SELECT key FROM rolegate.audit_index JOIN rolegate.audit USING (number) WHERE action = 'AssignRole') AS keys";

async fn audit(report: &mut Report) {
    let sides = sides(100_000, &[], |_| std::iter::empty()).await;
    for Side { tenant, server, database } in &sides {
        let request = json!({"actor": admin(), "subject": name("user", 0), "role": "guest", "resource": tenant.id()});
        server.ok("AssignRole", request).await;
        let sql = AssertSqlSafe(EVENTS.replace("COUNT", &tenant.cases.to_string()));
        sqlx::raw_sql(sql).execute(&mut database.connect("rolegate").await).await.unwrap();
        database.settle(&database.url());
    }
    for (what, filter, expected) in [
        ("of one day", json!({"since": "2025-02-01T00:00:00Z", "until": "2025-02-02T00:00:00Z"}), 50),
        ("since a recent time", json!({"since": "2026-01-01T00:00:00Z"}), 1),
        ("with a rare action", json!({"action": "RevokeRole"}), 10),
    ] {
        compare(report, &format!("An audit page {what}"), &sides, async |side, _| {
            let mut request = filter.clone();
            request["actor"] = admin().into();
            request["resource"] = side.tenant.id().into();
            request["page_size"] = 50.into();
            assert_eq!(count(&side.server.ok("ListAuditEvents", request).await, "events"), expected);
        })
        .await;
    }
    stop(sides).await;
}

/// Every role has other permissions, and a member of its own.
async fn custom_roles(report: &mut Report) {
    let sides = sides(100, &[], |_| std::iter::empty()).await;
    for Side { tenant, server, .. } in &sides {
        for number in 1..=tenant.cases {
            let permissions = Vec::from_iter((0..10).filter(|bit| number >> bit & 1 == 1).map(|bit| format!("p{bit}")));
            let role = format!("role{number}");
            let request = json!({"actor": admin(), "scope": tenant.id(), "name": role, "resource_type": "tenant", "permissions": permissions});
            server.ok("CreateRole", request).await;
            let request =
                json!({"actor": admin(), "subject": name("user", number), "role": role, "resource": tenant.id()});
            server.ok("AssignRole", request).await;
        }
    }
    let mut clients = [0, 1].map(|side| AccessServiceClient::new(sides[side].server.channel()));
    compare(
        report,
        "50 members `with_actions`, each with another custom role",
        &sides,
        async |Side { tenant, .. }, _| {
            let request = v1::ListMembersRequest {
                actor: admin(),
                resource: tenant.id(),
                with_actions: true,
                page_size: 50,
                ..Default::default()
            };
            let members =
                clients[usize::from(tenant.cases > 100)].list_members(request).await.unwrap().into_inner().members;
            assert!(members.len() == 50 && members.iter().all(|member| member.can_assign.len() == tenant.cases + 2));
        },
    )
    .await;
    stop(sides).await;
}

/// The budget holds about 200 of the tenants.
async fn memberships(report: &mut Report) {
    let user = name("user", "busy");
    let sides = sides(500, &["--memory-budget", "2MB"], |tenant| {
        let guests =
            move |n: usize| (0..50).map(move |guest| row(tenant.name("tenant", n), "guest", name("user", (n, guest))));
        let own = (0..tenant.cases).map(|n| row(name("tenant", (tenant.cases, n)), "guest", user.clone()));
        (0..tenant.cases).flat_map(guests).chain(Vec::from_iter(own))
    })
    .await;
    let mut tokens = std::collections::HashMap::new();
    compare(report, "20 rows of `ListMemberships` under a budget", &sides, async |side, _| {
        let token = tokens.entry(side.tenant.cases).or_insert(json!(""));
        let request = json!({"actor": user, "subject": user, "page_size": 20, "page_token": token});
        let mut reply = side.server.ok("ListMemberships", request).await;
        assert_eq!(count(&reply, "memberships"), 20);
        *token = reply["next_page_token"].take();
    })
    .await;
    stop(sides).await;
}

/// Leaves what 100,000 revisions would of the one row that every write changes.
const REVISIONS: &str = "DO $$ DECLARE place tid := (SELECT ctid FROM rolegate.head); BEGIN
    FOR n IN 1..100000 LOOP
        UPDATE rolegate.head SET revision = revision WHERE ctid = place RETURNING ctid INTO place;
    END LOOP;
END $$";

async fn long_transaction(report: &mut Report) {
    let sides = sides(1, &[], |_| std::iter::empty()).await;
    let mut neighbour = sides[1].database.connect("rolegate").await;
    sqlx::raw_sql("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1").execute(&mut neighbour).await.unwrap();
    sqlx::raw_sql(REVISIONS).execute(&mut sides[1].database.connect("rolegate").await).await.unwrap();
    for (rpc, what) in [("AssignRole", "`AssignRole`"), ("Check", "A `latest` check")] {
        let call = async |Side { tenant, server, .. }: &Side, n: usize| {
            let request = match rpc {
                "Check" => {
                    json!({"subject": admin(), "permission": "p0", "resource": tenant.id(), "consistency": {"latest": true}})
                }
                _ => json!({"actor": admin(), "subject": name("user", n), "role": "guest", "resource": tenant.id()}),
            };
            assert_ne!(server.ok(rpc, request).await["allowed"], false);
        };
        let [usual, beside] = measure(201, &sides, call).await;
        report.ratio(&format!("{what} beside a long transaction, against without"), "ms", beside, usual, None);
    }
    drop(neighbour);
    stop(sides).await;
}
