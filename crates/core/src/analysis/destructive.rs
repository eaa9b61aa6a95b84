//! Finds a low role that may delete, remove or revoke, with no permission that accounts for it.

use indexmap::IndexMap;

use super::has::Has;
use super::matrix::role_name;
use super::rights::{self, ASSIGN, DELETE, MANAGE_ROLES, REMOVE, REVOKE, Rights, SKIP_GUARD};
use super::sample::{Holder, RightsFinder, Sample};
use crate::model::{reachable, some_of};
use crate::policy::{Policy, RelationId, SlotId, SlotKind, Type};

/// One message for each such role and right.
pub fn find(sample: &Sample, holders: &IndexMap<RelationId, Holder>) -> Vec<String> {
    let policy = sample.graph.policy();
    let rights = rights::of(policy);
    let search = Search { policy, holders, finder: RightsFinder::new(sample, &rights), rights: &rights };
    let open = rights::of_anyone(&sample.graph.shared_policy(), &rights).into_keys();
    let open = open.filter(|(_, right)| [DELETE, REMOVE, MANAGE_ROLES].contains(&right.as_str()));
    let mut messages: Vec<String> =
        open.map(|(ty, right)| format!("anyone has the {right} on {ty}, with no role at all")).collect();
    for (role, holder) in holders {
        messages.extend(search.unexplained(*role, holder));
    }
    messages
}

struct Search<'a> {
    policy: &'a Policy,
    holders: &'a IndexMap<RelationId, Holder>,
    rights: &'a Rights,
    finder: RightsFinder<'a>,
}

impl Search<'_> {
    fn unexplained(&self, role: RelationId, holder: &Holder) -> Vec<String> {
        let policy = self.policy;
        let own_type = &policy[policy[role].ty];
        let mut above: Vec<RelationId> = own_type.roles.iter().copied().filter(|it| self.is_above(*it, role)).collect();
        // Whoever made a thing may well have the right to unmake it.
        if above.is_empty() || own_type.rules.creator_gets.contains(&role) {
            return Vec::new();
        }
        let given = self.finder.given(holder);
        let governs = given.keys().any(|(ty, right)| *ty == own_type.name && right.starts_with(ASSIGN));
        // A role that is there to govern may need no permissions, and is no lower for that.
        above.retain(|high| !governs || self.is_declared_above(*high, role));
        if above.is_empty() {
            return Vec::new();
        }
        let is_lowest = !own_type.roles.iter().any(|other| self.is_above(role, *other));
        let is_unguarded = given.keys().any(|(ty, right)| *ty == own_type.name && right == SKIP_GUARD);
        let revokes_above = |ty: &Type, right: &str| {
            let taken = right.strip_prefix(REVOKE).and_then(|name| policy.find_relation(ty, name.trim_start()));
            is_unguarded && taken.is_some_and(|taken| above.contains(&taken))
        };

        let mut messages = Vec::new();
        for key @ (ty, right) in given.keys().copied() {
            let Some(ty) = policy.find_type(ty) else { continue };
            if ![DELETE, REMOVE, MANAGE_ROLES].contains(&right.as_str()) && !revokes_above(ty, right) {
                continue;
            }
            let lacks = |other: &&RelationId| {
                self.holders.get(*other).is_some_and(|it| self.finder.has(&it.graph, &it.subject, key) == Has::No)
            };
            let lacking: Vec<String> = above.iter().filter(lacks).map(|it| policy[*it].name.to_string()).collect();
            let is_explained = self.is_explained(holder, ty, key);
            let sees_nothing =
                || !ty.permissions.is_empty() && !holder.has.keys().any(|slot| policy[*slot].ty == ty.id);
            let why = if !is_explained && !lacking.is_empty() {
                format!("which higher roles lack: {}", some_of(&lacking, ", "))
            } else if ty.is_tenant && ty.id == own_type.id && !governs && (right == DELETE || !is_explained) {
                "though it may not even assign a role there".to_owned()
            } else if !is_explained && is_lowest && !governs && ty.id == own_type.id {
                "though no role there is lower".to_owned()
            } else if !is_explained && sees_nothing() {
                "though it has no permission there".to_owned()
            } else {
                continue;
            };
            messages.push(format!("{} has the {right} on {}, {why}", role_name(policy, role), ty.name));
        }
        messages
    }

    /// By including it, or by rank.
    fn is_declared_above(&self, high: RelationId, low: RelationId) -> bool {
        let policy = self.policy;
        let rank = |role: RelationId| policy.role(role).and_then(|role| role.rank);
        let outranks = rank(high).zip(rank(low)).is_some_and(|(high, low)| high < low);
        !policy.includes(low, high) && (policy.includes(high, low) || outranks)
    }

    /// Also by having all its permissions, and more.
    fn is_above(&self, high: RelationId, low: RelationId) -> bool {
        let has_more = |(high, low): (&Holder, &Holder)| {
            high.has.len() > low.has.len() && low.has.keys().all(|slot| high.has.contains_key(slot))
        };
        self.is_declared_above(high, low) || self.holders.get(&high).zip(self.holders.get(&low)).is_some_and(has_more)
    }

    /// Whether the rule names a permission that `holder` has. On a tenant, one that every role has explains nothing.
    fn is_explained(&self, holder: &Holder, ty: &Type, key: &(String, String)) -> bool {
        let policy = self.policy;
        let is_common = |slot: &SlotId| {
            ty.is_tenant
                && ty.roles.iter().filter_map(|role| self.holders.get(role)).all(|it| it.has.contains_key(slot))
        };
        let rules = self.rights.get(key).into_iter().flat_map(|it| it.slots(policy));
        let named = reachable(rules, |slot| match policy[slot].kind {
            SlotKind::Rule | SlotKind::Part => policy.operands(slot),
            _ => Vec::new(),
        });
        named.iter().any(|slot| holder.has.contains_key(slot) && !is_common(slot))
    }
}
