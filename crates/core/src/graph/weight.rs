//! What things take in memory, with their share of the indexes and the allocator's rounding. A budget counts in these.

use std::hash::BuildHasher;

use hashbrown::HashMap;

use super::Graph;
use super::id::Id;
use crate::model::{Change, CustomRole, ObjectRef, SubjectRef, Terms};

pub(super) const NAME: u64 = 72;
/// An entry in the list of what is in memory, and one in the cache that decides what stays.
pub(super) const ENTRY: u64 = 320;

const RESTRICTION: u64 = 512;
const RELATIONSHIP: u64 = 16;
/// More, for a relationship whose subject is a set.
const SHARE: u64 = 48;

pub(super) fn of_name(id: &str) -> u64 {
    NAME + Id::of(id).extra_bytes()
}

pub(super) fn of_relationship(is_to_a_set: bool, terms: Option<&Terms>) -> u64 {
    RELATIONSHIP + SHARE * u64::from(is_to_a_set) + terms.filter(|terms| !terms.is_permanent()).map_or(0, of_terms)
}

pub(super) fn of_terms(terms: &Terms) -> u64 {
    fn of_value(value: &serde_json::Value) -> u64 {
        32 + match value {
            serde_json::Value::String(text) => text.len() as u64,
            serde_json::Value::Array(items) => items.iter().map(of_value).sum(),
            serde_json::Value::Object(map) => of_map(map),
            _ => 0,
        }
    }
    fn of_map(map: &crate::model::Context) -> u64 {
        let entries = map.iter().map(|(key, value)| 48 + key.len() as u64 + of_value(value));
        entries.reduce(|a, b| a + b).map_or(0, |entries| entries.max(640))
    }
    160 + 48 * u64::from(terms.expires_at.is_some()) + terms.condition.as_ref().map_or(0, |it| 96 + of_map(&it.context))
}

pub(super) fn of_role(role: &CustomRole) -> u64 {
    1024 + (role.description.len() + role.permissions.iter().map(|name| 48 + name.len()).sum::<usize>()) as u64
}

impl Graph {
    /// Of all that it has in memory.
    pub fn bytes(&self) -> u64 {
        let names = self.nodes.len() as u64 * NAME + self.nodes.extra_bytes();
        let relationships = self.len as u64 * RELATIONSHIP + self.shares.total * SHARE + self.terms.bytes;
        names + relationships + self.roles.bytes + (self.restrictions.len() + self.moves.len()) as u64 * RESTRICTION
    }

    /// Of what a memory budget has to hold at all times.
    pub fn shared_bytes(&self) -> u64 {
        self.partial().map_or_else(|| self.bytes(), |partial| partial.shared_bytes)
    }
}

/// Weighs relationships without keeping them. Past a few hundred thousand names it keeps only a sample of those.
#[derive(Default)]
pub struct SizeEstimate {
    rows: u64,
    /// By the hash of each name that has at least `rarity` leading zeros.
    names: HashMap<u64, u64>,
    sampled: u64,
    rarity: u32,
    hasher: foldhash::quality::RandomState,
}

impl SizeEstimate {
    const MOST_NAMES: usize = 200_000;

    pub fn add(&mut self, change: &Change) {
        match change {
            Change::Impose(_) | Change::Move(_) => self.rows += RESTRICTION,
            Change::Write(new) => {
                self.add_relationship(new.grant.resource.view(), new.grant.subject.view(), &new.terms)
            }
            Change::WriteRole(role) => self.rows += of_role(role),
            _ => {}
        }
    }

    fn add_relationship(&mut self, resource: ObjectRef<'_>, subject: SubjectRef<'_>, terms: &Terms) {
        self.rows += of_relationship(subject.set.is_some(), Some(terms));
        for name in [resource, subject.object] {
            let hash = self.hasher.hash_one(name);
            if hash.leading_zeros() >= self.rarity
                && let hashbrown::hash_map::Entry::Vacant(entry) = self.names.entry(hash)
            {
                self.sampled += *entry.insert(of_name(name.id));
            }
        }
        if self.names.len() > Self::MOST_NAMES {
            self.rarity += 1;
            self.names.retain(|hash, _| hash.leading_zeros() >= self.rarity);
            self.sampled = self.names.values().sum();
        }
    }

    pub fn bytes(&self) -> u64 {
        ENTRY + self.rows + (self.sampled << self.rarity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_weighs_nearly_what_the_whole_would() {
        let mut estimate = SizeEstimate::default();
        let root = ObjectRef { ty: "folder", id: "root" };
        for number in 0..500_000 {
            estimate.add_relationship(
                ObjectRef { ty: "file", id: &number.to_string() },
                root.into(),
                &Terms::default(),
            );
        }
        let exact = 500_000 * (NAME + of_relationship(false, None));
        assert!(estimate.rarity > 0 && estimate.bytes().abs_diff(exact) < exact / 50, "{}", estimate.bytes());
    }
}
