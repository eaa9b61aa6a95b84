//! Has the allocator give back memory that is free.

use std::env;
use std::hint::black_box;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use anyhow::Context;
use rolegate_service::replica::huge_pages;

use super::config::Config;

/// A budget of fewer bytes feels the ten or twenty megabytes that huge pages waste, or that the allocator keeps.
const SMALL_BUDGET: u64 = 100_000_000;
/// Enough to get a page to itself. It is never written, so it costs no memory.
const ONE_PAGE: usize = 1 << 20;
/// For how many milliseconds mimalloc keeps what is free. Its default is a second.
const DELAY: &str = "MIMALLOC_PURGE_DELAY";

/// Starts a replica with a small budget again, in the same process, with a short [`DELAY`] and no huge pages.
/// To be called before any thread starts.
///
/// When loads follow one another with no pause, a second of their scratch space is a quarter of such a budget.
/// The variable is read before `main`, and nothing else sets the delay without `unsafe`.
pub fn restart_if_small(config: &Config) -> anyhow::Result<()> {
    if config.memory_budget.is_none_or(|budget| budget >= SMALL_BUDGET) {
        return Ok(());
    }
    huge_pages::forgo();
    let Some(program) = env::current_exe().ok().filter(|_| env::var_os(DELAY).is_none()) else { return Ok(()) };
    let error = Command::new(&program).args(env::args_os().skip(1)).env(DELAY, "10").exec();
    Err(error).with_context(|| format!("cannot start {} again with {DELAY}=10; set that yourself", program.display()))
}

/// mimalloc looks for free memory only when it frees one of its own pages. A server that is idle after a load or an
/// import frees none, and would keep all the scratch space of that work.
pub(super) async fn give_back() {
    loop {
        tokio::time::sleep(Duration::from_millis(500)).await;
        drop(black_box(Vec::<u8>::with_capacity(ONE_PAGE)));
    }
}
