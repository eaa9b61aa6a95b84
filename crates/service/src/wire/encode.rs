//! The model's values as protobuf messages.

use rolegate_client::v1;
use rolegate_client::v1::change::Kind;
use rolegate_core::model::{
    Change, Condition, Footprint, PolicySource, Relationship, Restriction, RowDetails, TransferRow,
};

use super::convert::{timestamp, to_struct};
use super::moves;

fn condition(condition: &Condition) -> v1::Condition {
    v1::Condition {
        name: condition.name.to_string(),
        context: (!condition.context.is_empty()).then(|| to_struct(&condition.context)),
    }
}

pub fn relationship(Relationship { grant, terms }: &Relationship) -> v1::Relationship {
    v1::Relationship {
        resource: grant.resource.to_string(),
        relation: grant.relation.to_string(),
        subject: grant.subject.to_string(),
        expires_at: terms.expires_at.map(timestamp),
        condition: terms.condition.as_deref().map(condition),
    }
}

pub fn policy_source(source: &PolicySource) -> v1::PolicySource {
    v1::PolicySource { name: source.name.clone(), text: source.text.clone(), modules: source.modules.clone() }
}

pub fn change(change: &Change) -> v1::Change {
    let kind = match change {
        Change::Write(new) => Kind::Write(relationship(new)),
        Change::Delete(grant) => Kind::Delete(relationship(&grant.clone().permanent())),
        Change::WriteRole(role) => Kind::WriteRole(v1::CustomRole {
            scope: role.scope.to_string(),
            name: role.name.to_string(),
            description: role.description.clone(),
            resource_type: role.resource_type.to_string(),
            permissions: role.permissions.clone(),
        }),
        Change::DeleteRole { scope, name } => {
            Kind::DeleteRole(v1::CustomRole { scope: scope.to_string(), name: name.to_string(), ..Default::default() })
        }
        Change::Impose(imposed) => restriction(imposed, false),
        Change::Lift(lifted) => restriction(lifted, true),
        Change::Move(current) => Kind::TenantMove(moves::encode(&current.tenant, Some(current))),
        Change::EndMove(tenant) => Kind::TenantMove(moves::encode(tenant, None)),
        Change::Policy { source, .. } => Kind::Policy(policy_source(source)),
    };
    let policy_version = if let Change::Policy { version, .. } = change { *version } else { 0 };
    v1::Change { kind: Some(kind), policy_version }
}

fn restriction(restriction: &Restriction, lifted: bool) -> Kind {
    let resource = restriction.resource().map(ToString::to_string).unwrap_or_default();
    match restriction {
        Restriction::Suspension { subject, .. } => {
            Kind::Suspension(v1::Suspension { subject: subject.to_string(), resource, lifted })
        }
        Restriction::SeatLimit { seats, .. } => Kind::SeatLimit(v1::SeatLimit { resource, seats: *seats, lifted }),
    }
}

pub fn footprint(footprint: &Footprint) -> v1::Footprint {
    v1::Footprint {
        change_count: footprint.changes as u64,
        tenants: footprint.tenants.iter().map(|tenant| tenant.0).collect(),
        shared: footprint.shared,
        regroups: footprint.regroups,
        left_out: footprint.is_left_out,
    }
}

pub fn row(row: &TransferRow) -> v1::ImportRow {
    match row {
        TransferRow::Record(record) => {
            v1::ImportRow { record: serde_json::json!(record).to_string(), ..Default::default() }
        }
        TransferRow::Change(changed, RowDetails { unstated, origin, is_restored }) => v1::ImportRow {
            change: Some(change(changed)),
            restored: *is_restored,
            keep_expiry: unstated.expiry,
            keep_condition: unstated.condition,
            keep_context: unstated.context,
            granted_by: origin.granted_by.clone(),
            granted_at: origin.granted_at.map(timestamp),
            caller: origin.caller.clone(),
            reason: origin.reason.clone(),
            ..Default::default()
        },
    }
}
