//! What a sync tells of its changes. What it takes comes first, so that a list that is cut short still shows that.

use crate::model::{Change, Object, limits};
use crate::rules::draft::Draft;

#[derive(Clone, Debug, Default)]
pub struct Drift {
    /// The relationships that it removes.
    pub removed: u64,
    /// The relationships that it gives other terms.
    pub changed: u64,
    /// The resources that it deletes.
    pub deleted: u64,
    /// At most a page: the removed, then the changed, then the added.
    pub first_changes: Vec<Change>,
    /// At most a page, by name.
    pub first_deleted: Vec<Object>,
}

impl Drift {
    pub fn of(draft: &Draft<'_>) -> Self {
        // Only a limit on seats is lifted, and the one that replaces it is listed.
        let changes = draft.effect.changes.iter().filter(|change| !matches!(change, Change::Lift(_)));
        let is_removed = |change: &&Change| matches!(change, Change::Delete(_));
        let was_stored = |change: &&Change| change.grant().is_some_and(|it| draft.before.graph.locate(it).is_some());
        let removed = changes.clone().filter(is_removed);
        let written = changes.filter(|change| !is_removed(change));
        let changed = written.clone().filter(was_stored);
        let added = written.filter(|change| !was_stored(change));
        let mut deleted: Vec<&Object> = draft.deleted.iter().collect();
        deleted.sort_unstable();
        Self {
            removed: removed.clone().count() as u64,
            changed: changed.clone().count() as u64,
            deleted: deleted.len() as u64,
            first_changes: removed.chain(changed).chain(added).take(limits::DEFAULT_PAGE).cloned().collect(),
            first_deleted: deleted.into_iter().take(limits::DEFAULT_PAGE).cloned().collect(),
        }
    }
}
