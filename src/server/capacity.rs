//! How much this server takes on, from its flags, its budget and the files that it may open.

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use rolegate_api::gate::Capacity;
use rolegate_core::model::bounds;

use super::config::Config;

/// For Postgres, upstream, probes, exporters and files that are read.
const OTHER_FILES: usize = 128;

/// Also lets the process open as many files as its connections need, as far as the system allows.
pub fn capacity(config: &Config) -> anyhow::Result<Capacity> {
    let wanted = config.max_connections.map_or(bounds::connections(config.memory_budget), |most| most as usize);
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    let raised = hard.min((wanted + OTHER_FILES).try_into()?).max(soft);
    let files = if setrlimit(Resource::RLIMIT_NOFILE, raised, hard).is_ok() { raised } else { soft };
    let connections =
        usize::try_from(files).map_or(wanted, |files| files.saturating_sub(OTHER_FILES).clamp(16, wanted));
    if connections < wanted {
        tracing::info!("the process may open {files} files, so it takes {connections} connections");
    }
    let streams = if config.sidecar.upstream.is_some() { bounds::SIDECAR_STREAMS } else { bounds::STREAMS };
    Ok(Capacity {
        calls: config.max_in_flight as usize,
        // A connection with a stream is never closed to make room, so some must be left for others.
        streams: config.max_streams.map_or(streams, |most| most as usize).min(connections / 4 * 3),
        connections,
        buffer_bytes: bounds::buffer_bytes(config.memory_budget),
    })
}
