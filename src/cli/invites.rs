//! The commands about invitations.

use std::time::Duration;

use clap::Subcommand;
use rolegate_core::model::parse_duration;
use serde_json::json;

use super::connection::Connection;
use super::flags::{ActorFlags, Change, Expiry, ReasonFlags, Retry, merged, seconds};
use super::output;
use super::output::text;

#[derive(Subcommand)]
pub enum Command {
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
        /// Revoke the other pending invitations to that address there
        #[arg(long)]
        replace: bool,
        /// How long the role lasts, from acceptance
        #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
        role_expires_in: Option<Duration>,
        #[command(flatten)]
        retry: Retry,
        #[command(flatten)]
        expiry: Expiry,
        #[command(flatten)]
        change: Change,
    },
    /// Accept an invitation
    Accept {
        /// The invitation's token or, if it has an address, its id
        invite_token: String,
        /// Who gets the role, such as user:ann
        subject: String,
        /// The subject's verified address
        #[arg(long)]
        email: Option<String>,
        /// Change the role of a present member
        #[arg(long)]
        replace_role: bool,
        #[command(flatten)]
        connection: Connection,
    },
    /// Give an invitation a new token and a fresh expiry, and print the token
    Resend {
        /// The invitation's id
        invite_id: String,
        #[command(flatten)]
        expiry: Expiry,
        #[command(flatten)]
        change: Change,
    },
    /// Close an invitation for its recipient
    Decline {
        /// The invitation's id
        invite_id: String,
        /// The recipient's verified address
        #[arg(long)]
        email: String,
        #[command(flatten)]
        why: ReasonFlags,
        #[command(flatten)]
        connection: Connection,
    },
    /// List the invitations to a resource, or those that the actor could accept
    Invites {
        /// The resource, such as tenant:acme
        #[arg(required_unless_present = "email")]
        resource: Option<String>,
        /// In place of a resource: the actor's verified address
        #[arg(long)]
        email: Option<String>,
        #[command(flatten)]
        act: ActorFlags,
    },
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Invite {
                resource,
                role,
                email,
                max_uses,
                unlimited_uses,
                replace,
                role_expires_in,
                retry,
                expiry,
                change,
            } => {
                let limits = json!({
                    "max_uses": max_uses,
                    "unlimited_uses": unlimited_uses,
                    "role_expires_in": role_expires_in.map(seconds),
                });
                let fields = json!({
                    "resource": resource,
                    "role": role,
                    "email": email,
                    "replace": replace,
                    "request_id": retry.request_id,
                });
                change.send("Invite", merged([fields, limits, expiry.fields()])).await
            }
            Self::Accept { invite_token, subject, email, replace_role, connection } => {
                let key = if invite_token.parse::<uuid::Uuid>().is_ok() { "invite_id" } else { "token" };
                let fields =
                    json!({key: invite_token, "subject": subject, "email": email, "replace_role": replace_role});
                let reply = connection.call("AcceptInvite", merged([fields])).await?;
                connection.print(&reply, |reply| {
                    (reply["dormant"] == true)
                        .then(|| output::note("the role counts for nothing until they have what it requires"));
                    output::line(format_args!("{subject} is {} of {}", text(&reply["role"]), text(&reply["resource"])))
                })
            }
            Self::Resend { invite_id, expiry, change } => {
                change.send("ResendInvite", merged([json!({"invite_id": invite_id}), expiry.fields()])).await
            }
            Self::Decline { invite_id, email, why, connection } => {
                let fields = merged([json!({"invite_id": invite_id, "email": email}), why.fields()]);
                why.report(&connection, &connection.call("DeclineInvite", fields).await?)
            }
            Self::Invites { resource, email, act } => {
                let columns = [
                    "invite_id",
                    "resource",
                    "resource_name",
                    "role",
                    "email",
                    "inviter",
                    "expires_at",
                    "unusable_reason",
                ];
                act.list("ListInvites", json!({"resource": resource, "email": email}), "invites", &columns).await
            }
        }
    }
}
