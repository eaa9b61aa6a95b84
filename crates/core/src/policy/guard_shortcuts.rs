//! What a slot can lead to, as far as the policy alone can tell.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::{Feed, GuardShortcuts, Policy, RelationId, Slot, SlotId, SlotKind, Term, TypeId};
use crate::model::reachable;

fn rests_on_a_name(slot: &Slot) -> bool {
    slot.terms.contains(&Term::Oneself)
}

impl Policy {
    pub fn guard_shortcuts(&self, slot: SlotId) -> GuardShortcuts {
        *self[slot].guard_shortcuts.get_or_init(|| GuardShortcuts {
            varies: self.varies(slot, |input| self.is_stored_on_its_resource(input) || rests_on_a_name(input)),
            varies_unmarked: self.varies(slot, rests_on_a_name),
            // Past an exclusion, waking a role counts as giving it.
            leads_aside: self.leads_aside(slot, self[slot].may_restrict),
            wakes_aside: self.leads_aside(slot, true),
            is_plain: self.is_plain(slot),
            may_wake: self.may_wake(slot),
            joins_beneath: self.joins_beneath(slot),
            joins_by_field: self.joins_by_field(slot),
        })
    }

    /// Whether `link` is the one that places its resources in the hierarchy.
    pub fn is_parent(&self, link: RelationId) -> bool {
        self.relations.get(link.index()).is_some_and(|relation| self[relation.ty].parent == Some(link))
    }

    /// Where `feed` leads on the same resource or beneath it.
    fn downwards(&self, feed: &Feed) -> Option<SlotId> {
        match *feed {
            Feed::Union(next) | Feed::Unless(next) | Feed::Excludes(next) | Feed::Operand(next) => Some(next),
            Feed::Linked(link, next) => self.is_parent(link).then_some(next),
            Feed::Set(_) => None,
        }
    }

    /// Every slot that holding one of `slots` can lead to, on the same resource or beneath it.
    pub fn reach_downwards(&self, slots: impl IntoIterator<Item = SlotId>) -> IndexSet<SlotId> {
        reachable(slots, |slot| self[slot].feeds.iter().filter_map(|feed| self.downwards(feed)))
    }

    /// Those of each `but not` that `slot` rests on.
    pub fn losing_sides(&self, slot: SlotId) -> impl Iterator<Item = SlotId> {
        let terms = self.inputs(slot).ones().flat_map(|input| &self.slots[input].terms);
        terms.filter_map(|term| if let Term::Except(_, unless) = term { Some(*unless) } else { None })
    }

    /// Whether `slot` is a `but not` from which some are exempt. A block on everyone there need not bind a receiver.
    pub fn has_exemption(&self, slot: SlotId) -> bool {
        let exempts = |term: &Term| matches!(term, Term::Except(_, it) if self.losing_sides(*it).next().is_some());
        self[slot].terms.iter().any(exempts)
    }

    fn joins_beneath(&self, slot: SlotId) -> bool {
        let feeds = |slots: IndexSet<SlotId>| slots.into_iter().flat_map(|slot| &self[slot].feeds);
        let handed_down = feeds(self.reach_downwards([slot])).filter(|feed| matches!(feed, Feed::Linked(..)));
        let beneath = self.reach_downwards(handed_down.filter_map(|feed| self.downwards(feed)));
        beneath.iter().any(|slot| self.has_exemption(*slot))
            || feeds(beneath).any(|feed| matches!(feed, Feed::Operand(_)))
    }

    fn joins_by_field(&self, slot: SlotId) -> bool {
        if self.fields.is_empty() {
            return false;
        }
        let feeds = |slots: IndexSet<SlotId>| slots.into_iter().flat_map(|slot| &self[slot].feeds);
        let on_rows = feeds(self.reach(slot)).filter_map(|feed| match *feed {
            Feed::Linked(link, next) => self.unstored_field(link).map(|_| next),
            _ => None,
        });
        feeds(self.reach_downwards(on_rows)).any(|feed| matches!(feed, Feed::Operand(_)))
    }

    fn leads_aside(&self, slot: SlotId, past_requirements: bool) -> bool {
        let gives = |slot: &Slot| slot.kind != SlotKind::Requirement || past_requirements;
        let feeds_of = |slot: SlotId| self[slot].feeds.iter().filter(move |_| gives(&self[slot]));
        let reached = reachable([slot], |slot| feeds_of(slot).filter_map(|feed| self.downwards(feed)));
        reached.into_iter().flat_map(feeds_of).any(|feed| self.downwards(feed).is_none())
    }

