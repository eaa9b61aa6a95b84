//! `rolegate tenant move`. It keeps no state of its own: both cells record how far the move has come, and every step
//! may be repeated.

use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use clap::Args;
use rolegate_client::v1::{self, MoveStage, MoveStep, TenantPart};
use secrecy::SecretString;
use serde_json::json;

use super::cell::Cell;
use crate::cli::connection::Connection;
use crate::cli::output;

/// For the checks that are in flight when a replica stops answering, and for their audit events.
const MARGIN: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Move {
    /// As type:id
    tenant: String,
    /// A server of the new cell: http://HOST:PORT, https://HOST:PORT or unix:PATH
    #[arg(long, value_name = "URL")]
    to: String,
    /// The token for that server [default: --token]
    #[arg(long, value_name = "TOKEN")]
    to_token: Option<SecretString>,
    /// Give up a move that has not been handed over. The old cell takes writes again, and the copy is erased
    #[arg(long)]
    cancel: bool,
    /// Why, for the audit log
    #[arg(long)]
    reason: Option<String>,
    #[command(flatten)]
    connection: Connection,
}

fn stage(status: &v1::MoveTenantResponse) -> MoveStage {
    status.tenant_move.as_ref().map(v1::TenantMove::stage).unwrap_or_default()
}

fn move_id(status: &v1::MoveTenantResponse) -> Option<&str> {
    status.tenant_move.as_ref().map(|current| current.move_id.as_str()).filter(|id| !id.is_empty())
}

fn announce(number: u32, what: impl std::fmt::Display) {
    output::note(format_args!("{number}/7 {what}"));
}

impl Move {
    pub async fn run(self) -> anyhow::Result<()> {
        ensure!(!self.to.starts_with("postgres"), "--to is a server of the new cell, and not its database");
        let request = v1::MoveTenantRequest {
            tenant: self.tenant.clone(),
            destination: self.to.clone(),
            reason: self.reason.clone().unwrap_or_default(),
            ..Default::default()
        };
        let mut old = Cell::open("the old cell", &self.connection, request).await?;
        let status = old.status().await?;
        old.request.move_id = move_id(&status).map_or_else(|| uuid::Uuid::new_v4().to_string(), str::to_owned);
        let destination = self.connection.to(&self.to, self.to_token.clone());
        let new = Cell::open("the new cell", &destination, old.request.clone()).await;
        let tenant = &self.tenant;
        let to = status.tenant_move.clone().unwrap_or_default().destination;
        match stage(&status) {
            MoveStage::Unspecified if self.cancel => bail!("{tenant} is in no move"),
            MoveStage::Leaving if to != self.to => {
                bail!("{tenant} is being moved to {to}; pass that as --to, to finish or cancel it")
            }
            MoveStage::Leaving if self.cancel => {
                cancel(&old, new.as_ref().ok()).await?;
                return self.report(format!("cancelled the move of {tenant}"), false);
            }
            MoveStage::Arriving | MoveStage::Arrived => {
                bail!("{tenant} is still on its way to this cell; finish or cancel that move first")
            }
            _ if self.cancel => bail!("{tenant} has been handed over; finish the move, and then move it back"),
            MoveStage::Moved => ensure!(to == self.to, "{tenant} has moved to {to} already"),
            MoveStage::HandedOver => finish(&old, &new?).await?,
            stage => {
                let new = new?;
                if stage == MoveStage::Unspecified {
                    freeze(&old, &new).await?;
                }
                hand_over(&old, &new).await?;
                finish(&old, &new).await?;
            }
        }
        self.report(format!("moved {tenant} to {}", self.to), true)
    }

    fn report(&self, text: String, is_moved: bool) -> anyhow::Result<()> {
        let reply = json!({"tenant": self.tenant, "to": self.to, "moved": is_moved});
        self.connection.print(&reply, |_| output::line(text))
    }
}

