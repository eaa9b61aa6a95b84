//! Bad input gets `INVALID_ARGUMENT`, with the field and the cause, in every RPC, and changes nothing.

use rolegate_client::DESCRIPTORS;
use rolegate_service::wire::{methods, status};
use tonic_prost::ProstCodec;

use crate::harness::{Server, Value, contains, json};

/// A request that succeeds as a dry run, for each RPC that takes names.
fn valid_requests(token: &Value, invite_id: &Value) -> Vec<(&'static str, Value)> {
    let acting = |mut request: Value| {
        request["actor"] = json!("user:o");
        request
    };
    let grant = json!({"subject": "user:u", "role": "guest", "resource": "tenant:t", "reason": "r"});
    let role = |name: &str| json!({"scope": "tenant:t", "name": name, "description": "d", "resource_type": "tenant", "permissions": ["account:view"], "reason": "r"});
    vec![
        ("Check", json!({"subject": "user:u", "permission": "guest", "resource": "tenant:t"})),
        ("ListPermissions", json!({"subject": "user:u", "resource": "tenant:t"})),
        ("ListResources", json!({"subject": "user:u", "permission": "guest", "resource_type": "tenant"})),
        ("ListSubjects", json!({"resource": "tenant:t", "permission": "guest", "subject_type": "user"})),
        ("AssignRole", acting(grant.clone())),
        ("RevokeRole", acting(grant)),
        ("RemoveMember", acting(json!({"subject": "user:u", "resource": "tenant:t", "reason": "r"}))),
        ("ListMembers", acting(json!({"resource": "tenant:t"}))),
        ("Invite", acting(json!({"resource": "tenant:t", "role": "guest", "reason": "r"}))),
        ("AcceptInvite", json!({"token": token, "subject": "user:u", "email": "u@example.test", "reason": "r"})),
        ("RevokeInvite", acting(json!({"invite_id": invite_id, "reason": "r"}))),
        ("ResendInvite", acting(json!({"invite_id": invite_id, "reason": "r"}))),
        ("DeclineInvite", json!({"invite_id": invite_id, "email": "u@example.test", "reason": "r"})),
        ("SuspendMember", acting(json!({"subject": "user:u", "resource": "tenant:t", "reason": "r"}))),
        ("ReinstateMember", acting(json!({"subject": "user:u", "resource": "tenant:t", "reason": "r"}))),
        ("SetSeats", json!({"as_operator": true, "resource": "tenant:t", "seats": 5, "reason": "r"})),
        ("ListMemberships", acting(json!({"subject": "user:o"}))),
        ("ListChildren", acting(json!({"resource": "tenant:t"}))),
        ("BatchWrite", acting(json!({"steps": [{"delete_resource": {"resource": "workspace:w"}}], "reason": "r"}))),
        ("ListInvites", acting(json!({"resource": "tenant:t"}))),
        ("CreateResource", acting(json!({"resource": "workspace:new", "parent": "tenant:t", "reason": "r"}))),
        ("MoveResource", json!({"as_operator": true, "resource": "workspace:w", "parent": "tenant:t", "reason": "r"})),
        ("DeleteResource", acting(json!({"resource": "workspace:w", "reason": "r"}))),
        ("CreateRole", acting(role("New"))),
        ("UpdateRole", acting(role("Old"))),
        ("DeleteRole", acting(json!({"scope": "tenant:t", "name": "Old", "reason": "r"}))),
        ("ListRoles", acting(json!({"scope": "tenant:t"}))),
        ("ListAuditEvents", acting(json!({"resource": "tenant:t"}))),
        ("CreateSession", acting(json!({"resource": "tenant:t", "reason": "r"}))),
        ("DeleteSubject", json!({"subject": "user:u", "reason": "r"})),
    ]
}

fn bad_values(field: &str) -> Vec<(String, &'static str)> {
    let cases: &[(&str, &str)] = match field {
        "subject" | "resource" | "actor" | "scope" | "parent" => &[
            ("", "empty"),
            ("x", "type:id"),
            ("user:", "empty"),
            ("user: x", "white space"),
            ("user:x\0", "control"),
            ("usr:x", "did you mean"),
            ("user:x#a#b", "#"),
        ],
        "role" | "permission" => &[("gest", "did you mean \"guest\"?"), ("guest\n", "control")],
        "resource_type" | "subject_type" => &[("", "empty"), ("tenat", "did you mean \"tenant\"?")],
        "name" => &[("", "empty"), (" x", "white space")],
        "reason" | "description" => &[("a\0b", "NUL")],
        "token" => &[("", "empty")],
        "invite_id" => &[("", "UUID"), ("'; --", "UUID")],
        _ => return Vec::new(),
    };
    let too_long =
        (!["token", "invite_id"].contains(&field)).then(|| (format!("user:{}", "é".repeat(3000)), "over the limit of"));
    cases.iter().map(|(value, cause)| ((*value).to_owned(), *cause)).chain(too_long).collect()
}

