//! How two policies differ: in their settings, and in what each role then gives.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::Serialize;

use super::has::Has;
use super::renames::later_name;
use super::rights::{self, Rights};
use super::sample::{Held, HeldRights, Holder, RightsFinder, Sample};
use super::sample_rows::naming_fields;
use super::settings::{self, SettingChanges};
use crate::policy::{Policy, SlotId, SlotKind};

/// How one thing differs from one policy to the next.
#[derive(Debug, Default, PartialEq, Eq, Serialize)]
pub struct Difference {
    /// A role or a permission as `type#name`, a type, a condition, a kind of custom role, or `anyone`.
    #[serde(rename = "role")]
    pub name: String,
    /// `added`, `removed`, `changed`, `renamed from NAME`, `now audited` or `no longer audited`.
    pub change: String,
    /// The permissions and rights that its holders gain.
    pub gains: Vec<String>,
    pub loses: Vec<String>,
    /// Its settings, each as `key: value`.
    pub added: Vec<String>,
    pub removed: Vec<String>,
}

/// Empty only if the two differ in nothing but descriptions, comments, order and layout.
pub fn diff(old: &Arc<Policy>, new: &Arc<Policy>) -> Vec<Difference> {
    let mut settings = settings::compare(old, new);
    if settings.is_empty() {
        return Vec::new();
    }
    let mut access = access_changes(old, new);
    let names: BTreeSet<String> = settings.keys().chain(access.keys()).cloned().collect();
    let mut differences = Vec::new();
    for name in names {
        let SettingChanges { added, removed } = settings.remove(&name).unwrap_or_default();
        let whole = Difference { added, removed, ..access.remove(&name).unwrap_or_default() };
        differences.extend(Difference { name, ..whole }.tidied(new));
    }
    differences
}

impl Difference {
    /// Says in `change` what some settings mean, and leaves out those that would only say it again.
    fn tidied(mut self, new: &Policy) -> Vec<Self> {
        let mut notes: Vec<String> = Vec::new();
        notes.extend(take(&mut self.added, |line| Some(format!("renamed from {}", settings::renamed_from(line)?))));
        notes.extend(take(&mut self.added, |line| settings::is_audit(line).then(|| "now audited".to_owned())));
        notes.extend(take(&mut self.removed, |line| settings::is_audit(line).then(|| "no longer audited".to_owned())));

        let is_new = self.added.iter().any(|line| settings::is_definition(line));
        let is_gone = self.removed.iter().any(|line| settings::is_definition(line));
        self.change = if is_new == is_gone {
            "changed"
        } else if is_new {
            "added"
        } else {
            "removed"
        }
        .to_owned();
        if is_new != is_gone {
            self.added.retain(|line| !settings::is_definition(line));
            self.removed.clear();
        }
        if is_new && is_beyond_custom_roles(new, &self.name) {
            self.change += "; no custom role has it yet";
        }

        let ty = self.name.split('#').next().unwrap_or_default();
        for (lines, shown) in [(&mut self.added, &self.gains), (&mut self.removed, &self.loses)] {
            let shown: BTreeSet<&String> = shown.iter().collect();
            lines.retain(|line| line.strip_prefix("grants: ").is_none_or(|it| !shown.contains(&label(it, ty))));
        }

        let note = |change: String| Self { name: self.name.clone(), change, ..Self::default() };
        let mut all: Vec<Self> = notes.into_iter().map(note).collect();
        let says_more = [&self.gains, &self.loses, &self.added, &self.removed].iter().any(|lines| !lines.is_empty());
        all.extend((says_more || is_new || is_gone).then_some(self));
        all
    }
}

/// Removes the line that `read` makes something of, and returns that.
fn take(lines: &mut Vec<String>, read: impl Fn(&str) -> Option<String>) -> Option<String> {
    let found = lines.iter().find_map(|line| read(line));
    lines.retain(|line| read(line).is_none());
    found
}

/// Whether a new permission is one that custom roles could have, and that none of their permissions implies. If it
/// was split from another, their holders lose that part.
fn is_beyond_custom_roles(policy: &Policy, name: &str) -> bool {
    let slot = name.split_once('#').and_then(|(ty, name)| policy.find_type(ty)?.find(name));
    slot.filter(|slot| is_for_custom_roles(policy, *slot)).is_some_and(|slot| {
        let mut others = policy[policy[slot].ty].permissions.iter().filter(|other| **other != slot);
        !others.any(|other| is_for_custom_roles(policy, *other) && policy[*other].gives.contains(policy[slot].bit))
    })
}

fn is_for_custom_roles(policy: &Policy, slot: SlotId) -> bool {
    policy[slot].kind == SlotKind::Permission { grantable: true } && policy[policy[slot].ty].custom_scope.is_some()
}

fn label(name: &str, ty: &str) -> String {
    format!("{name} on {ty}")
}