    /// Whether a relationship of this kind can lead to the losing side of any `but not`.
    #[inline]
    pub fn may_block(&self, relation: RelationId) -> bool {
        let find = || {
            let mut inputs = FixedBitSet::with_capacity(self.slots.len());
            for term in self.slots.iter().flat_map(|slot| &slot.terms) {
                if let Term::Except(_, unless) = term {
                    inputs.union_with(self.inputs(*unless));
                }
            }
            let terms = inputs.ones().flat_map(|input| &self.slots[input].terms);
            let relations = terms.filter_map(|term| self.stored_relation(term)).map(RelationId::index).collect();
            (relations, inputs.ones().any(|input| self.slots[input].customizable))
        };
        let (relations, custom_roles_may) = self.blocking.get_or_init(find);
        if relation.is_custom() { *custom_roles_may } else { relations.contains(relation.index()) }
    }

    /// The relation that `term` reads on its own resource, unless that is the link to the parent.
    fn stored_relation(&self, term: &Term) -> Option<RelationId> {
        match term {
            Term::Direct(relation) => Some(*relation),
            Term::From(link, _) if !self.is_parent(*link) => Some(*link),
            _ => None,
        }
    }

    fn is_stored_on_its_resource(&self, slot: &Slot) -> bool {
        slot.customizable || slot.terms.iter().any(|term| self.stored_relation(term).is_some())
    }

    /// Whether `slot` leads to a `but not` whose losing side rests on a slot, there or beneath, that `is_own`.
    fn varies(&self, slot: SlotId, is_own: impl Fn(&Slot) -> bool) -> bool {
        if !self.has_exclusions {
            return false;
        }
        let reached = self.reach_downwards([slot]);
        let types: IndexSet<TypeId> = reached.iter().map(|slot| self[*slot].ty).collect();
        let inputs =
            |slot: SlotId| self.inputs(slot).ones().map(|it| &self.slots[it]).filter(|it| types.contains(&it.ty));
        let mut terms = reached.iter().flat_map(|slot| inputs(*slot)).flat_map(|input| &input.terms);
        terms.any(|term| matches!(term, Term::Except(_, unless) if inputs(*unless).any(&is_own)))
    }

    /// Every slot that holding `slot` can lead to, through links and sets too.
    fn reach(&self, slot: SlotId) -> IndexSet<SlotId> {
        let across = |feed: &Feed| match *feed {
            Feed::Linked(_, next) => vec![next],
            Feed::Set(kind) => {
                let takes = |sets: &[(_, SlotId)]| sets.iter().any(|(it, _)| *it == kind);
                let roles = self.relations.iter().filter(|it| takes(&it.subjects.sets)).map(|it| it.direct);
                let customized = self.types.iter().filter(|ty| takes(&ty.custom_subjects.sets));
                roles.chain(customized.flat_map(|ty| ty.permissions.iter().copied())).collect()
            }
            other => self.downwards(&other).into_iter().collect(),
        };
        reachable([slot], |slot| self[slot].feeds.iter().flat_map(across))
    }

    fn is_plain(&self, slot: SlotId) -> bool {
        let is_gated = |slot: &Slot| {
            let feeds_role =
                |feed: &Feed| matches!(feed, Feed::Operand(it) if matches!(self[*it].kind, SlotKind::Role(_)));
            slot.feeds.iter().any(feeds_role) || (slot.customizable && self[slot.ty].gate.is_some())
        };
        !self[slot].meets_exclusion
            && !self.joins_by_field(slot)
            && !self.reach(slot).iter().any(|it| is_gated(&self[*it]))
    }

    fn may_wake(&self, slot: SlotId) -> bool {
        let wakes = |slot: &SlotId| self[*slot].kind == SlotKind::Requirement || self.ands(*slot).next().is_some();
        self.reach(slot).iter().any(|slot| wakes(slot) || self.has_exemption(*slot))
    }

    /// The `and`s of which `slot` is one side. A role and what it requires make no such `and`.
    pub fn ands(&self, slot: SlotId) -> impl Iterator<Item = SlotId> {
        self[slot].feeds.iter().filter_map(|feed| match *feed {
            Feed::Operand(whole) if !matches!(self[whole].kind, SlotKind::Role(_)) => Some(whole),
            _ => None,
        })
    }
}
