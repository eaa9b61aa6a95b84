//! Which children of a resource may be blocked where a new one is not, so that a guard need not visit the others.
//!
//! A resource is *marked* if it, or anything beneath it, has a relationship that can lead to the losing side of a
//! `but not`.

use super::{Graph, NodeId};
use crate::model::effort;
use crate::policy::RelationId;

/// Each marked resource that has a parent, after that parent.
pub(super) type Marks = imbl::OrdSet<(NodeId, NodeId)>;

impl Graph {
    /// Those that point at `parent` by `link`. `None` if they may not all be in memory.
    pub fn marked_children(&self, parent: NodeId, link: RelationId) -> Option<impl Iterator<Item = NodeId>> {
        if self.partial.is_some() && !self.type_of(parent).is_tenanted {
            return None;
        }
        self.subjects(parent);
        let ty = self.policy[link].ty;
        Some(self.marks_beneath(parent).take_while(|_| effort::spend(1)).filter(move |child| self.ty(*child) == ty))
    }

    fn marks_beneath(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        self.marks.range((parent, NodeId(0))..=(parent, NodeId::UNKNOWN)).map(|(_, child)| *child)
    }

    /// For when the relationships of `node` have changed, or its children's marks.
    pub(super) fn update_mark(&mut self, mut node: NodeId) {
        while let Some(parent) = self.has_rows(node).then(|| self.parent(node)).flatten() {
            let is_own = || self.subjects(node).relations_from(RelationId(0)).any(|it| self.policy.may_block(it));
            let is_marked = self.marks_beneath(node).next().is_some() || is_own();
            let was_marked =
                if is_marked { self.marks.insert((parent, node)) } else { self.marks.remove(&(parent, node)) };
            if was_marked.is_some() == is_marked {
                return;
            }
            node = parent;
        }
    }

    /// For when `node` no longer lies in `parent`.
    pub(super) fn unmark(&mut self, parent: NodeId, node: NodeId) {
        if self.marks.remove(&(parent, node)).is_some() {
            self.update_mark(parent);
        }
    }

    pub(super) fn mark_all(&mut self) {
        self.marks.clear();
        if self.policy.has_exclusions {
            let graph = self.clone();
            graph.nodes.ids().for_each(|node| self.update_mark(node));
        }
    }
}
