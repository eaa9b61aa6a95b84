//! A page costs about a page. A walk suits a short list, and going through the type's names in order suits a long
//! one. Which it is cannot be known beforehand, so they take turns.

use super::drivers::DrivingOperands;
use super::{Page, PageRequest};
use crate::model::{Error, Result, effort, limits};

/// How a listing is made. Each gives the same page, and only tests ask for a particular one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Way {
    #[default]
    Cheapest,
    /// A walk that is driven by other sides of the `and`s: the nth such choice, counting round.
    Walk(usize),
    Scan,
}

pub(super) struct Ways<'a> {
    pub walk: &'a dyn Fn(&DrivingOperands) -> Result<Page>,
    /// Those that are tried first.
    pub usual: DrivingOperands,
    pub others: &'a dyn Fn() -> Vec<DrivingOperands>,
    /// `None` leaves the answer to a walk. A scan also meets what is no business of this listing, such as another
    /// tenant's folders past the limit on depth, so its errors do not count.
    pub scan: &'a dyn Fn() -> Option<Page>,
}

impl Ways<'_> {
    /// Steps for each entry of the page in the first round: enough for a scan that lists most of what it meets.
    const ALLOWANCE: u64 = 24;

    pub fn list(&self, way: Way, page: &PageRequest) -> Result<Page> {
        let usual = || (self.walk)(&self.usual);
        match way {
            Way::Walk(nth) => (self.others)().iter().cycle().nth(nth).map_or_else(usual, self.walk),
            Way::Scan => (self.scan)().map_or_else(usual, Ok),
            Way::Cheapest => {
                let mut others = None;
                let mut may_scan = true;
                let round = |steps: u64| {
                    effort::within(steps, usual)
                        .or_else(|| {
                            let scanned = effort::within(steps, || may_scan.then(self.scan).flatten())?;
                            may_scan = false;
                            scanned.map(Ok)
                        })
                        .or_else(|| {
                            let others = others.get_or_insert_with(self.others);
                            others.iter().find_map(|it| effort::within(steps / others.len() as u64, || (self.walk)(it)))
                        })
                };
                let first = Self::ALLOWANCE * (16 + page.size.min(limits::BATCH) as u64);
                effort::by_turns(first, round).unwrap_or_else(|| Err(Error::internal("the listing was given up")))
            }
        }
    }
}
