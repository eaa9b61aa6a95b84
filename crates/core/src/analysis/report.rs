//! What a dry run of a policy has found, cut to fit a message.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use hashbrown::{HashMap, HashSet};

use super::has::Has;
use super::settings::SettingChanges;
use crate::model::{Object, limits};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct AccessChange {
    pub resource: String,
    pub subject: String,
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

/// For one role, permission or right on one type: how many pairs of a subject and a resource gain it, and lose it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Total {
    pub gains: u64,
    pub loses: u64,
    pub examples: BTreeSet<AccessChange>,
}

impl Total {
    const EXAMPLES: usize = 3;

    fn side(&mut self, is_gain: bool) -> &mut u64 {
        if is_gain { &mut self.gains } else { &mut self.loses }
    }

    fn add_example(&mut self, example: AccessChange) {
        self.examples.insert(example);
        if self.examples.len() > Self::EXAMPLES {
            self.examples.pop_last();
        }
    }
}

#[derive(Debug, Default)]
pub struct Impact {
    /// By type and name. They count all that changes, however short `changes` stops.
    pub totals: BTreeMap<(String, String), Total>,
    /// By resource and subject.
    pub changes: BTreeSet<AccessChange>,
    /// By the name of what has them.
    pub settings: Vec<(String, SettingChanges)>,
    /// Whether it stops short, at [`limits::DEFAULT_PAGE`] or at the size of a message.
    pub has_more: bool,
    bytes: usize,
    /// What has been counted on names that have no relationship of their own. Such a name lies in no one tenant, and each
    /// that mentions it finds the same. By the total, and whether it is a gain, these are hashes of the names.
    unplaced: HashMap<((String, String), bool), HashSet<u64>>,
}

/// What a list's entry takes in a message, beside its text.
const ENTRY_BYTES: usize = 4;

impl Impact {
    pub(super) fn add(&mut self, change: AccessChange) {
        if !self.changes.contains(&change) {
            let texts = [&change.subject, &change.resource].into_iter().chain(&change.gains).chain(&change.loses);
            self.bytes += texts.map(|text| text.len() + ENTRY_BYTES).sum::<usize>();
            self.has_more |= self.changes.len() == limits::DEFAULT_PAGE || self.bytes > limits::PAGE_BYTES;
            self.changes.extend((!self.has_more).then_some(change));
        }
    }

    /// Counts `pairs` that change as `example` does, on resources of the type `ty`.
    pub(super) fn count(&mut self, ty: &str, example: &AccessChange, pairs: u64) {
        for (name, is_gain) in example.names() {
            let total = self.totals.entry((ty.to_owned(), name.clone())).or_default();
            *total.side(is_gain) += pairs;
            let place = |it: &AccessChange| (it.resource.clone(), it.subject.clone());
            let is_wanted = total.examples.len() < Total::EXAMPLES
                || (!self.has_more && total.examples.last().is_some_and(|last| place(example) < place(last)));
            if is_wanted {
                let (resource, subject) = place(example);
                let [gains, loses] = [is_gain, !is_gain].map(|is_so| Vec::from_iter(is_so.then(|| name.clone())));
                total.add_example(AccessChange { resource, subject, gains, loses });
            }
        }
    }

    /// Counts the change of a `resource` that has no relationship of its own, for itself.
    pub(super) fn count_once(&mut self, resource: &Object, change: &AccessChange) {
        self.count(&resource.ty, change, 1);
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(resource);
        for (name, is_gain) in change.names() {
            self.unplaced.entry(((resource.ty.to_string(), name.clone()), is_gain)).or_default().insert(hash);
        }
    }

    pub fn join(&mut self, other: Self) {
        for (key, other) in other.totals {
            let total = self.totals.entry(key).or_default();
            total.gains += other.gains;
            total.loses += other.loses;
            other.examples.into_iter().for_each(|example| total.add_example(example));
        }
        for ((key, is_gain), hashes) in other.unplaced {
            let known = self.unplaced.entry((key.clone(), is_gain)).or_default();
            let repeats: u64 = hashes.into_iter().map(|hash| u64::from(!known.insert(hash))).sum();
            *self.totals.entry(key).or_default().side(is_gain) -= repeats;
        }
        other.changes.into_iter().for_each(|change| self.add(change));
        self.has_more |= other.has_more;
    }

    /// With as many of `settings`, and of its totals and their examples, as fit in a message beside a full list of changes.
    #[must_use]
    pub fn with_settings(mut self, settings: BTreeMap<String, SettingChanges>) -> Self {
        let share = (limits::MESSAGE_BYTES - limits::PAGE_BYTES) / 5 * 2;
        let mut room = share;
        let mut fits = |bytes: usize| room.checked_sub(bytes).map(|left| room = left).is_some();
        let count = self.totals.len();
        self.totals.retain(|(ty, name), _| fits(ty.len() + name.len() + 8 * ENTRY_BYTES));
        self.has_more |= self.totals.len() < count;
        for ((_, name), total) in &mut self.totals {
            total.examples.retain(|it| fits(it.subject.len() + it.resource.len() + name.len() + 4 * ENTRY_BYTES));
        }
        let mut room = share;
        for (name, changes) in settings {
            let texts = changes.added.iter().chain(&changes.removed).chain([&name]);
            match room.checked_sub(texts.map(|text| text.len() + ENTRY_BYTES).sum()) {
                Some(left) => {
                    room = left;
                    self.settings.push((name, changes));
                }
                None => self.has_more = true,
            }
        }
        self
    }
}

impl AccessChange {
    /// Each with whether it is gained.
    fn names(&self) -> impl Iterator<Item = (&String, bool)> {
        self.gains.iter().map(|name| (name, true)).chain(self.loses.iter().map(|name| (name, false)))
    }

    pub(super) fn note(&mut self, name: &str, had: Has, has: Has) {
        if had != has {
            self.gains.extend((has != Has::No).then(|| has.mark(name)));
            self.loses.extend((had != Has::No).then(|| had.mark(name)));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.gains.is_empty() && self.loses.is_empty()
    }
}
