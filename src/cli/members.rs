//! The commands behind an application's screens of members and roles.

use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::connection::Connection;
use super::flags::{ActorFlags, Change, Pair, ReasonFlags, merged};
use super::output::{self, text};

#[derive(Subcommand)]
pub enum Command {
    /// Take away a subject's roles on a resource and on everything beneath it
    Remove {
        #[command(flatten)]
        pair: Pair,
        /// Who takes over where the subject is the last holder, if they have a role there
        #[arg(long, value_name = "SUBJECT")]
        successor: Option<String>,
        /// Delete what only the subject has a role on
        #[arg(long)]
        delete_unshared: bool,
        #[command(flatten)]
        change: Change,
    },
    /// Shut a subject out of a tenant, and keep their grants
    Suspend(Suspension),
    /// End a suspension
    Reinstate(Suspension),
    /// Limit how many people may have a role on a resource
    Seats {
        /// The resource, such as tenant:acme
        resource: String,
        /// How many, or 0 for no limit
        seats: u32,
        #[command(flatten)]
        change: Change,
    },
    /// Set what listings show in place of an id; with neither flag, erase it
    Label {
        /// A subject or a resource, such as user:ann
        object: String,
        /// Its name
        #[arg(long)]
        name: Option<String>,
        /// Its address
        #[arg(long)]
        email: Option<String>,
        /// Show it only in this tenant
        #[arg(long, value_name = "TENANT")]
        within: Option<String>,
        #[command(flatten)]
        why: ReasonFlags,
        #[command(flatten)]
        connection: Connection,
    },
    /// List who has which role on a resource, from whom, since when, why and until when
    Members(Members),
    /// List a subject's roles, their groups' included
    Memberships {
        /// Whose, such as user:ann
        subject: String,
        /// Only on resources of this type
        #[arg(long, value_name = "TYPE")]
        resource_type: Option<String>,
        /// Only on this resource and beneath it
        #[arg(long, value_name = "RESOURCE")]
        within: Option<String>,
        #[command(flatten)]
        act: ActorFlags,
    },
    /// List the resources that lie directly in a resource
    Children {
        /// The resource, such as tenant:acme
        resource: String,
        /// Only those of this type
        #[arg(long, value_name = "TYPE")]
        resource_type: Option<String>,
        #[command(flatten)]
        act: ActorFlags,
    },
    /// List the roles of a resource, and which of them the actor could give
    Roles {
        /// The resource, such as tenant:acme
        scope: String,
        #[command(flatten)]
        act: ActorFlags,
    },
}

#[derive(Args)]
pub struct Suspension {
    /// Who, such as user:ann
    subject: String,
    /// The tenant. An operator may leave it out, for everywhere
    resource: Option<String>,
    #[command(flatten)]
    change: Change,
}

#[derive(Args)]
pub struct Members {
    /// The resource to review, such as tenant:acme
    resource: String,
    /// Only those whose id, name or address contains this
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    /// Only the holders of this role
    #[arg(long)]
    role: Option<String>,
    /// Only this subject
    #[arg(long)]
    subject: Option<String>,
    /// Also those who hold a role through a group or an ancestor
    #[arg(long)]
    inherited: bool,
    /// How to sort them
    #[arg(long, default_value = "role", value_parser = ["role", "name", "newest"])]
    order: String,
    /// Also show what the actor could do about each
    #[arg(long)]
    with_actions: bool,
    #[command(flatten)]
    act: ActorFlags,
}

impl Suspension {
    async fn send(self, rpc: &str) -> anyhow::Result<()> {
        self.change.send(rpc, json!({"subject": self.subject, "resource": self.resource})).await
    }
}

impl Members {
    /// The columns that were released stay where they were, and others follow only where they have something to say.
    async fn show(self) -> anyhow::Result<()> {
        let Self { resource, search, role, subject, inherited, order, with_actions, act } = self;
        let filters =
            json!({"resource": resource, "search": search, "role": role, "subject": subject, "inherited": inherited});
        let options = json!({"order": format!("ORDER_{}", order.to_uppercase()), "with_actions": with_actions});
        let reply = act.send("ListMembers", merged([filters, options]), usize::MAX).await?;
        let is_used = |column: &&str| {
            let mut values = reply["members"].as_array().into_iter().flatten().map(|member| &member[column]);
            values.any(|value| *value != "" && *value != false)
        };
        let mut columns = vec!["subject", "role", "granted_by", "granted_at", "reason", "expires_at", "condition"];
        columns.extend(["resource", "via"].into_iter().filter(|_| inherited));
        columns.extend(["can_assign", "can_revoke", "can_remove"].into_iter().filter(|_| with_actions));
        columns.extend(["name", "email", "suspended", "dormant"].into_iter().filter(is_used));
        act.connection.print(&reply, |reply| {
            (reply["seats"] != 0)
                .then(|| output::note(format_args!("{} of {} seats are taken", reply["seats_used"], reply["seats"])));
            output::fields(&reply["members"], &columns)
        })
    }
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Remove { pair: Pair { subject, resource }, successor, delete_unshared, change } => {
                let fields = json!({
                    "subject": subject,
                    "resource": resource,
                    "successor": successor,
                    "delete_unshared": delete_unshared,
                });
                change.send("RemoveMember", fields).await
            }
            Self::Suspend(suspension) => suspension.send("SuspendMember").await,
            Self::Reinstate(suspension) => suspension.send("ReinstateMember").await,
            Self::Seats { resource, seats, change } => {
                change.send("SetSeats", json!({"resource": resource, "seats": seats})).await
            }
            Self::Label { object, name, email, within, why, connection } => {
                let label = merged([json!({"object": object, "name": name, "email": email})]);
                let labels = json!({"labels": [label], "within": within});
                why.report(&connection, &connection.call("SetLabels", merged([labels, why.fields()])).await?)
            }
            Self::Members(members) => members.show().await,
            Self::Memberships { subject, resource_type, within, act } => {
                let request = json!({"subject": subject, "resource_type": resource_type, "within": within});
                let columns = ["resource", "role", "name", "via", "expires_at", "dormant"];
                act.list("ListMemberships", request, "memberships", &columns).await
            }
            Self::Children { resource, resource_type, act } => {
                let reply = act
                    .send("ListChildren", json!({"resource": resource, "resource_type": resource_type}), usize::MAX)
                    .await?;
                let row = |child: &Value| vec![text(child), text(&reply["names"][child.as_str().unwrap_or_default()])];
                let rows = reply["resources"].as_array().into_iter().flatten().map(row);
                act.connection.print(&reply, |_| output::table(&["resource", "name"], rows))
            }
            Self::Roles { scope, act } => {
                let columns = ["name", "resource_type", "holders", "can_assign", "can_invite"];
                act.list("ListRoles", json!({"scope": scope}), "roles", &columns).await
            }
        }
    }
}
