//! A question laid out as gates, and the settling of them.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::Goal;
use crate::graph::{Edge, NodeId};
use crate::model::{Error, Reason, Result, effort, limits};
use crate::policy::FieldId;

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
    pub via: Option<Via>,
}

/// What an input follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Via {
    Relationship(NodeId, Edge),
    Field(FieldId),
}

pub struct Gate {
    pub op: Op,
    pub inputs: SmallVec<[Input; 2]>,
    pub goal: Option<(NodeId, Goal)>,
    /// Whether only unions lie between this gate and the root, so that its truth settles the question.
    pub decisive: bool,
    /// Whether its goal is on the resource that the evaluator's row is of. A loop may come to that again, as it is stored.
    pub is_on_row: bool,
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

impl Circuit {
    /// Narrows what is sure and what is possible in turns, each judging `Not` by the other, until they rest.
    /// A chain of exclusions takes a turn for every two links.
    pub fn settle(gates: Vec<Gate>, only_root: bool) -> Self {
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
        let failure = undecided.into_iter().find_map(|gate| self.gates[gate].op.failure());
        failure.map_or(Ok(self.sure.contains(ROOT)), Err)
    }
}

impl Op {
    pub fn failure(&self) -> Option<Error> {
        match self {
            Self::Failed(error) => Some(error.clone()),
            Self::Unexplored => Some(Error::new(
                Reason::DepthExceeded,
                format!(
                    "the answer lies deeper than the limit of {} nested relationships; flatten the groups or folders",
                    limits::DEPTH
                ),
            )),
            Self::Any | Self::All | Self::Not => None,
        }
    }
}
