//! The same requests on a tenant, and on one ten times as large.

use std::time::Instant;

use rolegate_core::policy::builtin;
use rolegate_store::Store;
use serde_json::{Value, json};

use crate::data::Row;
use crate::large;
use crate::large::{SIZES, Tenant, Upload, all_pages, name, row};
use crate::report::{RUNS, Report, Target, medians};
use crate::rig::{Database, Server};

const CALLS: usize = 41;

const TASKS: &str = "
types:
  user: {}
  tenant: {tenant: true, roles: {admin: {}}}
  project:
    parent: [tenant]
    roles: {lead: {includes: [viewer]}, viewer: {}, banned: {}}
    permissions: {view: {when: viewer but not banned}}
    rules: {assign: lead, invite: lead}
  task:
    parent: [project]
    roles: {assignee: {}}
    permissions: {view: {when: assignee or view from parent}}
";

/// A store and its server, at one size.
pub struct Side {
    pub tenant: Tenant,
    pub server: Server,
    pub database: Database,
}

async fn seeded<I: Iterator<Item = Row>>(policy: &str, rows: impl Fn(Tenant) -> I) -> Vec<Side> {
    let mut sides = Vec::new();
    for tenant in SIZES.map(Tenant::of) {
        let database = Database::seeded(policy, rows(tenant)).await;
        sides.push(Side {
            tenant,
            server: Server::rolegate(&["--database-url", &database.url()], false).await,
            database,
        });
    }
    sides
}

pub async fn stop(sides: Vec<Side>) {
    for Side { server, database, .. } in sides {
        drop(server);
        database.stop().await;
    }
}

/// Times `call` on both sides by turns. It is given the number of the call, and checks its own answer.
pub async fn measure<S>(calls: usize, sides: &[S], mut call: impl AsyncFnMut(&S, usize)) -> [f64; 2] {
    let mut runs = vec![[0.0; 2]; calls];
    for (number, run) in runs.iter_mut().enumerate() {
        for (side, time) in sides.iter().zip(run) {
            let start = Instant::now();
            call(side, number).await;
            *time = start.elapsed().as_secs_f64() * 1e3;
        }
    }
    medians(&runs)
}

/// For a request whose answer is of a fixed size.
pub async fn compare(report: &mut Report, name: &str, sides: &[Side], call: impl AsyncFnMut(&Side, usize)) {
    let [small, large] = measure(CALLS, sides, call).await;
    report.ratio(&format!("{name}, at ten times the tenant"), "ms", large, small, Some(Target::AtMost(2.0)));
}

async fn whole_listings(report: &mut Report, sides: &[Side]) {
    for rpc in ["ListResources", "ListMembers", "ListSubjects"] {
        let list = async |Side { tenant, server, .. }: &Side, _| match rpc {
            "ListResources" => large::list_all(server, *tenant).await,
            "ListMembers" => {
                let request = json!({"actor": tenant.name("user", 0), "resource": tenant.id(), "page_size": 100});
                all_pages(server, rpc, request, "members", tenant.users + 1).await;
            }
            _ => {
                let request = json!({"resource": tenant.id(), "permission": "workspace:view", "subject_type": "user", "page_size": 100});
                all_pages(server, rpc, request, "subjects", tenant.users + 1).await;
            }
        };
        let [small, large] = measure(RUNS, sides, list).await;
        let name = format!("All pages of `{rpc}`, at ten times the tenant");
        report.ratio(&name, "ms", large, small, Some(Target::AtMost(13.0)));
    }
}

pub fn count(reply: &Value, field: &str) -> usize {
    reply[field].as_array().unwrap().len()
}

pub async fn run(report: &mut Report) {
    workspaces(report).await;
    tasks(report).await;
    vault(report).await;
}

