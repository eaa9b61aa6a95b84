//! Makes a filter smaller without changing which rows it passes.

use indexmap::{IndexMap, IndexSet};
use smol_str::SmolStr;

use super::{Among, Filter, Scalar};

/// Joins `parts` with "or", or else with "and". Constants fold, twins go, and the lists on one field become one.
pub fn join(parts: impl IntoIterator<Item = Filter>, is_any: bool) -> Filter {
    let mut kept = Vec::new();
    for part in parts {
        match part {
            Filter::Constant(passes) if passes == is_any => return part,
            Filter::Constant(_) => {}
            Filter::Any(inner) if is_any => kept.extend(inner),
            Filter::All(inner) if !is_any => kept.extend(inner),
            other => kept.push(other),
        }
    }
    if kept.len() > 1 {
        let Some(merged) = merge(kept, is_any) else { return Filter::Constant(is_any) };
        kept = merged;
    }
    match kept.len() {
        0 => Filter::Constant(!is_any),
        1 => kept.swap_remove(0),
        _ if is_any => Filter::Any(kept),
        _ => Filter::All(kept),
    }
}

/// `None` if the lists on some field settle the whole.
fn merge(parts: Vec<Filter>, is_any: bool) -> Option<Vec<Filter>> {
    let mut lists = IndexMap::<SmolStr, Among, foldhash::fast::RandomState>::default();
    let mut others = IndexSet::<Filter, foldhash::fast::RandomState>::default();
    for part in parts {
        match part {
            Filter::Among(test) => match lists.get_mut(&test.field) {
                Some(earlier) => absorb(earlier, test, is_any),
                None => drop(lists.insert(test.field.clone(), test)),
            },
            other => drop(others.insert(other)),
        }
    }
    // A comparison says already that its field is not null.
    for other in &others {
        if let Filter::Compare(test) = other
            && test.is_negated == is_any
            && let Some(list) = lists.get_mut(&test.field)
        {
            list.values.remove(&Scalar::Null);
        }
    }
    if lists.values().any(|list| list.values.is_empty() && list.is_negated == is_any) {
        return None;
    }
    Some(lists.into_values().filter(|list| !list.values.is_empty()).map(Filter::Among).chain(others).collect())
}

/// Joins `other` into `list`.
fn absorb(list: &mut Among, mut other: Among, is_any: bool) {
    // Under "or" a plain list grows by joining, and under "and" a negated one does.
    let grows = |test: &Among| test.is_negated != is_any;
    if grows(list) && (!grows(&other) || list.values.len() < other.values.len()) {
        std::mem::swap(list, &mut other);
    }
    match (grows(list), grows(&other)) {
        (true, _) => list.values.extend(other.values),
        (false, true) => other.values.iter().for_each(|value| _ = list.values.remove(value)),
        (false, false) => list.values.retain(|value| other.values.contains(value)),
    }
}

/// `filter`, for the rows on which each list in `known` comes out as its `bool` says.
pub fn in_context(filter: Filter, known: &[(&Among, bool)]) -> Filter {
    match filter {
        Filter::Among(test) => narrow(test, known),
        Filter::Any(parts) => join_in_context(parts, true, known),
        Filter::All(parts) => join_in_context(parts, false, known),
        other => other,
    }
}

/// The other parts of an "and" matter only where its lists pass, and those of an "or" only where they do not.
fn join_in_context(parts: Vec<Filter>, is_any: bool, known: &[(&Among, bool)]) -> Filter {
    let (lists, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| matches!(part, Filter::Among(_)));
    let lists: Vec<Filter> = lists.into_iter().map(|list| in_context(list, known)).collect();
    let own = lists.iter().filter_map(|list| if let Filter::Among(list) = list { Some((list, !is_any)) } else { None });
    let inner: Vec<_> = known.iter().copied().chain(own).collect();
    let others: Vec<Filter> = others.into_iter().map(|other| in_context(other, &inner)).collect();
    let unfolds = |other: &Filter| match other {
        Filter::Among(_) => true,
        Filter::Any(_) => is_any,
        Filter::All(_) => !is_any,
        _ => false,
    };
    let has_news = others.iter().any(unfolds);
    let joined = join(lists.into_iter().chain(others), is_any);
    if has_news { in_context(joined, known) } else { joined }
}

fn narrow(mut test: Among, known: &[(&Among, bool)]) -> Filter {
    for (list, passes) in known.iter().filter(|(list, _)| list.field == test.field) {
        test.values.retain(|value| list.passes(value) == *passes);
        let is_finite = list.is_negated != *passes;
        if is_finite && test.values.len() == list.values.len() {
            return Filter::Constant(!test.is_negated);
        }
    }
    test.into()
}
