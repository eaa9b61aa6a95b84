//! The everyday calls, so that nobody has to type JSON.

use std::time::Duration;

use anyhow::bail;
use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::Verdict;
use super::connection::Connection;
use super::output::{self, text};
use crate::model::{Context, Time, parse_duration};

#[derive(Subcommand)]
pub enum Command {
    /// Ask whether a subject may do something; exits 1 if not
    Check {
        /// Who is asking, such as user:ann
        subject: String,
        /// A permission, or a role
        permission: String,
        /// What it is about, such as tenant:acme
        resource: String,
        /// Also say why
        #[arg(long)]
        explain: bool,
        #[command(flatten)]
        ask: Ask,
    },
    /// List a subject's roles and permissions on a resource
    Permissions {
        #[command(flatten)]
        pair: Pair,
        #[command(flatten)]
        ask: Ask,
    },
    /// List the resources on which a subject has a permission
    Resources {
        /// Who is asking, such as user:ann
        subject: String,
        /// A permission, or a role
        permission: String,
        /// The type to list, such as tenant
        resource_type: String,
        #[command(flatten)]
        ask: Ask,
    },
    /// List the subjects that have a permission on a resource
    Subjects {
        /// A permission, or a role
        permission: String,
        /// What it is about, such as tenant:acme
        resource: String,
        /// The subjects to list: a type, or a set such as group#member
        #[arg(long, default_value = "user")]
        subject_type: String,
        #[command(flatten)]
        ask: Ask,
    },
    /// Create a resource
    Create {
        /// The new resource, such as tenant:acme
        resource: String,
        /// Where it lies
        #[arg(long, value_name = "RESOURCE")]
        parent: Option<String>,
        /// Who gets the creator's roles, if not the actor
        #[arg(long, value_name = "SUBJECT")]
        owner: Option<String>,
        #[command(flatten)]
        change: Change,
    },
    /// Give a subject a role
    Assign {
        #[command(flatten)]
        grant: Grant,
        #[command(flatten)]
        expiry: Expiry,
        /// A condition of the policy, under which the role counts
        #[arg(long, value_name = "NAME")]
        condition: Option<String>,
        /// Values for that condition's parameters
        #[arg(long, value_name = "JSON", value_parser = context, requires = "condition")]
        condition_context: Option<Context>,
        #[command(flatten)]
        change: Change,
    },
    /// Take a role away
    Revoke {
        #[command(flatten)]
        grant: Grant,
        #[command(flatten)]
        change: Change,
    },
    /// Take away a subject's roles on a resource and on everything beneath it
    Remove {
        #[command(flatten)]
        pair: Pair,
        #[command(flatten)]
        change: Change,
    },
    /// Make an invitation, and print its token
    Invite {
        /// Where the role is held, such as tenant:acme
        resource: String,
        /// The role, if not the policy's default
        role: Option<String>,
        /// Let only this address accept
        #[arg(long)]
        email: Option<String>,
        /// How many may accept [default: 1]
        #[arg(long, value_name = "N")]
        max_uses: Option<u32>,
        /// Let any number accept
        #[arg(long)]
        unlimited_uses: bool,
        #[command(flatten)]
        expiry: Expiry,
        #[command(flatten)]
        change: Change,
    },
    /// Accept an invitation
    Accept {
        /// The invitation's token
        invite_token: String,
        /// Who gets the role, such as user:ann
        subject: String,
        /// The subject's verified address
        #[arg(long)]
        email: Option<String>,
        #[command(flatten)]
        connection: Connection,
    },
    /// List who has which role on a resource, from whom, since when, why and until when
    Members {
        /// The resource to review, such as tenant:acme
        resource: String,
        #[command(flatten)]
        act: Act,
    },
    /// Show changes, refused writes and denied checks, newest first
    Audit(Audit),
    /// Call any other RPC, with its request as JSON
    Call {
        /// Its name, such as DeleteResource
        rpc: String,
        /// The request
        #[arg(value_parser = context, default_value = "{}")]
        request: Context,
        #[command(flatten)]
        connection: Connection,
    },
}

#[derive(Args)]
pub struct Pair {
    /// The subject, such as user:ann
    subject: String,
    /// The resource, such as tenant:acme
    resource: String,
}

#[derive(Args)]
pub struct Grant {
    /// Who, such as user:ann or group:eng#member
    subject: String,
    /// The role
    role: String,
    /// Where, such as tenant:acme
    resource: String,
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
pub struct Ask {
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
    connection: Connection,
}

#[derive(Args)]
pub struct Act {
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
    connection: Connection,
}

#[derive(Args)]
pub struct Change {
    /// Why, for the audit log
    #[arg(long)]
    reason: Option<String>,
    /// Only find out whether it would succeed
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    act: Act,
}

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
    act: Act,
}

fn context(text: &str) -> anyhow::Result<Context> {
    serde_json::from_str(text)
        .map_err(|error| anyhow::anyhow!("expected a JSON object, such as {{\"mfa\": true}}: {error}"))
}

fn moment(text: &str) -> crate::model::Result<Time> {
    parse_duration(text).map(|ago| Time::now().minus(ago).max(Time::from_micros(0))).or_else(|_| Time::parse(text))
}

/// The fields of all `parts` together, less those that are null.
fn merged<const N: usize>(parts: [Value; N]) -> Value {
    let fields =
        parts.into_iter().flat_map(|part| if let Value::Object(fields) = part { fields } else { Context::new() });
    fields.filter(|(_, value)| !value.is_null()).collect()
}

