//! Shapes what the ledger and the policy hold into the messages of listings.

use fixedbitset::FixedBitSet;

use super::convert::timestamp;
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::model::{AuditEvent, Grant, Invite, Member, Object};
use crate::policy::{Policy, SlotKind, Type};
use crate::{rules, v1};

pub fn member(member: &Member) -> v1::Member {
    let v1::Relationship { relation, subject, expires_at, condition, .. } = (&member.relationship).into();
    v1::Member {
        subject,
        role: relation,
        expires_at,
        condition,
        granted_by: member.granted_by.clone(),
        caller: member.caller.clone(),
        granted_at: Some(timestamp(member.granted_at)),
        reason: member.reason.clone(),
    }
}

/// The place of a relationship in a listing. No name has a line break in it.
pub fn cursor(member: &Member) -> String {
    let Grant { resource, relation, subject } = &member.relationship.grant;
    format!("{resource}\n{relation}\n{subject}")
}

pub fn parse_cursor(cursor: &str) -> Option<[String; 3]> {
    cursor.split('\n').map(str::to_owned).collect::<Vec<_>>().try_into().ok()
}

pub fn invitation(eval: Evaluator<'_>, invite: &Invite) -> v1::Invitation {
    let obstacle = rules::unusable(eval, invite);
    v1::Invitation {
        invite_id: invite.id.to_string(),
        resource: invite.resource.to_string(),
        role: invite.role.to_string(),
        email: invite.email.clone().unwrap_or_default(),
        inviter: invite.inviter.as_ref().map(Object::to_string).unwrap_or_default(),
        created_at: Some(timestamp(invite.created_at)),
        expires_at: Some(timestamp(invite.expires_at)),
        max_uses: invite.max_uses.unwrap_or(0),
        unlimited_uses: invite.max_uses.is_none(),
        uses: u32::try_from(invite.uses).unwrap_or(u32::MAX),
        usable: obstacle.is_none(),
        unusable_reason: obstacle.map(|error| error.reason().name().to_owned()).unwrap_or_default(),
        reason: invite.reason.clone(),
    }
}

pub fn event(event: &AuditEvent) -> v1::AuditEvent {
    v1::AuditEvent {
        id: event.id.to_string(),
        time: Some(timestamp(event.time)),
        action: event.action.clone(),
        outcome: event.outcome.name().to_owned(),
        actor: event.actor.clone(),
        caller: event.caller.clone(),
        resource: event.resource.clone(),
        subject: event.subject.clone(),
        role: event.role.clone(),
        reason: event.reason.clone(),
        refusal: event.refusal.clone(),
        detail: event.detail.clone(),
        changes: event.changes.iter().map(Into::into).collect(),
        revision: event.revision.clone(),
    }
}

/// The scope's own type, and those that it defines custom roles for.
fn types_in<'a>(policy: &'a Policy, scope: &'a Type) -> impl Iterator<Item = &'a Type> {
    std::iter::once(scope)
        .chain(policy.types.iter().filter(|ty| ty.id != scope.id && ty.custom_scope == Some(scope.id)))
}

fn permissions_in(policy: &Policy, ty: &Type, held: &FixedBitSet) -> Vec<String> {
    let slots = ty.sorted.iter().map(|slot| &policy[*slot]);
    slots
        .filter(|slot| matches!(slot.kind, SlotKind::Permission { .. }) && held.contains(slot.bit))
        .map(|slot| slot.name.to_string())
        .collect()
}

/// Each role that can be given in `scope`, with a key by which the list is sorted.
pub fn roles(graph: &Graph, scope: &Object, scope_type: &Type) -> Vec<(String, v1::Role)> {
    let (policy, mut roles) = (graph.policy(), Vec::new());
    for (ty, relation) in
        types_in(policy, scope_type).flat_map(|ty| ty.roles.iter().map(move |role| (ty, &policy[*role])))
    {
        let mut held = FixedBitSet::new();
        relation
            .role
            .iter()
            .flat_map(|role| &role.includes)
            .for_each(|role| held.union_with(&policy[policy[*role].slot].gives));
        let role = v1::Role {
            name: relation.name.to_string(),
            description: policy[relation.slot].description.clone(),
            resource_type: ty.name.to_string(),
            permissions: permissions_in(policy, ty, &held),
            custom: false,
            rank: relation.role.as_ref().and_then(|role| role.rank).map_or(0, u32::from),
        };
        roles.push((format!("0{:08}", roles.len()), role));
    }
    for custom in graph.roles().in_scope(scope) {
        let role = v1::Role {
            name: custom.definition.name.to_string(),
            description: custom.definition.description.clone(),
            resource_type: custom.definition.resource_type.to_string(),
            permissions: permissions_in(policy, &policy[custom.ty], &custom.gives),
            custom: true,
            rank: 0,
        };
        roles.push((format!("1{}", role.name), role));
    }
    roles.sort_by(|a, b| a.0.cmp(&b.0));
    roles
}

pub fn catalogue(policy: &Policy, scope: &Type) -> Vec<v1::Permission> {
    let slots = types_in(policy, scope).flat_map(|ty| ty.permissions.iter().map(move |slot| (ty, &policy[*slot])));
    slots
        .map(|(ty, slot)| v1::Permission {
            name: slot.name.to_string(),
            description: slot.description.clone(),
            resource_type: ty.name.to_string(),
            aliases: slot.aliases.clone(),
            grantable: ty.custom_scope.is_some() && slot.kind == SlotKind::Permission { grantable: true },
        })
        .collect()
}
