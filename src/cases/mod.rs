//! Finds case files and OpenFGA store files, runs them, and reports.

pub mod expect;
mod native;
mod openfga;
mod report;
mod steps;

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use rolegate_core::policy::Diagnostics;
use rolegate_core::policy::yaml::Yaml;
use rolegate_store::files;

pub use self::report::Report;

pub async fn run(paths: &[PathBuf]) -> anyhow::Result<Report> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        if path.is_dir() {
            search(path, &mut files)?
        } else {
            files.push(path.clone())
        }
        if files.len() == before {
            bail!("{} has no case files (YAML with \"steps\") and no *.fga.yaml files beneath it", path.display());
        }
    }
    let mut report = Report::default();
    for path in files {
        if let Err(error) = run_file(&path, &mut report).await {
            report.errors.push(format!("{error:#}"));
        }
    }
    Ok(report)
}

fn is_store_file(path: &Path) -> bool {
    [".fga.yaml", ".fga.yml"].iter().any(|ending| path.to_string_lossy().to_lowercase().ends_with(ending))
}

/// Policies, tuples and other YAML may lie beside the tests. A file with either key of a case file is
/// taken for one, so that a mistake in it is reported instead of hiding it.
fn search(folder: &Path, files: &mut Vec<PathBuf>) -> anyhow::Result<()> {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.with_context(|| format!("cannot read {}", folder.display()))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries.into_iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.')) {
        let path = entry.path();
        let is_yaml = path
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("yaml") || ending.eq_ignore_ascii_case("yml"));
        let has_key = |text: &str, key: &str| {
            text.contains(&format!("\"{key}\":")) || text.lines().any(|line| line.starts_with(&format!("{key}:")))
        };
        if entry.file_type()?.is_dir() {
            search(&path, files)?;
        } else if is_store_file(&path)
            || (is_yaml
                && files::read_text(&path).ok().is_none_or(|text| has_key(&text, "steps") || has_key(&text, "policy")))
        {
            files.push(path);
        }
    }
    Ok(())
}

async fn run_file(path: &Path, report: &mut Report) -> anyhow::Result<()> {
    let mut diagnostics = Diagnostics::new(&path.display().to_string(), &files::read_text(path)?);
    let Some(yaml) = Yaml::parse(&mut diagnostics) else { return Err(diagnostics.into()) };
    let folder = path.parent().unwrap_or(Path::new(""));
    if is_store_file(path) || ["model", "model_file", "tests"].iter().any(|key| yaml.get(key).is_some()) {
        return Ok(openfga::run(&yaml, folder, diagnostics, report)?);
    }
    native::run(&yaml, folder, diagnostics, report).await
}
