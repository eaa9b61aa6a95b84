//! Fields and filters on real servers: over gRPC, AuthZEN and the command line, and in the example.

mod commands;
mod example;
mod replicas;

use crate::harness::{Server, json, project};

const POLICY: &str = "tests/cases/policies/documents.yaml";

/// Ann is the admin of acme, and Bo a member who views its project p1.
async fn acme(args: &[&str]) -> Server {
    let server = Server::alone(&[&["--policy", project(POLICY).to_str().unwrap()], args].concat()).await;
    let grants = [
        ["user:ann", "admin", "org:acme"],
        ["user:bo", "member", "org:acme"],
        ["org:acme", "parent", "project:p1"],
        ["org:acme", "parent", "project:p2"],
        ["user:bo", "viewer", "project:p1"],
    ];
    let writes = grants
        .map(|[subject, relation, resource]| json!({"subject": subject, "relation": relation, "resource": resource}));
    server.ok("WriteRelationships", json!({"writes": writes})).await;
    server
}
