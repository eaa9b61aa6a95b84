//! Turns the bytes of a file into text: UTF-8, or what its byte-order mark says.

use super::{Error, Result};

/// The text of a whole file, with every line ending in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let text = normalize(&text);
    match first_bad_line(&text, is_malformed) {
        Some(line) => Err(Error::invalid(format!("is not {} text on line {line}; save it as UTF-8", encoding.name()))),
        None => Ok(text),
    }
}

/// The number of the first line with a zero byte, which no text has. If `is_malformed`, the mark that a decoder puts
/// in place of bad bytes counts too.
pub fn first_bad_line(text: &str, is_malformed: bool) -> Option<usize> {
    let is_bad = |line: &str| line.contains('\0') || (is_malformed && line.contains(char::REPLACEMENT_CHARACTER));
    text.lines().position(is_bad).map(|index| index + 1)
}

/// `text` with no byte-order mark, no DOS end-of-file mark, and every line ending in `\n`.
pub fn normalize(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// `line` up to its comment, which starts with a `#` at the start or after white space.
pub fn uncommented(line: &str) -> &str {
    let starts = |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
    line.match_indices('#').map(|(at, _)| at).find(starts).map_or(line, |at| &line[..at])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    }

    #[test]
    fn utf8_and_marked_utf16_give_the_same_text() {
        for bytes in [
            "Zoë\n".as_bytes().to_vec(),
            "\u{feff}Zoë\r\n".as_bytes().to_vec(),
            utf16("\u{feff}Zoë\r\n", u16::to_le_bytes),
            utf16("\u{feff}Zoë\r", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "Zoë\n");
        }
    }

    #[test]
    fn any_other_encoding_is_refused_with_its_line() {
        for (bytes, line) in [(b"a\r\nb\rZo\xEB\n".to_vec(), 3), (utf16("Zoe\n", u16::to_le_bytes), 1)] {
            let message = decode(&bytes).unwrap_err().to_string();
            assert_eq!(message, format!("is not UTF-8 text on line {line}; save it as UTF-8"));
        }
    }
}
