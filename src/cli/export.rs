//! `rolegate export`. It streams, and shows progress on a terminal.

use std::fs::{File, Permissions};
use std::io::{BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use anyhow::{Context, anyhow, ensure};
use clap::{Args, ValueEnum};
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use rolegate_client::v1;
use rolegate_client::v1::admin_service_client::AdminServiceClient;
use rolegate_core::model::{Change, Result, TransferRow};
use rolegate_core::policy::Policy;
use rolegate_service::wire::{convert, transfer};

use super::connection::{Connection, refusal};
use super::output;
use super::transfer::{cells, progress};
use crate::exchange::{records, spreadsheet};

#[derive(Args)]
pub struct Export {
    /// The file to write, instead of standard output. Only its owner can read it
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// JSON Lines has the whole store; CSV is a table of the relationships [default: csv for a name in .csv, or jsonl]
    #[arg(long)]
    format: Option<Format>,
    /// Only the policy, the custom roles and the relationships, for which the level `follow` is enough
    #[arg(long)]
    relationships_only: bool,
    /// Only this tenant, with its audit log, as JSON Lines
    #[arg(long, value_name = "TENANT", conflicts_with = "relationships_only")]
    tenant: Option<String>,
    #[command(flatten)]
    connection: Connection,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Csv,
    Jsonl,
}

/// One message of either call that an export comes by.
struct Part {
    rows: Result<Vec<TransferRow>>,
    revision: String,
    is_last: bool,
}

impl Export {
    pub async fn run(self) -> anyhow::Result<()> {
        ensure!(self.tenant.as_deref() != Some(""), "--tenant is empty; name one, as type:id");
        ensure!(self.tenant.is_none() || self.is_whole(), "a tenant is exported as JSON Lines, and not as CSV");
        let Some(path) = &self.output else {
            let stdout = File::from(std::io::stdout().as_fd().try_clone_to_owned()?);
            // After `> FILE`, the shell has made it readable by all. One that is somebody else's stays as they want it.
            if stdout.metadata()?.is_file() {
                stdout.set_permissions(Permissions::from_mode(0o600)).ok();
            }
            return self.write(&stdout).await;
        };
        let cannot = || format!("cannot write {}", path.display());
        if path.exists() && !path.is_file() {
            return self.write(&File::create(path).with_context(cannot)?).await;
        }
        // Written aside, for its owner alone, and renamed. So a failed export leaves an earlier one whole.
        let folder = path.parent().filter(|folder| folder.is_dir()).unwrap_or(".".as_ref());
        let file = tempfile::NamedTempFile::new_in(folder).with_context(cannot)?;
        self.write(file.as_file()).await?;
        file.as_file().sync_all().with_context(cannot)?;
        file.persist(path).map(drop).with_context(cannot)
    }

    fn format(&self) -> Format {
        let ending = self.output.as_ref().and_then(|path| path.extension());
        let is_sheet = ending.is_some_and(|ending| ending.eq_ignore_ascii_case("csv")) && !self.connection.json;
        self.format.unwrap_or(if is_sheet { Format::Csv } else { Format::Jsonl })
    }

    fn is_whole(&self) -> bool {
        self.format() == Format::Jsonl && !self.relationships_only
    }

    async fn parts(&self) -> anyhow::Result<BoxStream<'static, Result<Part, tonic::Status>>> {
        let mut client = AdminServiceClient::new(self.connection.open().await?);
        if self.is_whole() {
            let request =
                v1::ReadStoreRequest { tenant: self.tenant.clone().unwrap_or_default(), ..Default::default() };
            let reply = client.read_store(request).await.map_err(|status| {
                if status.code() != tonic::Code::PermissionDenied {
                    return refusal(status);
                }
                let advice = "a whole export has addresses and invitations; for one without, pass --relationships-only";
                anyhow!("{}\n{advice}", refusal(status))
            })?;
            let part = |message: v1::ReadStoreResponse| Part {
                rows: message.rows.into_iter().map(transfer::row).collect(),
                revision: message.revision,
                is_last: message.last,
            };
            return Ok(reply.into_inner().map_ok(part).boxed());
        }
        let request = v1::WatchRequest { snapshot: true, ..Default::default() };
        let part = |message: v1::WatchResponse| Part {
            rows: message.changes.into_iter().map(|change| convert::change(change).map(Into::into)).collect(),
            revision: message.revision,
            is_last: !message.incomplete,
        };
        Ok(client.watch(request).await.map_err(refusal)?.into_inner().map_ok(part).boxed())
    }

    async fn write(&self, file: &File) -> anyhow::Result<()> {
        let mut parts = self.parts().await?;
        let mut out = BufWriter::new(file);
        let mut columns = 0;
        let bar = progress("{spinner} exported {human_pos}")?;
        loop {
            let part = parts.try_next().await.map_err(refusal)?.context("the server ended the export early")?;
            let rows = part.rows?;
            bar.inc(rows.len() as u64);
            match self.format() {
                Format::Jsonl => self.write_lines(&mut out, &rows, &part.revision)?,
                Format::Csv => write_sheet(&mut out, &rows, &mut columns)?,
            }
            if part.is_last {
                break;
            }
        }
        bar.finish_and_clear();
        match self.format() {
            Format::Jsonl => writeln!(out, "{}", records::footer())?,
            Format::Csv => output::note(
                "note: CSV has only the relationships. For the policy, custom roles, labels, invitations and who \
                 granted what, export JSON Lines",
            ),
        }
        Ok(out.flush()?)
    }

    fn write_lines(&self, out: &mut impl Write, rows: &[TransferRow], revision: &str) -> anyhow::Result<()> {
        for row in rows {
            if let Some(Change::Policy { .. }) = row.change() {
                writeln!(out, "{}", records::header(revision, self.is_whole()))?;
            }
            writeln!(out, "{}", records::to_json(row))?;
        }
        Ok(())
    }
}

/// The policy, which comes first, sets the number of `columns`.
fn write_sheet(out: &mut impl Write, rows: &[TransferRow], columns: &mut usize) -> anyhow::Result<()> {
    const HEADINGS: [&str; 6] = ["subject", "role", "resource", "expires_at", "condition", "condition_context"];
    let mut sheet = spreadsheet::Writer::new(out);
    for change in rows.iter().filter_map(TransferRow::change) {
        match change {
            Change::Policy { source, .. } => {
                *columns = if Policy::reopen(source)?.conditions.is_empty() { 4 } else { HEADINGS.len() };
                sheet.row(HEADINGS.into_iter().take(*columns))?;
            }
            Change::Write(new) => sheet.row(cells(new).iter().map(String::as_str).take(*columns))?,
            Change::Impose(restriction) => {
                sheet.row(cells(&restriction.spelling().permanent()).iter().map(String::as_str).take(*columns))?
            }
            Change::Move(current) if current.has_left() => {
                output::note(format_args!("note: {} has moved, and only its links are left; purge it", current.tenant))
            }
            _ => {}
        }
    }
    sheet.finish()
}
