//! Reads users' files: as text however they were saved, and as policies.

use std::path::Path;

use anyhow::{Context, anyhow};

use crate::model::{PolicySource, hint, text};
use crate::policy::{Policy, builtin, module_paths};

pub fn read_text(path: &Path) -> anyhow::Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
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
    let mut source = PolicySource::new(path.display().to_string(), read_text(&path)?);
    for module in module_paths(&source) {
        let text = read_text(&path.with_file_name(module.replace('\\', "/")))?;
        source.modules.insert(module, text);
    }
    Ok(source)
}

pub fn policy(name: &str) -> anyhow::Result<Policy> {
    Ok(Policy::compile(&policy_source(name, Path::new(""))?)?)
}
