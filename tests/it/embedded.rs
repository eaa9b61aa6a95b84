//! The private Postgres that a server runs when it is given no database.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use rolegate_core::model::PolicySource;
use rolegate_store::Store;
use rolegate_store::embedded::Embedded;

use crate::harness::{BINARY, Client, Process, Scratch, Server, command, eventually, free_address, json, rolegate};

fn postmaster(data: &str) -> Option<i32> {
    std::fs::read_to_string(Path::new(data).join("postgres/home/data/postmaster.pid"))
        .ok()?
        .lines()
        .next()?
        .parse()
        .ok()
}

async fn serve(data: &str, args: &[&str]) -> Server {
    Server::launch(&[&["--data-dir", data], args].concat(), &[]).ready().await
}

#[tokio::test]
async fn it_keeps_its_data_is_private_and_stops_with_the_server() {
    let files = Scratch::new();
    // Too long for a socket, awkward for a shell, and beneath a folder that only its owner may enter.
    let data = files.path(&format!("{} it's/\"data\", $HOME", "long".repeat(30)));
    let mut server = serve(&data, &[]).await;
    server.assign("user:o owner tenant:t").await;
    let lock = std::fs::read_to_string(Path::new(&data).join("postgres/home/data/postmaster.pid")).unwrap();
    assert_eq!(lock.lines().nth(5), Some(""), "it listens on no TCP address");
    let folder = Path::new(&data).join("postgres").metadata().unwrap();
    assert_eq!((folder.mode() & 0o777, folder.uid()), (0o700, Uid::effective().as_raw()));
    rolegate(&["serve", "--listen", "127.0.0.1:0", "--data-dir", &data]).await.error(&["another server is using"]);

    server.restart(Signal::SIGINT).await;
    assert!(server.allows("user:o owner tenant:t").await);
    assert_eq!((server.stop(Signal::SIGTERM).await, postmaster(&data)), (Some(0), None));
}

#[tokio::test]
async fn it_recovers_after_kill_9_of_either_process_or_both() {
    let files = Scratch::new();
    let data = files.path("data");
    let mut server = serve(&data, &[]).await;
    let kill_postgres = || kill(Pid::from_raw(postmaster(&data).unwrap()), Signal::SIGKILL).unwrap();

    server.assign("user:a owner tenant:t").await;
    server.restart(Signal::SIGKILL).await;
    server.assign("user:b owner tenant:t").await;
    kill_postgres();
    eventually("it writes again", async || {
        server.call("AssignRole", Client::as_operator("user:c owner tenant:t")).await.is_ok()
            && server.process.log().contains("starting it again")
    })
    .await;
    server.process.signal(Signal::SIGSTOP);
    kill_postgres();
    server.restart(Signal::SIGKILL).await;
    let owners =
        server.ok("ListSubjects", json!({"resource": "tenant:t", "permission": "owner", "subject_type": "user"})).await;
    assert_eq!(owners["subjects"], json!(["user:a", "user:b", "user:c"]));

    server.stop(Signal::SIGKILL).await;
    eventually("Postgres stops by itself", async || postmaster(&data).is_none()).await;
}

#[tokio::test]
async fn a_given_policy_is_applied_and_one_not_given_is_kept() {
    let files = Scratch::new();
    let data = files.path("data");
    let policy =
        |extra: &str| files.file("p.yaml", format!("types: {{user: , doc: {{roles: {{reader: , {extra}}}}}}}"));
    let mut server = serve(&data, &["--policy", &policy("")]).await;
    server.assign("user:u reader doc:d").await;
    policy("writer: ");
    server.restart(Signal::SIGTERM).await;
    server.assign("user:u writer doc:d").await;
    server.stop(Signal::SIGTERM).await;

    rolegate(&["serve", "--listen", "127.0.0.1:0", "--data-dir", &data, "--policy", "workspaces"])
        .await
        .error(&["user:u is reader of doc:d", "another --data-dir"]);
    let mut server = serve(&data, &[]).await;
    assert!(server.allows("user:u writer doc:d").await);
    server.stop(Signal::SIGTERM).await;
}