#[tokio::test]
async fn the_same_mistake_gets_the_same_error_in_every_rpc() {
    let server = Server::alone(&["--policy", "workspaces", "--http-public-url", "http://localhost"]).await;
    server.assign("user:o admin tenant:t").await;
    server.assign("tenant:t parent workspace:w").await;
    server.ok("CreateRole", json!({"as_operator": true, "scope": "tenant:t", "name": "Old", "resource_type": "tenant", "permissions": ["account:view"]})).await;
    let invite = json!({"actor": "user:o", "resource": "tenant:t", "role": "guest", "email": "u@example.test"});
    let invite = server.ok("Invite", invite).await;
    let refused = async |rpc: &str, request: &Value, field: &str, cause: &str| {
        let refusal = server.call(rpc, request.clone()).await.err().unwrap_or_else(|| panic!("{rpc} took {request}"));
        let is_right = refusal.code() == tonic::Code::InvalidArgument
            && refusal.message().starts_with(field)
            && refusal.message().contains(cause);
        assert!(
            is_right && status::reason(&refusal).is_some(),
            "{rpc} {field} ({cause}): {}",
            status::describe(&refusal)
        );
    };
    for (rpc, valid) in valid_requests(&invite["token"], &invite["invite_id"]) {
        let has = |field: &str| {
            methods::all().find(|method| method.name() == rpc).unwrap().input().get_field_by_name(field).is_some()
        };
        let with = |field: &str, value: Value| {
            let mut request = valid.clone();
            request[field] = value;
            request
        };
        server.ok(rpc, if has("dry_run") { with("dry_run", json!(true)) } else { valid.clone() }).await;
        for (field, (value, cause)) in valid
            .as_object()
            .unwrap()
            .keys()
            .flat_map(|field| bad_values(field).into_iter().map(move |bad| (field, bad)))
        {
            refused(rpc, &with(field, json!(value)), field, cause).await;
        }
        for (field, value, named, cause) in [
            ("page_size", json!(-1), "page_size", "negative"),
            ("page_token", json!("AAAA"), "page_token", "not from this listing"),
            ("consistency", json!({"at_least": "7"}), "consistency.at_least", "not a revision"),
            ("expires_at", json!("2001-01-01T00:00:00Z"), "expires_at", "in the past"),
            ("expires_in", json!("-1s"), "expires_in", "in the past"),
            ("expires_in", json!("315576000000s"), "expires_in", "9999"),
            ("role_expires_in", json!("-1s"), "role_expires_in", ""),
            ("role_expires_in", json!("315576000000s"), "role_expires_in", "9999"),
            ("request_id", json!("x".repeat(129)), "request_id", "over the limit of 128"),
            ("request_id", json!("a\0b"), "request_id", ""),
            ("search", json!("x".repeat(513)), "search", "over the limit of 512"),
            ("search", json!("a\0b"), "search", ""),
            ("order", json!(9), "order", ""),
            ("within", json!("x"), "within", "type:id"),
            ("within", json!("tenat:t"), "within", "did you mean"),
            ("successor", json!("usr:x"), "successor", "did you mean"),
            ("resource_type", json!("tenat"), "resource_type", "did you mean"),
            ("new_name", json!(" x"), "new_name", "white space"),
            ("keep_current", json!(true), "keep_current", "needs an expiry"),
            ("replace", json!(true), "replace", "needs an email"),
            ("steps", json!([]), "steps", "empty"),
            ("steps", json!([{}]), "steps[0]", ""),
            ("steps", json!([{"delete_resource": {"resource": "x"}}]), "steps[0].delete_resource.resource", "type:id"),
            (
                "steps",
                json!([{"delete_resource": {"resource": "workspace:w", "as_operator": true}}]),
                "steps[0].delete_resource.as_operator",
                "",
            ),
            ("email", json!("nobody"), "email", "not an address"),
            ("as_operator", json!(valid["as_operator"] != true), "actor", "as_operator"),
            (
                "contextual_relationships",
                json!([{"resource": "tenant:t", "relation": "gest", "subject": "user:u"}]),
                "contextual_relationships[0].relation",
                "did you mean",
            ),
        ] {
            if has(field) {
                refused(rpc, &with(field, value), named, cause).await;
            }
        }
    }
    assert_eq!(
        server.ok("GetRevision", json!({"consistency": {"latest": true}})).await["revision"],
        invite["revision"]
    );
}

/// One field that is not UTF-8, where every request has a string or a message.
#[derive(Clone, prost::Message)]
struct Garbage {
    #[prost(bytes, tag = 1)]
    first: Vec<u8>,
}

#[tokio::test]
async fn a_message_that_does_not_decode_is_the_callers_mistake() {
    let server = Server::alone(&[]).await;
    for method in methods::unary() {
        let mut grpc = tonic::client::Grpc::new(server.channel.clone());
        grpc.ready().await.unwrap();
        let request = tonic::Request::new(Garbage { first: vec![0xFF; 9] });
        let refusal = grpc
            .unary(request, methods::path(&method).parse().unwrap(), ProstCodec::<Garbage, ()>::default())
            .await
            .unwrap_err();
        contains(&status::describe(&refusal), &["INVALID_ARGUMENT", "decode"]);
    }
}

#[test]
fn every_rpc_message_and_field_is_commented() {
    let files = <prost_types::FileDescriptorSet as prost::Message>::decode(DESCRIPTORS).unwrap().file;
    let mut commented = 0;
    for file in files.iter().filter(|file| file.package() == "rolegate.v1") {
        // Messages and services, and their fields and methods.
        for location in file
            .source_code_info
            .as_ref()
            .unwrap()
            .location
            .iter()
            .filter(|it| matches!(it.path[..], [4 | 6, _] | [4 | 6, _, 2, _]))
        {
            assert!(!location.leading_comments().trim().is_empty(), "{} line {}", file.name(), location.span[0] + 1);
            commented += 1;
        }
    }
    assert!(commented > 300);
}
