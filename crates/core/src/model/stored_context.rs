//! An invitation and a console session keep the context of the request that made them. Time passes there too.

use std::time::Duration;

use serde_json::Value;

use super::{Context, Time};

/// A number is taken for a clock if it was this near to the Unix time, in seconds or milliseconds.
const NEAR: Duration = Duration::from_mins(5);
/// One clock may be given twice, once in whole seconds.
const SAME: Duration = Duration::from_secs(1);
const DAY_MICROS: i64 = 86_400_000_000;

/// A time in a context.
struct Reading<'a> {
    value: &'a mut Value,
    time: Time,
    form: Form,
}

#[derive(Clone, Copy)]
enum Form {
    Timestamp,
    /// Such as `2030-01-31`.
    Day,
    /// With the microseconds in one of its units.
    Number(f64),
}

impl Reading<'_> {
    fn advance(self, then: Time, now: Time) {
        let elapsed = Duration::from_micros(u64::try_from(now.micros().saturating_sub(then.micros())).unwrap_or(0));
        *self.value = match self.form {
            Form::Timestamp => Value::from(self.time.plus(elapsed).to_string()),
            Form::Day => {
                let since_midnight = Duration::from_micros(then.micros().rem_euclid(DAY_MICROS).unsigned_abs());
                Value::from(self.time.plus(since_midnight + elapsed).to_string().split('T').next())
            }
            Form::Number(unit) => {
                Value::from(self.value.as_f64().map(|given| given + (elapsed.as_micros() as f64 / unit).floor()))
            }
        };
    }
}

fn distance(time: Time, other: Time) -> Duration {
    Duration::from_micros(time.micros().abs_diff(other.micros()))
}

/// The times in `value`, which was given at `then`.
fn readings(value: &mut Value, then: Time) -> Vec<Reading<'_>> {
    let found = match value {
        Value::Array(items) => return items.iter_mut().flat_map(|item| readings(item, then)).collect(),
        Value::Object(map) => return map.values_mut().flat_map(|item| readings(item, then)).collect(),
        Value::String(text) if text.len() == "2030-01-31".len() => {
            Time::parse(&format!("{text}T00:00:00Z")).ok().map(|time| (time, Form::Day))
        }
        Value::String(text) => Time::parse(text).ok().map(|time| (time, Form::Timestamp)),
        Value::Number(number) => {
            let read = |unit: f64| Some((Time::from_micros((number.as_f64()? * unit) as i64), Form::Number(unit)));
            [1e6, 1e3].into_iter().filter_map(read).find(|(time, _)| distance(*time, then) < NEAR)
        }
        Value::Null | Value::Bool(_) => None,
    };
    Vec::from_iter(found.map(|(time, form)| Reading { value, time, form }))
}

/// `context`, which was given at `then`, with the times under the `chosen` keys moved on to `now`.
pub fn advance(context: &Context, then: Time, now: Time, chosen: impl Fn(&str) -> bool) -> Context {
    let mut moved = context.clone();
    let values = moved.iter_mut().filter(|(key, _)| chosen(key)).map(|(_, value)| value);
    values.flat_map(|value| readings(value, then)).for_each(|reading| reading.advance(then, now));
    moved
}

/// `context`, with its clock moved on to `now`. That is the time that was nearest to `then` or, if none was near, each.
pub fn tick(context: &Context, then: Time, now: Time) -> Context {
    let mut moved = context.clone();
    let times: Vec<Reading<'_>> = moved.values_mut().flat_map(|value| readings(value, then)).collect();
    let nearest = times.iter().map(|it| distance(it.time, then)).min().filter(|nearest| *nearest < NEAR);
    let is_clock = |it: &Reading<'_>| nearest.is_none_or(|nearest| distance(it.time, then) <= nearest + SAME);
    times.into_iter().filter(is_clock).for_each(|reading| reading.advance(then, now));
    moved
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

    #[test]
    fn in_a_session_only_the_clock_moves_on() {
        let then = Time::parse("2030-01-01T12:00:00Z").unwrap();
        let given =
            json!({"now": "2030-01-01T11:59:58Z", "login": "2030-01-01T11:59:00Z", "end": "2030-01-01T12:02:00Z"});
        let moved = tick(given.as_object().unwrap(), then, then.plus(Duration::from_mins(10)));
        let wanted =
            json!({"now": "2030-01-01T12:09:58Z", "login": "2030-01-01T11:59:00Z", "end": "2030-01-01T12:02:00Z"});
        assert_eq!(Value::Object(moved), wanted);
    }
}
