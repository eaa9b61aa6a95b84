//! `rolegate audit`.

use clap::Args;
use rolegate_core::model::{Time, parse_duration};
use serde_json::json;

use super::flags::{ActorFlags, merged};
use super::output;

#[derive(Args)]
pub struct Audit {
    /// The resource, with all beneath it. An operator may leave it out
    resource: Option<String>,
    /// Only what this actor did
    #[arg(long, value_name = "SUBJECT")]
    by: Option<String>,
    /// Only events about this subject
    #[arg(long, value_name = "SUBJECT")]
    about: Option<String>,
    /// Only this RPC, such as AssignRole
    #[arg(long)]
    action: Option<String>,
    /// Only these events
    #[arg(long, value_parser = ["changed", "refused", "denied", "allowed"])]
    outcome: Option<String>,
    /// Only since this time, or this long ago
    #[arg(long, value_name = "TIME|DURATION", value_parser = moment)]
    since: Option<Time>,
    /// Only before this time, or this long ago
    #[arg(long, value_name = "TIME|DURATION", value_parser = moment)]
    until: Option<Time>,
    /// The most events to show
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
    #[command(flatten)]
    act: ActorFlags,
}

fn moment(text: &str) -> rolegate_core::model::Result<Time> {
    parse_duration(text).map(|ago| Time::now().minus(ago).max(Time::from_micros(0))).or_else(|_| Time::parse(text))
}

impl Audit {
    pub async fn show(self) -> anyhow::Result<()> {
        let filters =
            json!({"filter_actor": self.by, "subject": self.about, "action": self.action, "outcome": self.outcome});
        let limit = self.limit as usize;
        let range = json!({
            "resource": self.resource,
            "since": self.since,
            "until": self.until,
            "page_size": limit.min(rolegate_core::model::limits::DEFAULT_PAGE),
        });
        let mut reply = self.act.send("ListAuditEvents", merged([filters, range]), limit).await?;
        if reply["next_page_token"] != "" {
            output::note("there are older events; raise --limit to see them");
        }
        reply["events"].as_array_mut().into_iter().for_each(|events| events.truncate(limit));
        let columns =
            ["time", "action", "outcome", "actor", "caller", "subject", "role", "resource", "refusal", "reason"];
        self.act.connection.print(&reply, |reply| output::fields(&reply["events"], &columns))
    }
}
