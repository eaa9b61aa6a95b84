//! The files that relationships come in: CSV, JSON Lines, and OpenFGA's tuple files.
//!
//! A file is recognised by its content, read in one pass, and never guessed at: what could mean two
//! things is an error that says how to settle it.

pub mod dates;
mod options;
pub mod records;
mod rounding;
mod rows;
mod source;
pub mod spreadsheet;
mod unread;

use std::io::{BufRead, Read};
use std::path::Path;

use anyhow::Context;

pub use self::dates::DateOrder;
pub use self::options::{Options, Sink};
use self::rows::RowReader;

/// Lines looked at to tell the format and find a header.
const HEAD_LINES: usize = 50;

/// Reads `path`, or standard input for `-`. Returns notes on what was passed over.
pub fn read(path: &Path, options: &Options, sink: &mut Sink<'_>) -> anyhow::Result<Vec<String>> {
    let mut run = || {
        let mut rest = source::open(path, options)?;
        let mut head = String::new();
        let mut filled = 0;
        while filled < HEAD_LINES {
            let before = head.len();
            if rest.read_line(&mut head)? == 0 {
                break;
            }
            filled += usize::from(!head[before..].trim().is_empty());
        }
        let first = head
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .context("it is empty")?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_record = serde_json::from_str::<serde_json::Value>(first)
            .is_ok_and(|json| json.is_object() && json.get("tuples").is_none());
        let is_sheet = ["csv", "tsv"].contains(&extension.as_str()) || spreadsheet::has_header(&head);
        let is_document = ["yaml", "yml", "json"].contains(&extension.as_str())
            || first.starts_with(['[', '{', '-'])
            || first == "tuples:";
        let whole = head.as_bytes().chain(rest);
        let mut reader = RowReader::new(options, sink);
        let mut notes = Vec::new();
        let noun = if is_record || ["jsonl", "ndjson"].contains(&extension.as_str()) && !first.starts_with('[') {
            records::read_lines(whole, &mut reader, &mut notes)?;
            "key"
        } else if is_document && !is_sheet {
            records::read_document(&path.display().to_string(), &std::io::read_to_string(whole)?, &mut reader)?;
            "key"
        } else {
            spreadsheet::read(&head, whole, &mut reader)?;
            "column"
        };
        notes.extend(reader.finish(noun)?);
        anyhow::Ok(notes)
    };
    run().with_context(|| format!("cannot import {}", path.display()))
}
