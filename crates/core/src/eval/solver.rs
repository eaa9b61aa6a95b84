//! The general path: lays a question out as a circuit, breadth first, and then settles the circuit.
//!
//! Each goal on each resource is one gate, however many paths lead to it, so cycles and diamonds cost
//! their edges. Depth is the shortest distance from the resource asked about, so it does not depend on
//! the order of writes. Nothing recurses.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::circuit::{Circuit, Gate, GateId, Input, Op, ROOT, TRUE, Via};
use super::fan::Fan;
use super::row::Hop;
use super::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::{Result, effort, limits};
use crate::policy::{FieldId, KindId, RelationId, SlotId, Subjects, Term};

pub struct Solver<'e, 'a> {
    eval: &'e Evaluator<'a>,
    asker: Asker,
    gates: Vec<Gate>,
    goals: HashMap<(NodeId, Goal, bool), GateId>,
    /// As the gate that is being expanded has it.
    is_on_row: bool,
    /// The gates to expand at this depth, and at the next.
    level: Vec<GateId>,
    next_level: Vec<GateId>,
    /// Whether only the answer is wanted, and not the whole circuit that explains it.
    stop_early: bool,
    proven: bool,
}

impl<'e, 'a> Solver<'e, 'a> {
    #[cold]
    pub fn decide(eval: &'e Evaluator<'a>, asker: Asker, node: NodeId, goal: Goal) -> Result<bool> {
        let solver = Self::new(eval, asker, true).explore(node, goal);
        if solver.proven { Ok(true) } else { Circuit::settle(solver.gates, true).answer() }
    }

    pub fn circuit(eval: &'e Evaluator<'a>, asker: Asker, node: NodeId, goal: Goal) -> Circuit {
        Circuit::settle(Self::new(eval, asker, false).explore(node, goal).gates, false)
    }

    /// [`Self::circuit`], for a resource that the row leads to. `None` if the goal is sure, and so needs none.
    pub fn circuit_beyond_the_row(eval: &'e Evaluator<'a>, asker: Asker, node: NodeId, goal: Goal) -> Option<Circuit> {
        let solver = Self { is_on_row: false, ..Self::new(eval, asker, true) }.explore(node, goal);
        (!solver.proven).then(|| Circuit::settle(solver.gates, false))
    }

    fn new(eval: &'e Evaluator<'a>, asker: Asker, stop_early: bool) -> Self {
        Self {
            eval,
            asker,
            gates: Default::default(),
            goals: Default::default(),
            is_on_row: eval.row.is_some(),
            level: Default::default(),
            next_level: Default::default(),
            stop_early,
            proven: false,
        }
    }

    fn explore(mut self, node: NodeId, goal: Goal) -> Self {
        self.gate(Op::All, []);
        self.here(node, goal);
        self.gates[ROOT].decisive = self.stop_early;
        for _ in 0..=limits::DEPTH {
            while let Some(gate) = self.level.pop() {
                self.expand(gate);
                if self.proven {
                    return self;
                }
            }
            std::mem::swap(&mut self.level, &mut self.next_level);
        }
        self
    }

    fn gate<const N: usize>(&mut self, op: Op, inputs: [GateId; N]) -> GateId {
        let inputs = inputs.into_iter().map(|gate| Input { gate, via: None }).collect();
        self.gates.push(Gate { op, inputs, goal: None, decisive: false, is_on_row: false });
        self.gates.len() - 1
    }

    fn gate_for(&mut self, node: NodeId, goal: Goal, is_on_row: bool) -> GateId {
        *self.goals.entry((node, goal, is_on_row)).or_insert_with(|| {
            self.gates.push(Gate {
                op: Op::Unexplored,
                inputs: SmallVec::new(),
                goal: Some((node, goal)),
                decisive: false,
                is_on_row,
            });
            self.gates.len() - 1
        })
    }

    /// The gate of a goal on the resource being expanded, which is no deeper than that resource.
    fn here(&mut self, node: NodeId, goal: Goal) -> GateId {
        let gate = self.gate_for(node, goal, self.is_on_row);
        self.level.push(gate);
        gate
    }

    fn connect(&mut self, to: GateId, gate: GateId, via: Option<Via>) {
        if self.gates[to].decisive {
            self.proven |= gate == TRUE;
            self.gates[gate].decisive = true;
        }
        self.gates[to].inputs.push(Input { gate, via });
    }

    fn expand(&mut self, gate: GateId) {
        let Gate { op: op @ Op::Unexplored, goal: Some((node, goal)), is_on_row, .. } = &mut self.gates[gate] else {
            return;
        };
        self.is_on_row = *is_on_row;
        *op = Op::Any;
        effort::spend(4);
        let eval = self.eval;
        let node = *node;
        match *goal {
            Goal::Slot(slot) => {
                let slot = &eval.policy()[slot];
                if eval.is_within(self.asker, node, slot) {
                    self.connect(gate, TRUE, None);
                }
                slot.plan.iter().for_each(|term| self.term(gate, node, term));
                for role in slot.customizable.then(|| eval.custom_givers(node, slot)).into_iter().flatten() {
                    let custom = self.here(node, Goal::Custom(role.relation));
                    self.connect(gate, custom, None);
                }
                if let Some(given) = self.fact(eval.is_given(slot)) {
                    self.connect(gate, given, None);
                }
            }
            Goal::Custom(relation) => {
                let ty = eval.graph.type_of(node);
                let assigned = self.gate(Op::Any, []);
                self.direct(assigned, node, relation, &ty.custom_subjects);
                let required = ty.gate.map_or(TRUE, |slot| self.here(node, Goal::Slot(slot)));
                let both = self.gate(Op::All, [assigned, required]);
                self.connect(gate, both, None);
            }
        }
    }

