//! `rolegate tenant`.

mod cell;
mod moving;

use clap::Subcommand;
use serde_json::json;

use super::connection::Connection;
use super::output;

#[derive(Subcommand)]
pub enum Command {
    /// Move a tenant to another cell. After a crash, run it again
    Move(moving::Move),
    /// Erase all that is left of a deleted or moved tenant, its audit events included
    Purge {
        /// As type:id
        tenant: String,
        /// Erase it though its move has not finished. The other cell may lack some of it
        #[arg(long)]
        force: bool,
        /// Why, for the audit log
        #[arg(long)]
        reason: Option<String>,
        /// Only find out whether it would succeed
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        connection: Connection,
    },
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Move(command) => command.run().await,
            Self::Purge { tenant, force, reason, dry_run, connection } => {
                let request = json!({"tenant": tenant, "force": force, "reason": reason, "dry_run": dry_run});
                let reply = connection.call("PurgeTenant", request).await?;
                connection.print(&reply, |reply| match dry_run {
                    true => output::line(format_args!("would purge {tenant}")),
                    false => output::line(format_args!(
                        "purged {tenant}, with {} audit events",
                        output::text(&reply["events"])
                    )),
                })
            }
        }
    }
}
