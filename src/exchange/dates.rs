//! Reads a time as people and spreadsheets write dates. One with no zone is UTC, and one with no time
//! is the start of its day, so that access never lasts longer than was meant.

use chrono::{NaiveDate, NaiveTime};
use rolegate_core::model::{Error, Result, Time, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const UNREADABLE: &str = "is not a date that can be read; write it like 2030-01-31 or 2030-01-31T12:00:00Z";

pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Time> {
    let read = || {
        let lower = text.to_lowercase();
        let (date, time) = split(&lower);
        let (time, offset) = time_of_day(time)?;
        Ok(Time::from_micros(day(date, order)?.and_time(time).and_utc().timestamp_micros() - offset * 1_000_000))
    };
    Time::parse(text)
        .or_else(|_| read().map_err(|why: &str| Error::invalid(format!("{} {why}", quoted(text)))))?
        .in_range()
}

/// Whether `text`, in lower case, has a date anywhere in it, be it one that [`parse`] would refuse.
pub fn has_one(text: &str) -> bool {
    if text.contains('@') || !text.contains(|letter: char| letter.is_ascii_digit()) {
        return false;
    }
    let words = text.split(|letter: char| !letter.is_alphanumeric() || "年月日년월일".contains(letter));
    let parts: Vec<Part> = words.filter(|word| !["", "of", "de"].contains(word)).map(Part::of).collect();
    let has_year = |three: &[Part]| {
        matches!(
            three,
            [Part::Year, Part::Day | Part::Month, Part::Day]
                | [Part::Day, Part::Day | Part::Month | Part::Word, Part::Year]
                | [Part::Month, Part::Day, Part::Year]
        )
    };
    // What has no year of four digits, or no day, counts only by itself.
    let is_short = matches!(
        parts.as_slice(),
        [Part::Day, Part::Day | Part::Month, Part::Day | Part::TwoDigits]
            | [Part::Day, Part::Day, Part::Day | Part::TwoDigits, Part::Day, Part::Day | Part::TwoDigits]
            | [Part::Day | Part::Month, Part::Year]
            | [Part::Year | Part::Month, Part::Day]
            | [Part::Day, Part::Month]
    );
    is_short || parts.windows(3).any(has_year)
}

/// What a word could be in a date.
enum Part {
    Year,
    /// Or the number of a month.
    Day,
    TwoDigits,
    Month,
    /// Perhaps a month in another language.
    Word,
    Other,
}

impl Part {
    fn of(word: &str) -> Self {
        let (digits, rest) = word.split_at(word.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(word.len()));
        // The "t" starts a time of day.
        let is_number = ["", "st", "nd", "rd"].contains(&rest) || rest.starts_with('t');
        match (digits.parse::<u32>(), digits.len()) {
            (Ok(1900..=2999 | 9999), 4) if is_number => Self::Year,
            (Ok(1..=31), 1..=2) if is_number => Self::Day,
            (Ok(_), 2) if is_number => Self::TwoDigits,
            _ if word.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(word)) => Self::Month,
            _ if word.chars().all(char::is_alphabetic) => Self::Word,
            _ => Self::Other,
        }
    }
}

/// Whether `text` could be a date of these decades: a spreadsheet's day number, `20300131`, or Unix time.
pub fn may_be_a_number_for_one(text: &str) -> bool {
    let whole = text.split(['.', ',']).next().unwrap_or_default();
    match whole.parse::<u64>() {
        Ok(43_000..=50_000 | 1_500_000_000..=2_100_000_000 | 1_500_000_000_000..=2_100_000_000_000) => true,
        Ok(20_000_101..=20_991_231) => parse(whole, None).is_ok(),
        _ => false,
    }
}

/// The time of day starts with the digits before the first colon.
fn split(text: &str) -> (&str, &str) {
    let Some(colon) = text.find(':') else { return (text, "") };
    let (date, time) = text.split_at(text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len());
    (date.strip_suffix('t').filter(|date| date.ends_with(|letter: char| letter.is_ascii_digit())).unwrap_or(date), time)
}

