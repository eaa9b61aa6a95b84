//! A sidecar, with a budget or none, knows what the server knows.

use rolegate::v1;
use rolegate::v1::change::Kind;

use super::{OWNER, TENANT, allows_now, as_owner, create_tenant, fill, user};
use crate::harness::{Server, eventually, json, pluck, strings};

async fn sidecars(server: &Server) -> [Server; 2] {
    let launch = |more: &[&str]| Server::launch(&[&["--upstream", &server.address], more].concat(), &[]).ready();
    [launch(&[]).await, launch(&["--memory-budget", "8MB"]).await]
}

#[tokio::test]
async fn a_suspension_reaches_a_sidecar_by_the_log_and_by_a_snapshot() {
    let server = Server::alone(&[]).await;
    let ann = user(0);
    create_tenant(&server).await;
    fill(&server, "analyst", [ann.clone()].into_iter()).await;
    let running = sidecars(&server).await;
    for resource in [TENANT, ""] {
        let request = json!({"as_operator": true, "subject": ann, "resource": resource});
        for sidecar in &running {
            assert!(allows_now(sidecar, &ann, "pgp.read").await);
        }
        running[0].ok("SuspendMember", request.clone()).await;
        for sidecar in running.iter().chain(&sidecars(&server).await) {
            assert!(!allows_now(sidecar, &ann, "pgp.read").await && allows_now(sidecar, OWNER, "pgp.read").await);
            let listing = json!({"subject": ann, "permission": "pgp.read", "resource_type": "tenant"});
            assert_eq!(sidecar.ok("ListResources", listing).await["resources"], json!([]));
            let listing = json!({"resource": TENANT, "permission": "pgp.read", "subject_type": "user"});
            assert_eq!(strings(&sidecar.ok("ListSubjects", listing).await["subjects"]), [OWNER]);
            assert_eq!(
                sidecar.ok("ListMembers", as_owner(json!({"subject": ann}))).await["members"][0]["suspended"],
                true
            );
        }
        running[1].ok("ReinstateMember", request).await;
    }
}

#[tokio::test]
async fn a_sidecar_reports_allowed_checks_of_an_audited_permission_and_lists_within_a_resource() {
    let server = Server::alone(&["--policy", "incidents-team"]).await;
    for org in ["a", "b"] {
        server.assign(&format!("user:o org_admin organization:{org}")).await;
        server.assign(&format!("organization:{org} parent event:{org}")).await;
        server.assign(&format!("event:{org} parent incident:{org}")).await;
    }
    let sidecars = sidecars(&server).await;
    for sidecar in &sidecars {
        assert!(sidecar.allows("user:o incident.reporter_details.view incident:a").await);
        assert!(sidecar.allows("user:o incident.view incident:a").await);
        let listing = json!({"subject": "user:o", "permission": "incident.view", "resource_type": "incident", "within": "organization:b"});
        assert_eq!(strings(&sidecar.ok("ListResources", listing).await["resources"]), ["incident:b"]);
    }
    let request = json!({"actor": "user:o", "resource": "organization:a", "outcome": "allowed"});
    let seen = async || pluck(&server.ok("ListAuditEvents", request.clone()).await["events"], "role");
    eventually("both arrive", async || seen().await == ["incident.reporter_details.view"; 2]).await;
}

#[tokio::test]
async fn a_watcher_gets_each_suspension_and_limit_on_seats_as_a_change_of_its_own_kind() {
    let server = Server::alone(&[]).await;
    let after = server.assign(&format!("{OWNER} owner {TENANT}")).await.as_str().unwrap().to_owned();
    server.ok("SuspendMember", as_owner(json!({"subject": user(0)}))).await;
    let last = server.ok("SetSeats", json!({"as_operator": true, "resource": TENANT, "seats": 5})).await;
    let wanted = [
        Kind::Suspension(v1::Suspension { subject: user(0), resource: TENANT.into(), lifted: false }),
        Kind::SeatLimit(v1::SeatLimit { resource: TENANT.into(), seats: 5, lifted: false }),
    ];
    for request in
        [v1::WatchRequest { after, ..Default::default() }, v1::WatchRequest { snapshot: true, ..Default::default() }]
    {
        let mut stream = server.admin().watch(request).await.unwrap().into_inner();
        let mut kinds = Vec::new();
        loop {
            let message = stream.message().await.unwrap().unwrap();
            kinds.extend(message.changes.into_iter().map(|change| change.kind.unwrap()));
            if message.revision == last["revision"] && !message.incomplete {
                break;
            }
        }
        assert!(kinds.ends_with(&wanted), "{kinds:?}");
    }
}
