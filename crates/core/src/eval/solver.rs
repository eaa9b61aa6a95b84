//! The general path: lays a question out as a circuit, breadth first, and then settles the circuit.
//!
//! Each goal on each resource is one gate, however many paths lead to it, so cycles and diamonds cost
//! their edges. Depth is the shortest distance from the resource asked about, so it does not depend on
//! the order of writes. Nothing recurses.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::fan::Fan;
use super::{Asker, Evaluator, Goal};
use crate::graph::{Edge, NodeId};
use crate::model::{Error, Reason, Result, effort, limits};
use crate::policy::{KindId, RelationId, SlotId, Subjects, Term};

pub type GateId = usize;

#[derive(Clone, Debug)]
pub enum Op {
    Any,
    /// True when it has no inputs.
    All,
    Not,
    /// Could not be worked out.
    Failed(Error),
    /// Not reached within the depth limit.
    Unexplored,
}

#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub gate: GateId,
    /// The relationship that this input follows.
    pub via: Option<(NodeId, Edge)>,
}

pub struct Gate {
    pub op: Op,
    pub inputs: SmallVec<[Input; 2]>,
    pub goal: Option<(NodeId, Goal)>,
    /// Whether only unions lie between this gate and the root, so that its truth settles the question.
    decisive: bool,
}

pub struct Solver<'e, 'a> {
    eval: &'e Evaluator<'a>,
    asker: Asker,
    gates: Vec<Gate>,
    goals: HashMap<(NodeId, Goal), GateId>,
    /// The gates to expand at this depth, and at the next.
    level: Vec<GateId>,
    next_level: Vec<GateId>,
    /// Whether only the answer is wanted, and not the whole circuit that explains it.
    stop_early: bool,
    proven: bool,
}

/// A circuit with every gate true, false or undecided.
pub struct Circuit {
    pub gates: Vec<Gate>,
    pub sure: FixedBitSet,
    pub possible: FixedBitSet,
    /// For each true gate, the position of the input that made it so. Following these never loops.
    pub cause: Vec<usize>,
}

pub const TRUE: GateId = 0;
pub const ROOT: GateId = 1;

impl<'e, 'a> Solver<'e, 'a> {
    #[cold]
    pub fn decide(eval: &'e Evaluator<'a>, asker: Asker, node: NodeId, goal: Goal) -> Result<bool> {
        let solver = Self::explore(eval, asker, node, goal, true);
        if solver.proven { Ok(true) } else { Circuit::settle(solver.gates, true).answer() }
    }

    pub fn circuit(eval: &'e Evaluator<'a>, asker: Asker, node: NodeId, goal: Goal) -> Circuit {
        Circuit::settle(Self::explore(eval, asker, node, goal, false).gates, false)
    }

    fn explore(eval: &'e Evaluator<'a>, asker: Asker, node: NodeId, goal: Goal, stop_early: bool) -> Self {
        let mut solver = Self {
            eval,
            asker,
            gates: Default::default(),
            goals: Default::default(),
            level: Default::default(),
            next_level: Default::default(),
            stop_early,
            proven: false,
        };
        solver.gate(Op::All, []);
        solver.here(node, goal);
        solver.gates[ROOT].decisive = stop_early;
        for _ in 0..=limits::DEPTH {
            while let Some(gate) = solver.level.pop() {
                solver.expand(gate);
                if solver.proven {
                    return solver;
                }
            }
            std::mem::swap(&mut solver.level, &mut solver.next_level);
        }
        solver
    }

    fn gate<const N: usize>(&mut self, op: Op, inputs: [GateId; N]) -> GateId {
        let inputs = inputs.into_iter().map(|gate| Input { gate, via: None }).collect();
        self.gates.push(Gate { op, inputs, goal: None, decisive: false });
        self.gates.len() - 1
    }

    fn gate_for(&mut self, node: NodeId, goal: Goal) -> GateId {
        *self.goals.entry((node, goal)).or_insert_with(|| {
            self.gates.push(Gate {
                op: Op::Unexplored,
                inputs: SmallVec::new(),
                goal: Some((node, goal)),
                decisive: false,
            });
            self.gates.len() - 1
        })
    }

    /// The gate of a goal on the resource being expanded, which is no deeper than that resource.
    fn here(&mut self, node: NodeId, goal: Goal) -> GateId {
        let gate = self.gate_for(node, goal);
        self.level.push(gate);
        gate
    }

    fn connect(&mut self, to: GateId, gate: GateId, via: Option<(NodeId, Edge)>) {
        if self.gates[to].decisive {
            self.proven |= gate == TRUE;
            self.gates[gate].decisive = true;
        }
        self.gates[to].inputs.push(Input { gate, via });
    }

