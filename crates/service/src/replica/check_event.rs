//! A check that goes to the audit log, and the tenant at whose cost it waits to be stored.

use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock};

use rolegate_core::graph::Graph;
use rolegate_core::model::{AuditEvent, ObjectRef, Outcome, Revision, Time, gaps};
use rolegate_core::policy::Policy;

#[derive(Clone, Debug)]
pub struct CheckEvent {
    pub time: Time,
    pub revision: Revision,
    pub caller: Arc<str>,
    pub subject: String,
    pub permission: String,
    pub resource: String,
    /// Where the resource lay when the check was decided. By now, its id may be another tenant's.
    pub scopes: Vec<String>,
    pub is_allowed: bool,
}

impl CheckEvent {
    pub fn into_audit_event(self) -> AuditEvent {
        let outcome = if self.is_allowed { Outcome::Allowed } else { Outcome::Denied };
        AuditEvent {
            moment: (self.revision.number, i16::MAX),
            scopes: self.scopes,
            resource: self.resource,
            subject: self.subject,
            role: self.permission,
            ..AuditEvent::new(self.time, "Check", outcome, &self.caller)
        }
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let texts = [&self.subject, &self.permission, &self.resource].into_iter().chain(&self.scopes);
        size_of::<Self>() + texts.map(|text| size_of::<String>() + text.len()).sum::<usize>()
    }
}

/// Whose part of a queue an event takes: that of the nearest tenant. What lies in no tenant has the default one.
///
/// It is worked out for every denial of a flood, so it is a quicker hash than a [`rolegate_core::model::TenantKey`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Share(u64);

impl Share {
    #[inline]
    pub fn named(ty: &str, id: &str) -> Self {
        static HASHER: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);
        Self(HASHER.hash_one((ty, id)))
    }

    #[inline]
    pub fn of_resource(graph: &Graph, resource: &str) -> Self {
        resource.split_once(':').map(|(ty, id)| Self::of_object(graph, ObjectRef { ty, id })).unwrap_or_default()
    }

    #[inline]
    pub fn of_object(graph: &Graph, resource: ObjectRef<'_>) -> Self {
        let tenant = gaps::ignoring(|| graph.tenant(graph.find(resource)));
        let share = |tenant| graph.id(tenant).with_text(|id| Self::named(&graph.type_of(tenant).name, id));
        tenant.map(share).unwrap_or_default()
    }

    /// The same, for an event whose tenant may not be in memory.
    pub fn of_event(policy: &Policy, event: &CheckEvent) -> Self {
        let mut scopes = event.scopes.iter().filter_map(|scope| scope.split_once(':'));
        let tenant = scopes.find(|(ty, _)| policy.find_type(ty).is_some_and(|ty| ty.is_tenant));
        tenant.map(|(ty, id)| Self::named(ty, id)).unwrap_or_default()
    }
}
