//! What people see in place of ids, and how that is searched and sorted. Labels decide nothing.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Error, Object, Result, limits};

/// A change to a label. What is `None` stays as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub object: Object,
    pub name: Option<String>,
    pub email: Option<String>,
}

/// A label as it is stored. What it lacks is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Caption {
    pub name: String,
    pub email: String,
}

/// Checks a name to show, or the text of a search.
pub fn check_line(text: &str) -> Result<&str> {
    limits::at_most(text.len(), limits::LABEL_BYTES, "bytes")?;
    if text.chars().any(char::is_control) {
        return Err(Error::invalid("contains a control character"));
    }
    Ok(text.trim())
}

/// `text` without case, letter for letter.
pub fn fold(text: &str) -> String {
    let lower = |letter: char| if letter == 'ς' { 'σ' } else { letter.to_lowercase().next().unwrap_or(letter) };
    text.chars().map(lower).collect()
}

/// Puts "Émile" beside "emily". `None` for no name.
pub fn sort_key(name: &str) -> Option<String> {
    (!name.is_empty()).then(|| fold(name).nfd().filter(|letter| !is_combining_mark(*letter)).collect())
}
