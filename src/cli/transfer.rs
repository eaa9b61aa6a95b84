//! `rolegate import`. It streams, and shows progress on a terminal.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail};
use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use prost::Message;
use rolegate_client::v1;
use rolegate_client::v1::admin_service_client::AdminServiceClient;
use rolegate_core::graph::Graph;
use rolegate_core::model::{Change, Object, Relationship, Result, TransferRow};
use rolegate_core::policy::Policy;
use rolegate_service::wire::{convert, encode};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::connection::{Connection, refusal};
use super::drift::Drift;
use super::output;
use crate::exchange;
use crate::exchange::{DateOrder, Options, records};

#[derive(Args)]
pub struct Import {
    /// The file, or - for standard input. CSV columns: subject,role,resource[,expires_at]
    file: PathBuf,
    /// Print what was understood, and whether it would be accepted; change nothing
    #[arg(long)]
    dry_run: bool,
    /// Also remove what the file lacks, for the roles that it names. A resource whose parent row it lacks is deleted
    #[arg(long, requires = "within", conflicts_with = "with_policy")]
    sync: bool,
    /// Where to sync: on this resource and beneath it. Rows outside it are refused
    #[arg(long, value_name = "RESOURCE", requires = "sync", value_parser = Object::parse)]
    within: Option<Object>,
    /// Why, for the audit log
    #[arg(long)]
    reason: Option<String>,
    /// How to read a date like 01/02/2030
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The file's encoding, if it is not UTF-8 and has no byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// Pass over this column or key, though it may be meant to limit access. May be repeated
    #[arg(long, value_name = "NAME")]
    ignore_column: Vec<String>,
    /// The ids are right, though they look like numbers that a spreadsheet has rounded
    #[arg(long)]
    exact_ids: bool,
    /// Also apply the policy that a JSON Lines export carries
    #[arg(long)]
    with_policy: bool,
    /// The CSV is an export: its subjects were eligible for their roles then, and need not be now
    #[arg(long)]
    restore: bool,
    #[command(flatten)]
    connection: Connection,
}

fn encoding(name: &str) -> anyhow::Result<&'static encoding_rs::Encoding> {
    encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).context("not a known encoding")
}

/// Hidden unless standard error is a terminal.
pub fn progress(template: &str) -> anyhow::Result<ProgressBar> {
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
    report: Report,
}

/// What the user is told of the file.
#[derive(Default)]
struct Report {
    problems: Vec<String>,
    problem_count: usize,
    notes: Vec<String>,
    /// For a dry run with `--json`.
    understood: Vec<Value>,
}

impl Upload {
    const PART_BYTES: usize = 256 << 10;
    const PROBLEMS_SHOWN: usize = 1000;

    fn take(&mut self, import: &Import, line: u64, row: Result<TransferRow>) -> anyhow::Result<()> {
        let row = match row.and_then(|row| self.check(&row).map(|()| row)) {
            Ok(row) => row,
            Err(error) => {
                self.report.problem_count += 1;
                if self.report.problem_count <= Self::PROBLEMS_SHOWN {
                    self.report.problems.push(format!("line {line}: {error}"));
                }
                return Ok(());
            }
        };
        if let Some(Change::Policy { source, .. }) = row.change() {
            if !import.with_policy {
                let differs = !source.same_text(&self.graph.policy().source);
                self.report.notes.extend(differs.then(|| {
                    format!(
                        "the export's policy, {}, is not the running one; --with-policy would apply it",
                        source.name
                    )
                }));
                return Ok(());
            }
            self.graph = Graph::new(Arc::new(Policy::reopen(source)?), 0);
        }
        match row.change() {
            _ if !import.dry_run || import.sync => {}
            _ if import.connection.json => self.report.understood.push(records::to_json(&row)),
            Some(Change::Write(new)) => output::line(cells(new).join("\t").trim_end())?,
            Some(Change::Impose(new)) => output::line(cells(&new.spelling().permanent()).join("\t").trim_end())?,
            _ => output::line(records::to_json(&row))?,
        }
        let row = v1::ImportRow { line, ..encode::row(&row) };
        self.bytes += row.encoded_len();
        self.part.rows.push(row);
        if self.bytes >= Self::PART_BYTES {
            self.send();
        }
        Ok(())
    }

