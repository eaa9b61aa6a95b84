//! Checks a relationship against the policy. Stored, contextual and imported ones all pass through here.

use super::Graph;
use crate::model::{
    Condition, Error, Grant, InField, ObjectRef, Relationship, Result, SubjectRef, Terms, hint, limits, quoted,
};
use crate::policy::{Accepted, KindId, RelationId, Type, TypeId};

impl Graph {
    /// The role or link called `name`, or the custom role that some scope defines for `ty`.
    pub fn find_relation(&self, ty: &Type, name: &str) -> Option<RelationId> {
        self.policy.find_relation(ty, name).or_else(|| self.custom_relation(ty.id, name))
    }

    /// [`Self::find_relation`], among the scopes that are in memory.
    pub(super) fn relation_here(&self, ty: &Type, name: &str) -> Option<RelationId> {
        self.policy.find_relation(ty, name).or_else(|| self.roles.relation(ty.id, name))
    }

    /// The custom role called `name`, if any scope defines it for `ty`.
    pub fn custom_relation(&self, ty: TypeId, name: &str) -> Option<RelationId> {
        let found = self.roles.relation(ty, name);
        found.is_none().then(|| self.need_role_name(ty, name));
        found
    }

    /// Refuses a relationship that the policy has no place for. Whether a custom role belongs to the
    /// resource's own scope is [`Self::check_scope`]'s question.
    pub fn check(&self, Relationship { grant, terms }: &Relationship) -> Result<RelationId> {
        let resolved = self.resolve(grant.resource.view(), &grant.relation, grant.subject.view(), terms);
        resolved.map(|(_, relation, _)| relation)
    }

    /// Refuses a relationship that could not be stored on any terms, so that a mistyped revocation does
    /// not pass for a successful one.
    pub fn check_identity(&self, grant: &Grant) -> Result<()> {
        let policy = self.policy();
        let subject = grant.subject.view();
        let ty = policy.find_type(&grant.resource.ty);
        let subjects = ty.and_then(|ty| Some(policy.subjects(ty.id, self.find_relation(ty, &grant.relation)?)));
        let fits = |accepted: &Accepted| {
            Some(accepted.kind) == policy.find_kind(subject) && accepted.wildcard == subject.is_wildcard()
        };
        if subjects.is_some_and(|subjects| subjects.accepted.iter().any(fits)) {
            return Ok(());
        }
        self.check(&grant.clone().permanent()).map(drop)
    }

    /// The role or link called `name` on `resource`, where a custom role must be of its own scope.
    pub fn check_scope(&self, resource: ObjectRef<'_>, name: &str) -> Result<RelationId> {
        let ty = self.policy.type_named(resource.ty).field("resource")?;
        let node = self.find(resource);
        let custom = || self.custom_roles_at(node).map(|role| (role.definition.name.as_str(), role.relation));
        let found = self.policy.find_relation(ty, name).or_else(|| Some(self.custom_role_named(node, name)?.relation));
        found.ok_or_else(|| {
            ty.unknown("role", name, self.relation_names(ty).chain(custom().map(|(name, _)| name))).in_field("role")
        })
    }

    /// The error for a role that `ty` lacks. It suggests only the policy's names.
    pub fn unknown_role(&self, ty: &Type, name: &str) -> Error {
        ty.unknown("role", name, self.relation_names(ty)).in_field("role")
    }

    fn relation_names<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = &'a str> {
        ty.names().filter(|name| self.policy.find_relation(ty, name).is_some())
    }

    pub(super) fn resolve(
        &self,
        resource: ObjectRef<'_>,
        name: &str,
        subject: SubjectRef<'_>,
        terms: &Terms,
    ) -> Result<(TypeId, RelationId, KindId)> {
        let policy = self.policy();
        let ty = policy.type_named(resource.ty).field("resource")?;
        let relation = self.find_relation(ty, name).ok_or_else(|| self.unknown_role(ty, name))?;
        if policy.unstored_field(relation).is_some() {
            let message = format!("{name} is a field of {}, so it comes in a request's row and is not stored", ty.name);
            return Err(Error::invalid(message).in_field("role"));
        }
        let parts = [resource.ty, ":", resource.id, name, subject.object.ty, ":", subject.object.id];
        let bytes = parts.map(str::len).iter().sum::<usize>() + subject.set.map_or(0, |set| 1 + set.len());
        limits::at_most(bytes, limits::RELATIONSHIP_BYTES, "bytes in a relationship")?;
        if ty.parent == Some(relation) && !terms.is_permanent() {
            return Err(Error::invalid("a parent link takes no expiry and no condition").in_field("role"));
        }
        let condition = terms
            .condition
            .as_ref()
            .map(|condition| self.resolve_condition(condition).field("condition"))
            .transpose()?;
        let accepted = &policy.subjects(ty.id, relation).accepted;
        let kind = policy.find_kind(subject);
        match kind.map(|kind| Accepted { kind, wildcard: subject.is_wildcard(), condition }) {
            Some(given) if accepted.contains(&given) => Ok((ty.id, relation, given.kind)),
            _ => {
                policy.type_named(subject.object.ty).field("subject")?;
                let takes: Vec<String> = accepted.iter().map(|accepted| policy.describe(*accepted)).collect();
                let with = condition.map(|id| format!(" with {}", policy[id].name)).unwrap_or_default();
                let given = quoted(&format!("{subject}{with}"));
                Err(Error::invalid(format!("{name} on {} takes [{}], not {given}", ty.name, takes.join(", ")))
                    .in_field("subject"))
            }
        }
    }

    fn resolve_condition(&self, condition: &Condition) -> Result<crate::policy::ConditionId> {
        let id = self.policy.find_condition(&condition.name).ok_or_else(|| {
            let hint = hint(&condition.name, self.policy.conditions.iter().map(|known| known.name.as_str()));
            Error::unknown(format!("unknown condition {}{hint}", quoted(&condition.name)))
        })?;
        self.policy[id].check_context(&condition.context).field("context").map(|()| id)
    }
}
