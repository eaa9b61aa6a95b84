//! `rolegate tenant`.

mod cell;
mod moving;

use clap::Subcommand;
use serde_json::json;

use super::connection::Connection;
use super::flags::{ReasonFlags, merged};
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
        #[command(flatten)]
        why: ReasonFlags,
        #[command(flatten)]
        connection: Connection,
    },
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Move(command) => command.run().await,
            Self::Purge { tenant, force, why, connection } => {
                let request = merged([json!({"tenant": tenant, "force": force}), why.fields()]);
                let reply = connection.call("PurgeTenant", request).await?;
                connection.print(&reply, |reply| match why.dry_run {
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
