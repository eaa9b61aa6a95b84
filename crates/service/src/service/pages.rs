//! Page sizes and page tokens. A token says where the last page ended, and of which listing.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rolegate_core::eval::PageRequest;
use rolegate_core::model::{Error, InField, Result, limits};
use sha2::{Digest, Sha256};

#[derive(Clone)]
pub struct Pager {
    pub request: PageRequest,
    listing: Vec<u8>,
}

impl Pager {
    /// `listing` is whatever must stay the same from page to page.
    pub fn new(size: i64, token: &str, listing: &[&str]) -> Result<Self> {
        let size = usize::try_from(size).map_err(|_| Error::invalid("is negative")).field("page_size")?;
        limits::at_most(size, limits::BATCH, "entries in a page").field("page_size")?;
        let listing = Sha256::digest(listing.join("\0"))[..6].to_vec();
        let read = || {
            let cursor =
                String::from_utf8(URL_SAFE_NO_PAD.decode(token).ok()?.strip_prefix(listing.as_slice())?.to_vec())
                    .ok()?;
            Some(cursor).filter(|cursor| !cursor.contains('\0'))
        };
        let after = (!token.is_empty()).then(|| read().ok_or_else(Self::bad_token)).transpose()?;
        Ok(Self { request: PageRequest { after, size: if size == 0 { limits::DEFAULT_PAGE } else { size } }, listing })
    }

    /// For one who will not ask for a second page.
    pub fn first(size: usize) -> Self {
        Self { request: PageRequest { after: None, size }, listing: Vec::new() }
    }

    /// `listing` with `options`, which were added later. Those that are unset leave a token as it has always been.
    pub fn with_options<'a>(listing: &[&'a str], options: &[&'a str]) -> Vec<&'a str> {
        let are_set = options.iter().any(|option| !option.is_empty());
        [listing, if are_set { options } else { &[] }].concat()
    }

    fn bad_token() -> Error {
        Error::invalid("is not from this listing; pass the last next_page_token, and keep the other fields the same")
            .in_field("page_token")
    }

    /// Where the last page ended, read by `parse`.
    pub fn cursor<T>(&self, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        self.request.after.as_deref().map(|after| parse(after).ok_or_else(Self::bad_token)).transpose()
    }

    /// How many rows to fetch: one more than a page, to learn whether another follows.
    pub fn fetch(&self) -> usize {
        self.request.size + 1
    }

    pub fn token(&self, cursor: Option<String>) -> String {
        cursor.map(|cursor| URL_SAFE_NO_PAD.encode([&self.listing, cursor.as_bytes()].concat())).unwrap_or_default()
    }

    /// `rows` are those that [`Self::fetch`] asked for, and `cursor` gives the place of one in its listing.
    pub(super) fn listing<T>(self, rows: Vec<T>, cursor: fn(&T) -> String, revision: String) -> Listing<T> {
        Listing { pager: self, rows, cursor, revision }
    }
}

/// A page that has still to be cut to the size of a message.
pub struct Listing<T> {
    pager: Pager,
    rows: Vec<T>,
    cursor: fn(&T) -> String,
    pub revision: String,
}

impl<T> Listing<T> {
    /// As many entries as fit, and the token of the next page.
    pub fn cut<M>(&self, convert: impl Fn(&T) -> M, size: impl Fn(&M) -> usize) -> (Vec<M>, String) {
        let mut page = Vec::new();
        let mut bytes = 0;
        for entry in self.rows.iter().take(self.pager.request.size).map(convert) {
            bytes += size(&entry);
            if bytes > limits::PAGE_BYTES && !page.is_empty() {
                break;
            }
            page.push(entry);
        }
        let last = self.rows[..page.len()].last().filter(|_| page.len() < self.rows.len());
        (page, self.pager.token(last.map(self.cursor)))
    }
}
