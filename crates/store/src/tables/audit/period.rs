//! Finds the numbers between which the events of a period lie.

use std::ops::Range;

use rolegate_core::model::Time;
use sqlx::{AssertSqlSafe, PgConnection};

use crate::{StoreResult, with_timeout};

/// The seconds in a stretch of each index on time, shortest first.
const STRIDES: [i64; 3] = [1, 300, 86_400];
/// Whole days before and after any time that can be stored.
const ALWAYS: Range<i64> = -800_000 * 86_400..3_000_000 * 86_400;

/// Covers `seconds` with as few stretches as can be: each stride, with the seconds that it is to cover.
fn cover(mut seconds: Range<i64>) -> Vec<(i64, Range<i64>)> {
    let mut parts = Vec::new();
    for (stride, next) in STRIDES.into_iter().zip(STRIDES.into_iter().skip(1).map(Some).chain([None])) {
        let inner = next
            .map(|next| seconds.start + (-seconds.start).rem_euclid(next)..seconds.end - seconds.end.rem_euclid(next));
        let Some(inner) = inner.filter(|inner| !inner.is_empty()) else {
            parts.push((stride, seconds));
            break;
        };
        parts.extend([(stride, seconds.start..inner.start), (stride, inner.end..seconds.end)]);
        seconds = inner;
    }
    parts.retain(|(_, seconds)| !seconds.is_empty());
    parts
}

/// Selects the least or the greatest number of each stretch that has any event, with one lookup for each.
fn extremes(stride: i64, seconds: &Range<i64>, is_greatest: bool) -> String {
    let stretch = format!("date_bin('{stride} s', time, '1970-01-01Z')");
    let (first, onward, order) = if is_greatest { (seconds.end, "<", "DESC") } else { (seconds.start - 1, ">", "ASC") };
    let limit = if is_greatest {
        format!(">= to_timestamp({})", seconds.start)
    } else {
        format!("< to_timestamp({})", seconds.end)
    };
    format!(
        "(WITH RECURSIVE walk (stretch, number) AS (
              SELECT to_timestamp({first}), NULL::bigint
              UNION ALL
              SELECT next.* FROM walk, LATERAL (
                  SELECT {stretch}, number FROM rolegate.audit WHERE {stretch} {onward} walk.stretch AND {stretch} {limit}
                  ORDER BY 1 {order}, 2 {order} LIMIT 1) AS next)
          SELECT number FROM walk)"
    )
}

/// Every row whose time is in the period has its number in the range.
pub(super) async fn numbers(
    connection: &mut PgConnection,
    since: Option<Time>,
    until: Option<Time>,
) -> StoreResult<Range<i64>> {
    let second = |time: Time| time.micros().div_euclid(1_000_000).clamp(ALWAYS.start, ALWAYS.end);
    let parts = cover(
        since.map_or(ALWAYS.start, second)
            ..until.map_or(ALWAYS.end, |time| second(Time::from_micros(time.micros().saturating_add(999_999)))),
    );
    if parts.is_empty() {
        return Ok(0..0);
    }
    let mut extreme = async |is_greatest: bool| {
        let each: Vec<String> = parts.iter().map(|(stride, seconds)| extremes(*stride, seconds, is_greatest)).collect();
        let pick = if is_greatest { "max(number) + 1" } else { "min(number)" };
        let sql = format!("SELECT {pick} FROM ({}) AS extremes", each.join(" UNION ALL "));
        let query = sqlx::query_scalar::<_, Option<i64>>(AssertSqlSafe(sql)).persistent(false);
        with_timeout(query.fetch_one(&mut *connection)).await
    };
    let start = if since.is_some() { extreme(false).await? } else { Some(0) };
    let end = if until.is_some() { extreme(true).await? } else { Some(i64::MAX) };
    Ok(start.zip(end).map_or(0..0, |(start, end)| start..end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_is_covered_once_by_whole_stretches() {
        for seconds in [5..7, 299..301, -1..86_400, 86_400..3 * 86_400, 1_000..200_001, ALWAYS.start..12_345] {
            let mut parts = cover(seconds.clone());
            parts.sort_by_key(|(_, part)| part.start);
            assert!(parts.iter().all(|(stride, part)| part.start % stride == 0 && part.end % stride == 0), "{parts:?}");
            assert!(parts.iter().all(|(stride, part)| *stride == 86_400 || (part.end - part.start) / stride < 600));
            let end = parts.iter().try_fold(seconds.start, |at, (_, part)| (part.start == at).then_some(part.end));
            assert_eq!(end, Some(seconds.end));
        }
        assert!(cover(Range { start: 9, end: 3 }).is_empty());
    }
}
