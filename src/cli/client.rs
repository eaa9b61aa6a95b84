//! The everyday calls, so that nobody has to type JSON.

use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::Subcommand;
use rolegate_core::model::Context;
use rolegate_core::policy::Diagnostics;
use rolegate_core::policy::yaml::Yaml;
use rolegate_store::files;
use serde_json::{Value, json};

use super::audit::Audit;
use super::connection::Connection;
use super::filter::Filter;
use super::flags::{Change, CheckFlags, Expiry, Grant, Pair, Retry, Row, context, merged};
use super::output::{Verdict, text};
use super::{invites, members, output};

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
        row: Row,
        #[command(flatten)]
        check_flags: CheckFlags,
    },
    /// List a subject's roles and permissions on a resource
    Permissions {
        #[command(flatten)]
        pair: Pair,
        #[command(flatten)]
        row: Row,
        #[command(flatten)]
        check_flags: CheckFlags,
    },
    /// List the resources on which a subject has a permission
    Resources {
        /// Who is asking, such as user:ann
        subject: String,
        /// A permission, or a role
        permission: String,
        /// The type to list, such as tenant
        resource_type: String,
        /// Only this resource and those beneath it
        #[arg(long, value_name = "RESOURCE")]
        within: Option<String>,
        #[command(flatten)]
        check_flags: CheckFlags,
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
        row: Row,
        #[command(flatten)]
        check_flags: CheckFlags,
    },
    /// Print the SQL condition for the rows on which a subject has a permission
    Filter(Filter),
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
        /// Give the actor no role, and store them nowhere
        #[arg(long)]
        anonymous: bool,
        #[command(flatten)]
        retry: Retry,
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
        /// Let the role that has no expiry stay beside this one
        #[arg(long)]
        keep_current: bool,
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
    /// Make several writes, all or none
    Batch {
        /// A YAML or JSON list of steps, such as `- assign_role: {subject: user:ann, role: owner, resource: tenant:acme}`
        file: PathBuf,
        #[command(flatten)]
        retry: Retry,
        #[command(flatten)]
        change: Change,
    },
    #[command(flatten)]
    Member(members::Command),
    #[command(flatten)]
    Invitation(invites::Command),
    /// Show changes, refused writes, and denied and audited checks, newest first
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

fn steps(file: &Path) -> anyhow::Result<Value> {
    let name = file.display().to_string();
    let text = files::read_text(file)?;
    let mut diagnostics = Diagnostics::new(&name, &text);
    match Yaml::parse(&mut diagnostics).map(|yaml| yaml.to_json()) {
        Some(steps @ Value::Array(_)) if diagnostics.is_empty() => Ok(steps),
        _ if diagnostics.is_empty() => bail!("{name} is not a list of steps, each like `- assign_role: {{...}}`"),
        _ => Err(diagnostics.into()),
    }
}

impl Command {
    pub async fn run(self) -> Verdict {
        match self {
            Self::Check { subject, permission, resource, explain, row, check_flags } => {
                let show = |reply: &Value| {
                    output::line(if reply["allowed"] == true { "allowed" } else { "denied" })?;
                    reply["explanation"].get("summary").map_or(Ok(()), |summary| output::line(text(summary)))
                };
                let fields =
                    json!({"subject": subject, "permission": permission, "resource": resource, "explain": explain, "row": row.row});
                return Ok(check_flags.send("Check", fields, show).await?["allowed"] == true);
            }
            Self::Permissions { pair, row, check_flags } => {
                let show = |reply: &Value| {
                    let rows = |kind: &'static str, names: &Value| {
                        names
                            .as_array()
                            .into_iter()
                            .flatten()
                            .map(|name| vec![kind.to_owned(), text(name)])
                            .collect::<Vec<_>>()
                    };
                    output::table(
                        &["kind", "name"],
                        rows("role", &reply["roles"]).into_iter().chain(rows("permission", &reply["permissions"])),
                    )
                };
                check_flags
                    .send("ListPermissions", json!({"subject": pair.subject, "resource": pair.resource, "row": row.row}), show)
                    .await
                    .map(drop)
            }
            Self::Resources { subject, permission, resource_type, within, check_flags } => {
                let fields = json!({
                    "subject": subject,
                    "permission": permission,
                    "resource_type": resource_type,
                    "within": within,
                });
                check_flags.send("ListResources", fields, |reply| output::list(&reply["resources"], "")).await.map(drop)
            }
            Self::Subjects { permission, resource, subject_type, row, check_flags } => {
                let show = |reply: &Value| {
                    output::list(&reply["subjects"], "").and_then(|()| output::list(&reply["excluded"], "but not "))
                };
                let fields = json!({"resource": resource, "permission": permission, "subject_type": subject_type, "row": row.row});
                check_flags.send("ListSubjects", fields, show).await.map(drop)
            }
            Self::Filter(filter) => filter.show().await,
            Self::Create { resource, parent, owner, anonymous, retry, change } => {
                let fields = json!({
                    "resource": resource,
                    "parent": parent,
                    "owner": owner,
                    "anonymous": anonymous,
                    "request_id": retry.request_id,
                });
                change.send("CreateResource", fields).await
            }
            Self::Assign { grant, expiry, condition, condition_context, keep_current, change } => {
                let condition =
                    condition.map(|name| json!({"name": name, "context": condition_context.unwrap_or_default()}));
                let own = json!({"condition": condition, "keep_current": keep_current});
                change.send("AssignRole", merged([grant.fields(), expiry.fields(), own])).await
            }
            Self::Revoke { grant, change } => change.send("RevokeRole", grant.fields()).await,
            Self::Batch { file, retry, change } => {
                change.send("BatchWrite", json!({"steps": steps(&file)?, "request_id": retry.request_id})).await
            }
            Self::Member(command) => command.run().await,
            Self::Invitation(command) => command.run().await,
            Self::Audit(audit) => audit.show().await,
            Self::Call { rpc, request, connection } => output::json(&connection.call(&rpc, request.into()).await?),
        }
        .map(|()| true)
    }
}