async fn running_policy(server: &Client) -> String {
    server.ok("GetPolicy", json!({})).await["policy"]["text"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn a_restart_undoes_no_policy_apply_and_only_a_changed_policy_is_applied() {
    let files = Scratch::new();
    let text = |role: &str| format!("types: {{user: , doc: {{roles: {{{role}: }}}}}}");
    let file = files.file("p.yaml", text("first"));
    // A credential may have the name under which the server itself writes.
    let mut server = serve(&files.path("data"), &["--policy", &file, "--tokens", "rolegate:admin:a"]).await;
    server.client = server.with_token("a");
    for (applied, in_file, expected) in [
        (&["second"][..], "first", "second"),
        (&[], "third", "third"),
        (&[], "first", "first"),
        (&["fourth"], "fourth", "fourth"),
        (&[], "first", "first"),
        (&["fourth"], "fourth", "fourth"),
        (&["fifth"], "fourth", "fifth"),
    ] {
        for role in applied {
            server.ok("ApplyPolicy", json!({"policy": {"text": text(role)}})).await;
        }
        files.file("p.yaml", text(in_file));
        server.restart(Signal::SIGTERM).await;
        assert_eq!(running_policy(&server).await, text(expected));
    }
    server.process.logs("differs from the stored policy").await;
    server.stop(Signal::SIGTERM).await;
}

#[tokio::test]
async fn a_built_in_follows_a_new_release_unless_it_was_replaced_or_the_data_does_not_fit() {
    let current = rolegate_core::policy::builtin::source("tenant-roles").unwrap().text;
    let earlier = current.replace("types:\n", "types:\n  retired: {roles: {keeper: {}}}\n");
    let own = format!("{earlier}# Ours\n");
    for (write, expected) in [
        (None, &current),
        (Some(("ApplyPolicy", json!({"policy": {"name": "ours.yaml", "text": own}}))), &own),
        (Some(("AssignRole", Client::as_operator("user:u keeper retired:r"))), &earlier),
    ] {
        let files = Scratch::new();
        let data = files.path("data");
        let mut postgres = Embedded::open(Path::new(&data)).unwrap();
        postgres.start().await.unwrap();
        let mut session = Store::new(postgres.options()).session().await.unwrap();
        session.migrate(Some(&PolicySource::new("tenant-roles", &earlier))).await.unwrap();
        postgres.stop().await;
        drop(postgres);
        if let Some((rpc, request)) = write {
            let mut server = serve(&data, &[]).await;
            server.ok(rpc, request).await;
            server.stop(Signal::SIGTERM).await;
        }
        let mut server = serve(&data, &["--policy", "tenant-roles"]).await;
        assert_eq!(running_policy(&server).await, *expected);
        server.stop(Signal::SIGTERM).await;
    }
}

/// Run as root, the other tests cover root, and this one switches user.
#[tokio::test]
async fn it_serves_from_any_folder_as_an_ordinary_user() {
    let files = Scratch::new();
    let address = free_address();
    std::fs::set_permissions(files.path(""), std::fs::Permissions::from_mode(0o777)).unwrap();
    // Copied by a child, since a descriptor open for writing here could leak into a fork and block the run.
    crate::harness::run(command("cp").args([BINARY, &files.path("rolegate")])).await.ok();
    let mut serve = command(files.path("rolegate"));
    serve.args(["serve", "--listen", &address]).current_dir(files.path(""));
    if Uid::effective().is_root() {
        let nobody = User::from_name("nobody").unwrap().unwrap();
        serve.uid(nobody.uid.as_raw()).gid(nobody.gid.as_raw());
    }
    let mut process = Process::spawn(&mut serve);
    process.logs("listening on").await;
    Client::to(rolegate_service::remote::Target { url: address, ..Default::default() })
        .assign("user:o owner tenant:t")
        .await;
    assert!(postmaster(&files.path("rolegate-data")).is_some());
    process.signal(Signal::SIGINT);
    assert_eq!(process.exit().await, Some(0));
}

#[tokio::test]
async fn a_folder_whose_postgres_is_not_installed_says_what_to_install() {
    let files = Scratch::new();
    files.file("data/postgres/home/data/PG_VERSION", "99\n");
    let served = crate::harness::rolegate(&["serve", "--listen=127.0.0.1:0", "--data-dir", &files.path("data")]).await;
    served.error(&["Postgres 99, which wrote this folder, is not installed", "apt-get install postgresql-99"]);
}
