//! What a step saves of a reply, and what it expects of one.

use serde_json::Value;

/// Every part of `value` under its reference: `$link.token`, or `$batch.results.0.invite.token`.
pub fn parts(reference: &str, value: &Value) -> Vec<(String, Value)> {
    let inner: Vec<(String, &Value)> = match value {
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), value)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(place, item)| (place.to_string(), item)).collect(),
        _ => Vec::new(),
    };
    let inner = inner.into_iter().flat_map(|(name, value)| parts(&format!("{reference}.{name}"), value));
    inner.chain([(reference.to_owned(), value.clone())]).collect()
}

/// Lists compare as sets, and a message by the fields that are wanted. JSON writes 64-bit numbers as text, which a
/// case file need not.
pub fn fits(want: &Value, got: &Value) -> bool {
    match (want, got) {
        (Value::Array(want), Value::Array(got)) => {
            let mut partners = vec![None; got.len()];
            want.len() == got.len()
                && (0..want.len()).all(|it| pair(it, want, got, &mut partners, &mut vec![false; got.len()]))
        }
        (Value::Object(want), Value::Object(got)) if !want.is_empty() => {
            want.iter().all(|(name, want)| fits(want, got.get(name).unwrap_or(&Value::Null)))
        }
        (Value::Number(want), Value::String(got)) => want.to_string() == *got,
        // A `Value`, as in a filter, has only doubles.
        (Value::Number(want), Value::Number(got)) if got.is_f64() => want.as_f64() == got.as_f64(),
        _ => want == got,
    }
}

/// Finds an entry of `got` for `want[wanted]`, moving others to entries that fit them too.
fn pair(wanted: usize, want: &[Value], got: &[Value], partners: &mut [Option<usize>], tried: &mut [bool]) -> bool {
    let fitting: Vec<usize> =
        (0..got.len()).filter(|place| !tried[*place] && fits(&want[wanted], &got[*place])).collect();
    fitting.iter().for_each(|place| tried[*place] = true);
    let free = fitting.iter().copied().find(|place| partners[*place].is_none());
    let freed =
        || fitting.into_iter().find(|place| partners[*place].is_some_and(|it| pair(it, want, got, partners, tried)));
    free.or_else(freed).inspect(|place| partners[*place] = Some(wanted)).is_some()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn each_wanted_entry_needs_one_of_its_own() {
        let got = json!([{"role": "a", "subject": "x"}, {"role": "a", "subject": "y"}]);
        assert!(fits(&json!([{"role": "a"}, {"subject": "x"}]), &got));
        assert!(!fits(&json!([{"subject": "x"}, {"subject": "x"}]), &got));
        assert!(!fits(&json!([{"role": "a"}]), &got) && !fits(&json!([{"rol": "a"}, {"role": "a"}]), &got));
        assert!(!fits(&json!({}), &got[0]));
    }
}
