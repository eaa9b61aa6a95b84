//! Lists the resources on which a subject has a permission, by walking outwards from the subject.
//!
//! The walk keeps to the slots that can matter, so it costs about what the answer costs.

use fixedbitset::FixedBitSet;

use super::evaluator::unknown_permission;
use super::page::{Verdict, Walk};
use super::{Asker, Evaluator, Goal, Page, PageRequest};
use crate::graph::NodeId;
use crate::model::{InField, Result, SubjectRef, WILDCARD};
use crate::policy::{Feed, KindId, RelationId, SlotId, Term};

impl Evaluator<'_> {
    pub fn resources(&self, subject: SubjectRef<'_>, permission: &str, ty: &str, page: &PageRequest) -> Result<Page> {
        let asker = self.asker(subject)?;
        let ty = self.policy().type_named(ty).field("resource_type")?;
        let custom = || self.graph.roles().relation(ty.id, permission).map(Goal::Custom);
        let goal =
            ty.find(permission).map(Goal::Slot).or_else(custom).ok_or_else(|| unknown_permission(ty, permission))?;
        let mut matters = FixedBitSet::with_capacity(self.policy().slots.len());
        match goal {
            Goal::Slot(slot) => matters.union_with(self.policy().inputs(slot)),
            Goal::Custom(_) => {
                ty.custom_subjects.sets.iter().for_each(|(_, set)| matters.union_with(self.policy().inputs(*set)))
            }
        }
        let mut outward = Outward { eval: self, goal, matters, walk: Walk::new() };
        outward.run(asker);
        let mut found = outward.walk.reached.iter().filter(|((_, reached), _)| *reached == goal).peekable();
        if found.peek().is_none() {
            self.goal(Some(asker), ty, NodeId::UNKNOWN, permission)?;
        }
        let candidates = found.filter_map(|((node, _), sure)| match *node {
            NodeId::UNKNOWN => Some((subject.object.id, (*node, *sure))),
            _ => (self.graph.node(*node).ty == ty.id).then(|| (self.graph.node(*node).id.as_str(), (*node, *sure))),
        });
        page.fill(
            candidates,
            |id| [&ty.name, ":", id].concat(),
            |(node, sure)| Ok(if sure || self.decide(asker, node, goal)? { Verdict::Listed } else { Verdict::Absent }),
        )
    }
}

struct Outward<'e, 'a> {
    eval: &'e Evaluator<'a>,
    goal: Goal,
    matters: FixedBitSet,
    walk: Walk<(NodeId, Goal)>,
}

impl Outward<'_, '_> {
    fn run(&mut self, asker: Asker) {
        let (graph, policy) = (self.eval.graph, self.eval.policy());
        if let Some(set) = asker.set {
            self.reach(asker.node, set, true, false);
        } else {
            self.holdings(asker.node, asker.ty.kind(), true, false);
            self.holdings(graph.lookup(asker.ty, WILDCARD), asker.ty.kind(), true, false);
            let is_person = asker.is(asker.node) && graph.node(asker.node).id != WILDCARD;
            for slot in
                policy[asker.ty].slots.iter().filter(|slot| is_person && policy[**slot].terms.contains(&Term::Oneself))
            {
                self.reach(asker.node, *slot, true, false);
            }
        }
        while let Some(((node, goal), sure)) = self.walk.advance() {
            match goal {
                Goal::Slot(slot) => policy[slot].feeds.iter().for_each(|feed| self.follow(node, *feed, sure)),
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

    fn follow(&mut self, node: NodeId, feed: Feed, sure: bool) {
        let graph = self.eval.graph;
        match feed {
            Feed::Union(slot) => self.reach(node, slot, sure, false),
            Feed::Operand { slot, leading: true } | Feed::Unless(slot) => self.reach(node, slot, false, false),
            Feed::Linked(link, slot) if self.matters.contains(slot.index()) => {
                for edge in graph.node(node).resources.of_kind(link, graph.node(node).ty.kind()) {
                    if let Some(certain) = self.eval.certainty(edge.node(), edge.towards(node)) {
                        self.reach(edge.node(), slot, sure && certain, true);
                    }
                }
            }
            Feed::Set(kind) => self.holdings(node, kind, sure, true),
            Feed::Operand { .. } | Feed::Excludes(_) | Feed::Linked(..) => {}
        }
    }

    /// Reaches the roles that are given to `holder` as a subject of this kind.
    fn holdings(&mut self, holder: NodeId, kind: KindId, sure: bool, hop: bool) {
        let (graph, policy) = (self.eval.graph, self.eval.policy());
        let edges = &graph.node(holder).resources;
        for relation in edges.relations_from(RelationId(0)) {
            if !relation.is_custom() && !self.matters.contains(policy[relation].direct.index()) {
                continue;
            }
            for edge in edges.of_kind(relation, kind) {
                let Some(certain) = self.eval.certainty(edge.node(), edge.towards(holder)) else { continue };
                if !relation.is_custom() {
                    self.reach(edge.node(), policy[relation].direct, sure && certain, hop);
                } else if self.goal == Goal::Custom(relation) || !self.matters.is_clear() {
                    let ungated = graph.type_of(edge.node()).gate.is_none();
                    self.go((edge.node(), Goal::Custom(relation)), sure && certain && ungated, hop);
                }
            }
        }
    }
}
