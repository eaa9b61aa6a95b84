//! What the guards ask about a row that could have any values.

use super::drivers::DrivingOperands;
use super::outward::Outward;
use super::{Asker, Evaluator, Goal, Rows};
use crate::graph::NodeId;
use crate::model::{Context, Result, Truth, WILDCARD};
use crate::policy::{Bound, FieldKind, Leaf, Reading, RowRule, SlotId, TypeId};

impl Evaluator<'_> {
    /// What the request's row of `node` names, for [`Rows::Supposed`]. Its flags and values will change.
    pub fn lasting_values(&self, node: NodeId, ty: TypeId) -> Context {
        let policy = self.policy();
        let mut values = self.row_of(node, ty).cloned().unwrap_or_default();
        values.retain(|name, _| match policy.find_field(ty, name).map(|field| policy[field].kind) {
            Some(FieldKind::Link(_)) => true,
            kind => kind.is_some_and(FieldKind::is_place) && !matches!(self.rows, Rows::Placed(..)),
        });
        values
    }

    /// Whether the row of `node` leaves room for somebody to have `slot`, were they given all that helps. A field
    /// names them only if they `may_be_named`.
    pub fn is_open_to_anyone(&self, node: NodeId, slot: SlotId, may_be_named: bool) -> Result<bool> {
        let reading = self.policy().reading(slot)?;
        self.about(node, self.policy()[slot].ty)
            .by_the_row(reading, &reading.rule, Bound::Possible, may_be_named)
            .or_fail()
    }

    fn by_the_row(&self, reading: &Reading, rule: &RowRule, bound: Bound, may_be_named: bool) -> Truth {
        let of = |rule: &RowRule, bound: Bound| self.by_the_row(reading, rule, bound, may_be_named);
        let open = Truth::from(bound == Bound::Possible);
        match rule {
            RowRule::Any(parts) => Truth::any(parts.iter().map(|part| of(part, bound))),
            RowRule::All(parts) => Truth::all(parts.iter().map(|part| of(part, bound))),
            RowRule::Except(sides) => of(&sides[0], bound).and(|| !of(&sides[1], bound.opposite())),
            RowRule::Undecided => open,
            RowRule::Leaf(leaf) => match reading.leaves[*leaf] {
                Leaf::Flag(field) => self.flag(field).into(),
                Leaf::Condition(id) => self.meets_on_row(&self.policy()[id], None).map_or(open, Truth::from),
                Leaf::Named(_) if !may_be_named => Truth::No,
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
