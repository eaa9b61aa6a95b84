//! Errors in a file, each with its place. They are collected, so that one run reports them all.

use std::fmt;
use std::sync::Arc;

use crate::model::{Error, Reason};

/// A byte offset in one of the files being read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: usize,
    pub offset: usize,
}

impl Place {
    /// A place in the first file.
    pub fn at(offset: usize) -> Self {
        Self { file: 0, offset }
    }
}

/// A piece of text that remembers where it was written.
#[derive(Clone, Debug, Default)]
pub struct Word {
    pub text: String,
    pub place: Place,
}

impl Word {
    pub fn new(text: impl Into<String>, place: Place) -> Self {
        Self { text: text.into(), place }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    files: Vec<(String, Arc<str>)>,
    errors: Vec<(Place, String)>,
}

impl Diagnostics {
    /// After this many, a file is not in the language at all, and more would only cost time.
    const MOST: usize = 200;

    pub fn new(name: &str, text: &str) -> Self {
        let mut diagnostics = Self::default();
        diagnostics.add_file(name, text);
        diagnostics
    }

    /// Returns the number to put in [`Place::file`].
    pub fn add_file(&mut self, name: &str, text: &str) -> usize {
        self.files.push((name.to_owned(), text.into()));
        self.files.len() - 1
    }

    pub fn text(&self, file: usize) -> Arc<str> {
        self.files.get(file).map_or_else(Arc::default, |(_, text)| text.clone())
    }

    pub fn error(&mut self, place: Place, message: impl fmt::Display) {
        if !self.is_full() {
            self.errors.push((place, message.to_string()));
        }
    }

    /// Reports an unknown name with the nearest of `known`.
    pub fn unknown<'a>(&mut self, what: &str, word: &Word, within: &str, known: impl IntoIterator<Item = &'a str>) {
        if !self.is_full() {
            let name = crate::model::quoted(&word.text);
            let hint = crate::model::hint(&word.text, known);
            self.error(word.place, format_args!("unknown {what} {name}{within}{hint}"));
        }
    }

    #[must_use]
    pub fn with(mut self, place: Place, message: impl fmt::Display) -> Self {
        self.error(place, message);
        self
    }

    /// Takes over the files and errors of `other`.
    pub fn absorb(&mut self, other: Self) {
        let shift = self.files.len();
        self.files.extend(other.files);
        self.errors.extend(
            other.errors.into_iter().map(|(place, message)| (Place { file: place.file + shift, ..place }, message)),
        );
    }

    pub fn is_empty(&self) -> bool {
        self.errors.is_empty()
    }

    fn is_full(&self) -> bool {
        self.errors.len() >= Self::MOST
    }

    /// `file:line:column`, as editors and terminals understand it.
    pub fn describe(&self, place: Place) -> String {
        let Some((name, text)) = self.files.get(place.file) else { return String::new() };
        let before = &text[..text.floor_char_boundary(place.offset)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!("{name}:{}:{column}", before.matches('\n').count() + 1)
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut errors = self.errors.clone();
        errors.sort();
        errors.dedup();
        let mut lines: Vec<String> =
            errors.iter().map(|(place, message)| format!("{}: {message}", self.describe(*place))).collect();
        if self.is_full() {
            lines.push(format!("stopped after {} errors", Self::MOST));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::new(Reason::InvalidPolicy, diagnostics.to_string())
    }
}
