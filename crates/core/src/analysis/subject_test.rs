//! A test of one subject on one resource: a permission, or the rules behind a right.

use std::collections::BTreeSet;

use super::has::Has;
use crate::eval::{Asker, Evaluator};
use crate::graph::{Graph, NodeId};
use crate::model::{Grant, Object, Truth};
use crate::policy::{Needs, Policy, SlotId, SlotKind, TypeId};

/// What a subject must have, seen from one resource.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    Holds(SlotId),
    /// The slot, on a new resource of its type inside this one.
    HoldsOnNew(SlotId),
    /// The slot, even on the record of someone who does not belong to its tenant alone.
    HoldsAsCustodian(SlotId),
    /// The rule, on a new resource that lies in nothing. It is no right on a resource that exists.
    Unplaced(Needs),
    /// The `audit` rule of the nearest ancestor that has one.
    AuditsAbove(TypeId),
    Any(Vec<Test>),
    All(Vec<Test>),
}

impl Test {
    pub const NOBODY: Self = Self::Any(Vec::new());
    pub const ANYONE: Self = Self::All(Vec::new());

    pub fn of(needs: Needs) -> Self {
        match needs {
            Needs::Operator => Self::NOBODY,
            Needs::Anyone => Self::ANYONE,
            Needs::Slot(slot) => Self::Holds(slot),
        }
    }

    pub fn for_custodian(needs: Needs) -> Self {
        if let Needs::Slot(slot) = needs { Self::HoldsAsCustodian(slot) } else { Self::of(needs) }
    }

    pub fn on_new(needs: Needs) -> Self {
        if let Needs::Slot(slot) = needs { Self::HoldsOnNew(slot) } else { Self::of(needs) }
    }

    pub fn unplaced(needs: Needs) -> Self {
        if needs == Needs::Operator { Self::NOBODY } else { Self::Unplaced(needs) }
    }

    pub fn any(needs: impl IntoIterator<Item = Needs>) -> Self {
        let mut parts = Vec::new();
        for part in needs.into_iter().map(Self::of) {
            if part != Self::NOBODY && !parts.contains(&part) {
                parts.push(part);
            }
        }
        Self::Any(parts)
    }

    /// What it asks, without what those slots rest on.
    pub fn wording(&self, policy: &Policy) -> String {
        let each = |parts: &[Self]| parts.iter().map(|part| part.wording(policy)).collect::<BTreeSet<_>>();
        match self {
            Self::Holds(slot) | Self::HoldsAsCustodian(slot) => slot_name(policy, *slot),
            Self::HoldsOnNew(slot) => format!("new {}", slot_name(policy, *slot)),
            Self::Unplaced(needs) => format!("unplaced {}", Self::of(*needs).wording(policy)),
            // It is compared only with a type's own rule.
            Self::AuditsAbove(_) => "above".to_owned(),
            Self::Any(parts) => format!("any {:?}", each(parts)),
            Self::All(parts) => format!("all {:?}", each(parts)),
        }
    }

    /// Every slot that it may ask about.
    pub fn slots(&self, policy: &Policy) -> Vec<SlotId> {
        match self {
            Self::Holds(slot) | Self::HoldsOnNew(slot) | Self::HoldsAsCustodian(slot) => vec![*slot],
            Self::Unplaced(needs) => Self::of(*needs).slots(policy),
            Self::AuditsAbove(ty) => {
                let rules = policy.ancestor_types(*ty).into_iter().filter_map(|above| policy[above].rules.audit);
                Self::any(rules).slots(policy)
            }
            Self::Any(parts) | Self::All(parts) => parts.iter().flat_map(|part| part.slots(policy)).collect(),
        }
    }

    /// The same test with each place where it looks found, so that many subjects can be tried.
    pub fn at(&self, graph: &Graph, node: NodeId) -> PlacedTest {
        match self {
            Self::Holds(slot) => PlacedTest::Holds(node, *slot),
            Self::HoldsAsCustodian(slot) => PlacedTest::HoldsAsCustodian(node, *slot),
            // Nothing is known of a resource that the graph lacks, and no more of one inside it.
            Self::HoldsOnNew(slot) if node == NodeId::UNKNOWN => PlacedTest::Holds(node, *slot),
            Self::HoldsOnNew(slot) => {
                let new = Object::imaginary(&graph.policy()[graph.policy()[*slot].ty].name, 0);
                let mut wider = Box::new(graph.clone());
                wider.write(&Grant::new(&new, "parent", graph.object(node)).permanent()).ok();
                PlacedTest::HoldsIn(wider.find(new.view()), *slot, wider)
            }
            Self::Unplaced(needs) if node == NodeId::UNKNOWN => Self::of(*needs).at(graph, node),
            Self::Unplaced(_) => PlacedTest::Any(Vec::new()),
            Self::AuditsAbove(ty) if node == NodeId::UNKNOWN => {
                let policy = graph.policy();
                let rule = policy.ancestor_types(*ty).into_iter().find_map(|above| policy[above].rules.audit);
                Self::any(rule).at(graph, node)
            }
            Self::AuditsAbove(_) => {
                let nearest = graph.lineage(node).find_map(|above| Some((above, graph.type_of(above).rules.audit?)));
                nearest.map_or(PlacedTest::Any(Vec::new()), |(above, needs)| Self::of(needs).at(graph, above))
            }
            Self::Any(parts) => PlacedTest::Any(parts.iter().map(|part| part.at(graph, node)).collect()),
            Self::All(parts) => PlacedTest::All(parts.iter().map(|part| part.at(graph, node)).collect()),
        }
    }
}

/// A [`Test`] on one resource of one graph.
pub enum PlacedTest {
    Holds(NodeId, SlotId),
    HoldsAsCustodian(NodeId, SlotId),
    /// In a copy of the graph that has one more resource.
    HoldsIn(NodeId, SlotId, Box<Graph>),
    Any(Vec<PlacedTest>),
    All(Vec<PlacedTest>),
}

impl PlacedTest {
    pub fn is_met(&self, eval: Evaluator<'_>, asker: Asker) -> Has {
        Has::of(&self.answer(eval, asker).or_fail())
    }

    pub fn answer(&self, eval: Evaluator<'_>, asker: Asker) -> Truth {
        match self {
            Self::Holds(node, slot) => eval.holds(asker, *node, *slot).into(),
            Self::HoldsAsCustodian(node, slot) => eval.holds(asker.as_custodian(), *node, *slot).into(),
            Self::HoldsIn(node, slot, graph) => {
                Evaluator { graph, ..eval }.holds(asker.as_custodian(), *node, *slot).into()
            }
            Self::Any(parts) => Truth::any(parts.iter().map(|part| part.answer(eval, asker))),
            Self::All(parts) => Truth::all(parts.iter().map(|part| part.answer(eval, asker))),
        }
    }
}

/// A slot in words that do not depend on a policy's numbering.
pub fn slot_name(policy: &Policy, slot: SlotId) -> String {
    let slot = &policy[slot];
    let kind = match slot.kind {
        SlotKind::Role(_) | SlotKind::Link(_) | SlotKind::Permission { .. } => "",
        SlotKind::Rule => "rule ",
        SlotKind::Requirement => "requirement ",
        SlotKind::Part => "part ",
    };
    format!("{kind}{}#{}", policy[slot.ty].name, slot.name)
}
