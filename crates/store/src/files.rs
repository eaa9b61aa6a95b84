//! Reads users' files: as text however they were saved, and as policies.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use rolegate_core::model::{PolicySource, hint, limits, text};
use rolegate_core::policy::{Policy, builtin, module_paths};

pub fn read_text(path: &Path) -> anyhow::Result<String> {
    read_within(path, limits::FILE_BYTES, limits::FILE_BYTES)
}

/// Reads no more than `most` bytes, of a file whose text may have `limit`.
fn read_within(path: &Path, limit: usize, most: usize) -> anyhow::Result<String> {
    let cannot = || format!("cannot read {}", path.display());
    let mut bytes = Vec::new();
    let file = File::open(path).with_context(cannot)?;
    // A pipe has no size to go by.
    let size = usize::try_from(file.metadata().with_context(cannot)?.len()).unwrap_or(usize::MAX);
    if size <= most {
        file.take(most as u64 + 1).read_to_end(&mut bytes).with_context(cannot)?;
    }
    ensure!(size.max(bytes.len()) <= most, "{} is over the limit of {limit} bytes", path.display());
    text::decode(&bytes).map_err(|error| anyhow!("{} {error}", path.display()))
}

/// The policy file at `name`, relative to `folder`, or else the built-in policy of that name.
pub fn policy_source(name: &str, folder: &Path) -> anyhow::Result<PolicySource> {
    let path = folder.join(name);
    if !path.is_file()
        && let Some(source) = builtin::source(name)
    {
        return Ok(source);
    }
    if !path.exists() && !name.contains(['/', '.']) {
        return Err(anyhow!("{name:?} is neither a file nor a built-in policy{}", hint(name, builtin::names())));
    }
    // Saved as UTF-16, with a mark and with Windows's line ends, a text can take four times its bytes.
    let read = |path: &Path| read_within(path, limits::POLICY_BYTES, 4 * limits::POLICY_BYTES + 4);
    let mut source = PolicySource::new(path.display().to_string(), read(&path)?);
    for module in module_paths(&source) {
        let text = read(&path.with_file_name(module.replace('\\', "/")))?;
        source.modules.insert(module, text);
        limits::at_most(source.modules.values().map(String::len).sum(), limits::POLICY_BYTES, "bytes of policy")?;
    }
    Ok(source)
}

pub fn policy(name: &str) -> anyhow::Result<Policy> {
    Ok(Policy::compile(&policy_source(name, Path::new(""))?)?)
}
