//! Pieces of error messages: the nearest valid name, and users' text made safe to show.

/// `; did you mean "x"?` for the candidate nearest to `wrong`, or nothing when there is no candidate.
pub fn hint<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let wrong: String = wrong.chars().take(super::limits::NAME_BYTES).flat_map(char::to_lowercase).collect();
    candidates
        .into_iter()
        .min_by_key(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), *name))
        .map_or_else(String::new, |name| format!("; did you mean {name:?}?"))
}

/// The first few of `items`, and how many more there are.
pub fn some_of(items: &[String], separator: &str) -> String {
    const SHOWN: usize = 10;
    let shown = items[..items.len().min(SHOWN)].join(separator);
    if items.len() > SHOWN { format!("{shown}{separator}and {} more", items.len() - SHOWN) } else { shown }
}

/// `text` in quotes, escaped, and cut short enough to travel in a status header.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 100;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
