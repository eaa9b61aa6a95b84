//! `rolegate policy`: the tools for writing a policy, and for putting it to work.

use std::sync::Arc;

use anyhow::Context;
use clap::{Args, Subcommand, ValueEnum};
use rolegate_core::analysis::diff::Difference;
use rolegate_core::analysis::matrix::{Has, Table};
use rolegate_core::analysis::{diagram, diff, lint, matrix};
use rolegate_core::policy::{Policy, builtin, json_schema};
use rolegate_store::files;
use serde_json::{Value, json};

use super::connection::Connection;
use super::output::text;
use super::{Verdict, impact, output};
use crate::exchange::spreadsheet;

#[derive(Subcommand)]
pub enum Command {
    /// List the built-in policies
    List {
        /// Print as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a policy, or draw its types and roles
    Show {
        #[command(flatten)]
        named: Named,
        /// The policy as written, or a Mermaid diagram
        #[arg(long, default_value = "source")]
        format: ShowFormat,
    },
    /// Check a policy, and look for unreachable permissions, roles nobody can grant, escalation paths and low roles that may destroy
    Lint {
        #[command(flatten)]
        named: Named,
        /// Exit 1 if anything is found
        #[arg(long)]
        strict: bool,
    },
    /// Print which role gives which permission, as the evaluator finds it
    Matrix {
        #[command(flatten)]
        named: Named,
        /// How to write the table
        #[arg(long, default_value = "table")]
        format: MatrixFormat,
        /// Only this type's permissions
        #[arg(long = "type", value_name = "TYPE")]
        only: Option<String>,
    },
    /// Show how two policies differ, and which permissions and rights each role gains and loses
    Diff {
        /// The policy as it is
        #[arg(value_name = "OLD")]
        old: String,
        /// The policy as it would be
        #[arg(value_name = "NEW")]
        new: String,
        /// Print as JSON
        #[arg(long)]
        json: bool,
    },
    /// Replace a running server's policy, on every replica
    Apply {
        /// A built-in policy or a file
        #[arg(value_name = "NAME|FILE")]
        policy: String,
        /// Change nothing, and report who would gain and lose what
        #[arg(long)]
        dry_run: bool,
        /// Keep the dry run to this tenant
        #[arg(long, value_name = "TENANT", requires = "dry_run", value_parser = clap::builder::NonEmptyStringValueParser::new())]
        within: Option<String>,
        /// Why, for the audit log
        #[arg(long)]
        reason: Option<String>,
        /// Refuse unless this is the running version
        #[arg(long, value_name = "N")]
        expected_version: Option<i64>,
        #[command(flatten)]
        connection: Connection,
    },
    /// Print a running server's policy
    Get {
        /// An earlier version
        version: Option<i64>,
        /// List the versions instead
        #[arg(long)]
        history: bool,
        #[command(flatten)]
        connection: Connection,
    },
    /// Print the JSON Schema of policy files, for editors
    Schema,
}

#[derive(Args)]
pub struct Named {
    /// A built-in policy, or a YAML, .fga or fga.mod file
    #[arg(value_name = "NAME|FILE")]
    policy: String,
    /// Print as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ShowFormat {
    Source,
    Mermaid,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MatrixFormat {
    Table,
    #[value(alias = "md")]
    Markdown,
    Csv,
}

fn load(name: &str) -> anyhow::Result<Arc<Policy>> {
    files::policy(name).map(Arc::new)
}

impl Command {
    pub async fn run(self) -> Verdict {
        match self {
            Self::List { json } => {
                let describe = |name: &str| {
                    let policy = Policy::compile(&builtin::source(name).context("missing")?)?;
                    Ok(json!({"name": name, "description": policy.description}))
                };
                let policies: Value = builtin::names().map(describe).collect::<anyhow::Result<_>>()?;
                if json { output::json(&policies) } else { output::fields(&policies, &["name", "description"]) }
            }
            Self::Show { named, format } => {
                let policy = load(&named.policy)?;
                match format {
                    _ if named.json => {
                        output::json(&json!({"policy": policy.source, "mermaid": diagram::mermaid(&policy)}))
                    }
                    ShowFormat::Source => output::line(policy.source.text.trim_end_matches('\n')),
                    ShowFormat::Mermaid => output::line(diagram::mermaid(&policy)),
                }
            }
            Self::Lint { named, strict } => {
                let findings = lint::lint(&load(&named.policy)?);
                if named.json {
                    output::json(&findings)?;
                } else {
                    findings
                        .iter()
                        .try_for_each(|finding| output::line(format_args!("{}: {}", finding.kind, finding.message)))?;
                    output::line(format_args!("{} is valid; findings: {}", named.policy, findings.len()))?;
                }
                return Ok(!strict || findings.is_empty());
            }
            Self::Matrix { named, format, only } => {
                let policy = load(&named.policy)?;
                only.as_ref().map(|ty| policy.type_named(ty)).transpose()?;
                let mut tables = matrix::tables(&policy);
                tables.retain(|table| only.as_ref().is_none_or(|ty| *ty == table.ty));
                if named.json { output::json(&tables) } else { print_matrix(&tables, format) }
            }
            Self::Diff { old, new, json } => match diff::diff(&load(&old)?, &load(&new)?) {
                differences if json => output::json(&differences),
                differences if differences.is_empty() => {
                    output::line("no change: no role gains or loses a permission or a right")
                }
                differences => differences.iter().try_for_each(print_difference),
            },
            Self::Apply { policy, dry_run, within, reason, expected_version, connection } => {
                let reason = reason.unwrap_or_default();
                let expected = expected_version.unwrap_or(0);
                let source = &load(&policy)?.source;
                if dry_run {
                    let request = json!({"policy": source, "within": within, "expected_version": expected});
                    return impact::run(&connection, request).await.map(|()| true);
                }
                let request = json!({"policy": source, "reason": reason, "expected_version": expected});
                let show = |reply: &Value| output::line(format_args!("version {} is running", text(&reply["version"])));
                connection.print(&connection.call("ApplyPolicy", request).await?, show)
            }
            Self::Get { version, history, connection } => {
                let reply = connection.call("GetPolicy", json!({"version": version.unwrap_or(0)})).await?;
                connection.print(&reply, |reply| match history {
                    true => output::fields(&reply["versions"], &["version", "name", "applied_at", "caller", "reason"]),
                    false => output::line(reply["policy"]["text"].as_str().unwrap_or_default().trim_end_matches('\n')),
                })
            }
            Self::Schema => output::json(&json_schema()),
        }
        .map(|()| true)
    }
}

fn print_difference(difference: &Difference) -> anyhow::Result<()> {
    output::line(format_args!("{} ({})", difference.name, difference.change))?;
    let Difference { gains, loses, added, removed, .. } = difference;
    let lists = [(removed, "  - "), (added, "  + "), (gains, "  + "), (loses, "  - ")];
    lists.into_iter().try_for_each(|(lines, sign)| output::list(&json!(lines), sign))
}

fn print_matrix(tables: &[Table], format: MatrixFormat) -> anyhow::Result<()> {
    let mark = |has: &Has| -> &'static str {
        match (has, format) {
            (Has::Yes, MatrixFormat::Csv) => "yes",
            (Has::No, MatrixFormat::Csv) => "no",
            (Has::Yes, _) => "✓",
            (Has::No, _) => "",
            (Has::Conditionally, _) => "conditional",
        }
    };
    let rows = |table: &Table| -> Vec<Vec<String>> {
        table
            .rows
            .iter()
            .map(|row| {
                std::iter::once(row.permission.clone())
                    .chain(row.cells.iter().map(|has| mark(has).to_owned()))
                    .collect()
            })
            .collect()
    };
    if let MatrixFormat::Csv = format {
        // One sheet, so with several types each role is a column under its full name.
        let full = |table: &Table, role: &String| {
            if role.contains('#') || tables.len() == 1 { role.clone() } else { format!("{}#{role}", table.ty) }
        };
        let columns: indexmap::IndexSet<String> =
            tables.iter().flat_map(|table| table.roles.iter().map(move |role| full(table, role))).collect();
        let mut sheet = spreadsheet::Writer::new(std::io::stdout());
        sheet.row(["type", "permission"].into_iter().chain(columns.iter().map(String::as_str)))?;
        for (table, row) in tables.iter().flat_map(|table| table.rows.iter().map(move |row| (table, row))) {
            let cell = |column: &String| {
                table.roles.iter().position(|role| full(table, role) == *column).map_or(&Has::No, |at| &row.cells[at])
            };
            sheet.row(
                [table.ty.as_str(), &row.permission].into_iter().chain(columns.iter().map(|column| mark(cell(column)))),
            )?;
        }
        return sheet.finish();
    }
    for (index, table) in tables.iter().enumerate() {
        let header: Vec<&str> = std::iter::once(&table.ty).chain(&table.roles).map(String::as_str).collect();
        (index > 0).then(|| output::line("")).transpose()?;
        if let MatrixFormat::Markdown = format {
            output::line(format_args!("| {} |\n|---|{}", header.join(" | "), ":-:|".repeat(table.roles.len())))?;
            rows(table)
                .iter()
                .try_for_each(|row| output::line(format_args!("| `{}` | {} |", row[0], row[1..].join(" | "))))?;
        } else {
            output::table(&header, rows(table).into_iter())?;
        }
    }
    Ok(())
}