impl Grant {
    fn fields(&self) -> Value {
        json!({"subject": self.subject, "role": self.role, "resource": self.resource, "cascade": self.cascade})
    }
}

impl Expiry {
    fn fields(&self) -> Value {
        json!({"expires_at": self.expires_at, "expires_in": self.expires_in.map(|within| format!("{:.6}s", within.as_secs_f64()))})
    }
}

impl Ask {
    async fn send(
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

impl Act {
    async fn send(&self, rpc: &str, fields: Value, enough: usize) -> anyhow::Result<Value> {
        if self.actor.is_some() == self.as_operator {
            bail!("pass either --actor SUBJECT, to act on someone's behalf, or --as-operator");
        }
        self.connection
            .pages(
                rpc,
                merged([
                    fields,
                    json!({"actor": self.actor, "as_operator": self.as_operator, "context": self.context}),
                ]),
                enough,
            )
            .await
    }
}

impl Change {
    async fn send(&self, rpc: &str, fields: Value) -> anyhow::Result<()> {
        let reply =
            self.act.send(rpc, merged([fields, json!({"reason": self.reason, "dry_run": self.dry_run})]), 0).await?;
        self.act.connection.print(&reply, |reply| match reply.get("token") {
            _ if self.dry_run => output::line("it would succeed; nothing was changed"),
            Some(token) => {
                output::note(format_args!(
                    "invitation {} gives {} until {}",
                    text(&reply["invite_id"]),
                    text(&reply["role"]),
                    text(&reply["expires_at"])
                ));
                output::line(text(token))
            }
            None => output::line(format_args!("done, at revision {}", text(&reply["revision"]))),
        })
    }
}

impl Audit {
    async fn show(self) -> anyhow::Result<()> {
        let (filters, limit) = (
            json!({"filter_actor": self.by, "subject": self.about, "action": self.action, "outcome": self.outcome}),
            self.limit as usize,
        );
        let range = json!({"resource": self.resource, "since": self.since, "until": self.until, "page_size": limit.min(crate::model::limits::DEFAULT_PAGE)});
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

impl Command {
    pub async fn run(self) -> Verdict {
        match self {
            Self::Check { subject, permission, resource, explain, ask } => {
                let show = |reply: &Value| {
                    output::line(if reply["allowed"] == true { "allowed" } else { "denied" })?;
                    reply["explanation"].get("summary").map_or(Ok(()), |summary| output::line(text(summary)))
                };
                let fields = json!({"subject": subject, "permission": permission, "resource": resource, "explain": explain});
                return Ok(ask.send("Check", fields, show).await?["allowed"] == true);
            }
            Self::Permissions { pair, ask } => {
                let show = |reply: &Value| {
                    let rows = |kind: &'static str, names: &Value| names.as_array().into_iter().flatten().map(|name| vec![kind.to_owned(), text(name)]).collect::<Vec<_>>();
                    output::table(&["kind", "name"], rows("role", &reply["roles"]).into_iter().chain(rows("permission", &reply["permissions"])))
                };
                ask.send("ListPermissions", json!({"subject": pair.subject, "resource": pair.resource}), show).await.map(drop)
            }
            Self::Resources { subject, permission, resource_type, ask } => {
                let fields = json!({"subject": subject, "permission": permission, "resource_type": resource_type});
                ask.send("ListResources", fields, |reply| output::list(&reply["resources"], "")).await.map(drop)
            }
            Self::Subjects { permission, resource, subject_type, ask } => {
                let show = |reply: &Value| output::list(&reply["subjects"], "").and_then(|()| output::list(&reply["excluded"], "but not "));
                ask.send("ListSubjects", json!({"resource": resource, "permission": permission, "subject_type": subject_type}), show).await.map(drop)
            }
            Self::Create { resource, parent, owner, change } => change.send("CreateResource", json!({"resource": resource, "parent": parent, "owner": owner})).await,
            Self::Assign { grant, expiry, condition, condition_context, change } => {
                let condition = condition.map(|name| json!({"name": name, "context": condition_context.unwrap_or_default()}));
                change.send("AssignRole", merged([grant.fields(), expiry.fields(), json!({"condition": condition})])).await
            }
            Self::Revoke { grant, change } => change.send("RevokeRole", grant.fields()).await,
            Self::Remove { pair, change } => change.send("RemoveMember", json!({"subject": pair.subject, "resource": pair.resource})).await,
            Self::Invite { resource, role, email, max_uses, unlimited_uses, expiry, change } => {
                let fields = json!({"resource": resource, "role": role, "email": email, "max_uses": max_uses, "unlimited_uses": unlimited_uses});
                change.send("Invite", merged([fields, expiry.fields()])).await
            }
            Self::Accept { invite_token, subject, email, connection } => {
                let reply = connection.call("AcceptInvite", merged([json!({"token": invite_token, "subject": subject, "email": email})])).await?;
                connection.print(&reply, |reply| output::line(format_args!("{subject} is {} of {}", text(&reply["role"]), text(&reply["resource"]))))
            }
            Self::Members { resource, act } => {
                let reply = act.send("ListMembers", json!({"resource": resource}), usize::MAX).await?;
                let columns = ["subject", "role", "granted_by", "granted_at", "reason", "expires_at", "condition"];
                act.connection.print(&reply, |reply| output::fields(&reply["members"], &columns))
            }
            Self::Audit(audit) => audit.show().await,
            Self::Call { rpc, request, connection } => output::json(&connection.call(&rpc, request.into()).await?),
        }
        .map(|()| true)
    }
}
