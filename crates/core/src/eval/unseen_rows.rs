//! What the guards ask about a row that could have any values.

use super::drivers::DrivingOperands;
use super::outward::Outward;
use super::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::{Result, Truth, WILDCARD};
use crate::policy::{Bound, Leaf, Reading, RowRule, SlotId};

impl Evaluator<'_> {
    /// Whether the row of `node` leaves room for somebody to have `slot`, were they given all that helps.
    pub fn is_open_to_anyone(&self, node: NodeId, slot: SlotId) -> Result<bool> {
        let reading = self.policy().reading(slot)?;
        self.about(node, self.policy()[slot].ty).by_the_row(reading, &reading.rule, Bound::Possible).or_fail()
    }

    fn by_the_row(&self, reading: &Reading, rule: &RowRule, bound: Bound) -> Truth {
        let of = |rule: &RowRule, bound: Bound| self.by_the_row(reading, rule, bound);
        let open = Truth::from(bound == Bound::Possible);
        match rule {
            RowRule::Any(parts) => Truth::any(parts.iter().map(|part| of(part, bound))),
            RowRule::All(parts) => Truth::all(parts.iter().map(|part| of(part, bound))),
            RowRule::Except(sides) => of(&sides[0], bound).and(|| !of(&sides[1], bound.opposite())),
            RowRule::Undecided => open,
            RowRule::Leaf(leaf) => match reading.leaves[*leaf] {
                Leaf::Flag(field) => self.flag(field).into(),
                Leaf::Condition(id) => self.meets_on_row(&self.policy()[id], None).map_or(open, Truth::from),
                // Only people are given roles, and no person is a set.
                Leaf::Within(_) | Leaf::IsSet => Truth::No,
                _ => open,
            },
        }
    }

    /// Whether there is any resource on which `asker` may have `slot`.
    pub fn may_hold_somewhere(&self, asker: Asker, slot: SlotId) -> bool {
        let policy = self.policy();
        let goal = Goal::Slot(slot);
        let everyone = self.graph.lookup(asker.ty, WILDCARD);
        [asker.node, everyone].into_iter().for_each(|holder| _ = self.graph.resources_together(holder));
        let drivers = DrivingOperands::default();
        let reached = Outward::walk(self, asker, Some(everyone), (&policy[policy[slot].ty], goal), &drivers);
        reached.into_keys().any(|(_, held)| held == goal)
    }
}
