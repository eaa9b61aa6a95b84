//! `rolegate demo`: a made-up tenant to look at in the console.
//!
//! It is drawn from whatever policy the server runs. A step that the policy has no room for is left out.

use anyhow::Context;
use clap::Args;
use rolegate_core::model::PolicySource;
use rolegate_core::model::search::sort_key;
use rolegate_core::policy::{Policy, SlotKind, Type};
use rolegate_service::remote::{Authorized, dynamic};
use serde_json::{Value, json};
use tonic::Code;

use super::connection::{Connection, refusal};
use super::flags::merged;
use super::output;
use super::output::text;

/// The first owns the tenant.
const PEOPLE: [&str; 10] = [
    "Olga Petrova",
    "Ann Okafor",
    "Bruno Silva",
    "Chen Wei",
    "Dana Levi",
    "Émile Fournier",
    "Farah Haddad",
    "Gus Lindqvist",
    "Hana Sato",
    "Ivan Novak",
];
const GROUPS: [&str; 2] = ["Engineering", "Support"];
const PLACES: [&str; 3] = ["Apollo", "Borealis", "Cascade"];

#[derive(Args)]
pub struct Demo {
    #[command(flatten)]
    connection: Connection,
}

struct Builder<'a> {
    channel: Authorized,
    policy: &'a Policy,
    ty: &'a Type,
    tenant: String,
    people: Vec<String>,
}

/// The first word of `name`, in ASCII.
fn handle(name: &str) -> String {
    sort_key(name.split(' ').next().unwrap_or_default())
}

impl Demo {
    pub async fn run(self) -> anyhow::Result<()> {
        let reply = self.connection.call("GetPolicy", json!({})).await?;
        let policy = Policy::compile(&serde_json::from_value::<PolicySource>(reply["policy"].clone())?)?;
        let with_roles = || policy.types_as_written().filter(|ty| !ty.roles.is_empty());
        let ty =
            with_roles().find(|ty| ty.is_tenant).or_else(|| with_roles().next()).context("the policy has no roles")?;
        let accepted = ty.roles.iter().flat_map(|role| &policy[*role].subjects.accepted);
        let person = accepted.map(|it| &policy[it.kind]).find(|kind| kind.set.is_none());
        let person = &policy[person.with_context(|| format!("no person can have a role on a {}", ty.name))?.ty].name;
        let people = PEOPLE.iter().map(|name| format!("{person}:demo-{}", handle(name))).collect();
        let builder = Builder {
            channel: self.connection.open().await?,
            policy: &policy,
            ty,
            tenant: format!("{}:demo", ty.name),
            people,
        };

        let tenant = &builder.tenant;
        let owner = &builder.people[0];
        // A server with no console says so before anything is made.
        let session = json!({"actor": owner, "resource": tenant, "expires_in": "43200s"});
        self.connection.call("CreateSession", merged([session.clone(), json!({"dry_run": true})])).await?;
        let present = json!({"as_operator": true, "resource": tenant, "page_size": 1});
        if self.connection.call("ListMembers", present).await?["total"] == 0 {
            builder.fill().await?;
            output::note(format_args!("made {tenant}; this link opens it as {owner}, once:"));
        } else {
            output::note(format_args!("{tenant} is there already; this link opens it as {owner}, once:"));
        }
        let reply = self.connection.call("CreateSession", session).await?;
        self.connection.print(&reply, |reply| output::line(text(&reply["url"])))
    }
}

