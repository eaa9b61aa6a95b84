//! `rolegate import` and `rolegate export`. Both stream, and show progress on a terminal.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use prost::Message;
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::connection::{Connection, refusal};
use super::output;
use crate::exchange::{self, DateOrder, Options, records, spreadsheet};
use crate::graph::Graph;
use crate::model::{Change, Relationship};
use crate::policy::Policy;
use crate::v1;
use crate::v1::admin_service_client::AdminServiceClient;
use crate::wire::convert;

#[derive(Args)]
pub struct Import {
    /// The file, or - for standard input. CSV columns: subject,role,resource[,expires_at]
    file: PathBuf,
    /// Print what was understood, and whether it would be accepted; change nothing
    #[arg(long)]
    dry_run: bool,
    /// Why, for the audit log
    #[arg(long)]
    reason: Option<String>,
    /// How to read a date like 01/02/2030
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The file's encoding, if it is neither Unicode nor Windows-1252, such as shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// Also apply the policy that a JSON Lines export carries
    #[arg(long)]
    with_policy: bool,
    /// The CSV is an export: its subjects were eligible for their roles then, and need not be now
    #[arg(long)]
    restore: bool,
    #[command(flatten)]
    connection: Connection,
}

#[derive(Args)]
pub struct Export {
    /// The file to write, instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// JSON Lines carries everything; CSV has no custom roles and no policy [default: by the file's name, or csv]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    connection: Connection,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Csv,
    Jsonl,
}

fn encoding(name: &str) -> anyhow::Result<&'static encoding_rs::Encoding> {
    encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).context("not a known encoding")
}

/// Hidden unless standard error is a terminal.
fn progress(template: &str) -> anyhow::Result<ProgressBar> {
    let bar = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template(template)?)
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    Ok(bar)
}

/// Reads the file on a thread of its own, checks each row, and sends the rows on in parts.
struct Upload {
    /// Empty, under the policy that the rows must fit.
    graph: Graph,
    sender: mpsc::Sender<v1::ImportRequest>,
    part: v1::ImportRequest,
    bytes: usize,
    restored: bool,
    problems: Vec<String>,
    problem_count: usize,
    notes: Vec<String>,
    /// For a dry run with `--json`.
    understood: Vec<Value>,
}

impl Upload {
    const PART_BYTES: usize = 256 << 10;
    const PROBLEMS_SHOWN: usize = 1000;

    fn take(&mut self, import: &Import, line: u64, row: crate::model::Result<Change>) -> anyhow::Result<()> {
        let change = match row.and_then(|change| self.check(&change).map(|()| change)) {
            Ok(change) => change,
            Err(error) => {
                self.problem_count += 1;
                self.problems
                    .extend((self.problem_count <= Self::PROBLEMS_SHOWN).then(|| format!("line {line}: {error}")));
                return Ok(());
            }
        };
        if let Change::Policy { source, .. } = &change {
            self.restored = true;
            if !import.with_policy {
                let differs = !source.same_text(&self.graph.policy().source);
                self.notes.extend(differs.then(|| {
                    format!(
                        "the export's policy, {}, is not the running one; --with-policy would apply it",
                        source.name
                    )
                }));
                return Ok(());
            }
            self.graph = Graph::new(Arc::new(Policy::reopen(source)?), 0);
        }
        match &change {
            _ if !import.dry_run => {}
            _ if import.connection.json => self.understood.push(records::to_json(&change)),
            Change::Write(new) => output::line(cells(new).join("\t").trim_end())?,
            other => output::line(records::to_json(other))?,
        }
        let row = v1::ImportRow { line, change: Some((&change).into()), restored: self.restored };
        self.bytes += row.encoded_len();
        self.part.rows.push(row);
        if self.bytes >= Self::PART_BYTES { self.send() } else { Ok(()) }
    }

    /// The server would refuse the same rows, but its reply has room for only the first few.
    fn check(&self, change: &Change) -> crate::model::Result<()> {
        let Change::Write(new) = change else { return Ok(()) };
        let (policy, grant) = (self.graph.policy(), &new.grant);
        let may_be_custom = policy
            .find_type(&grant.resource.ty)
            .is_some_and(|ty| ty.custom_scope.is_some() && ty.find(&grant.relation).is_none());
        if may_be_custom || grant.is_mark() { Ok(()) } else { self.graph.check(new).map(drop) }
    }

    fn send(&mut self) -> anyhow::Result<()> {
        let part = v1::ImportRequest { rows: std::mem::take(&mut self.part.rows), ..self.part.clone() };
        self.bytes = 0;
        if self.problems.is_empty() {
            // If the server has stopped listening, its reply says why.
            self.sender.blocking_send(part).ok();
        }
        Ok(())
    }
}

