//! What callers, queries and neighbours can cost. `docs/bounds.md` says how to run these at full length.

mod database;
mod dry_runs;
mod flood;
mod largest;
mod locked;
mod mesh;
mod raw;
mod stalls;
mod table;

use crate::harness::Process;

/// A figure of the process's memory, such as `VmHWM`, in bytes.
fn memory(process: &Process, figure: &str) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(figure)?.strip_prefix(':')).unwrap();
    1024 * line.trim().trim_end_matches(" kB").parse::<usize>().unwrap()
}