    fn expand(&mut self, gate: GateId) {
        let Gate { op: op @ Op::Unexplored, goal: Some((node, goal)), .. } = &mut self.gates[gate] else { return };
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
            Term::Direct(relation) => return self.direct(to, node, *relation, &self.eval.policy()[*relation].subjects),
            Term::From(link, targets) => {
                return targets.iter().for_each(|(ty, slot)| self.through(to, node, *link, ty.kind(), *slot));
            }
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

    /// The gate for something already worked out; `None` if it is false.
    fn fact(&mut self, truth: Result<bool>) -> Option<GateId> {
        truth.map_or_else(|error| Some(self.gate(Op::Failed(error), [])), |holds| holds.then_some(TRUE))
    }

    fn direct(&mut self, to: GateId, node: NodeId, relation: RelationId, subjects: &Subjects) {
        for edge in self.eval.own_edges(self.asker, node, relation, subjects).into_iter().flatten() {
            if let Some(counts) = self.fact(self.eval.counts(node, edge)) {
                self.connect(to, counts, Some((node, edge)));
            }
        }
        subjects.sets.iter().for_each(|(kind, set)| self.through(to, node, relation, *kind, *set));
    }

    fn through(&mut self, to: GateId, node: NodeId, relation: RelationId, kind: KindId, slot: SlotId) {
        for edge in self.eval.edges_for(Fan { node, relation, kind, slot }, self.stop_early.then_some(self.asker)) {
            if self.eval.is_muted(self.asker, edge.node()) {
                continue;
            }
            let Some(counts) = self.fact(self.eval.counts(node, edge)) else { continue };
            let beyond = self.gate_for(edge.node(), Goal::Slot(slot));
            self.next_level.push(beyond);
            let input = if counts == TRUE { beyond } else { self.gate(Op::All, [beyond, counts]) };
            self.connect(to, input, Some((node, edge)));
        }
    }
}

impl Circuit {
    /// Narrows what is sure and what is possible in turns, each judging `Not` by the other, until they rest.
    /// A chain of exclusions takes a turn for every two links.
    fn settle(gates: Vec<Gate>, only_root: bool) -> Self {
        let mut readers: Vec<SmallVec<[(GateId, usize); 1]>> = vec![SmallVec::new(); gates.len()];
        for (id, gate) in gates.iter().enumerate().filter(|(_, gate)| !matches!(gate.op, Op::Not)) {
            gate.inputs.iter().enumerate().for_each(|(position, input)| readers[input.gate].push((id, position)));
        }
        let negates = gates.iter().any(|gate| matches!(gate.op, Op::Not));
        let mut sure = FixedBitSet::with_capacity(gates.len());
        loop {
            let (possible, _) = Self::propagate(&gates, &readers, &sure, true);
            let (next, cause) = Self::propagate(&gates, &readers, &possible, false);
            let is_enough = only_root && next.contains(ROOT) == possible.contains(ROOT);
            if is_enough || next == sure || !negates || next == possible || !effort::spend(gates.len() as u64) {
                return Self { gates, sure: next, possible, cause };
            }
            sure = next;
        }
    }

    /// The gates that come out true when `Not` reads `other`, and failures count as `failures`.
    fn propagate(
        gates: &[Gate],
        readers: &[SmallVec<[(GateId, usize); 1]>],
        other: &FixedBitSet,
        failures: bool,
    ) -> (FixedBitSet, Vec<usize>) {
        let needed = |gate: &Gate| match gate.op {
            Op::Any => 1,
            Op::All => gate.inputs.len(),
            Op::Not => gate.inputs.iter().filter(|input| other.contains(input.gate)).count(),
            Op::Failed(_) | Op::Unexplored => usize::from(!failures),
        };
        let mut waiting: Vec<usize> = gates.iter().map(needed).collect();
        let mut reached: Vec<GateId> = (0..gates.len()).filter(|gate| waiting[*gate] == 0).collect();
        let mut cause = vec![0; gates.len()];
        let mut next = 0;
        while let Some(gate) = reached.get(next).copied() {
            next += 1;
            for (reader, position) in readers[gate].iter().copied() {
                if waiting[reader] == 1 {
                    cause[reader] = position;
                    reached.push(reader);
                }
                waiting[reader] = waiting[reader].saturating_sub(1);
            }
        }
        let mut truth = FixedBitSet::with_capacity(gates.len());
        truth.extend(reached);
        (truth, cause)
    }

    /// The gates that the root reaches through gates for which `follow` holds, nearest first.
    pub fn reachable(&self, follow: impl Fn(GateId) -> bool) -> Vec<GateId> {
        let mut seen = FixedBitSet::with_capacity(self.gates.len());
        let mut found: Vec<GateId> = Some(ROOT).filter(|root| follow(*root) && !seen.put(*root)).into_iter().collect();
        let mut next = 0;
        while let Some(gate) = found.get(next).copied() {
            next += 1;
            found.extend(
                self.gates[gate].inputs.iter().map(|input| input.gate).filter(|gate| follow(*gate) && !seen.put(*gate)),
            );
        }
        found
    }

    pub fn answer(&self) -> Result<bool> {
        let undecided = self.reachable(|gate| self.possible.contains(gate) && !self.sure.contains(gate));
        let failure = undecided.into_iter().find_map(|gate| match &self.gates[gate].op {
            Op::Failed(error) => Some(error.clone()),
            Op::Unexplored => Some(Error::new(
                Reason::DepthExceeded,
                format!(
                    "the answer lies deeper than the limit of {} nested relationships; flatten the groups or folders",
                    limits::DEPTH
                ),
            )),
            _ => None,
        });
        failure.map_or(Ok(self.sure.contains(ROOT)), Err)
    }
}
