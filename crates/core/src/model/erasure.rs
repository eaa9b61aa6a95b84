//! Strikes an erased person's names and addresses from what others wrote about them.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use regex_automata::meta::Regex;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::{AuditEvent, Change, Error, Object, Result, Search};

const STRUCK: &str = "[erased]";

pub struct Erasure {
    subject: Object,
    addresses: Option<Regex>,
    /// The addresses too.
    names: Option<Regex>,
}

/// Finds any of `terms` in any case, the longest first.
fn pattern<'a>(terms: impl Iterator<Item = &'a String>) -> Result<Option<Regex>> {
    let mut terms: Vec<&String> = terms.filter(|term| !term.is_empty()).collect();
    terms.sort_by_key(|term| std::cmp::Reverse(term.len()));
    let escaped: Vec<String> = terms.into_iter().map(|term| regex_syntax::escape(term).replace(' ', r"\s+")).collect();
    let compile = || Regex::new(&format!("(?i){}", escaped.join("|"))).map_err(Error::internal);
    (!escaped.is_empty()).then(compile).transpose()
}

/// Whether two neighbours are part of one word, as "Ann" is of "Annual". Scripts with no case are
/// often written with no spaces.
fn is_joined(before: Option<char>, after: Option<char>) -> bool {
    let is_letter = |it: char| it.is_lowercase() || it.is_uppercase() || it.is_ascii_digit();
    before.is_some_and(is_letter) && after.is_some_and(is_letter)
}

/// Whether the address at `found` is the middle of another, such as `bo.ann@example.com.au`.
fn is_in_longer_address(text: &str, found: Range<usize>) -> bool {
    let goes_on = |mut rest: Box<dyn Iterator<Item = char> + '_>| {
        rest.next().is_some_and(|it| ".-_+".contains(it)) && rest.next().is_some_and(char::is_alphanumeric)
    };
    goes_on(Box::new(text[..found.start].chars().rev())) || goes_on(Box::new(text[found.end..].chars()))
}

impl Erasure {
    /// The ways in which others may write `names`: with the accents composed, apart or left out, and the last word first.
    pub fn spellings(names: &[String]) -> Vec<String> {
        let turn = |name: &str| name.rsplit_once(' ').map(|(first, last)| format!("{last}, {first}"));
        let orders = names.iter().flat_map(|name| [name.clone()].into_iter().chain(turn(name)));
        let forms = orders.flat_map(|name| [name.nfc().collect(), name.nfd().collect(), Search::fold(&name), name]);
        Vec::from_iter(forms.collect::<BTreeSet<String>>())
    }

    pub fn new(subject: Object, names: &[String], addresses: &[String]) -> Result<Self> {
        let names = Self::spellings(names);
        Ok(Self { subject, addresses: pattern(addresses.iter())?, names: pattern(addresses.iter().chain(&names))? })
    }

    /// Returns whether it changed `text`. Many share a name, so that is struck only from text that `is_near` the person.
    pub fn strike(&self, text: &mut String, is_near: bool) -> bool {
        let Some(pattern) = (if is_near { &self.names } else { &self.addresses }) else { return false };
        let mut struck = String::new();
        let mut copied = 0;
        for found in pattern.find_iter(text.as_str()) {
            let stands_alone = [found.start(), found.end()]
                .into_iter()
                .all(|edge| !is_joined(text[..edge].chars().next_back(), text[edge..].chars().next()));
            let is_part = text[found.range()].contains('@') && is_in_longer_address(text, found.range());
            // An id stays, even if it is made of the name.
            let is_id = text[..found.start()].ends_with(&format!("{}:", self.subject.ty));
            if stands_alone && !is_part && !is_id && !text[..found.end()].ends_with("[erased") {
                struck += &text[copied..found.start()];
                struck += STRUCK;
                copied = found.end();
            }
        }
        if copied > 0 {
            *text = struck + &text[copied..];
        }
        copied > 0
    }

    /// Strikes from the contexts that were stored with the person's own grants. Returns whether it changed any.
    pub fn strike_changes(&self, changes: &mut [Change]) -> bool {
        let mut has_changed = false;
        for change in changes {
            if let Change::Write(new) = change
                && new.grant.subject.is(&self.subject)
                && let Some(condition) = &mut new.terms.condition
            {
                for value in Arc::make_mut(condition).context.values_mut() {
                    has_changed |= self.strike_value(value);
                }
            }
        }
        has_changed
    }

    fn strike_value(&self, value: &mut Value) -> bool {
        let inner: Vec<&mut Value> = match value {
            Value::String(text) => return self.strike(text, true),
            Value::Array(items) => items.iter_mut().collect(),
            Value::Object(map) => map.values_mut().collect(),
            _ => return false,
        };
        inner.into_iter().fold(false, |has_changed, item| self.strike_value(item) | has_changed)
    }

    pub fn strike_event(&self, event: &mut AuditEvent, is_near: bool) {
        self.strike(&mut event.reason, is_near);
        // Rolegate writes the detail, and puts no label in it.
        self.strike(&mut event.detail, false);
        self.strike_changes(&mut event.changes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_names_and_addresses_are_struck_in_any_case_and_the_id_stays() {
        let names = ["Ann".to_owned(), "Ann Öz".to_owned(), "李明".to_owned()];
        let erasure = Erasure::new(Object::parse("user:ann").unwrap(), &names, &["ann@x.test".to_owned()]).unwrap();
        let struck = |text: &str, is_near: bool| {
            let mut text = text.to_owned();
            erasure.strike(&mut text, is_near);
            text
        };
        assert_eq!(struck("ANN ÖZ (Ann@X.test), 给李明的", true), "[erased] ([erased]), 给[erased]的");
        assert_eq!(struck("O\u{308}z, Ann; ann\noz", true), "[erased]; [erased]");
        assert_eq!(struck("Annual, user:ann, joann@x.test", true), "Annual, user:ann, joann@x.test");
        assert_eq!(struck("bo.ann@x.test, ann@x.test.uk", false), "bo.ann@x.test, ann@x.test.uk");
        assert_eq!(struck("Ann, at ann@x.test.", false), "Ann, at [erased].");
    }
}
