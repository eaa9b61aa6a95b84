//! Shapes what the store and the policy hold into the messages of listings.

use rolegate_client::v1;
use rolegate_core::model::{AuditEvent, Listed, Object};
use rolegate_service::service::{Invitation, Listing, MemberLine, MembershipLine, Permission, Role};
use rolegate_service::wire::convert::timestamp;
use rolegate_service::wire::encode;

/// As much of a page as fits in a message, and the token of the next.
pub fn page<T, M: prost::Message>(listing: &Listing<T>, convert: impl Fn(&T) -> M) -> (Vec<M>, String) {
    listing.cut(convert, M::encoded_len)
}

/// A count as a reply has it.
pub fn count(count: usize) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

pub fn member(line: &MemberLine) -> v1::Member {
    let Listed { member, via, gives, stored_label, .. } = &line.listed;
    let v1::Relationship { resource, relation, subject, expires_at, condition } =
        encode::relationship(&member.relationship);
    v1::Member {
        subject,
        role: relation,
        expires_at,
        condition,
        granted_by: member.granted_by.clone(),
        caller: member.caller.clone(),
        granted_at: Some(member.granted_at).filter(|time| time.micros() > 0).map(timestamp),
        reason: member.reason.clone(),
        resource,
        via: via.as_ref().map(|group| group.object.to_string()).unwrap_or_default(),
        effective_role: gives.to_string(),
        name: stored_label.name.clone(),
        email: stored_label.email.clone(),
        suspended: line.is_suspended,
        dormant: line.is_dormant,
        can_assign: line.can_assign.iter().map(ToString::to_string).collect(),
        can_revoke: line.can_revoke,
        can_remove: line.can_remove,
    }
}

pub fn membership(line: &MembershipLine) -> v1::Membership {
    let MembershipLine { key: [resource, role, via], expires_at, is_dormant, name, .. } = line.clone();
    v1::Membership { resource, role, via, expires_at: expires_at.map(timestamp), name, dormant: is_dormant }
}

pub fn invitation(Invitation { invite, obstacle, resource_name, inviter_name, .. }: &Invitation) -> v1::Invitation {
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
        unusable_reason: obstacle.map(|reason| reason.name().to_owned()).unwrap_or_default(),
        reason: invite.reason.clone(),
        role_expires_in: invite.role_lifetime.and_then(|lifetime| lifetime.try_into().ok()),
        resource_name: resource_name.clone(),
        inviter_name: inviter_name.clone(),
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
        changes: event.changes.iter().map(encode::change).collect(),
        revision: event.revision.clone(),
    }
}

pub fn role(role: &Role) -> v1::Role {
    let Role { name, description, resource_type, permissions, custom, rank, holders, can_assign, can_invite, .. } =
        role.clone();
    v1::Role {
        name,
        description,
        resource_type,
        permissions,
        custom,
        rank,
        holders: count(holders),
        can_assign,
        can_invite,
    }
}

pub fn permission(
    Permission { name, description, resource_type, aliases, grantable, .. }: Permission,
) -> v1::Permission {
    v1::Permission { name, description, resource_type, aliases, grantable }
}
