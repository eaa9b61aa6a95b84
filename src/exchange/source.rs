//! Opens a file of any size as UTF-8 text with `\n` line endings.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::Path;

use anyhow::bail;
use encoding_rs::{UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Options;
use crate::model::text;

trait Rewindable: Read + Seek {}

impl<T: Read + Seek> Rewindable for T {}

pub fn open(path: &Path, options: &Options, notes: &mut Vec<String>) -> anyhow::Result<impl BufRead + use<>> {
    // Telling the encoding takes a pass of its own, so what cannot be read twice is held in memory.
    let mut bytes: Box<dyn Rewindable> = if path.is_file() {
        Box::new(File::open(path)?)
    } else {
        let mut held = Vec::new();
        if path == Path::new("-") {
            io::stdin().read_to_end(&mut held)
        } else {
            File::open(path)?.read_to_end(&mut held)
        }?;
        Box::new(Cursor::new(held))
    };
    let mut head = Vec::new();
    bytes.by_ref().take(4).read_to_end(&mut head)?;
    bytes.rewind()?;
    let (first_invalid, has_utf8) = survey(&mut bytes)?;
    let (detected, mark) =
        text::detect(&head, first_invalid.is_none()).map_err(|error| anyhow::anyhow!("it {error}"))?;
    let encoding = options.encoding.filter(|_| mark == 0).unwrap_or(detected);
    match first_invalid {
        Some(line) if encoding == UTF_8 => bail!("line {line} is not valid UTF-8; save the file again as UTF-8"),
        Some(line) if encoding == WINDOWS_1252 && options.encoding.is_none() => {
            if has_utf8 {
                bail!("it is UTF-8 in places, but line {line} is not; save it again as UTF-8, or pass --encoding");
            }
            notes.push(format!(
                "line {line} is not UTF-8, so the file was read as Windows-1252; if that is wrong, pass --encoding"
            ));
        }
        _ => {}
    }
    let size = bytes.stream_position()?;
    bytes.rewind()?;
    let progress = options.progress.clone().unwrap_or_else(indicatif::ProgressBar::hidden);
    progress.set_length(size);
    let decoded =
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(progress.wrap_read(bytes));
    Ok(BufReader::new(Newlines { inner: decoded, after_return: false }))
}

/// The first line that is not UTF-8, and whether any line has UTF-8 beyond ASCII.
fn survey(bytes: &mut impl Read) -> io::Result<(Option<u64>, bool)> {
    let (mut reader, mut line) = (BufReader::new(bytes), Vec::new());
    let (mut first_invalid, mut has_utf8) = (None, false);
    for number in 1.. {
        line.clear();
        if reader.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        match str::from_utf8(&line) {
            Ok(text) => has_utf8 |= !text.is_ascii(),
            Err(_) => drop(first_invalid.get_or_insert(number)),
        }
    }
    Ok((first_invalid, has_utf8))
}

/// Turns `\r\n` and `\r` into `\n`, and drops DOS's end-of-file mark.
struct Newlines<R> {
    inner: R,
    after_return: bool,
}

impl<R: Read> Read for Newlines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.inner.read(buffer)?, 0);
            for index in 0..count {
                let byte = buffer[index];
                let is_last_mark = byte == 0x1A && index + 1 == count && count < buffer.len();
                if !(is_last_mark || (self.after_return && byte == b'\n')) {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
