use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use super::{ACME, Cell, fill};
use crate::harness::{Client, Process, command, json, setting, strings};

/// Runs the command until it has begun `step` and `delay` has passed. Returns false if it ended before that.
async fn kill_at(old: &Cell, new: &Cell, step: u32, delay: Duration) -> bool {
    let flags = ["tenant", "move", ACME, "--endpoint", &old.address, "--to", &new.address];
    let mut process = Process::spawn(command(env!("CARGO_BIN_EXE_rolegate")).args(flags));
    while !(step..=7).any(|later| process.log().contains(&format!("{later}/7"))) {
        assert!(!process.log().contains("error"), "{}", process.log());
        if process.log().contains("moved org") {
            return false;
        }
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    tokio::time::sleep(delay).await;
    process.signal(Signal::SIGKILL);
    process.exit().await.is_none()
}

/// `RELATIONSHIPS=100000` makes the tenant that large, and prints the slowest write of its neighbours.
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_move_that_is_killed_at_each_step_loses_no_write_and_fails_none_of_another_tenant() {
    let old = Cell::start(&[]).await;
    let new = Cell::start(&[]).await;
    fill(&old, setting("RELATIONSHIPS", 2400) as usize / 2).await;
    let before = old.screens().await;
    let is_done = AtomicBool::new(false);

    // As an application would, it turns to the new cell when it is told to.
    let write = async {
        let mut cell = &old;
        let mut acknowledged = Vec::new();
        while !is_done.load(SeqCst) || std::ptr::eq(cell, &old) {
            let subject = format!("user:load-{:06}", acknowledged.len());
            match cell.call("AssignRole", Client::as_operator(&format!("{subject} member group:eng"))).await {
                Ok(_) => acknowledged.push(subject),
                Err(refusal) if refusal.message().contains("has moved") => cell = &new,
                Err(refusal) => assert!(refusal.message().contains("is being moved"), "{refusal}"),
            }
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        acknowledged
    };
    let neighbour = async |cell: &Cell| {
        let mut slowest = Duration::ZERO;
        for number in (0..).take_while(|_| !is_done.load(SeqCst)) {
            let grant = format!("user:{number} member org:other");
            let began = Instant::now();
            let revision = cell.assign(&grant).await;
            assert!(cell.check_with(&grant, json!({"at_least": revision})).await.unwrap());
            slowest = slowest.max(began.elapsed());
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        slowest
    };
    let crash = async {
        let mut kills = 0;
        tokio::time::sleep(Duration::from_millis(200)).await;
        for (step, delay) in (1..=7).flat_map(|step| [0, 40].map(|delay| (step, Duration::from_millis(delay)))) {
            kills += usize::from(kill_at(&old, &new, step, delay).await);
        }
        old.move_to(&new, &[]).await.ok();
        tokio::time::sleep(Duration::from_millis(200)).await;
        is_done.store(true, SeqCst);
        kills
    };
    let (acknowledged, in_old, in_new, kills) = tokio::join!(write, neighbour(&old), neighbour(&new), crash);
    println!(
        "{kills} kills; a neighbour's slowest write and check took {in_old:?} in the old cell, and {in_new:?} in the new"
    );
    assert!(kills >= 12, "{kills}");

    let listing = json!({"resource": "group:eng", "permission": "member", "subject_type": "user"});
    let mut members = strings(&new.all("ListSubjects", listing, "subjects").await);
    members.retain(|member| member.starts_with("user:load-"));
    assert_eq!(members, acknowledged);
    let mut after = new.screens().await;
    let is_of_load =
        |entry: &mut serde_json::Value| entry["subject"].as_str().is_some_and(|it| it.starts_with("user:load-"));
    let events = after.iter_mut().map(|list| list.as_array_mut().unwrap().extract_if(.., is_of_load).count());
    assert_eq!(events.sum::<usize>(), acknowledged.len(), "each write has one event");
    assert!(after == before);
}
