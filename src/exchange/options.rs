//! How a file is to be read, and where its rows go.

use rolegate_core::model::{Result, TransferRow};

use super::DateOrder;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub date_order: Option<DateOrder>,
    /// Columns and keys that the user says to pass over.
    pub ignored_columns: Vec<String>,
    /// The user says that no id was rounded, whatever it looks like.
    pub has_exact_ids: bool,
    /// The user says that the file is an export, though it has no line to say so.
    pub is_export: bool,
    /// Whether a last row with no line break is taken for a sign that the file was cut short.
    pub must_end_in_line_break: bool,
    pub progress: Option<indicatif::ProgressBar>,
}

impl Options {
    pub fn ignores(&self, heading: &str) -> bool {
        let is_same = |ignored: &String| {
            let name = letters(ignored);
            ignored.trim() == heading || (!name.is_empty() && name == letters(heading))
        };
        self.ignored_columns.iter().any(is_same)
    }
}

/// The error for a file that must end in a line break, and ends in the row on `line`.
pub fn cut_short(line: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "it ends in the middle of line {line}, so it may have been cut short; if it is whole, end it with a line break"
    )
}

/// A heading without its case, spaces and punctuation.
pub fn letters(heading: &str) -> String {
    heading.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Takes each row with its line number. An error from it stops the reading.
pub type Sink<'a> = dyn FnMut(u64, Result<TransferRow>) -> anyhow::Result<()> + 'a;
