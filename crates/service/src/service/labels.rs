//! Reads labels as they show in one place or another.

use rolegate_core::model::{Object, Result, StoredLabel, Within};

use super::Service;

impl Service {
    /// The label of each object, as it shows in the place beside it.
    pub(super) async fn stored_labels(&self, asked: &[(&Object, &Within)]) -> Result<Vec<StoredLabel>> {
        let keys = |(object, within): &(&Object, &Within)| {
            Vec::from_iter(within.places().iter().map(|place| (object.to_string(), place.clone())))
        };
        let stored = self.storage.labels(asked.iter().flat_map(keys).collect()).await?;
        let stored_label = |one: &(&Object, &Within)| {
            let mut stored_label = StoredLabel::default();
            keys(one).iter().filter_map(|key| stored.get(key)).for_each(|label| stored_label.fill_from(label));
            stored_label
        };
        Ok(asked.iter().map(stored_label).collect())
    }
}
