//! Finds Postgres's programs, or says what to install.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Context;

/// The oldest major version that Rolegate's SQL is written for.
const OLDEST: u32 = 14;
/// The major version to name where a package manager needs one.
const SUGGESTED: u32 = 17;

/// The `bin` folder of the first Postgres on `PATH`, or else of the newest installed. If the data exists
/// already, only its version `needed` will do.
pub fn find(needed: Option<u32>) -> anyhow::Result<PathBuf> {
    let on_path: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    let packaged = [
        ("/usr/lib/postgresql", ""),         // Debian and Ubuntu
        ("/usr", "pgsql-"),                  // Red Hat, from the PostgreSQL project's packages
        ("/usr/libexec", "postgresql"),      // Alpine
        ("/opt/homebrew/opt", "postgresql"), // Homebrew on Apple silicon
        ("/usr/local/opt", "postgresql"),    // Homebrew on Intel
        ("/home/linuxbrew/.linuxbrew/opt", "postgresql"),
    ];
    let packaged = packaged
        .into_iter()
        .flat_map(|(parent, prefix)| subfolders(Path::new(parent), prefix))
        .chain(["/usr/bin".into()]);
    let first_on_path = on_path.into_iter().find_map(|folder| best(std::iter::once(folder), needed));
    first_on_path.or_else(|| best(packaged, needed)).with_context(|| what_to_install(needed))
}

/// The folders in `parent` that start with `prefix`, and the `bin` of each.
fn subfolders(parent: &Path, prefix: &'static str) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = std::fs::read_dir(parent).into_iter().flatten().flatten();
    entries
        .filter(move |entry| entry.file_name().to_string_lossy().starts_with(prefix))
        .flat_map(|entry| [entry.path().join("bin"), entry.path()])
}

fn best(folders: impl Iterator<Item = PathBuf>, needed: Option<u32>) -> Option<PathBuf> {
    let versions = folders.filter(|folder| folder.is_absolute()).filter_map(|folder| {
        // A folder on `PATH` may have links to only some of the programs.
        let folder = folder.join("initdb").canonicalize().ok()?.parent()?.to_owned();
        Some((major_version(&folder)?, folder))
    });
    versions
        .filter(|(version, _)| needed.map_or(*version >= OLDEST, |needed| *version == needed))
        .max()
        .map(|(_, folder)| folder)
}

/// Reads the 15 from `postgres (PostgreSQL) 15.4 (Debian ...)`.
fn major_version(folder: &Path) -> Option<u32> {
    let output = Command::new(folder.join("postgres")).arg("--version").output().ok()?;
    String::from_utf8_lossy(&output.stdout)
        .split(|letter: char| !letter.is_ascii_digit())
        .find_map(|digits| digits.parse().ok())
}

fn what_to_install(needed: Option<u32>) -> String {
    let (wanted, suffix) = match needed {
        Some(needed) => (format!("Postgres {needed}, which wrote this folder,"), format!("-{needed}")),
        None => (format!("Postgres {OLDEST} or later"), String::new()),
    };
    let version = needed.unwrap_or(SUGGESTED);
    format!(
        "{wanted} is not installed. Install it with one of these, or pass --database-url:\n  \
         sudo apt-get install postgresql{suffix}\n  sudo dnf install postgresql-server\n  brew install postgresql@{version}"
    )
}
