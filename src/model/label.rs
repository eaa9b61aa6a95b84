//! What people see in place of ids, and how that is searched and sorted. Labels decide nothing.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::footprint::digest;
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

/// Stands for a labelled object in a search or a sort, where a number is found several times as fast as a name. What
/// is then shown is read by name. The store has these, so they are a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelKey(pub i64);

impl LabelKey {
    pub fn of(ty: &str, id: &str) -> Self {
        Self(digest(&[ty, ":", id]))
    }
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

/// Only a `search` with a colon looks at the type too, since otherwise "user" would find everyone.
pub fn finds_id(search: &str, ty: &str, id: &str) -> bool {
    if search.contains(':') {
        fold(&format!("{ty}:{id}")).contains(search)
    } else if id.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        id.contains(search)
    } else {
        fold(id).contains(search)
    }
}

/// Puts "Émile" beside "emily". It is cut short, so that a label fits in one entry of an index.
pub fn sort_key(name: &str) -> String {
    fold(name).nfd().filter(|letter| !is_combining_mark(*letter)).take(128).collect()
}
