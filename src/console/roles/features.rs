//! Groups permissions by feature, which is the first part of a name such as `billing.manage` or `workflow:edit`.

use indexmap::IndexMap;

use crate::console::kit::words;

/// In the order in which each feature first appears.
pub fn group<T>(permissions: impl IntoIterator<Item = T>, name: impl Fn(&T) -> &str) -> IndexMap<String, Vec<T>> {
    let mut groups: IndexMap<String, Vec<T>> = IndexMap::new();
    for permission in permissions {
        let feature =
            name(&permission).split_once(['.', ':', '/']).map(|(feature, _)| feature).filter(|it| !it.is_empty());
        groups.entry(words::title(feature.unwrap_or("general"))).or_default().push(permission);
    }
    groups
}
