//! `rolegate test`: finds case files and OpenFGA store files, runs them, and reports.

mod native;
mod openfga;
mod steps;

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use serde::Serialize;

use super::{Verdict, output};
use crate::files;
use crate::policy::Diagnostics;
use crate::policy::yaml::Yaml;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub passed: usize,
    /// One for each assertion that did not hold.
    pub failures: Vec<String>,
    /// One for each file that could not be run.
    pub errors: Vec<String>,
}

impl Report {
    fn judge(&mut self, fault: Option<String>, label: impl FnOnce() -> String) {
        match fault {
            Some(fault) => self.failures.push(format!("{}: {fault}", label())),
            None => self.passed += 1,
        }
    }

    pub(super) fn print(&self, as_json: bool) -> Verdict {
        if as_json {
            output::json(self)?;
        } else {
            self.errors.iter().for_each(output::note);
            self.failures.iter().try_for_each(output::line)?;
        }
        let verdict = match self.errors.len() {
            0 => Ok(self.failures.is_empty()),
            count => Err(anyhow::Error::new(Reported(count))),
        };
        if !as_json {
            output::line(format_args!("{} passed, {} failed", self.passed, self.failures.len() + self.errors.len()))?;
        }
        verdict
    }
}

/// Files could not be run, and their errors have been printed.
#[derive(Debug, thiserror::Error)]
#[error("{0} files could not be run")]
pub struct Reported(usize);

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
