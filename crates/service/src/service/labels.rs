//! Reads labels as they show in one place or another.

use rolegate_core::model::{Caption, Object, Result, Within};

use super::Service;

impl Service {
    /// The label of each object, as it shows in the place beside it.
    pub(super) async fn captions(&self, asked: &[(&Object, &Within)]) -> Result<Vec<Caption>> {
        let keys = |(object, within): &(&Object, &Within)| {
            Vec::from_iter(within.places().iter().map(|place| (object.to_string(), place.clone())))
        };
        let stored = self.storage.labels(asked.iter().flat_map(keys).collect()).await?;
        let caption = |one: &(&Object, &Within)| {
            let mut caption = Caption::default();
            keys(one).iter().filter_map(|key| stored.get(key)).for_each(|label| caption.fill_from(label));
            caption
        };
        Ok(asked.iter().map(caption).collect())
    }
}
