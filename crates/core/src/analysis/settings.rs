//! The settings in which two policies differ. If there are none, every call gets the same answer under both.

use std::collections::{BTreeMap, BTreeSet};

use super::renames::later_name;
use crate::policy::Policy;
use crate::policy::outline::{self, DEFINED_AS, Setting};

/// Keys that give and take nothing by themselves.
const AUDITED: &str = "audited: true";
const RENAMED_FROM: &str = "renamed_from";

/// The settings that one type, role, permission or condition gains and loses, each as `key: value`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SettingChanges {
    pub added: Vec<String>,
    pub removed: Vec<String>,
}

/// By the name of what has them.
pub fn compare(old: &Policy, new: &Policy) -> BTreeMap<String, SettingChanges> {
    let renames = renames(old, new);
    let unchanged = unchanged_bodies(old, new);
    // `renamed_from` means something only beside the policy before, and may stay in a file afterwards.
    let counts = |it: &Setting| it.key != RENAMED_FROM && !(it.key == "when" && unchanged.contains(&it.name));
    let mut after: BTreeSet<Setting> = outline::of(new).into_iter().filter(counts).collect();
    let mut before: BTreeSet<Setting> = outline::of(old).into_iter().filter(counts).collect();
    let old_names: BTreeSet<String> = before.iter().map(|it| it.name.clone()).collect();
    let follow = |setting: Setting| match renames.get(&setting.name) {
        // Two roles that become one may have differed, so each is compared by itself.
        Some(name) if !old_names.contains(name) => Setting { name: name.clone(), ..setting },
        _ => setting,
    };
    before = before.into_iter().map(follow).collect();
    for (from, name) in renames {
        let value = from.split_once('#').map_or("", |(_, role)| role).to_owned();
        after.insert(Setting { name, key: RENAMED_FROM.to_owned(), value });
    }

    let mut changes = BTreeMap::<String, SettingChanges>::new();
    for setting in after.difference(&before) {
        changes.entry(setting.name.clone()).or_default().added.push(setting.line());
    }
    for setting in before.difference(&after) {
        changes.entry(setting.name.clone()).or_default().removed.push(setting.line());
    }
    changes
}

/// From `type#old` to `type#new`.
fn renames(old: &Policy, new: &Policy) -> BTreeMap<String, String> {
    let mut renames = BTreeMap::new();
    for ty in old.types_as_written() {
        for role in ty.roles.iter().map(|role| &old[*role]) {
            let name = later_name(old, new, role.slot);
            if name != role.name {
                renames.insert(format!("{}#{}", ty.name, role.name), format!("{}#{name}", ty.name));
            }
        }
    }
    renames
}

/// The conditions whose expression is the same in both, however it is laid out.
fn unchanged_bodies(old: &Policy, new: &Policy) -> BTreeSet<String> {
    let earlier: BTreeMap<_, _> = old.conditions.iter().map(|it| (&it.name, it)).collect();
    let same = new.conditions.iter().filter(|it| earlier.get(&it.name).is_some_and(|old| old.has_the_body_of(it)));
    same.map(|it| outline::condition_name(&it.name)).collect()
}

pub fn is_audit(line: &str) -> bool {
    line == AUDITED
}

/// The earlier name, if `line` says that a role is renamed.
pub fn renamed_from(line: &str) -> Option<&str> {
    line.strip_prefix(RENAMED_FROM)?.strip_prefix(": ")
}

/// Whether `line` says only that something exists.
pub fn is_definition(line: &str) -> bool {
    line.starts_with(DEFINED_AS)
}
