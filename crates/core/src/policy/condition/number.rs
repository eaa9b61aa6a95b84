//! Reads the numbers of a context, so that two different whole numbers never become one.

use serde_json::Value as Json;

use crate::model::numbers::{LARGEST_EXACT, is_exact};

/// For `int` and `uint`. Text is read digit by digit, also in a form such as `1.5e3`.
pub fn whole(json: &Json) -> Option<i128> {
    match json {
        Json::Number(_) => double(json).filter(|value| value.fract() == 0.0).map(|value| value as i128),
        Json::String(text) => text.parse().ok().or_else(|| Decimal::parse(text)?.whole()),
        _ => None,
    }
}

/// For `double`. Past 2^53, plain digits are likely an id, which CEL would find equal to its neighbours. So such
/// text must have an exponent, and no digit that the double loses.
pub fn double(json: &Json) -> Option<f64> {
    match json {
        Json::Number(number) => number.as_f64().filter(|_| is_exact(number)),
        Json::String(text) => {
            let value = finite(text)?;
            let is_kept = || text.contains(['e', 'E']) && Decimal::parse(text) == Decimal::parse(&format!("{value:e}"));
            (value.abs() <= LARGEST_EXACT || is_kept()).then_some(value)
        }
        _ => None,
    }
}

/// The nearest double, which is what 0.2.0 made of any number.
pub fn rounded(json: &Json) -> Option<f64> {
    json.as_f64().or_else(|| finite(json.as_str()?))
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// `digits` times ten to the power of `exponent`, with no zero at either end of `digits`.
#[derive(Default, PartialEq)]
struct Decimal {
    is_negative: bool,
    digits: String,
    exponent: i64,
}

impl Decimal {
    fn parse(text: &str) -> Option<Self> {
        finite(text)?;
        let unsigned = text.trim_start_matches(['+', '-']);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let padded = [integer, fraction].concat();
        let trimmed = padded.trim_end_matches('0');
        if trimmed.is_empty() {
            return Some(Self::default());
        }
        let shift = i64::try_from(trimmed.len()).ok()? - i64::try_from(integer.len()).ok()?;
        Some(Self {
            is_negative: text.starts_with('-'),
            digits: trimmed.trim_start_matches('0').to_owned(),
            exponent: exponent.parse::<i64>().ok()?.checked_sub(shift)?,
        })
    }

    fn whole(&self) -> Option<i128> {
        let digits: i128 = if self.digits.is_empty() { 0 } else { self.digits.parse().ok()? };
        let size = digits.checked_mul(10_i128.checked_pow(self.exponent.try_into().ok()?)?)?;
        Some(if self.is_negative { -size } else { size })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn text_is_a_whole_number_exactly_or_not_at_all() {
        for (text, wanted) in [
            ("9007199254740993", Some(9_007_199_254_740_993)),
            ("9007199254740993.0", Some(9_007_199_254_740_993)),
            ("-9.007199254740993e15", Some(-9_007_199_254_740_993)),
            ("+0012.50E+2", Some(1250)),
            ("1200e-2", Some(12)),
            (".0", Some(0)),
            ("9007199254740992.5", None),
            ("1.00000000000000000001", None),
            ("1e-99999999999999999999", None),
            ("1e300", None),
            ("inf", None),
            ("", None),
        ] {
            assert_eq!(whole(&json!(text)), wanted, "{text}");
        }
    }

    #[test]
    fn a_large_double_is_text_with_an_exponent_and_loses_no_digit() {
        for (given, wanted) in [
            (json!(9_007_199_254_740_991_u64), Some(LARGEST_EXACT)),
            (json!("0.1234567890123456789"), Some(0.123_456_789_012_345_68)),
            (json!("1e300"), Some(1e300)),
            (json!("-25.0E17"), Some(-2.5e18)),
            (json!(9_007_199_254_740_992_u64), None),
            (json!(-1e300), None),
            (json!("9007199254740992"), None),
            (json!("9.007199254740993e15"), None),
        ] {
            assert_eq!(double(&given), wanted, "{given}");
        }
    }
}
