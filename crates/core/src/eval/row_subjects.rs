//! Lists the subjects that have a permission on a row: those whom its fields name or lead to, beside the stored ones.

use std::collections::BTreeSet;

use smol_str::SmolStr;

use super::page::Verdict;
use super::row::Target;
use super::{Evaluator, Goal, Page, PageRequest, SubjectFilter};
use crate::graph::{Id, NodeId};
use crate::model::{ObjectRef, Result, SubjectRef, WILDCARD};
use crate::policy::{FieldId, Leaf, Type};

impl Evaluator<'_> {
    pub(super) fn subjects_of_row(
        &self,
        (resource, ty, node): (ObjectRef<'_>, &Type, NodeId),
        goal: Goal,
        filter: SubjectFilter,
        page: &PageRequest,
    ) -> Result<Page> {
        let policy = self.policy();
        let set = filter.set.map(|set| policy[set].name.as_str());
        let asker = |id: &str| self.asker(SubjectRef { object: ObjectRef { ty: &policy[filter.ty].name, id }, set });
        let mut ids = self.row_candidates(ty, node, goal, filter)?;
        ids.extend((filter.ty == ty.id && filter.set.is_some()).then(|| resource.id.into()));
        let everyone = ids.contains(WILDCARD) && self.decide(asker(WILDCARD)?, node, goal)?;
        if everyone {
            let places = self.places().map(|(_, ty, id)| self.graph.lookup(ty, &id)).chain([node]);
            ids.extend(places.flat_map(|place| self.suspended_around(place, filter.ty)).map(SmolStr::from));
        }
        let name = |id: &str| SubjectRef { object: ObjectRef { ty: &policy[filter.ty].name, id }, set }.to_string();
        let judge = |id: &str| {
            let asker = asker(id)?;
            Ok(match self.decide(asker, node, goal)? {
                true if !everyone || id == WILDCARD || self.is_named(asker, node, goal) => Verdict::Listed,
                false if everyone => Verdict::Excluded,
                _ => Verdict::Absent,
            })
        };
        page.fill(ids.iter().map(|id| (Id::of(id), id.as_str())), name, judge)
    }

    /// Everyone for whom the answer may differ from a stranger's.
    fn row_candidates(&self, ty: &Type, node: NodeId, goal: Goal, filter: SubjectFilter) -> Result<BTreeSet<SmolStr>> {
        let policy = self.policy();
        let custom;
        let reading = match goal {
            Goal::Slot(slot) => policy.reading(slot)?,
            Goal::Custom(role) => {
                custom = policy.custom_reading(ty.id, role)?;
                &custom
            }
        };
        // It could name anyone.
        let named = |field: FieldId| match self.target(field) {
            Target::Id(id) => Ok(Some(id)),
            Target::Null | Target::Stored => Ok(None),
            Target::Unknown => Err(self.lacks(field)),
        };
        let mut starts = vec![(node, goal)];
        let mut ids = BTreeSet::new();
        for leaf in &reading.leaves {
            match *leaf {
                Leaf::Named(field) if filter.set.is_none() && policy[field].kind.target() == Some(filter.ty) => {
                    ids.extend(named(field)?.map(SmolStr::from));
                }
                Leaf::Follows(field, slot) => {
                    starts.extend(named(field)?.map(|id| (self.graph.lookup(policy[slot].ty, &id), Goal::Slot(slot))));
                }
                _ => {}
            }
        }
        for (start, goal) in starts.into_iter().filter(|(start, _)| *start != NodeId::UNKNOWN) {
            ids.extend(self.candidates(start, goal, filter).into_keys().map(|subject| self.graph.id(subject).text()));
        }
        Ok(ids)
    }
}
