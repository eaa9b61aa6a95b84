//! `rolegate console`.

use std::time::Duration;

use clap::Args;
use rolegate_core::model::parse_duration;
use serde_json::json;

use super::flags::{ActorFlags, seconds};
use super::output;
use super::output::text;

#[derive(Args)]
pub struct Link {
    /// The resource, with all beneath it. An operator may leave it out
    resource: Option<String>,
    /// How long the link and its session last, up to 12h [default: 15m]
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    expires_in: Option<Duration>,
    /// Why, for the audit log
    #[arg(long)]
    reason: Option<String>,
    #[command(flatten)]
    act: ActorFlags,
}

impl Link {
    pub async fn print(self) -> anyhow::Result<()> {
        let fields =
            json!({"resource": self.resource, "expires_in": self.expires_in.map(seconds), "reason": self.reason});
        let reply = self.act.send("CreateSession", fields, 0).await?;
        self.act.connection.print(&reply, |reply| output::line(text(&reply["url"])))
    }
}