fn day(text: &str, order: Option<DateOrder>) -> Result<NaiveDate, &'static str> {
    let named = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let mut numbers = Vec::new();
    let mut month = None;
    for word in text
        .split(|letter: char| letter.is_whitespace() || "-/.,".contains(letter))
        .filter(|word| !["", "at", "of"].contains(word))
    {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word);
        match (digits.parse::<u32>(), named(&MONTHS, word)) {
            (Ok(number), _) if !digits.starts_with('+') => numbers.push((number, digits.len())),
            (_, Some(index)) if month.is_none() => month = Some(index as u32 + 1),
            _ if named(&WEEKDAYS, word).is_some() => {}
            _ => return Err(UNREADABLE),
        }
    }
    let (year, month, day) = match (month, numbers.as_slice()) {
        (None, &[(compact, 8)]) => (compact / 10_000, compact / 100 % 100, compact % 100),
        (None, &[(_, 5)] | &[(_, 5), _]) => {
            return Err("looks like a spreadsheet's day number; format the column as a date, and save again");
        }
        (None, &[(year, 4), (month, _), (day, _)]) => (year, month, day),
        (None, &[(first, _), (second, _), (year, 4)]) => match order {
            Some(DateOrder::Dmy) => (year, second, first),
            Some(DateOrder::Mdy) => (year, first, second),
            None if first > 12 || first == second => (year, second, first),
            None if second > 12 => (year, first, second),
            None => {
                return Err(
                    "is ambiguous: either number could be the month; pass --date-order dmy or mdy, or write it like 2030-01-31",
                );
            }
        },
        (Some(month), &[(year, 4), (day, 1..=2)] | &[(day, 1..=2), (year, 4)]) => (year, month, day),
        (None, &[(_, 1..=2), (_, 1..=2), (_, 2)]) | (Some(_), &[(_, 1..=2), (_, 2)]) => {
            return Err("is ambiguous: its year has only two digits; write all four");
        }
        _ => return Err(UNREADABLE),
    };
    NaiveDate::from_ymd_opt(year.cast_signed(), month, day).ok_or("is not a day of the calendar")
}

/// The time, and its zone's seconds east of UTC.
fn time_of_day(text: &str) -> Result<(NaiveTime, i64), &'static str> {
    if text.is_empty() {
        return Ok((NaiveTime::MIN, 0));
    }
    let (clock, rest) = text
        .split_at(text.find(|letter: char| !letter.is_ascii_digit() && !":.".contains(letter)).unwrap_or(text.len()));
    let rest: String = rest.chars().filter(|letter| !letter.is_whitespace() && !".:".contains(*letter)).collect();
    let (half, zone) = rest.split_at(if rest.starts_with("am") || rest.starts_with("pm") { 2 } else { 0 });
    let formats = if half.is_empty() { ["%H:%M:%S%.f", "%H:%M"] } else { ["%I:%M:%S%.f%P", "%I:%M%P"] };
    let time = formats
        .iter()
        .find_map(|format| NaiveTime::parse_from_str(&format!("{clock}{half}"), format).ok())
        .ok_or(UNREADABLE)?;
    let zone = ["utc", "gmt", "z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let offset = match (zone.parse::<i64>(), zone.len()) {
        (_, 0) => 0,
        _ if !zone.starts_with(['+', '-']) => {
            return Err("has a time zone that is ambiguous; write an offset such as +01:00");
        }
        (Ok(hours @ -14..=14), 2..=3) => hours * 3600,
        (Ok(both @ -1400..=1400), 4..=5) if (both % 100).abs() < 60 => both / 100 * 3600 + both % 100 * 60,
        _ => return Err(UNREADABLE),
    };
    Ok((time, offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unambiguous_spellings_of_a_day_agree() {
        for text in [
            "2030-01-31",
            "2030/1/31",
            "2030.01.31",
            "20300131",
            "31/01/2030",
            "1/31/2030",
            "31.1.2030",
            "31-Jan-2030",
            "31 January 2030",
            "Jan 31, 2030",
            "Thursday, January 31st, 2030",
            "2030-01-31 00:00",
            "2030-01-31T00:00:00",
            "1/31/2030 12:00:00 AM",
            "2030-01-31 01:30:00 +0130",
            "2030-01-30T19:00-05:00",
            "Thu, 31 Jan 2030 00:00:00 GMT",
            "2030-01-31 00:00:00+00",
        ] {
            assert_eq!(parse(text, None).map(String::from), Ok("2030-01-31T00:00:00Z".to_owned()), "{text}");
        }
    }

    #[test]
    fn an_unclear_date_is_refused_with_its_cause() {
        for (text, cause) in [
            ("01/02/2030", "--date-order"),
            ("01.02.2030", "--date-order"),
            ("31/01/30", "two digits"),
            ("31-Jan-30", "two digits"),
            ("47514", "day number"),
            ("2030-02-30", "calendar"),
            ("2030-01-31 12:00 CST", "time zone"),
            ("soon", "not a date"),
        ] {
            assert!(parse(text, None).unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn a_stated_order_settles_it() {
        assert_eq!(parse("01/02/2030", Some(DateOrder::Dmy)), parse("2030-02-01", None));
        assert_eq!(parse("01/02/2030", Some(DateOrder::Mdy)), parse("2030-01-02", None));
        assert!(parse("31/01/2030", Some(DateOrder::Mdy)).is_err());
    }
}
