//! Numbers that a spreadsheet or a JSON tool has rounded, or would. Two people's ids may have become one, or a third's.

use rolegate_core::model::{Error, Result, numbers, quoted};
use serde_json::Value;

/// A spreadsheet keeps this many digits of a number, and writes zeros for the rest.
const SPREADSHEET_DIGITS: usize = 15;
/// From this length on, a true id ends in all those zeros once in 100,000.
const TELLING_DIGITS: usize = 20;

const ADVICE: &str = "get the ids again from their source, and keep that column as text; if they are right as they are, \
                      pass --exact-ids";

/// Watches the ids of one column.
#[derive(Default)]
pub struct IdColumn {
    /// The first long number that may have been rounded, with its line.
    suspect: Option<(u64, String)>,
    /// One long number with all its digits shows that the column was not rounded.
    has_exact_number: bool,
}

impl IdColumn {
    /// `name` is `type:id`, `type:id#role` or a bare id.
    pub fn check(&mut self, line: u64, name: &str) -> Result<()> {
        for piece in name.split([':', '#', '|', '/']).filter(|it| it.starts_with(|first: char| first.is_ascii_digit()))
        {
            let digits = long_number(piece);
            let is_rounded = digits.as_deref().is_some_and(may_be_rounded);
            if is_scientific(piece) || (is_rounded && digits.as_ref().is_some_and(|it| it.len() >= TELLING_DIGITS)) {
                return Err(rounded(piece));
            }
            if is_rounded {
                self.suspect.get_or_insert_with(|| (line, piece.to_owned()));
            } else {
                self.has_exact_number |= digits.is_some();
            }
        }
        Ok(())
    }

    /// The line and the error, if every long number in the column ends as a rounded one does.
    pub fn verdict(&self) -> Option<(u64, Error)> {
        self.suspect.as_ref().filter(|_| !self.has_exact_number).map(|(line, id)| (*line, rounded(id)))
    }
}

fn rounded(id: &str) -> Error {
    Error::invalid(format!("the id {} looks like a long number that a spreadsheet has rounded; {ADVICE}", quoted(id)))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Such as `1.08235E+20`, `1,08235E+020` or `1.08e20`. With neither a fraction nor a plus, `12e345` is a hexadecimal id.
fn is_scientific(id: &str) -> bool {
    let parts = ["E", "e", "Е", "×10^", "x10^", "*10^"].iter().find_map(|mark| id.split_once(mark));
    let Some((mantissa, exponent)) = parts else { return false };
    let mantissa = mantissa.trim_end();
    let has_exponent = is_digits(exponent.trim_start_matches(['+', '-']));
    match mantissa.split_once(['.', ',', '٫']) {
        Some((whole, fraction)) => has_exponent && is_digits(whole) && fraction.bytes().all(|it| it.is_ascii_digit()),
        None => has_exponent && is_digits(mantissa) && exponent.starts_with('+'),
    }
}

/// The digits of a whole number that is too long for a spreadsheet, without separators of thousands or a final ".00".
fn long_number(id: &str) -> Option<String> {
    if id.len() <= SPREADSHEET_DIGITS {
        return None;
    }
    let whole = [".0", ",0", ".00", ",00"].iter().find_map(|decimals| id.strip_suffix(decimals)).unwrap_or(id);
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let is_number = groups.iter().all(|group| is_digits(group)) && groups.iter().skip(1).all(|group| group.len() == 3);
    let digits = groups.concat();
    // No number is written with a zero in front.
    (is_number && digits.len() > SPREADSHEET_DIGITS && !digits.starts_with('0')).then_some(digits)
}

fn may_be_rounded(digits: &str) -> bool {
    // JavaScript and Python keep up to 17 digits. In a shorter number, too many true ids would look like that.
    let is_a_double = || digits.len() >= 19 && digits.parse::<f64>().is_ok_and(|double| double.to_string() == digits);
    digits.bytes().skip(SPREADSHEET_DIGITS).all(|digit| digit == b'0') || is_a_double()
}

/// Refuses a whole number in a context that a double cannot tell from its neighbours.
pub fn check_numbers(value: &Value) -> Result<()> {
    match value {
        Value::Number(number) if !numbers::is_exact(number) => Err(Error::invalid(format!(
            "the number {number} is so large that it may be rounded; send it as text, in quotes"
        ))),
        Value::Array(items) => items.iter().try_for_each(check_numbers),
        Value::Object(entries) => entries.values().try_for_each(check_numbers),
        _ => Ok(()),
    }
}
