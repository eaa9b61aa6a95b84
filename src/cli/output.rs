//! What commands print: results to standard output, and remarks to standard error.

use std::fmt::Display;
use std::io::{IsTerminal, Write};

use comfy_table::{ContentArrangement, Table, presets};
use serde_json::Value;
use terminal_size::{Width, terminal_size};

/// Whether the answer was yes: allowed, passed, or simply done.
pub type Verdict = anyhow::Result<bool>;

pub fn line(text: impl Display) -> anyhow::Result<()> {
    Ok(writeln!(std::io::stdout(), "{text}")?)
}

pub fn note(text: impl Display) {
    writeln!(std::io::stderr(), "{text}").ok();
}

pub fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    line(serde_json::to_string_pretty(value)?)
}

/// A field of a reply as text. Control characters are escaped, so that users' text cannot drive the terminal.
pub fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text
            .chars()
            .map(|letter| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() })
            .collect(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

/// Boxed on a terminal, and tab-separated in a pipe.
pub fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> anyhow::Result<()> {
    if !std::io::stdout().is_terminal() {
        return std::iter::once(header.join("\t")).chain(rows.map(|row| row.join("\t"))).try_for_each(line);
    }
    let mut table = Table::new();
    if let Some((Width(columns), _)) = terminal_size() {
        table.set_width(columns);
    }
    table
        .load_style(presets::UTF8_FULL_CONDENSED)
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_header(header)
        .add_rows(rows);
    line(table)
}

/// A table of the named fields of each entry.
pub fn fields(entries: &Value, names: &[&str]) -> anyhow::Result<()> {
    table(
        names,
        entries.as_array().into_iter().flatten().map(|entry| names.iter().map(|name| text(&entry[name])).collect()),
    )
}

/// Each entry of a list on its own line, after `prefix`.
pub fn list(entries: &Value, prefix: &str) -> anyhow::Result<()> {
    entries.as_array().into_iter().flatten().try_for_each(|entry| line(format_args!("{prefix}{}", text(entry))))
}
