//! Walks outwards from a subject, to every place where it may have a goal.
//!
//! It keeps to the slots that can matter, so it costs about what the answer costs.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::drivers::DrivingOperands;
use super::page::Walk;
use super::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::policy::{Feed, KindId, RelationId, SlotId, Term, Type};

pub(super) struct Outward<'e, 'a> {
    eval: &'e Evaluator<'a>,
    goal: Option<Goal>,
    matters: FixedBitSet,
    drivers: &'e DrivingOperands,
    walk: Walk<(NodeId, Goal)>,
}

impl<'e, 'a> Outward<'e, 'a> {
    /// Each place on the way to `goal`, and whether it holds there for sure. Where it is left out, it does not hold.
    pub fn walk(
        eval: &'e Evaluator<'a>,
        asker: Asker,
        everyone: Option<NodeId>,
        (ty, goal): (&Type, Goal),
        drivers: &'e DrivingOperands,
    ) -> HashMap<(NodeId, Goal), bool> {
        let mut outward = Self {
            eval,
            goal: Some(goal),
            matters: drivers.route(eval.policy(), ty, goal),
            drivers,
            walk: Walk::new(),
        };
        outward.run(asker, everyone);
        outward.walk.reached
    }

    /// [`Self::walk`], for several slots at once.
    pub fn walk_to(
        eval: &'e Evaluator<'a>,
        asker: Asker,
        everyone: Option<NodeId>,
        matters: FixedBitSet,
        drivers: &'e DrivingOperands,
    ) -> HashMap<(NodeId, Goal), bool> {
        let mut outward = Self { eval, goal: None, matters, drivers, walk: Walk::new() };
        outward.run(asker, everyone);
        outward.walk.reached
    }

    fn run(&mut self, asker: Asker, everyone: Option<NodeId>) {
        let graph = self.eval.graph;
        let policy = self.eval.policy();
        if let Some(set) = asker.set {
            self.reach(asker.node, set, true, false);
        } else {
            self.holdings(asker.node, asker.ty.kind(), true, false);
            everyone.into_iter().for_each(|everyone| self.holdings(everyone, asker.ty.kind(), true, false));
            let is_person = asker.is(asker.node) && !graph.id(asker.node).is_wildcard();
            for slot in
                policy[asker.ty].slots.iter().filter(|slot| is_person && policy[**slot].terms.contains(&Term::Oneself))
            {
                self.reach(asker.node, *slot, true, false);
            }
        }
        while let Some(((node, goal), sure)) = self.walk.advance() {
            match goal {
                Goal::Slot(slot) => policy[slot].feeds.iter().for_each(|feed| self.follow(node, slot, *feed, sure)),
                Goal::Custom(relation) => {
                    for permission in graph.custom_role(node, relation).into_iter().flat_map(|role| &role.permissions) {
                        self.reach(node, *permission, sure, false);
                    }
                }
            }
        }
    }

    fn reach(&mut self, node: NodeId, slot: SlotId, sure: bool, hop: bool) {
        if self.matters.contains(slot.index()) {
            self.go((node, Goal::Slot(slot)), sure, hop);
        }
    }

    fn go(&mut self, place: (NodeId, Goal), sure: bool, hop: bool) {
        if hop { self.walk.hop(place, sure) } else { self.walk.stay(place, sure) }
    }

    fn drives(&self, operand: SlotId, slot: SlotId) -> bool {
        let mut terms = self.eval.policy()[slot].terms.iter();
        terms.any(|term| matches!(term, Term::All(parts) if self.drivers.of(parts) == Some(operand)))
    }

    fn follow(&mut self, node: NodeId, from: SlotId, feed: Feed, sure: bool) {
        let graph = self.eval.graph;
        match feed {
            Feed::Union(slot) => self.reach(node, slot, sure, false),
            Feed::Operand(slot) if self.drives(from, slot) => self.reach(node, slot, false, false),
            Feed::Unless(slot) => self.reach(node, slot, false, false),
            Feed::Linked(link, slot) if self.matters.contains(slot.index()) => {
                for edge in graph.linked(node, link).filter(|edge| edge.kind() == graph.ty(node).kind()) {
                    if let Some(certain) = self.eval.certainty(edge.node(), edge.towards(node)) {
                        self.reach(edge.node(), slot, sure && certain, true);
                    }
                }
            }
            Feed::Set(kind) => self.holdings(node, kind, sure, true),
            Feed::Operand(_) | Feed::Excludes(_) | Feed::Linked(..) => {}
        }
    }

    /// Reaches the roles that are given to `holder` as a subject of this kind.
    fn holdings(&mut self, holder: NodeId, kind: KindId, sure: bool, hop: bool) {
        let graph = self.eval.graph;
        let policy = self.eval.policy();
        let edges = graph.resources(holder);
        for relation in edges.relations_from(RelationId(0)) {
            if !relation.is_custom() && !self.matters.contains(policy[relation].direct.index()) {
                continue;
            }
            for edge in edges.of_kind(relation, kind) {
                let Some(certain) = self.eval.certainty(edge.node(), edge.towards(holder)) else { continue };
                if !relation.is_custom() {
                    self.reach(edge.node(), policy[relation].direct, sure && certain, hop);
                } else if self.goal == Some(Goal::Custom(relation)) || !self.matters.is_clear() {
                    let ungated = graph.type_of(edge.node()).gate.is_none();
                    self.go((edge.node(), Goal::Custom(relation)), sure && certain && ungated, hop);
                }
            }
        }
    }
}
