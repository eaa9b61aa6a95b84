//! Opens a file of any size as UTF-8 text with `\n` line endings.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;
use rolegate_core::model::text;

use super::Options;

pub fn open(path: &Path, options: &Options) -> io::Result<impl BufRead + use<>> {
    let progress = options.progress.clone().unwrap_or_else(ProgressBar::hidden);
    let bytes: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        progress.set_length(file.metadata()?.len());
        Box::new(file)
    };
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(options.encoding)
        .bom_override(true)
        .strip_bom(true)
        .utf8_passthru(true)
        .build(progress.wrap_read(bytes));
    let lines =
        Lines { decoded: BufReader::new(decoded), encoding: options.encoding, line: Cursor::default(), count: 0 };
    Ok(BufReader::new(lines))
}

/// Passes on a line at a time, and fails at one that is not text.
struct Lines<R> {
    decoded: R,
    /// The one that the user named.
    encoding: Option<&'static Encoding>,
    line: Cursor<String>,
    /// How many have been passed on.
    count: usize,
}

impl<R: BufRead> Lines<R> {
    fn next_line(&mut self) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.decoded.read_until(b'\n', &mut bytes)?;
        let line = String::from_utf8_lossy(&bytes);
        let is_malformed = matches!(line, Cow::Owned(_)) || self.encoding.is_some();
        let line = text::normalize(&line);
        if let Some(number) = text::first_bad_line(&line, is_malformed) {
            return Err(io::Error::other(format!(
                "line {} is not {} text; save it as CSV (UTF-8), or name its encoding, as in --encoding windows-1252",
                self.count + number,
                self.encoding.map_or("UTF-8", Encoding::name),
            )));
        }
        self.count += line.lines().count();
        Ok(line)
    }
}

impl<R: BufRead> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() {
            self.line = Cursor::new(self.next_line()?);
        }
        self.line.read(buffer)
    }
}
