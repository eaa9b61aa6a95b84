//! Cuts a listing into pages, in the order of ids.

use std::collections::BTreeSet;

use crate::graph::Id;
use crate::model::{Result, effort, limits};

#[derive(Clone, Debug)]
pub struct PageRequest {
    /// The last id of the page before.
    pub after: Option<String>,
    pub size: usize,
}

impl PageRequest {
    /// For listings that are not sent as messages.
    pub const ALL: Self = Self { after: None, size: usize::MAX };
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Page {
    pub entries: Vec<String>,
    /// Those for whom a wildcard among the entries does not speak.
    pub excluded: Vec<String>,
    /// The `after` of the next page, if there is one.
    pub next: Option<String>,
}

/// What a candidate turned out to be.
pub enum Verdict {
    Listed,
    Excluded,
    Absent,
}

impl PageRequest {
    /// This page of a list that is already known.
    pub fn of_names(&self, names: Vec<&str>) -> Result<Page> {
        self.fill(names.into_iter().map(|name| (Id::of(name), ())), str::to_owned, |()| Ok(Verdict::Listed))
    }

    /// This page of some resources, from the same page of several lists that have them all between them.
    pub fn join(&self, mut pages: Vec<Page>) -> Result<Page> {
        if pages.len() == 1 {
            return Ok(pages.swap_remove(0));
        }
        // Past the end of one that was cut short, nothing is known.
        let end = pages.iter().filter_map(|page| page.next.as_deref()).min();
        let names = pages.iter().flat_map(|page| &page.entries).filter_map(|name| name.split_once(':'));
        let names: BTreeSet<(&str, &str)> = names.filter(|(_, id)| end.is_none_or(|end| *id <= end)).collect();
        let ty = names.first().map_or("", |(ty, _)| ty);
        let ids = names.iter().map(|(_, id)| (Id::of(id), ()));
        let page = self.fill_in_order(ids, |id| [ty, ":", id].concat(), |()| Ok(Verdict::Listed))?;
        Ok(Page { next: page.next.or(end.map(str::to_owned)), ..page })
    }

    /// Judges candidates in order, and only as many as this page needs.
    pub(super) fn fill<'a, T: Ord>(
        &self,
        candidates: impl Iterator<Item = (Id<'a>, T)>,
        name: impl Fn(&str) -> String,
        judge: impl FnMut(T) -> Result<Verdict>,
    ) -> Result<Page> {
        let after = self.after.as_deref().map(Id::of);
        let remaining = candidates.filter(|(id, _)| after.is_none_or(|after| *id > after));
        self.fill_in_order(in_order(remaining.collect(), self.size.saturating_add(1)), name, judge)
    }

    /// [`Self::fill`], from candidates that start where this page does.
    pub(super) fn fill_in_order<'a, T>(
        &self,
        candidates: impl Iterator<Item = (Id<'a>, T)>,
        name: impl Fn(&str) -> String,
        mut judge: impl FnMut(T) -> Result<Verdict>,
    ) -> Result<Page> {
        let mut page = Page::default();
        let mut bytes = 0;
        let mut last = Id::of("");
        for (id, candidate) in candidates.take_while(|_| effort::spend(0)) {
            let is_full = page.entries.len() + page.excluded.len() >= self.size
                || (bytes > limits::PAGE_BYTES && self.size <= limits::BATCH);
            let list = match judge(candidate)? {
                Verdict::Listed => &mut page.entries,
                Verdict::Excluded => &mut page.excluded,
                Verdict::Absent => continue,
            };
            if is_full {
                page.next = Some(last.with_text(str::to_owned));
                break;
            }
            list.push(id.with_text(&name));
            bytes += list.last().map_or(0, String::len);
            last = id;
        }
        Ok(page)
    }
}

/// Sorts only as far as is read: the least `batch` of `items` first, and then twice as many each time.
fn in_order<T: Ord>(mut items: Vec<T>, mut batch: usize) -> impl Iterator<Item = T> {
    let next = move || {
        let rest = items.len().saturating_sub(batch);
        let descending = |a: &T, b: &T| b.cmp(a);
        if rest > 0 {
            items.select_nth_unstable_by(rest - 1, descending);
        }
        let mut least = items.split_off(rest);
        least.sort_unstable();
        batch = batch.saturating_mul(2);
        Some(least).filter(|it| !it.is_empty())
    };
    std::iter::from_fn(next).flatten()
}

/// A breadth-first walk that remembers how surely it reached each place.
///
/// A place is sure when a chain of unions and unconditional relationships, within the depth limit, leads
/// to it. A check would allow it, so none is needed.
pub(super) struct Walk<P> {
    pub reached: hashbrown::HashMap<P, bool>,
    level: Vec<(P, bool)>,
    next_level: Vec<(P, bool)>,
    depth: u32,
}

impl<P: Copy + Eq + std::hash::Hash> Walk<P> {
    pub fn new() -> Self {
        Self { reached: hashbrown::HashMap::new(), level: Vec::new(), next_level: Vec::new(), depth: 0 }
    }

    /// Reaches a place on the same resource.
    pub fn stay(&mut self, place: P, sure: bool) {
        self.level.push((place, sure));
    }

    /// Reaches a place across a relationship.
    pub fn hop(&mut self, place: P, sure: bool) {
        self.next_level.push((place, sure && self.depth < limits::DEPTH));
    }

    /// The next place to go on from. Each comes at most twice: in doubt, and then for sure.
    pub fn advance(&mut self) -> Option<(P, bool)> {
        loop {
            if self.level.is_empty() {
                std::mem::swap(&mut self.level, &mut self.next_level);
                self.depth += 1;
            }
            let (place, sure) = self.level.pop().filter(|_| effort::spend(2))?;
            match self.reached.try_insert(place, sure) {
                Ok(_) => return Some((place, sure)),
                Err(mut known) if sure && !*known.entry.get() => {
                    known.entry.insert(true);
                    return Some((place, sure));
                }
                Err(_) => {}
            }
        }
    }
}
