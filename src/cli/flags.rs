//! The flags that several client commands share, and how each group goes into a request.

use std::time::Duration;

use anyhow::bail;
use clap::Args;
use rolegate_core::model::{Context, Time, parse_duration};
use serde_json::{Value, json};

use super::connection::Connection;
use super::output;
use super::output::text;

#[derive(Args)]
pub struct Pair {
    /// The subject, such as user:ann
    pub subject: String,
    /// The resource, such as tenant:acme
    pub resource: String,
}

#[derive(Args)]
pub struct Grant {
    /// Who, such as user:ann or group:eng#member
    pub subject: String,
    /// The role
    role: String,
    /// Where, such as tenant:acme
    pub resource: String,
    /// Repeat it on the items beneath that copy this resource's grants
    #[arg(long)]
    cascade: bool,
}

#[derive(Args)]
pub struct Expiry {
    /// How long it lasts, such as 12h or 30d
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    expires_in: Option<Duration>,
    /// When it ends, such as 2030-01-31T12:00:00Z
    #[arg(long, value_name = "TIME", value_parser = Time::parse)]
    expires_at: Option<Time>,
}

#[derive(Args)]
pub struct CheckFlags {
    /// Values for the parameters of conditions
    #[arg(long, value_name = "JSON", value_parser = context)]
    context: Option<Context>,
    /// Reflect every write so far
    #[arg(long, conflicts_with = "at_least")]
    latest: bool,
    /// Reflect this revision
    #[arg(long, value_name = "REVISION")]
    at_least: Option<String>,
    #[command(flatten)]
    pub connection: Connection,
}

#[derive(Args)]
pub struct ActorFlags {
    /// The subject on whose behalf you act
    #[arg(long, value_name = "SUBJECT")]
    actor: Option<String>,
    /// Act as an operator, whom the policy's permissions do not bind
    #[arg(long)]
    as_operator: bool,
    /// Values for the conditions on the actor's roles
    #[arg(long, value_name = "JSON", value_parser = context)]
    context: Option<Context>,
    #[command(flatten)]
    row: Row,
    #[command(flatten)]
    pub connection: Connection,
}

#[derive(Args)]
pub struct Row {
    /// The values of the resource's fields, such as {"parent": "p1"}
    #[arg(long, value_name = "JSON", value_parser = context)]
    pub row: Option<Context>,
}

#[derive(Args)]
pub struct Change {
    #[command(flatten)]
    why: ReasonFlags,
    #[command(flatten)]
    act: ActorFlags,
}

#[derive(Args)]
pub struct Retry {
    /// Makes it safe to repeat, for a day
    #[arg(long, value_name = "ID")]
    pub request_id: Option<String>,
}

#[derive(Args)]
pub struct ReasonFlags {
    /// Why, for the audit log
    #[arg(long)]
    reason: Option<String>,
    /// Only find out whether it would succeed
    #[arg(long)]
    pub dry_run: bool,
}

pub fn context(text: &str) -> anyhow::Result<Context> {
    serde_json::from_str(text)
        .map_err(|error| anyhow::anyhow!("expected a JSON object, such as {{\"mfa\": true}}: {error}"))
}

/// The fields of all `parts` together, less those that are null.
pub fn merged<const N: usize>(parts: [Value; N]) -> Value {
    let fields =
        parts.into_iter().flat_map(|part| if let Value::Object(fields) = part { fields } else { Context::new() });
    fields.filter(|(_, value)| !value.is_null()).collect()
}

/// A duration as protobuf writes it in JSON.
pub fn seconds(duration: Duration) -> String {
    format!("{:.6}s", duration.as_secs_f64())
}

impl Grant {
    pub fn fields(&self) -> Value {
        json!({"subject": self.subject, "role": self.role, "resource": self.resource, "cascade": self.cascade})
    }
}

impl Expiry {
    pub fn fields(&self) -> Value {
        json!({"expires_at": self.expires_at, "expires_in": self.expires_in.map(seconds)})
    }
}

impl CheckFlags {
    pub async fn send(
        &self,
        rpc: &str,
        fields: Value,
        show: impl FnOnce(&Value) -> anyhow::Result<()>,
    ) -> anyhow::Result<Value> {
        let consistency = self
            .at_least
            .as_ref()
            .map_or_else(|| json!({"latest": self.latest}), |revision| json!({"at_least": revision}));
        let reply = self
            .connection
            .pages(rpc, merged([fields, json!({"context": self.context, "consistency": consistency})]), usize::MAX)
            .await?;
        self.connection.print(&reply, show).map(|()| reply)
    }
}

impl ActorFlags {
    pub async fn send(&self, rpc: &str, fields: Value, enough: usize) -> anyhow::Result<Value> {
        if self.actor.is_some() == self.as_operator {
            bail!("pass either --actor SUBJECT, to act on someone's behalf, or --as-operator");
        }
        let actor = json!({"actor": self.actor, "as_operator": self.as_operator, "context": self.context});
        self.connection.pages(rpc, merged([fields, actor, json!({"row": self.row.row})]), enough).await
    }

    /// Prints a whole listing, which is in `field` of the reply, as a table.
    pub async fn list(&self, rpc: &str, request: Value, field: &str, columns: &[&str]) -> anyhow::Result<()> {
        let reply = self.send(rpc, request, usize::MAX).await?;
        self.connection.print(&reply, |reply| output::fields(&reply[field], columns))
    }
}

impl Change {
    pub async fn send(&self, rpc: &str, fields: Value) -> anyhow::Result<()> {
        let reply = self.act.send(rpc, merged([fields, self.why.fields()]), 0).await?;
        self.why.report(&self.act.connection, &reply)
    }
}

impl ReasonFlags {
    pub fn fields(&self) -> Value {
        json!({"reason": self.reason, "dry_run": self.dry_run})
    }

    /// Prints the token of each invitation on a line of its own, or else the revision.
    pub fn report(&self, connection: &Connection, reply: &Value) -> anyhow::Result<()> {
        connection.print(reply, |reply| {
            let steps =
                reply["results"].as_array().into_iter().flatten().filter_map(|step| step.as_object()?.values().next());
            let replies: Vec<&Value> = steps.chain([reply]).collect();
            for skipped in replies.iter().filter_map(|reply| reply["skipped"].as_u64()).filter(|count| *count > 0) {
                output::note(format_args!("items beneath that were left as they were: {skipped}"));
            }
            let invites: Vec<_> = replies.into_iter().filter(|reply| reply.get("token").is_some()).collect();
            if self.dry_run {
                return output::line("it would succeed; nothing was changed");
            } else if invites.is_empty() {
                return output::line(format_args!("done, at revision {}", text(&reply["revision"])));
            }
            invites.into_iter().try_for_each(|invite| {
                let [id, role, end] = ["invite_id", "role", "expires_at"].map(|field| text(&invite[field]));
                output::note(format_args!("invitation {id} gives {role} until {end}"));
                output::line(text(&invite["token"]))
            })
        })
    }
}
