//! The table in `docs/bounds.md` has the figures that the code has.

use std::time::Duration;

use rolegate_core::model::bounds;

use crate::harness::{contains, project};

/// The numbers in `text`. Sizes are in bytes.
fn figures(text: &str) -> Vec<u64> {
    let words: Vec<String> = text.split(' ').map(|word| word.replace([',', '.'], "")).chain([String::new()]).collect();
    let scale = |unit: &str| match unit {
        "MB" => 1_000_000,
        "kB" => 1000,
        _ => 1,
    };
    words.windows(2).filter_map(|pair| Some(pair[0].parse::<u64>().ok()? * scale(&pair[1]))).collect()
}

#[test]
fn the_documented_bounds_are_those_of_the_code() {
    let page = std::fs::read_to_string(project("docs/bounds.md")).unwrap();
    let table = page.split("## ").find(|section| section.starts_with("The table")).unwrap();
    let documented: Vec<u64> = table.lines().filter_map(|row| row.splitn(3, '|').nth(2)).flat_map(figures).collect();
    let seconds = |duration: Duration| duration.as_secs();
    let count = |count: usize| count as u64;
    let tenants = rolegate_service::replica::queues::Queues::TENANTS;
    let expected = [
        count(bounds::connections(None)),
        100_000_000 / count(bounds::connections(Some(100_000_000))),
        count(bounds::connections(Some(1))),
        count(bounds::OPS_CONNECTIONS),
        seconds(bounds::PREFACE),
        seconds(bounds::UNREAD),
        seconds(bounds::IDLE),
        bounds::CALLS_ON_A_CONNECTION.into(),
        bounds::CALLS.into(),
        seconds(bounds::BODY_PAUSE),
        seconds(bounds::BODY),
        seconds(bounds::WAIT),
        count(bounds::STRANGER_BYTES),
        count(bounds::STREAMS),
        count(bounds::SIDECAR_STREAMS),
        count(bounds::BRIEF_STREAMS),
        seconds(bounds::UNREAD),
        count(bounds::BULK_STREAMS),
        count(bounds::EXPORTS),
        count(bounds::DOWNLOADS),
        1,
        count(bounds::IMPORTS),
        seconds(bounds::IMPORT_PAUSE),
        count(bounds::WRITES),
        count(tenants * bounds::WRITES),
        count(bounds::REQUESTS),
        count(tenants * bounds::REQUESTS),
        seconds(bounds::WAIT),
        count(bounds::ALLOW_BYTES),
        count(bounds::DENIAL_BYTES),
        count(bounds::LOG_LINES),
        bounds::VERIFIED_TOKEN_BYTES,
        bounds::HOLDING_BYTES,
        count(bounds::WANTED_TENANTS),
        count(bounds::DATABASE_CONNECTIONS),
    ];
    assert_eq!(documented, expected);

    let [least, quarter, most] = [Some(1), Some(100_000_000), None].map(|it| bounds::buffer_bytes(it) / 1_000_000);
    assert_eq!(quarter, 25);
    contains(table, &[&format!("at least {least} MB and at most {most} MB")]);
    let postgres = page.split("## ").find(|section| section.starts_with("Postgres")).unwrap();
    let connections = postgres.lines().filter_map(|row| row.split('|').nth(2)).flat_map(figures);
    assert_eq!(connections.sum::<u64>(), count(bounds::DATABASE_CONNECTIONS));
}
