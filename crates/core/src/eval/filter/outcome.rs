//! Asks the evaluator about something stored, where the answer may hang on conditions that read the unknown row.

use hashbrown::HashMap;

use crate::eval::circuit::{Circuit, GateId, Op, ROOT};
use crate::eval::fast_path::FastPath;
use crate::eval::solver::Solver;
use crate::eval::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::{Context, Error, Filter, Result, RowFact, Uncertainty, effort, limits};
use crate::policy::{Bound, ConditionId, Field, FieldKind, SlotId};

/// The rows for which something is sure, and those for which it is possible.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Outcome {
    sure: Filter,
    possible: Filter,
}

impl Outcome {
    pub const YES: Self = Self { sure: Filter::ALWAYS, possible: Filter::ALWAYS };
    pub const NO: Self = Self { sure: Filter::NEVER, possible: Filter::NEVER };

    pub fn exactly(filter: Filter) -> Self {
        Self { sure: filter.clone(), possible: filter }
    }

    pub fn at(&self, bound: Bound) -> &Filter {
        if bound == Bound::Sure { &self.sure } else { &self.possible }
    }

    pub fn and(&self, other: &Self) -> Self {
        let both = |bound: Bound| Filter::all([self.at(bound).clone(), other.at(bound).clone()]);
        Self { sure: both(Bound::Sure), possible: both(Bound::Possible) }
    }
}

impl Evaluator<'_> {
    /// Refuses whoever asks, so that a policy which cannot be filtered shows that before some user holds the wrong role.
    pub(super) fn refuse_unfilterable(&self, slot: SlotId) -> Result<()> {
        let Some(row) = self.row.filter(|_| !self.policy().conditions.is_empty()) else { return Ok(()) };
        let reads_the_row = |id: &ConditionId| self.policy().fields_in(row.ty, *id).next().is_some();
        let mut conditions = self.policy().conditions_of(slot).into_iter().filter(reads_the_row);
        conditions.try_for_each(|id| self.outcome_of_condition(id, None).map(drop))
    }

    pub(super) fn outcome_at(&self, asker: Asker, node: NodeId, slot: SlotId) -> Result<Outcome> {
        let goal = Goal::Slot(slot);
        if let Some(holds) = FastPath::new(self, asker).beyond_the_row().goal(node, goal) {
            return Ok(Outcome::exactly(Filter::Constant(holds)));
        }
        let Some(circuit) = Solver::circuit_beyond_the_row(self, asker, node, goal) else { return Ok(Outcome::YES) };
        let mut unfolding =
            Unfolding { eval: self, circuit: &circuit, way: Vec::new(), known: HashMap::new(), loops: 0, visits: 0 };
        Ok(Outcome { sure: unfolding.gate(ROOT, Bound::Sure, 0)?, possible: unfolding.gate(ROOT, Bound::Possible, 0)? })
    }

    /// `answer`, with the condition on the row that it hangs on, if any.
    pub(super) fn outcome_of(&self, answer: Result<bool>) -> Result<Outcome> {
        let error = match answer {
            Ok(holds) => return Ok(Outcome::exactly(Filter::Constant(holds))),
            Err(error) => error,
        };
        let Some(Uncertainty::Row(RowFact::Condition(name, stored))) = error.uncertainty() else {
            return Ok(Outcome::exactly(Filter::Failed(error)));
        };
        let id = self.policy().find_condition(name).ok_or_else(|| Error::internal("a condition has gone"))?;
        self.outcome_of_condition(id, Some(&serde_json::from_str(stored).map_err(Error::internal)?))
    }

    pub(super) fn outcome_of_condition(&self, id: ConditionId, stored: Option<&Context>) -> Result<Outcome> {
        let policy = self.policy();
        let fields = self.row.into_iter().flat_map(|row| policy.fields_in(row.ty, id));
        let fields: Vec<&Field> = fields.map(|field| &policy[field]).collect();
        let holds = policy[id].filter(&fields, stored, self.context)?;
        let nullable = fields.iter().filter(|field| field.kind != FieldKind::Flag);
        let fails = Filter::any(nullable.map(|field| Filter::is_null(&field.name)));
        Ok(Outcome { sure: Filter::all([!fails.clone(), holds.clone()]), possible: Filter::any([fails, holds]) })
    }
}

/// Writes the undecided gates of a circuit out as a filter.
struct Unfolding<'e, 'a> {
    eval: &'e Evaluator<'a>,
    circuit: &'e Circuit,
    /// The gates on the way here, each with the number of negations before it.
    way: Vec<(GateId, usize)>,
    /// The gates that lead into no loop, and so come out the same by any way.
    known: HashMap<(GateId, bool), Filter>,
    loops: usize,
    visits: usize,
}

impl Unfolding<'_, '_> {
    /// A relationship and the `and`s and `but not`s beyond it take a few gates.
    const DEEPEST: usize = 4 * limits::DEPTH as usize;

    fn gate(&mut self, id: GateId, bound: Bound, negations: usize) -> Result<Filter> {
        let circuit = self.circuit;
        let key = (id, bound == Bound::Sure);
        if circuit.sure.contains(id) || !circuit.possible.contains(id) {
            return Ok(Filter::Constant(circuit.sure.contains(id)));
        }
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        // A loop of unions adds nothing, and one through a negation supports neither answer.
        if let Some((_, earlier)) = self.way.iter().find(|(gate, _)| *gate == id) {
            self.loops += 1;
            return Ok(Filter::Constant(*earlier != negations && bound == Bound::Possible));
        }
        self.visits += 1;
        if self.visits > limits::FILTER_VALUES || self.way.len() > Self::DEEPEST || !effort::spend(16) {
            return Err(Error::over_limit(
                "too many ways lead through relationships whose conditions cannot be settled",
            ));
        }
        let gate = &circuit.gates[id];
        if let Some(failure) = gate.op.failure() {
            return Ok(self.eval.outcome_of(Err(failure))?.at(bound).clone());
        }
        let loops = self.loops;
        let is_negation = matches!(gate.op, Op::Not);
        let inner = if is_negation { bound.opposite() } else { bound };
        self.way.push((id, negations));
        let inputs = gate.inputs.iter().map(|input| self.gate(input.gate, inner, negations + usize::from(is_negation)));
        let inputs = inputs.collect::<Result<Vec<Filter>>>()?;
        self.way.pop();
        let filter = match gate.op {
            Op::All => Filter::all(inputs),
            Op::Not => !Filter::any(inputs),
            _ => Filter::any(inputs),
        };
        // Simplified at once, so that what many ways lead to does not grow with each.
        let filter = filter.simplified()?;
        if self.loops == loops {
            self.known.insert(key, filter.clone());
        }
        Ok(filter)
    }
}
