//! Turns the bytes of a file into text, however its editor saved it. Every file passes through here.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, Result};

/// The encoding of a file that starts with `head`, and the length of its byte-order mark.
///
/// UTF-16 with no mark shows by its zero bytes, which no other text has. Whatever else is not UTF-8
/// is taken for Windows-1252.
pub fn detect(head: &[u8], is_utf8: bool) -> Result<(&'static Encoding, usize)> {
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(Error::invalid("is a spreadsheet or an archive, not text; save it as CSV (UTF-8)"));
    }
    if head.starts_with(b"\x1F\x8B") {
        return Err(Error::invalid("is compressed; unpack it first"));
    }
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::invalid("is UTF-32; save it as UTF-8"));
    }
    Ok(match (Encoding::for_bom(head), head) {
        (Some(marked), _) => marked,
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        _ if is_utf8 => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    })
}

/// The text of a whole file, with every line ending in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = detect(bytes, str::from_utf8(bytes).is_ok())?;
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| Error::invalid(format!("is not valid {}; save it as UTF-8", encoding.name())))?;
    Ok(normalize(&text))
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

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
        let big_endian = "Zoë\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            "Zoë\n".as_bytes().to_vec(),
            "\u{feff}Zoë\r\n".as_bytes().to_vec(),
            utf16("\u{feff}Zoë\r\n"),
            utf16("Zoë\r"),
            big_endian,
            b"Zo\xEB\r\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "Zoë\n");
        }
    }

    #[test]
    fn a_workbook_is_named_as_such() {
        assert!(decode(b"PK\x03\x04....").unwrap_err().to_string().contains("save it as CSV"));
    }
}
