//! What people see in place of ids, and how that is searched and sorted. Labels decide nothing.

use std::collections::BTreeSet;
use std::sync::LazyLock;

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

fn lower(letter: char) -> char {
    if letter == 'ς' { 'σ' } else { letter.to_lowercase().next().unwrap_or(letter) }
}

/// `text` without case, letter for letter.
pub fn fold(text: &str) -> String {
    text.chars().map(lower).collect()
}

/// The letters beyond ASCII that [`fold`] turns into one of those in `folded`, and what it turns each into.
pub fn other_cases(folded: &str) -> (String, String) {
    static CASED: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
        ('\u{80}'..'\u{20000}').map(|letter| (letter, lower(letter))).filter(|(from, to)| from != to).collect()
    });
    let wanted: BTreeSet<char> = folded.chars().collect();
    CASED.iter().copied().filter(|(_, to)| wanted.contains(to)).unzip()
}

/// Puts "Émile" beside "emily". `None` for no name.
pub fn sort_key(name: &str) -> Option<String> {
    (!name.is_empty()).then(|| fold(name).nfd().filter(|letter| !is_combining_mark(*letter)).collect())
}