/// Only ever with a new id, so that no copy of a cancelled move is taken up again.
async fn freeze(old: &Cell, new: &Cell) -> anyhow::Result<()> {
    let ours = old.policy().await?;
    let theirs = new.policy().await?;
    ensure!(
        ours.text == theirs.text && ours.modules == theirs.modules,
        "the two cells have different policies; apply the same to both first"
    );
    announce(1, "stopping the tenant's writes");
    old.take(MoveStep::Freeze).await.map(drop)
}

/// The part that can be undone, and is if it fails.
async fn hand_over(old: &Cell, new: &Cell) -> anyhow::Result<()> {
    if let Err(error) = copy(old, new).await {
        return Err(match cancel(old, Some(new)).await {
            Ok(()) => error.context("nothing was moved, and the old cell takes writes again"),
            Err(_) => error.context("the tenant takes no write; run this again, or with --cancel"),
        });
    }
    announce(4, "handing over");
    old.take(MoveStep::HandOver).await.map(drop).context("the tenant takes no write; run this again")
}

async fn copy(old: &Cell, new: &Cell) -> anyhow::Result<()> {
    announce(2, "copying relationships and invitations");
    new.take(MoveStep::Expect).await?;
    new.copy_from(old, &[TenantPart::Graph]).await?;
    new.copy_from(old, &[TenantPart::Records]).await?;
    announce(3, "copying the audit log");
    new.copy_from(old, &[TenantPart::ChangeEvents, TenantPart::OtherEvents]).await
}

/// Once the old cell has cancelled, no run can hand over, so the copy is of no use.
async fn cancel(old: &Cell, new: Option<&Cell>) -> anyhow::Result<()> {
    old.take(MoveStep::Cancel).await?;
    let discard = async {
        let new = new.context("the new cell cannot be reached")?;
        if move_id(&new.status().await?) == Some(&old.request.move_id) { new.discard_copy().await } else { Ok(()) }
    };
    if let Err(error) = discard.await {
        let tenant = &old.request.tenant;
        output::note(format_args!(
            "note: {error:#}\nnote: to erase a copy there, run: rolegate tenant purge {tenant} --force"
        ));
    }
    Ok(())
}

async fn finish(old: &Cell, new: &Cell) -> anyhow::Result<()> {
    let status = new.status().await?;
    if status.exists && move_id(&status) == Some(&old.request.move_id) {
        open(old, new, stage(&status)).await.context("the tenant takes no write; run this again")?;
    } else {
        // An earlier run may have opened it.
        let to = old.status().await?.tenant_move.unwrap_or_default().destination;
        ensure!(to == old.request.destination, "the tenant was handed over to {to}; pass that as --to");
        ensure!(status.exists && move_id(&status).is_none(), "{to} does not have the tenant that it was handed");
    }
    old.take(MoveStep::Finish).await.map(drop)
}

async fn open(old: &Cell, new: &Cell, stage: MoveStage) -> anyhow::Result<()> {
    announce(5, "copying people's labels and suspensions, and emptying the old cell");
    if stage == MoveStage::Arriving {
        // Only now, since these could change until the handover, and a cancelled move must leave none behind.
        new.copy_from(old, &[TenantPart::People]).await?;
        new.copy_from(old, &[TenantPart::Strangers]).await?;
        new.take(MoveStep::Answer).await?;
    }
    let mut status = old.take(MoveStep::Empty).await?;
    let emptied = Instant::now();
    loop {
        let longest: Duration = status.max_staleness.unwrap_or_default().try_into()?;
        let left = longest.saturating_add(MARGIN).saturating_sub(emptied.elapsed());
        if left.is_zero() {
            break;
        }
        announce(6, format_args!("waiting {} s, until no replica of the old cell can still allow", left.as_secs() + 1));
        tokio::time::sleep(left).await;
        status = old.status().await?;
    }
    announce(7, "opening the new cell for writes");
    new.copy_from(old, &[TenantPart::OtherEvents]).await?;
    new.take(MoveStep::Open).await.map(drop)
}