impl Builder<'_> {
    /// Returns whether the policy allowed it.
    async fn offer(&self, rpc: &str, request: Value) -> anyhow::Result<bool> {
        const REFUSALS: [Code; 5] = [
            Code::InvalidArgument,
            Code::PermissionDenied,
            Code::FailedPrecondition,
            Code::AlreadyExists,
            Code::NotFound,
        ];
        match dynamic::call(self.channel.clone(), rpc, request).await {
            Err(status) if !REFUSALS.contains(&status.code()) => Err(refusal(status)),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// As the owner where they may, and otherwise as an operator.
    async fn write(&self, rpc: &str, request: Value) -> anyhow::Result<bool> {
        for actor in [json!({"actor": self.people[0]}), json!({"as_operator": true})] {
            let request = merged([request.clone(), actor]);
            if self.offer(rpc, merged([request.clone(), json!({"dry_run": true})])).await? {
                return self.offer(rpc, request).await;
            }
        }
        Ok(false)
    }

    async fn assign(&self, subject: &str, role: &str, resource: &str, more: Value) -> anyhow::Result<bool> {
        self.write("AssignRole", merged([json!({"subject": subject, "role": role, "resource": resource}), more])).await
    }

    async fn label(&self, object: &str, name: &str, email: Option<String>) -> anyhow::Result<bool> {
        self.offer("SetLabels", json!({"labels": [merged([json!({"object": object, "name": name, "email": email})])]}))
            .await
    }

    /// Its first role, and the others. With no others, the first stands in.
    fn roles(&self, ty: &Type) -> (&str, Vec<&str>) {
        let names: Vec<&str> = ty.roles.iter().map(|role| self.policy[*role].name.as_str()).collect();
        (names.first().copied().unwrap_or_default(), names[usize::from(names.len() > 1)..].to_vec())
    }

    async fn fill(&self) -> anyhow::Result<()> {
        let tenant = &self.tenant;
        let (top, others) = self.roles(self.ty);
        self.write("CreateResource", json!({"resource": tenant})).await?;
        self.assign(&self.people[0], top, tenant, json!({})).await?;
        self.label(tenant, "Acme Corporation", None).await?;
        for (place, (person, name)) in self.people.iter().zip(PEOPLE).enumerate() {
            self.label(person, name, Some(format!("{}@example.com", handle(name)))).await?;
            let terms = if place == 3 { json!({"expires_in": "2592000s", "reason": "Contractor"}) } else { json!({}) };
            if place > 0 {
                // The first half are those who get roles beneath, which may require a high one here.
                let role = others[if place < 5 { place % 2 * (others.len() - 1).min(2) } else { place % others.len() }];
                self.assign(person, role, tenant, terms).await?;
            }
        }
        self.fill_beneath().await?;
        self.define_roles().await?;
        for (email, role) in ["jo@example.com", "kofi@example.com"].into_iter().zip(others.iter().cycle()) {
            self.write("Invite", json!({"resource": tenant, "role": role, "email": email})).await?;
        }
        self.write(
            "Invite",
            json!({"resource": tenant, "role": others.last(), "max_uses": 20, "reason": "Spring workshop"}),
        )
        .await?;
        self.write("SetSeats", json!({"resource": tenant, "seats": 25})).await?;
        self.write("SuspendMember", json!({"subject": self.people[7], "resource": tenant, "reason": "On leave"}))
            .await?;
        // One refusal, for the audit log.
        let hopeful = &self.people[9];
        self.offer("AssignRole", json!({"actor": hopeful, "subject": hopeful, "role": top, "resource": tenant}))
            .await
            .map(drop)
    }

    /// Groups come first, so that they can be given roles on the rest.
    async fn fill_beneath(&self) -> anyhow::Result<()> {
        let policy = self.policy;
        let mut sets = Vec::new();
        let set_of = |ty: &Type| policy.kinds.iter().filter(|kind| kind.ty == ty.id).find_map(|kind| kind.set);
        let mut types: Vec<&Type> =
            self.ty.children.iter().map(|link| &policy[policy[*link].ty]).filter(|ty| !ty.roles.is_empty()).collect();
        types.sort_by_key(|ty| set_of(ty).is_none());
        for ty in types {
            let set = set_of(ty);
            let (_, roles) = self.roles(ty);
            for (place, name) in if set.is_some() { &GROUPS[..] } else { &PLACES }.iter().enumerate() {
                let resource = format!("{}:demo-{}", ty.name, handle(name));
                if !self.write("CreateResource", json!({"resource": resource, "parent": self.tenant})).await? {
                    continue;
                }
                self.label(&resource, name, None).await?;
                let holders = self.people[1 + 2 * place..][..2]
                    .iter()
                    .chain(sets.iter().skip(1 - place.min(1)).take(1).filter(|_| set.is_none()));
                for (holder, role) in holders.zip(roles.iter().cycle()) {
                    self.assign(holder, role, &resource, json!({})).await?;
                }
                sets.extend(set.map(|set| format!("{resource}#{}", policy[set].name)));
            }
        }
        Ok(())
    }

    async fn define_roles(&self) -> anyhow::Result<()> {
        let types = self.policy.types_as_written().filter(|ty| ty.custom_scope == Some(self.ty.id));
        for (ty, name) in types.zip(["Help desk", "Reviewer"]) {
            let slots = ty.permissions.iter().map(|slot| &self.policy[*slot]);
            let grantable = slots.filter(|slot| slot.kind == SlotKind::Permission { grantable: true });
            let permissions: Vec<_> = grantable.map(|slot| &slot.name).take(2).collect();
            let role =
                json!({"scope": self.tenant, "name": name, "resource_type": ty.name, "permissions": permissions});
            self.write("CreateRole", merged([role, json!({"description": "Made by this tenant, for its own needs"})]))
                .await?;
            if ty.id == self.ty.id {
                self.assign(&self.people[8], name, &self.tenant, json!({})).await?;
            }
        }
        Ok(())
    }
}
