//! CSV as spreadsheets really save it, and CSV that is safe to open in one.

use std::io::{Read, Write};

use anyhow::{anyhow, bail, ensure};
use csv::StringRecord;
use rolegate_core::model::{Context, Error, Result, quoted};

use super::Options;
use super::options::{cut_short, letters};
use super::rows::{Fields, RowReader};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Column {
    Subject,
    Role,
    Resource,
    Expiry,
    Condition,
    Context,
    Suspended,
    Via,
    GrantedBy,
    GrantedAt,
    Caller,
    Reason,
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
            "suspended" | "issuspended" => Self::Suspended,
            "via" => Self::Via,
            "grantedby" => Self::GrantedBy,
            "grantedat" => Self::GrantedAt,
            "caller" => Self::Caller,
            "reason" => Self::Reason,
            "usertype" => Self::UserType,
            "userid" => Self::UserId,
            "userrelation" => Self::UserRelation,
            "objecttype" => Self::ObjectType,
            "objectid" => Self::ObjectId,
            _ => return None,
        })
    }
}

/// The columns by which the console's access review is known. They only show what follows from the others.
const SHOWN_IN_A_REVIEW: [&str; 4] = ["resourcename", "vianame", "dormant", "grantedbyname"];

struct Layout {
    delimiter: u8,
    /// Lines before the first row of data.
    skip: usize,
    /// `None` for a column that is passed over.
    columns: Vec<Option<Column>>,
    header: Vec<String>,
    /// Whether it is the console's access review.
    is_review: bool,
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
    Layout::find(head, &Options::default()).is_ok_and(|layout| !layout.header.is_empty())
}

impl Layout {
    /// Finds the header, or else the first row of data, beneath any title.
    fn find(head: &str, options: &Options) -> anyhow::Result<Self> {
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
                let columns: Vec<Option<Column>> =
                    header.iter().map(|name| Column::named(name).filter(|_| !options.ignores(name))).collect();
                if columns.iter().flatten().count() >= 2 && !looks_like_data(&header) {
                    match (Self { delimiter, skip: index + 1, columns, header, is_review: false }).checked() {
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
                return Ok(Self { delimiter, skip: index, columns, header: Vec::new(), is_review: false });
            }
        }
        Err(flaw.unwrap_or_else(|| anyhow!("it has no header with the columns subject, role and resource")))
    }

    fn checked(mut self) -> anyhow::Result<Self> {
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
        }
        // Beside a whole name, the columns for its parts are not read.
        let has_subject = has(Column::Subject);
        let has_resource = has(Column::Resource);
        for column in &mut self.columns {
            column.take_if(|column| match column {
                Column::UserType | Column::UserId => has_subject,
                Column::ObjectType | Column::ObjectId => has_resource,
                _ => false,
            });
        }
        self.is_review = SHOWN_IN_A_REVIEW.iter().all(|shown| self.header.iter().any(|name| letters(name) == *shown));
        Ok(self)
    }

    /// The places and headings of the columns that are not read, and of which nobody has said that they are harmless.
    fn unread(&self, options: &Options) -> Vec<(usize, &str)> {
        let is_unread = |(at, heading): &(usize, &str)| {
            let is_shown = self.is_review && SHOWN_IN_A_REVIEW.contains(&letters(heading).as_str());
            self.columns[*at].is_none() && !is_shown && !options.ignores(heading) && (*at == 0 || !heading.is_empty())
        };
        self.header.iter().map(String::as_str).enumerate().filter(is_unread).collect()
    }

    fn fields(&self, cells: &[String]) -> Result<Fields> {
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
        // A row that ends before a column says nothing about it.
        let cell = |column: Column| {
            let at = self.columns.iter().position(|known| *known == Some(column))?;
            cells.get(at).map(String::as_str)
        };
        let text = |column: Column| cell(column).unwrap_or_default();
        let set = Some(text(Column::UserRelation))
            .filter(|set| !set.is_empty())
            .map(|set| format!("#{set}"))
            .unwrap_or_default();
        let name = |whole: Column, ty: Column, id: Column| match self.columns.contains(&Some(whole)) {
            true => text(whole).to_owned(),
            false => format!("{}:{}", text(ty), text(id)),
        };
        let context = |json: &str| match json {
            "" => Ok(Context::new()),
            _ => serde_json::from_str(json)
                .map_err(|_| Error::invalid("is not a JSON object").in_field("condition_context")),
        };
        let filled = |column: Column| cell(column).filter(|text| !text.is_empty()).map(str::to_owned);
        // With no header, an empty fourth value may be no more than padding.
        let may_clear = !self.header.is_empty();
        let term = |column: Column| if may_clear { cell(column).map(str::to_owned) } else { filled(column) };
        Ok(Fields {
            subject: name(Column::Subject, Column::UserType, Column::UserId) + &set,
            role: text(Column::Role).to_owned(),
            resource: name(Column::Resource, Column::ObjectType, Column::ObjectId),
            expires_at: term(Column::Expiry),
            condition: term(Column::Condition),
            context: cell(Column::Context).map(context).transpose()?,
            suspended: text(Column::Suspended).to_owned(),
            via: text(Column::Via).to_owned(),
            granted_by: filled(Column::GrantedBy),
            granted_at: text(Column::GrantedAt).to_owned(),
            caller: filled(Column::Caller),
            reason: filled(Column::Reason),
        })
    }
}

/// `head` is the first lines of `whole`.
pub(super) fn read(head: &str, mut whole: impl Read, rows: &mut RowReader<'_, '_>) -> anyhow::Result<()> {
    let layout = Layout::find(head, rows.options)?;
    let unread = layout.unread(rows.options);
    let above: usize = head.split_inclusive('\n').take(layout.skip).map(str::len).sum();
    std::io::copy(&mut whole.by_ref().take(above as u64), &mut std::io::sink())?;

    let mut reader = reader(whole.chain(&b"\n"[..]), layout.delimiter);
    let mut record = StringRecord::new();
    let mut last_row = None;
    while reader.read_record(&mut record)? {
        let cells = cells(&record);
        let inner_lines = record.as_slice().matches('\n').count() as u64;
        let line =
            (layout.skip as u64 + reader.position().line()).saturating_sub(1 + inner_lines).max(layout.skip as u64 + 1);
        last_row = Some((line, reader.position().byte()));
        if cells.iter().any(|cell| !cell.is_empty()) && cells != layout.header {
            for (at, heading) in &unread {
                rows.unread.see(heading, line, cells.get(*at).map_or("", String::as_str));
            }
            rows.read(line, layout.fields(&cells))?;
        }
    }
    // Only a row with no line break of its own, or with a quote left open, reaches the one that was added.
    match last_row {
        Some((line, end)) if rows.options.must_end_in_line_break && end == reader.position().byte() => {
            Err(cut_short(line))
        }
        _ => Ok(()),
    }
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