    /// The server would refuse the same rows, but its reply has room for only the first few.
    fn check(&self, row: &TransferRow) -> Result<()> {
        let Some(Change::Write(new)) = row.change() else { return Ok(()) };
        let policy = self.graph.policy();
        let grant = &new.grant;
        let may_be_custom = policy
            .find_type(&grant.resource.ty)
            .is_some_and(|ty| ty.custom_scope.is_some() && ty.find(&grant.relation).is_none());
        if may_be_custom { Ok(()) } else { self.graph.check(new).map(drop) }
    }

    fn send(&mut self) {
        let part = v1::ImportRequest { rows: std::mem::take(&mut self.part.rows), ..self.part.clone() };
        self.bytes = 0;
        if self.report.problems.is_empty() {
            // If the server has stopped listening, its reply says why.
            self.sender.blocking_send(part).ok();
        }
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
        let options = Options {
            encoding: self.encoding,
            date_order: self.date_order,
            ignored_columns: self.ignore_column.clone(),
            has_exact_ids: self.exact_ids,
            is_export: self.restore,
            must_end_in_line_break: self.sync,
            progress: Some(bar.clone()),
        };
        let this = Arc::new(self);
        let (sender, parts) = mpsc::channel(4);
        let part = v1::ImportRequest {
            reason: this.reason.clone().unwrap_or_default(),
            dry_run: this.dry_run,
            sync_within: this.within.as_ref().map(Object::to_string).unwrap_or_default(),
            ..Default::default()
        };
        let mut upload = Upload { graph, sender, part, bytes: 0, report: Report::default() };

        let import = this.clone();
        let reader = tokio::task::spawn_blocking(move || {
            let notes = exchange::read(&import.file, &options, &mut |line, row| upload.take(&import, line, row))?;
            options.progress.iter().for_each(|bar| bar.set_message("committing"));
            upload.part.last = true;
            upload.send();
            upload.report.notes.extend(notes);
            anyhow::Ok(upload.report)
        });
        let (reply, read) = tokio::join!(client.import(ReceiverStream::new(parts)), reader);
        bar.finish_and_clear();
        let Report { problems, problem_count, notes, understood } = read??;
        notes.iter().for_each(|note| output::note(format_args!("note: {note}")));
        if problem_count > 0 {
            bail!(
                "nothing was imported from {}; bad rows: {problem_count}\n{}",
                this.file.display(),
                problems.join("\n")
            );
        }
        this.print(&reply.map_err(refusal)?.into_inner(), understood)
    }

    fn print(&self, reply: &v1::ImportResponse, understood: Vec<Value>) -> anyhow::Result<()> {
        let v1::ImportResponse { relationships, custom_roles, unchanged, expired, records, revision, .. } = reply;
        let mut summary = json!({
            "relationships": relationships,
            "custom_roles": custom_roles,
            "unchanged": unchanged,
            "expired": expired,
            "records": records,
            "revision": revision,
        });
        if let Some(within) = &self.within {
            let drift = Drift::new(reply)?;
            drift.add_to(&mut summary);
            return self.connection.print(&summary, |_| drift.print(within, self.dry_run));
        }
        if self.dry_run {
            summary["rows"] = understood.into();
        }
        let verb = if self.dry_run { "would import" } else { "imported" };
        let more =
            if *records > 0 { format!("; {records} labels, invitations and other records") } else { String::new() };
        self.connection.print(&summary, |_| {
            output::line(format_args!("{verb} {relationships} relationships and {custom_roles} custom roles; {unchanged} rows unchanged, {expired} left out as expired{more}"))
        })
    }
}

/// Subject, role, resource, expiry, condition and its context.
pub fn cells(Relationship { grant, terms }: &Relationship) -> [String; 6] {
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
