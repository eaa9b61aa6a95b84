//! Durations as CEL and OpenFGA read them: `1h30m`, `.5s` or `-10ms`, whole or not at all.

const UNITS: [(&str, u64); 8] = [
    ("ns", 1),
    ("us", 1_000),
    ("µs", 1_000),
    ("μs", 1_000),
    ("ms", 1_000_000),
    ("s", 1_000_000_000),
    ("m", 60_000_000_000),
    ("h", 3_600_000_000_000),
];

/// The longest unit is the hour, and the longest duration about 292 years.
pub fn parse(text: &str) -> Option<chrono::Duration> {
    let mut rest = text.strip_prefix(['-', '+']).unwrap_or(text);
    if rest == "0" {
        return Some(chrono::Duration::zero());
    }
    let mut nanoseconds = 0_i128;
    loop {
        let is_numeric = |letter: char| letter.is_ascii_digit() || letter == '.';
        let (number, after) = rest.split_at(rest.find(|letter| !is_numeric(letter))?);
        let (unit, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if (whole.is_empty() && fraction.is_empty()) || fraction.contains('.') {
            return None;
        }
        let unit = i128::from(UNITS.into_iter().find(|(name, _)| *name == unit)?.1);
        let value = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<u64>().ok().map(i128::from) };
        let fraction = &fraction[..fraction.len().min(18)];
        let part = value(whole)? * unit + value(fraction)? * unit / 10_i128.pow(u32::try_from(fraction.len()).ok()?);
        nanoseconds = nanoseconds.checked_add(part)?;
        rest = after;
        if rest.is_empty() {
            let signed = if text.starts_with('-') { -nanoseconds } else { nanoseconds };
            return Some(chrono::Duration::nanoseconds(signed.try_into().ok()?));
        }
    }
}