impl Import {
    pub async fn run(self) -> anyhow::Result<()> {
        let mut client = AdminServiceClient::new(self.connection.open().await?);
        let running = client.get_policy(v1::GetPolicyRequest::default()).await.map_err(refusal)?.into_inner();
        let graph =
            Graph::new(Arc::new(Policy::reopen(&convert::policy_source(running.policy.unwrap_or_default())?)?), 0);
        let bar = if self.dry_run {
            ProgressBar::hidden()
        } else {
            progress("{spinner} {msg} {wide_bar} {bytes}/{total_bytes}")?.with_message("reading")
        };
        let options = Options { encoding: self.encoding, date_order: self.date_order, progress: Some(bar.clone()) };
        let (this, (sender, parts)) = (Arc::new(self), mpsc::channel(4));
        let part = v1::ImportRequest {
            reason: this.reason.clone().unwrap_or_default(),
            dry_run: this.dry_run,
            ..Default::default()
        };
        let (bytes, problems, problem_count, notes, understood) = Default::default();
        let mut upload =
            Upload { graph, sender, part, bytes, restored: this.restore, problems, problem_count, notes, understood };

        let import = this.clone();
        let reader = tokio::task::spawn_blocking(move || {
            let reading = exchange::read(&import.file, &options, &mut |line, row| upload.take(&import, line, row))?;
            options.progress.iter().for_each(|bar| bar.set_message("committing"));
            upload.part.last = true;
            upload.send()?;
            anyhow::Ok((
                [reading.notes, upload.notes].concat(),
                upload.problems,
                upload.problem_count,
                upload.understood,
            ))
        });
        let (reply, read) = tokio::join!(client.import(ReceiverStream::new(parts)), reader);
        bar.finish_and_clear();
        let (notes, problems, problem_count, understood) = read??;
        notes.iter().for_each(|note| output::note(format_args!("note: {note}")));
        if problem_count > 0 {
            bail!(
                "nothing was imported from {}; bad rows: {problem_count}\n{}",
                this.file.display(),
                problems.join("\n")
            );
        }
        let v1::ImportResponse { relationships, custom_roles, unchanged, expired, revision } =
            reply.map_err(refusal)?.into_inner();
        let mut summary = json!({"relationships": relationships, "custom_roles": custom_roles, "unchanged": unchanged, "expired": expired, "revision": revision});
        if this.dry_run {
            summary["rows"] = understood.into();
        }
        let verb = if this.dry_run { "would import" } else { "imported" };
        this.connection.print(&summary, |_| {
            output::line(format_args!("{verb} {relationships} relationships and {custom_roles} custom roles; {unchanged} rows unchanged, {expired} left out as expired"))
        })
    }
}

/// Subject, role, resource, expiry, condition and its context.
fn cells(Relationship { grant, terms }: &Relationship) -> [String; 6] {
    let condition = terms.condition.as_deref();
    [
        grant.subject.to_string(),
        grant.relation.to_string(),
        grant.resource.to_string(),
        terms.expires_at.map(String::from).unwrap_or_default(),
        condition.map(|condition| condition.name.to_string()).unwrap_or_default(),
        condition
            .filter(|condition| !condition.context.is_empty())
            .map(|condition| json!(condition.context).to_string())
            .unwrap_or_default(),
    ]
}

impl Export {
    pub async fn run(self) -> anyhow::Result<()> {
        let is_json_name = self
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .is_some_and(|ending| ["jsonl", "ndjson", "json"].iter().any(|known| ending == *known));
        let format =
            self.format.unwrap_or(if is_json_name || self.connection.json { Format::Jsonl } else { Format::Csv });
        let Some(path) = &self.output else { return self.write(format, BufWriter::new(std::io::stdout())).await };
        let cannot = || format!("cannot write {}", path.display());
        if path.exists() && !path.is_file() {
            return self.write(format, BufWriter::new(std::fs::File::create(path).with_context(cannot)?)).await;
        }
        // Written aside and renamed, so that a failed export leaves an earlier one whole.
        let file =
            tempfile::NamedTempFile::new_in(path.parent().filter(|folder| folder.is_dir()).unwrap_or(".".as_ref()))
                .with_context(cannot)?;
        self.write(format, BufWriter::new(file.as_file())).await?;
        file.as_file().sync_all().with_context(cannot)?;
        file.persist(path).map(drop).with_context(cannot)
    }

    async fn write(&self, format: Format, mut out: impl Write) -> anyhow::Result<()> {
        const COLUMNS: [&str; 6] = ["subject", "role", "resource", "expires_at", "condition", "condition_context"];
        let request = v1::WatchRequest { snapshot: true, seats: true, ..Default::default() };
        let mut stream =
            AdminServiceClient::new(self.connection.open().await?).watch(request).await.map_err(refusal)?.into_inner();
        let bar = progress("{spinner} exported {human_pos}")?;
        let (mut columns, mut custom_roles, mut conditional) = (COLUMNS.len(), 0, 0);
        loop {
            let message =
                stream.message().await.map_err(refusal)?.ok_or_else(|| anyhow!("the server ended the export early"))?;
            bar.inc(message.changes.len() as u64);
            let changes = message.changes.into_iter().map(convert::change).collect::<Result<Vec<_>, _>>()?;
            if format == Format::Jsonl {
                let header =
                    matches!(changes.first(), Some(Change::Policy { .. })).then(|| records::header(&message.revision));
                let footer = (!message.incomplete).then(records::footer);
                header
                    .into_iter()
                    .chain(changes.iter().map(records::to_json))
                    .chain(footer)
                    .try_for_each(|json| writeln!(out, "{json}"))?;
            } else {
                let mut sheet = spreadsheet::Writer::new(&mut out);
                for change in &changes {
                    match change {
                        Change::Policy { source, .. } => {
                            columns -= if Policy::reopen(source)?.conditions.is_empty() { 2 } else { 0 };
                            sheet.row(COLUMNS.into_iter().take(columns))?;
                        }
                        Change::Write(new) => {
                            conditional += usize::from(new.terms.condition.is_some());
                            sheet.row(cells(new).iter().map(String::as_str).take(columns))?;
                        }
                        _ => custom_roles += 1,
                    }
                }
                sheet.finish()?;
            }
            if !message.incomplete {
                break;
            }
        }
        bar.finish_and_clear();
        if conditional > 0 {
            output::note(format_args!(
                "note: {conditional} relationships have conditions, in two more columns; keep those, or they become unconditional"
            ));
        }
        if custom_roles > 0 {
            output::note(format_args!(
                "warning: CSV cannot carry the definitions of {custom_roles} custom roles, only who holds them; --format jsonl carries everything"
            ));
        }
        Ok(out.flush()?)
    }
}