    fn term(&mut self, to: GateId, node: NodeId, term: &Term) {
        let input = match term {
            Term::Direct(relation) => {
                let named = self.field(*relation).and_then(|it| Some((it, self.eval.names(self.asker, it)?)));
                return match named {
                    Some((field, is_named)) => self.read(to, field, is_named),
                    None => self.direct(to, node, *relation, &self.eval.policy()[*relation].subjects),
                };
            }
            Term::From(link, targets) => {
                for (ty, slot) in targets.iter() {
                    if !self.follow(to, self.field(*link), *slot) {
                        self.through(to, node, *link, ty.kind(), *slot);
                    }
                }
                None
            }
            Term::Ancestor { field, target, climb } => {
                let is_followed = self.follow(to, self.is_on_row.then_some(*field), *target);
                (!is_followed).then(|| self.here(node, Goal::Slot(*climb)))
            }
            Term::Flag(field) => return self.read(to, *field, self.eval.flag(*field)),
            Term::Slot(slot) => Some(self.here(node, Goal::Slot(*slot))),
            Term::All(parts) => {
                let all = self.gate(Op::All, []);
                for part in parts.iter() {
                    let gate = self.here(node, Goal::Slot(*part));
                    self.gates[all].inputs.push(Input { gate, via: None });
                }
                Some(all)
            }
            Term::Except(base, _) if self.eval.is_unhindered() => Some(self.here(node, Goal::Slot(*base))),
            Term::Except(base, unless) => {
                let base = self.here(node, Goal::Slot(*base));
                let unless = self.here(node, Goal::Slot(*unless));
                let not = self.gate(Op::Not, [unless]);
                Some(self.gate(Op::All, [base, not]))
            }
            Term::Oneself => self.asker.is(node).then_some(TRUE),
            Term::IsSet => self.asker.set.map(|_| TRUE),
            Term::Condition { id, on_role } => {
                self.fact(self.eval.meets(self.asker, &self.eval.policy()[*id], *on_role))
            }
        };
        if let Some(input) = input {
            self.connect(to, input, None);
        }
    }

    /// The field that stands for `link` here.
    fn field(&self, link: RelationId) -> Option<FieldId> {
        self.eval.policy()[link].field.filter(|_| self.is_on_row)
    }

    fn read(&mut self, to: GateId, field: FieldId, truth: Result<bool>) {
        if let Some(fact) = self.fact(truth) {
            self.connect(to, fact, Some(Via::Field(field)));
        }
    }

    /// Connects `slot` on what `field` names. Returns whether the row says what that is.
    fn follow(&mut self, to: GateId, field: Option<FieldId>, slot: SlotId) -> bool {
        let Some(field) = field else { return false };
        match self.eval.hop(self.asker, field, slot) {
            Hop::Stored => return false,
            Hop::Settled(truth) => self.read(to, field, truth),
            Hop::To(target, counts) => self.beyond(to, target, slot, counts, Via::Field(field)),
        }
        true
    }

    /// Connects `slot` on another resource, as far as the way there `counts`.
    fn beyond(&mut self, to: GateId, target: NodeId, slot: SlotId, counts: Result<bool>, via: Via) {
        let Some(counts) = self.fact(counts) else { return };
        let beyond = self.gate_for(target, Goal::Slot(slot), false);
        self.next_level.push(beyond);
        let input = if counts == TRUE { beyond } else { self.gate(Op::All, [beyond, counts]) };
        self.connect(to, input, Some(via));
    }

    /// The gate for something already worked out; `None` if it is false.
    fn fact(&mut self, truth: Result<bool>) -> Option<GateId> {
        truth.map_or_else(|error| Some(self.gate(Op::Failed(error), [])), |holds| holds.then_some(TRUE))
    }

    fn direct(&mut self, to: GateId, node: NodeId, relation: RelationId, subjects: &Subjects) {
        if self.is_on_row && self.eval.is_muted(self.asker, node) {
            return;
        }
        for edge in self.eval.own_edges(self.asker, node, relation, subjects).into_iter().flatten() {
            if let Some(counts) = self.fact(self.eval.counts(node, edge)) {
                self.connect(to, counts, Some(Via::Relationship(node, edge)));
            }
        }
        subjects.sets.iter().for_each(|(kind, set)| self.through(to, node, relation, *kind, *set));
    }

    fn through(&mut self, to: GateId, node: NodeId, relation: RelationId, kind: KindId, slot: SlotId) {
        for edge in self.eval.edges_for(Fan { node, relation, kind, slot }, self.stop_early.then_some(self.asker)) {
            if !self.eval.is_muted(self.asker, edge.node()) {
                self.beyond(to, edge.node(), slot, self.eval.counts(node, edge), Via::Relationship(node, edge));
            }
        }
    }
}
