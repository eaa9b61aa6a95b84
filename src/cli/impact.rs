//! `rolegate policy apply --dry-run`.

use std::io::IsTerminal;

use anyhow::bail;
use futures_util::TryStreamExt;
use rolegate_core::analysis::impact::ANYONE;
use rolegate_core::analysis::settings;
use rolegate_service::remote::dynamic;
use serde_json::Value;

use super::connection::{Connection, refusal};
use super::output::{self, text};
use super::transfer::progress;

/// Seconds between two lines of progress, where there is no terminal to draw on.
const LINE_SECONDS: usize = 5;

pub async fn run(connection: &Connection, request: Value) -> anyhow::Result<()> {
    let tenant = request["within"].as_str().map(str::to_owned);
    let replies = dynamic::stream(connection.open().await?, "ReadPolicyImpact", request).await.map_err(refusal)?;
    let mut replies = std::pin::pin!(replies);
    let bar = progress("{spinner} {msg}")?;
    let mut seconds = 0;
    while let Some(reply) = replies.try_next().await.map_err(refusal)? {
        if reply["result"].is_object() {
            drop(bar);
            tenant.inspect(|tenant| output::note(format_args!("only {tenant} was looked at; other data may not fit")));
            return connection.print(&reply["result"], print);
        }
        let state = match text(&reply["found"]).as_str() {
            "0" => "checking that the stored data fits".to_owned(),
            found => format!("compared {} of the {found} resources found", text(&reply["compared"])),
        };
        if seconds % LINE_SECONDS == 0 && !std::io::stderr().is_terminal() {
            output::note(&state);
        }
        bar.set_message(state);
        seconds += 1;
    }
    bail!("the server ended the dry run with no result")
}

/// Each example is a subject and a resource.
fn print_totals(totals: &[Value]) -> anyhow::Result<()> {
    let row = |total: &Value| {
        let examples = total["examples"].as_array().into_iter().flatten();
        let examples: Vec<String> =
            examples.map(|it| format!("{} on {}", text(&it["subject"]), text(&it["resource"]))).collect();
        let cells = ["resource_type", "name", "gains", "loses"].map(|field| text(&total[field]));
        cells.into_iter().chain([examples.join(", ")]).collect()
    };
    output::table(&["type", "name", "gained", "lost", "examples"], totals.iter().map(row))
}

fn print(reply: &Value) -> anyhow::Result<()> {
    let entries = |field: &str| reply[field].as_array().map_or(&[][..], Vec::as_slice);
    let mut may_matter = reply["more_changes"] == true;
    for change in entries("policy_changes") {
        output::line(text(&change["name"]))?;
        output::list(&change["removed"], "  - ")?;
        output::list(&change["added"], "  + ")?;
        let mut lines =
            ["removed", "added"].into_iter().filter_map(|field| change[field].as_array()).flatten().map(text);
        // Any other setting may decide a later write, or access to a resource that is yet to be made.
        may_matter |= lines.any(|line| !settings::is_audit(&line) && settings::renamed_from(&line).is_none());
    }
    if !entries("changes").is_empty() {
        // Of a list that stops short, only what the totals leave out.
        let is_shown = |change: &&Value| reply["more_changes"] == false || change["subject"] == ANYONE;
        let shown: Vec<Value> = entries("changes").iter().filter(is_shown).cloned().collect();
        if !shown.is_empty() {
            output::fields(&shown.into(), &["subject", "resource", "gains", "loses"])?;
            output::line("")?;
        }
        if !entries("totals").is_empty() {
            print_totals(entries("totals"))?;
        }
    } else if may_matter {
        output::line(
            "these settings may decide later calls; the rights and permissions in the stored data stay as they are",
        )?;
    } else {
        return output::line("it would be accepted, and nobody would gain or lose anything");
    }
    let more = if reply["more_changes"] == true { "more would change than is shown; " } else { "" };
    output::line(format_args!("it would be accepted; {more}nothing was changed"))
}
