//! What people see in place of ids, where, and in what order. Labels decide nothing.

use super::footprint::digest;
use super::{Error, Object, Result, limits};

/// The places whose labels show somewhere, nearest first. The last is empty, and has the labels that show everywhere.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Within(Vec<String>);

impl Within {
    pub fn new(places: impl IntoIterator<Item = Object>) -> Self {
        Self(places.into_iter().map(String::from).chain([String::new()]).collect())
    }

    pub fn places(&self) -> &[String] {
        &self.0
    }

    pub fn nearest(&self) -> &str {
        self.0.first().map_or("", String::as_str)
    }
}

impl Default for Within {
    fn default() -> Self {
        Self::new([])
    }
}

/// A change to a label. What is `None` stays as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub object: Object,
    pub name: Option<String>,
    pub email: Option<String>,
}

/// A label as it is stored. What it lacks is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StoredLabel {
    pub name: String,
    pub email: String,
}

impl StoredLabel {
    /// Takes from the label of a place further out what this one lacks.
    pub fn fill_from(&mut self, outer: &Self) {
        for (own, other) in [(&mut self.name, &outer.name), (&mut self.email, &outer.email)] {
            if own.is_empty() {
                own.clone_from(other);
            }
        }
    }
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
