//! An invitation and a console session keep the context of the request that made them. Time passes there too.

use std::time::Duration;

use serde_json::Value;

use super::{Context, Time};

/// A number is taken for a clock if it was this near to the Unix time, in seconds or milliseconds.
const NEAR: Duration = Duration::from_mins(5);

/// `context`, which was given at `then`, with the times under the `chosen` keys moved on to `now`.
pub fn advance(context: &Context, then: Time, now: Time, chosen: impl Fn(&str) -> bool) -> Context {
    let elapsed = Duration::from_micros(u64::try_from(now.micros().saturating_sub(then.micros())).unwrap_or(0));
    let mut moved = context.clone();
    for (_, value) in moved.iter_mut().filter(|(key, _)| chosen(key)) {
        advance_value(value, then, elapsed);
    }
    moved
}

fn advance_value(value: &mut Value, then: Time, elapsed: Duration) {
    match value {
        Value::String(text) => {
            if let Ok(time) = Time::parse(text) {
                *text = time.plus(elapsed).to_string();
            }
        }
        Value::Number(number) => {
            let Some(given) = number.as_f64() else { return };
            let is_clock = |unit: &f64| (given * unit - then.micros() as f64).abs() < NEAR.as_micros() as f64;
            if let Some(unit) = [1e6, 1e3].into_iter().find(is_clock) {
                *value = Value::from(given + (elapsed.as_micros() as f64 / unit).floor());
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| advance_value(item, then, elapsed)),
        Value::Object(map) => map.values_mut().for_each(|item| advance_value(item, then, elapsed)),
        Value::Null | Value::Bool(_) => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn times_move_on_however_they_are_written_and_nothing_else_does() {
        let then = Time::from_micros(1_800_000_000_000_000);
        let given = json!({"at": "2020-01-01T01:00:00+01:00", "request": {"s": 1_800_000_001, "ms": [1.8e12]}, "id": 7, "day": "2020-01-01"});
        let moved = advance(given.as_object().unwrap(), then, then.plus(Duration::from_secs(90)), |_| true);
        let wanted = json!({"at": "2020-01-01T00:01:30Z", "request": {"s": 1_800_000_091.0, "ms": [1_800_000_090_000.0]}, "id": 7, "day": "2020-01-01"});
        assert_eq!(Value::Object(moved), wanted);
    }
}
