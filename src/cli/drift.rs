//! What `rolegate import --sync` prints: how many relationships it adds, changes and removes, and which.

use rolegate_client::v1;
use rolegate_core::model::{Change, Object, Relationship};
use rolegate_service::wire::convert;
use serde_json::{Value, json};

use super::output;
use super::transfer::cells;
use crate::exchange::records;

pub struct Drift<'a> {
    reply: &'a v1::ImportResponse,
    /// Each with its verb: `remove`, `change` or `add`.
    changes: Vec<(&'static str, Change)>,
}

impl<'a> Drift<'a> {
    pub fn new(reply: &'a v1::ImportResponse) -> anyhow::Result<Self> {
        let mut changes = Vec::new();
        for (place, change) in (0..).zip(&reply.drift) {
            let verb = match place {
                _ if place < reply.removed => "remove",
                _ if place < reply.removed + reply.changed => "change",
                _ => "add",
            };
            changes.push((verb, convert::change(change.clone())?));
        }
        Ok(Self { reply, changes })
    }

    fn added(&self) -> u64 {
        self.reply.relationships.saturating_sub(self.reply.changed)
    }

    /// How many changes and deleted resources the reply had no room for.
    fn not_listed(&self) -> u64 {
        let reply = self.reply;
        let listed = self.changes.iter().filter(|(_, change)| !matches!(change, Change::WriteRole(_))).count();
        let listed = (listed + reply.deleted_resources.len()) as u64;
        (reply.relationships + reply.removed + reply.deleted).saturating_sub(listed)
    }

    /// Adds its keys to the summary of an import.
    pub fn add_to(&self, summary: &mut Value) {
        let entry = |(verb, change): &(&str, Change)| {
            let mut entry = match change {
                Change::Delete(grant) => {
                    json!({"subject": grant.subject, "role": grant.relation, "resource": grant.resource})
                }
                other => records::to_json(&other.clone().into()),
            };
            entry["change"] = json!(verb);
            entry
        };
        summary["added"] = self.added().into();
        summary["changed"] = self.reply.changed.into();
        summary["removed"] = self.reply.removed.into();
        summary["deleted"] = self.reply.deleted.into();
        summary["deleted_resources"] = json!(self.reply.deleted_resources);
        summary["drift"] = self.changes.iter().map(entry).collect();
        summary["not_listed"] = self.not_listed().into();
    }

    /// The counts, and before them on a dry run the changes.
    pub fn print(&self, within: &Object, is_dry_run: bool) -> anyhow::Result<()> {
        if is_dry_run {
            self.print_changes()?;
        }
        let v1::ImportResponse { changed, removed, deleted, unchanged, expired, custom_roles, .. } = self.reply;
        let verb = if is_dry_run { "would sync" } else { "synced" };
        let added = self.added();
        let mut line =
            format!("{verb} {within}: {added} added, {changed} changed, {removed} removed, {unchanged} unchanged");
        for (count, what) in
            [(deleted, "resources deleted"), (custom_roles, "custom roles written"), (expired, "left out as expired")]
        {
            if *count > 0 {
                line = format!("{line}; {count} {what}");
            }
        }
        output::line(line)
    }

    fn print_changes(&self) -> anyhow::Result<()> {
        for resource in &self.reply.deleted_resources {
            output::line(format_args!("delete\t{resource}"))?;
        }
        let row = |relationship: &Relationship| cells(relationship).join("\t").trim_end().to_owned();
        for (verb, change) in &self.changes {
            let text = match change {
                Change::Write(new) => row(new),
                Change::Delete(grant) => row(&grant.clone().permanent()),
                Change::Impose(restriction) => row(&restriction.spelling().permanent()),
                other => records::to_json(&other.clone().into()).to_string(),
            };
            output::line(format_args!("{verb}\t{text}"))?;
        }
        match self.not_listed() {
            0 => Ok(()),
            more => output::line(format_args!("and {more} more")),
        }
    }
}