/// The gains and losses of each role, of a custom role with any one permission, and of anyone at all.
fn access_changes(old: &Arc<Policy>, new: &Arc<Policy>) -> BTreeMap<String, Difference> {
    let [old_rights, new_rights] = rights::of_both(old, new);
    let old_sample = Sample::new(old.clone());
    let new_sample = Sample::new(new.clone());
    let before = Side::new(&old_sample, &old_rights, new, &|slot| later_name(old, new, slot).to_owned());
    let after = Side::new(&new_sample, &new_rights, old, &|slot| new[slot].name.to_string());
    let mut changes = BTreeMap::new();
    for name in before.by_name.keys().chain(after.by_name.keys()).collect::<BTreeSet<_>>() {
        let gains = after.beyond(&before, name);
        let loses = before.beyond(&after, name);
        if !gains.is_empty() || !loses.is_empty() {
            changes.insert(name.clone(), Difference { gains, loses, ..Difference::default() });
        }
    }
    changes
}

/// What everyone is given under one of the two policies.
struct Side<'a> {
    finder: RightsFinder<'a>,
    by_name: BTreeMap<String, Given<'a>>,
}

#[derive(Default)]
struct Given<'a> {
    permissions: BTreeSet<String>,
    /// With those that come from a lesser role, which this one needs in order to count.
    all_permissions: BTreeSet<String>,
    rights: HeldRights<'a>,
    /// Several, where roles are renamed into one.
    holders: Vec<Holder>,
}

impl<'a> Side<'a> {
    fn new(sample: &'a Sample, rights: &'a Rights, other: &Policy, name_of: &dyn Fn(SlotId) -> String) -> Self {
        let policy = sample.graph.policy();
        let finder = RightsFinder::new(sample, rights);
        let labels = |held: &Held| -> Vec<String> {
            held.iter().map(|(slot, has)| has.mark(&label(&name_of(*slot), &policy[policy[*slot].ty].name))).collect()
        };
        let anyone = Given { rights: rights::of_anyone(&sample.graph.shared_policy(), rights), ..Given::default() };
        let mut by_name = BTreeMap::from([(rights::ANYONE.to_owned(), anyone)]);
        let mut add = |name: String, holder: Option<Holder>| {
            let Some(holder) = holder else { return };
            let given = by_name.entry(name).or_default();
            given.permissions.extend(labels(&holder.gives));
            given.all_permissions.extend(labels(&holder.has));
            given.rights.extend(finder.given(&holder));
            given.holders.push(holder);
        };
        for ty in policy.types_as_written() {
            for role in &ty.roles {
                add(format!("{}#{}", ty.name, name_of(policy[*role].slot)), sample.holder(*role));
            }
            for (field, _) in naming_fields(policy, ty.id) {
                add(format!("{}#{}", ty.name, policy[field].name), sample.named_holder(field));
            }
            // A stored custom role names its permissions, and an alias may now be the one by which it is found.
            for permission in ty.permissions.iter().filter(|slot| is_for_custom_roles(policy, **slot)) {
                for name in
                    std::iter::once(policy[*permission].name.as_str()).chain(former_names(policy, other, *permission))
                {
                    let there = other.find_type(&ty.name).and_then(|ty| ty.find(name));
                    if there.is_some_and(|slot| is_for_custom_roles(other, slot)) {
                        add(format!("a custom role with {}", label(name, &ty.name)), sample.custom_holder(*permission));
                    }
                }
            }
        }
        Self { finder, by_name }
    }

    /// What `name` is given here, and its holder does not have under `other`.
    fn beyond(&self, other: &Self, name: &str) -> Vec<String> {
        let Some(own) = self.by_name.get(name) else { return Vec::new() };
        let nothing = Given::default();
        let there = other.by_name.get(name).unwrap_or(&nothing);
        let has_there = |key: &(String, String)| {
            let answers = there.holders.iter().map(|it| other.finder.has(&it.graph, &it.subject, key));
            there.rights.get(key).copied().or_else(|| answers.max()).unwrap_or(Has::No)
        };
        let rights = own.rights.iter().filter(|(key, has)| has_there(key) != **has);
        let rights = rights.map(|((ty, right), has)| has.mark(&label(right, ty)));
        own.permissions.difference(&there.all_permissions).cloned().chain(rights).collect()
    }
}

/// The aliases of `permission` that are a permission's main name in `other`.
fn former_names<'a>(policy: &'a Policy, other: &'a Policy, permission: SlotId) -> impl Iterator<Item = &'a str> {
    let ty = other.find_type(&policy[policy[permission].ty].name);
    let is_main = move |alias: &&str| ty.and_then(|ty| ty.find(alias)).is_some_and(|slot| other[slot].name == *alias);
    policy[permission].aliases.iter().map(String::as_str).filter(is_main)
}
