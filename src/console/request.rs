//! One request from a browser, and the links that lead on from it.

use std::sync::Arc;

use rolegate_core::model::{Error, InField, Result};
use rolegate_service::service::{Pager, Service, Visitor};

use super::settings::Console;

/// A query, or the body of a form.
#[derive(Clone, Default)]
pub struct Fields(Vec<(String, String)>);

impl Fields {
    pub fn parse(bytes: &[u8]) -> Self {
        Self(form_urlencoded::parse(bytes).into_owned().collect())
    }

    /// Empty if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|(own, _)| own == name).map(|(_, value)| value.as_str()).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        !self.get(name).is_empty()
    }

    #[must_use]
    pub fn without(&self, names: &[&str]) -> Self {
        Self(self.0.iter().filter(|(name, _)| !names.contains(&name.as_str())).cloned().collect())
    }

    /// With `pairs` in place of those of the same names.
    #[must_use]
    pub fn with(&self, pairs: &[(&str, &str)]) -> Self {
        let mut fields = self.without(&pairs.iter().map(|(name, _)| *name).collect::<Vec<_>>());
        fields.0.extend(pairs.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
        fields
    }

    /// With its question mark, unless it is empty.
    pub fn query(&self) -> String {
        let set = self.0.iter().filter(|(_, value)| !value.is_empty());
        let text = form_urlencoded::Serializer::new(String::new()).extend_pairs(set).finish();
        if text.is_empty() { text } else { format!("?{text}") }
    }
}

pub struct BrowserRequest {
    pub console: Arc<Console>,
    pub service: Service,
    pub visitor: Arc<Visitor>,
    /// The last part of the path, such as `members`.
    pub page: String,
    pub query: Fields,
    /// What was posted, once it is known not to be forged.
    pub form: Option<Fields>,
}

/// The parts of a query that belong to a dialog, or to the news of one.
const PASSING: [&str; 5] = ["do", "subject", "held", "id", "done"];
/// The parts that say which page of a list it is.
const PAGING: [&str; 3] = ["after", "before", "page"];
/// How many pages one can go back by a link.
const REMEMBERED: usize = 8;

impl BrowserRequest {
    pub fn link(&self, page: &str, fields: &Fields) -> String {
        format!("{}/{page}{}", self.console.base(), fields.query())
    }

    /// This same list, with no dialog open but the one that `pairs` may name.
    pub fn here(&self, pairs: &[(&str, &str)]) -> String {
        self.link(&self.page, &self.query.without(&PASSING).with(pairs))
    }

    /// What chooses the lines of this list, whichever page of it this is.
    pub fn filters(&self) -> Fields {
        self.query.without(&PASSING).without(&PAGING)
    }

    pub fn pager(&self, size: usize) -> Result<Pager> {
        let stale = |_| Error::invalid("this page of the list is not known; go back to the first");
        Pager::new(i64::try_from(size).map_err(Error::internal)?, self.query.get("after"), &[&self.page])
            .map_err(stale)
            .field("page")
    }

    /// From 1.
    pub fn page_number(&self) -> usize {
        self.query.get("page").parse::<u32>().map_or(1, |number| number.max(1) as usize)
    }

    /// The links to the page before and the page after, which starts at `next`. A page token leads only onward, so
    /// the links carry the last few.
    pub fn neighbours(&self, filters: &Fields, next: &str) -> [Option<String>; 2] {
        let number = self.page_number();
        let after = self.query.get("after");
        let before = self.query.all("before");
        let link = |number: usize, after: &str, before: &[&str]| {
            let number = if after.is_empty() { String::new() } else { number.to_string() };
            let recent = before[before.len().saturating_sub(REMEMBERED)..].iter().map(|token| ("before", *token));
            self.link(
                &self.page,
                &filters.with(&recent.chain([("after", after), ("page", &number)]).collect::<Vec<_>>()),
            )
        };
        let (last, earlier) = before.split_last().unwrap_or((&"", &[]));
        let previous = (!after.is_empty()).then(|| link(number - 1, last, earlier));
        [previous, (!next.is_empty()).then(|| link(number + 1, next, &[&before[..], &[after]].concat()))]
    }
}
