//! CSV as spreadsheets really save it, and CSV that is safe to open in one.

use std::io::{Read, Write};

use anyhow::{anyhow, bail, ensure};
use csv::StringRecord;

use super::{Options, Sink, records};
use crate::model::{Change, Context, Error, Relationship, Result, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Column {
    Subject,
    Role,
    Resource,
    Expiry,
    Condition,
    Context,
    // OpenFGA's tuple files split the subject and the resource.
    UserType,
    UserId,
    UserRelation,
    ObjectType,
    ObjectId,
}

impl Column {
    fn named(header: &str) -> Option<Self> {
        Some(match letters(header).as_str() {
            "subject" | "user" => Self::Subject,
            "role" | "relation" => Self::Role,
            "resource" | "object" => Self::Resource,
            "expiresat" | "expires" | "expiry" | "expireson" | "expirydate" | "expiration" | "expirationdate" => {
                Self::Expiry
            }
            "condition" | "conditionname" => Self::Condition,
            "conditioncontext" => Self::Context,
            "usertype" => Self::UserType,
            "userid" => Self::UserId,
            "userrelation" => Self::UserRelation,
            "objecttype" => Self::ObjectType,
            "objectid" => Self::ObjectId,
            _ => return None,
        })
    }
}

fn letters(header: &str) -> String {
    header.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a column that is not understood may be meant to limit access, and so cannot be passed over.
fn may_limit(header: &str) -> bool {
    let name = letters(header);
    ["exp", "until", "valid", "enddate", "endtime", "ends", "ttl", "condition", "deadline", "gültig", "ablauf"]
        .iter()
        .any(|sign| name.contains(sign))
        || ["end", "to"].contains(&name.as_str())
        || strsim::osa_distance(&name, "expiresat") <= 3
}

struct Layout {
    delimiter: u8,
    /// Lines before the first row of data.
    skip: usize,
    /// `None` for a column that is passed over.
    columns: Vec<Option<Column>>,
    header: Vec<String>,
}

fn reader<R: Read>(text: R, delimiter: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text)
}

/// A row's values, without padding and without the mark that keeps a value from being a formula.
fn cells(record: &StringRecord) -> Vec<String> {
    let clean = |raw: &str| {
        let cell = raw.trim().trim_start_matches('\u{feff}');
        // After padding, the CSV reader takes quotes for part of the value.
        let inside = cell
            .strip_prefix('"')
            .and_then(|cell| cell.strip_suffix('"'))
            .filter(|_| raw.starts_with(char::is_whitespace));
        let cell = inside.map_or_else(|| cell.to_owned(), |inside| inside.replace("\"\"", "\""));
        let pieces =
            cell.split(';').map(|piece| piece.strip_prefix('\'').filter(|rest| may_run(rest)).unwrap_or(piece));
        pieces.collect::<Vec<_>>().join(";")
    };
    record.iter().map(clean).collect()
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    reader(line.as_bytes(), delimiter).records().flatten().next().as_ref().map(cells).unwrap_or_default()
}

fn is_name(cell: &str) -> bool {
    cell.split_once(':').is_some_and(|(ty, id)| {
        ty.starts_with(char::is_alphabetic) && !ty.contains(' ') && !id.is_empty() && !id.starts_with(' ')
    })
}

fn looks_like_data(cells: &[String]) -> bool {
    cells.iter().filter(|cell| is_name(cell)).count() >= 2
}

/// Whether the first lines have a header with every column that is needed.
pub fn has_header(head: &str) -> bool {
    Layout::find(head).is_ok_and(|layout| !layout.header.is_empty())
}

impl Layout {
    /// Finds the header, or else the first row of data, beneath any title.
    fn find(head: &str) -> anyhow::Result<Self> {
        let mut delimiters = b",;\t|".to_vec();
        // What looked like a header and was not whole may have been a title.
        let mut flaw = None;
        for (index, line) in head.lines().enumerate() {
            if let Some(&[stated, ..]) =
                line.trim_start_matches('"').to_lowercase().strip_prefix("sep=").map(str::as_bytes)
            {
                delimiters.insert(0, stated);
                continue;
            }
            for delimiter in delimiters.iter().copied() {
                let header = split(line, delimiter);
                let columns: Vec<Option<Column>> = header.iter().map(|name| Column::named(name)).collect();
                if columns.iter().flatten().count() >= 2 && !looks_like_data(&header) {
                    match (Self { delimiter, skip: index + 1, columns, header }).checked() {
                        Ok(layout) => return Ok(layout),
                        Err(error) => flaw = Some(error),
                    }
                }
            }
            if let Some(delimiter) =
                delimiters.iter().copied().find(|delimiter| looks_like_data(&split(line, *delimiter)))
            {
                flaw.map_or(Ok(()), Err)?;
                // With no header above it, a row that is not whole would pass for a title.
                let broken = head.lines().take(index).position(|line| is_name(line.trim_start_matches([' ', '"'])));
                if let Some(broken) = broken {
                    bail!("line {}: is not a whole row of subject, role and resource", broken + 1);
                }
                let columns = [Column::Subject, Column::Role, Column::Resource, Column::Expiry].map(Some).to_vec();
                // An unknown header above would leave the order of the columns to a guess.
                let is_header = |line: &str| split(line, delimiter).iter().filter(|cell| !cell.is_empty()).count() >= 3;
                ensure!(
                    !head.lines().take(index).any(is_header),
                    "its header must name the columns subject, role and resource"
                );
                return Ok(Self { delimiter, skip: index, columns, header: Vec::new() });
            }
        }
        Err(flaw.unwrap_or_else(|| anyhow!("it has no header with the columns subject, role and resource")))
    }

    fn checked(self) -> anyhow::Result<Self> {
        let has = |column: Column| self.columns.contains(&Some(column));
        for (name, is_there) in [
            ("subject", has(Column::Subject) || (has(Column::UserType) && has(Column::UserId))),
            ("role", has(Column::Role)),
            ("resource", has(Column::Resource) || (has(Column::ObjectType) && has(Column::ObjectId))),
        ] {
            ensure!(is_there, "its header, on line {}, has no column {name:?}", self.skip);
        }
        for (index, (name, column)) in self.header.iter().zip(&self.columns).enumerate() {
            ensure!(
                column.is_none() || !self.columns[..index].contains(column),
                "its column {} repeats an earlier one",
                quoted(name)
            );
            ensure!(
                column.is_some() || !may_limit(name),
                "its column {} may be meant to limit access; call it expires_at, or remove it",
                quoted(name)
            );
        }
        Ok(self)
    }

    fn row(&self, cells: &[String], options: &Options) -> Result<Relationship> {
        let is_swallowed =
            |cell: &String| cell.lines().skip(1).any(|line| looks_like_data(&split(line, self.delimiter)));
        if cells.iter().any(is_swallowed) {
            return Err(Error::invalid("has a quote that is not closed, which swallows the rows after it"));
        }
        // Some programs put row numbers in a first column with no heading.
        let is_unheaded =
            |at: usize| at >= self.columns.len() || (at > 0 && self.header.get(at).is_some_and(String::is_empty));
        if let Some((_, extra)) = cells.iter().enumerate().find(|(at, cell)| is_unheaded(*at) && !cell.is_empty()) {
            return Err(Error::invalid(format!(
                "{} is in no column; give its column a heading, or quote a value that has the separator in it",
                quoted(extra)
            )));
        }
        let cell = |column: Column| {
            self.columns
                .iter()
                .position(|known| *known == Some(column))
                .map(|at| cells.get(at).map_or("", String::as_str))
        };
        let text = |column: Column| cell(column).unwrap_or_default();
        let set = Some(text(Column::UserRelation))
            .filter(|set| !set.is_empty())
            .map(|set| format!("#{set}"))
            .unwrap_or_default();
        let subject = cell(Column::Subject)
            .map_or_else(|| format!("{}:{}{set}", text(Column::UserType), text(Column::UserId)), str::to_owned);
        let resource = cell(Column::Resource)
            .map_or_else(|| format!("{}:{}", text(Column::ObjectType), text(Column::ObjectId)), str::to_owned);
        let condition = match (text(Column::Condition), text(Column::Context)) {
            ("", "") => None,
            (name, "") => Some((name.to_owned(), Context::new())),
            (name, json) => Some((
                name.to_owned(),
                serde_json::from_str(json)
                    .map_err(|_| Error::invalid("is not a JSON object").in_field("condition_context"))?,
            )),
        };
        records::assemble(
            [&subject, text(Column::Role), &resource, text(Column::Expiry)],
            condition,
            options.date_order,
        )
    }
}

/// `head` is the first lines of `whole`.
pub fn read(
    head: &str,
    mut whole: impl Read,
    options: &Options,
    notes: &mut Vec<String>,
    sink: &mut Sink<'_>,
) -> anyhow::Result<()> {
    let layout = Layout::find(head)?;
    let passed_over =
        layout.header.iter().zip(&layout.columns).filter(|(name, column)| column.is_none() && !name.is_empty());
    notes.extend(passed_over.map(|(name, _)| format!("the column {} is not used", quoted(name))));
    let above: usize = head.split_inclusive('\n').take(layout.skip).map(str::len).sum();
    std::io::copy(&mut whole.by_ref().take(above as u64), &mut std::io::sink())?;

    let (mut reader, mut record) = (reader(whole.chain(&b"\n"[..]), layout.delimiter), StringRecord::new());
    while reader.read_record(&mut record)? {
        let (cells, inner_lines) = (cells(&record), record.as_slice().matches('\n').count() as u64);
        if cells.iter().any(|cell| !cell.is_empty()) && cells != layout.header {
            let line = (layout.skip as u64 + reader.position().line())
                .saturating_sub(1 + inner_lines)
                .max(layout.skip as u64 + 1);
            sink(line, layout.row(&cells, options).map(Change::Write))?;
        }
    }
    Ok(())
}

/// A spreadsheet runs a value that starts with one of these as a formula. The apostrophe that prevents
/// it is among them, so that a value that starts with one reads back as it was.
const FORMULA_MARKS: [char; 11] = ['=', '+', '-', '@', '\t', '\r', '\'', '＝', '＋', '－', '＠'];

fn may_run(piece: &str) -> bool {
    piece.trim_start_matches([' ', '"']).starts_with(FORMULA_MARKS)
}

pub struct Writer<W: Write>(csv::Writer<W>);

impl<W: Write> Writer<W> {
    pub fn new(output: W) -> Self {
        // Quoting is done here, since the crate knows only its own delimiter.
        Self(csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Never).from_writer(output))
    }

    pub fn row<'a>(&mut self, values: impl IntoIterator<Item = &'a str>) -> anyhow::Result<()> {
        let safe = |value: &str| {
            // In some countries a spreadsheet splits at semicolons, which could bare a formula inside a value.
            let pieces =
                value.split(';').map(|piece| if may_run(piece) { format!("'{piece}") } else { piece.to_owned() });
            let value = pieces.collect::<Vec<_>>().join(";");
            if value.contains([',', ';', '"', '\n', '\r']) {
                format!("\"{}\"", value.replace('"', "\"\""))
            } else {
                value
            }
        };
        Ok(self.0.write_record(values.into_iter().map(safe)).map_err(std::io::Error::from)?)
    }

    pub fn finish(mut self) -> anyhow::Result<()> {
        Ok(self.0.flush()?)
    }
}