async fn workspaces(report: &mut Report) {
    let manager = name("user", "manager");
    let shared = name("group", "shared");
    let mut sides = Vec::new();
    for tenant in SIZES.map(Tenant::of) {
        let (database, server) = large::store().await;
        let by_admin = json!({"actor": tenant.name("user", 0), "scope": tenant.id(), "name": "manager", "resource_type": "tenant",
                              "permissions": ["account:edit", "workspace:view"]});
        Upload::of(tenant.rows()).send(&server).await;
        server.ok("CreateRole", by_admin).await;
        // A group with a share in every twentieth case, and someone who manages groups and works on those cases.
        let shares = (0..tenant.users).map(|n| row(tenant.name("case", n), "shared_with", format!("{shared}#member")));
        let places = (0..tenant.users / 1000).map(|n| row(tenant.name("workspace", n), "contributor", manager.clone()));
        let rest = [row(shared.clone(), "parent", tenant.id()), row(tenant.id(), "manager", manager.clone())];
        Upload::of(shares.chain(places).chain(rest)).send(&server).await;
        Store::new(database.cluster.options()).session().await.unwrap().install_rls().await.unwrap();
        sides.push(Side { tenant, server, database });
    }
    let admin = |it: Tenant| it.name("user", 0);
    let last_case = |it: Tenant| it.name("case", it.cases - 1);
    compare(report, "The admin's first 50 of `ListResources`", &sides, async |Side { tenant, server, .. }, _| {
        let request =
            json!({"subject": admin(*tenant), "permission": "case.view", "resource_type": "case", "page_size": 50});
        assert_eq!(count(&server.ok("ListResources", request).await, "resources"), 50);
    })
    .await;
    compare(report, "`ListSubjects` with one result", &sides, async |Side { tenant, server, .. }, _| {
        let request = json!({"resource": last_case(*tenant), "permission": "case.edit", "subject_type": "user"});
        assert_eq!(server.ok("ListSubjects", request).await["subjects"], json!([admin(*tenant)]));
    })
    .await;
    whole_listings(report, &sides).await;
    // The imports' own events, before the writes below put newer ones in front of them.
    type Ask = fn(Tenant) -> (Tenant, Value, usize);
    let asks: [(&str, Ask); 4] = [
        ("The newest 50 audit events", |tenant| (tenant, json!({}), 50)),
        ("Those of its small neighbour", |_| (Tenant::SMALL, json!({}), 50)),
        ("Its audit events about one subject", |tenant| (tenant, json!({"subject": tenant.name("user", 7)}), 2)),
        ("Its audit events by one actor", |tenant| (tenant, json!({"filter_actor": tenant.name("user", 0)}), 1)),
    ];
    for (name, ask) in asks {
        compare(report, name, &sides, async |side, _| {
            let (tenant, mut request, expected) = ask(side.tenant);
            (request["actor"], request["resource"], request["page_size"]) =
                (admin(tenant).into(), tenant.id().into(), 50.into());
            assert_eq!(count(&side.server.ok("ListAuditEvents", request).await, "events"), expected);
        })
        .await;
    }
    compare(report, "A non-admin adds a member to a group with many shares", &sides, async |side, n| {
        let request =
            json!({"actor": manager, "subject": side.tenant.name("user", n + 1), "role": "member", "resource": shared});
        side.server.ok("AssignRole", request).await;
    })
    .await;
    compare(report, "A `Check` that restates a parent", &sides, async |Side { tenant, server, .. }, _| {
        let link = json!({"resource": tenant.name("workspace", 0), "relation": "parent", "subject": tenant.id()});
        let request = json!({"subject": admin(*tenant), "permission": "case.view", "resource": tenant.name("case", 0),
                             "contextual_relationships": [link]});
        assert_eq!(server.ok("Check", request).await["allowed"], true);
    })
    .await;
    let mut connections = [sides[0].database.connect("rolegate").await, sides[1].database.connect("rolegate").await];
    compare(report, "`rolegate.allowed` on one case", &sides, async |Side { tenant, .. }, _| {
        let sql = "SELECT rolegate.allowed('case.view', $2) FROM set_config('rolegate.subject', $1, false)";
        let query =
            sqlx::query_scalar::<_, bool>(sql).bind(tenant.name("user", tenant.users - 1)).bind(last_case(*tenant));
        assert!(query.fetch_one(&mut connections[usize::from(tenant.cases == SIZES[1])]).await.unwrap());
    })
    .await;
    compare(report, "Applying a policy with one description changed", &sides, async |side, n| {
        let text = large::policy().replace("See cases", &format!("See cases, take {n}"));
        assert_eq!(
            side.server.ok("ApplyPolicy", json!({"policy": {"text": text}})).await["version"],
            (n + 2).to_string()
        );
    })
    .await;
    stop(sides).await;
}

async fn tasks(report: &mut Report) {
    let lead = name("user", "lead");
    let project = name("project", 0);
    let sides = seeded(TASKS, |tenant| {
        let tasks = (0..tenant.cases).map(|n| row(name("task", n), "parent", project.clone()));
        tasks.chain([row(project.clone(), "parent", tenant.id()), row(project.clone(), "lead", lead.clone())])
    })
    .await;
    compare(report, "`AssignRole` above the tasks, under a `but not`", &sides, async |side, n| {
        side.server
            .ok("AssignRole", json!({"actor": lead, "subject": name("user", n), "role": "viewer", "resource": project}))
            .await;
    })
    .await;
    let mut tokens = std::collections::HashMap::new();
    compare(report, "`Invite` there", &sides, async |side, _| {
        let reply = side.server.ok("Invite", json!({"actor": lead, "role": "viewer", "resource": project})).await;
        tokens.insert(side.tenant.cases, reply["token"].clone());
    })
    .await;
    compare(report, "`GetInvite` there", &sides, async |side, _| {
        assert_eq!(side.server.ok("GetInvite", json!({"token": tokens[&side.tenant.cases]})).await["usable"], true);
    })
    .await;
    compare(report, "`ListInvites` of ten there", &sides, async |side, _| {
        let reply = side.server.ok("ListInvites", json!({"actor": lead, "resource": project, "page_size": 10})).await;
        assert_eq!(count(&reply, "invites"), 10);
    })
    .await;
    compare(report, "A stranger revokes a role that they do not hold there", &sides, async |side, _| {
        let stranger = name("user", "stranger");
        side.server
            .ok("RevokeRole", json!({"actor": stranger, "subject": stranger, "role": "viewer", "resource": project}))
            .await;
    })
    .await;
    stop(sides).await;
}

async fn vault(report: &mut Report) {
    let instance = name("instance", 0);
    let secret = name("secret", 0);
    let folders = [0, 1].map(|n| name("folder", n));
    let sides = seeded(&builtin::source("shared-vault").unwrap().text, |tenant| {
        let members =
            (0..tenant.users).map(|n| row(instance.clone(), if n == 0 { "admin" } else { "user" }, name("user", n)));
        let own = folders.iter().flat_map(|it| {
            [row(it.clone(), "parent", instance.clone()), row(it.clone(), "owner", name("user", 1_usize))]
        });
        let shared =
            [("parent", folders[0].clone()), ("owner", name("user", 2_usize)), ("read", name("user", 1_usize))];
        members.chain(own).chain(shared.map(|(relation, subject)| row(secret.clone(), relation, subject)))
    })
    .await;
    compare(report, "A reader moves one vault secret", &sides, async |side, n| {
        side.server
            .ok(
                "MoveResource",
                json!({"actor": name("user", 1_usize), "resource": secret, "parent": folders[(n + 1) % 2]}),
            )
            .await;
    })
    .await;
    stop(sides).await;
}
