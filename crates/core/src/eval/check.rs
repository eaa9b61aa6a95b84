//! Checks: each is tried quickly, and then solved.

use fixedbitset::FixedBitSet;

use super::fast_path::FastPath;
use super::solver::Solver;
use super::suspension::SuspensionEffect;
use super::{Asker, Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::{ObjectRef, Result, SubjectRef, Truth, effort};
use crate::policy::{SlotId, SlotKind, Type};

/// A subject's effective roles and permissions on a resource, each sorted.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Access<'a> {
    pub roles: Vec<&'a str>,
    pub permissions: Vec<&'a str>,
}

impl<'a> Evaluator<'a> {
    /// May `subject` do `permission` to `resource`?
    pub fn check(&self, subject: SubjectRef<'_>, permission: &str, resource: ObjectRef<'_>) -> Result<bool> {
        let (asker, _, node, goal) = self.question(subject, permission, resource)?;
        self.decide(asker, node, goal)
    }

    /// [`Self::check`], or `None` if that would take more than a few hundred steps.
    #[inline]
    pub fn check_quickly(
        &self,
        subject: SubjectRef<'_>,
        permission: &str,
        resource: ObjectRef<'_>,
    ) -> Result<Option<bool>> {
        let (asker, ty, node) = self.pair(subject, resource)?;
        if self.is_anothers_record(asker, node) {
            return Ok(None);
        }
        self.about(node, ty.id).name_quickly(asker, ty, node, permission)
    }

    #[inline]
    fn name_quickly(&self, asker: Asker, ty: &Type, node: NodeId, permission: &str) -> Result<Option<bool>> {
        let Some(slot) = ty.find(permission) else {
            // Whether the name of a custom role is known to one who lacks it depends on all that they hold.
            let role = self.graph.custom_role_named(node, permission);
            let role = role.filter(|_| self.suspension_effect(asker, node) == SuspensionEffect::None);
            let answer = role.and_then(|role| FastPath::new(self, asker).goal(node, Goal::Custom(role.relation)));
            return Ok(answer.filter(|is_held| *is_held));
        };
        let goal = Goal::Slot(slot);
        Ok(match self.suspension_effect(asker, node) {
            SuspensionEffect::None => FastPath::new(self, asker).goal(node, goal),
            SuspensionEffect::Total => Some(false),
            SuspensionEffect::Partial => None,
        })
    }

    /// Everything that `subject` has on `resource`.
    pub fn access(&self, subject: SubjectRef<'_>, resource: ObjectRef<'_>) -> Result<Access<'a>> {
        if let Some(access) = self.access_quickly(subject, resource)? {
            return Ok(access);
        }
        let (asker, ty, node) = self.pair(subject, resource)?;
        let mut held = FixedBitSet::with_capacity(ty.slots.len());
        let mut custom = Vec::new();
        for slot in &ty.sorted {
            held.set(self.policy()[*slot].bit, self.holds(asker, node, *slot)?);
        }
        for role in self.graph.custom_roles_used(node) {
            custom.extend(
                self.decide(asker, node, Goal::Custom(role.relation))?.then_some(role.definition.name.as_str()),
            );
        }
        Ok(self.name_all(ty, &held, custom))
    }

    /// [`Self::access`] in one pass over the ways to have anything there, or `None` if any would take long.
    pub fn access_quickly(&self, subject: SubjectRef<'_>, resource: ObjectRef<'_>) -> Result<Option<Access<'a>>> {
        let (asker, ty, node) = self.pair(subject, resource)?;
        let eval = &self.about(node, ty.id);
        match eval.suspension_effect(asker, node) {
            SuspensionEffect::None if self.is_anothers_record(asker, node) => return Ok(None),
            SuspensionEffect::None => {}
            SuspensionEffect::Total => return Ok(Some(Access::default())),
            SuspensionEffect::Partial => return Ok(None),
        }
        let mut held = FixedBitSet::with_capacity(ty.slots.len());
        let mut custom = Vec::new();
        let mut gather = || {
            for (term, gives) in &ty.sources {
                if !gives.is_subset(&held) && FastPath::new(eval, asker).term(node, term)? {
                    held.union_with(gives);
                }
            }
            for role in self.graph.custom_roles_used(node) {
                if FastPath::new(eval, asker).goal(node, Goal::Custom(role.relation))? {
                    held.union_with(&role.gives);
                    custom.push(role.definition.name.as_str());
                }
            }
            Some(())
        };
        // A set also has what it is, which no term says.
        Ok((asker.set.is_none() && gather().is_some()).then(|| self.name_all(ty, &held, custom)))
    }

    fn name_all(&self, ty: &Type, held: &FixedBitSet, custom_roles: Vec<&'a str>) -> Access<'a> {
        let mut access = Access { roles: custom_roles, permissions: Vec::new() };
        if !held.is_clear() {
            access.permissions.reserve(ty.permissions.len());
            for slot in ty.sorted.iter().map(|slot| &self.policy()[*slot]).filter(|slot| held.contains(slot.bit)) {
                let names =
                    if matches!(slot.kind, SlotKind::Role(_)) { &mut access.roles } else { &mut access.permissions };
                names.push(&slot.name);
            }
        }
        access.roles.sort_unstable();
        access
    }

    pub fn holds(&self, asker: Asker, node: NodeId, slot: SlotId) -> Result<bool> {
        self.decide(asker, node, Goal::Slot(slot))
    }

    #[inline]
    pub fn decide(&self, asker: Asker, node: NodeId, goal: Goal) -> Result<bool> {
        let ty = match goal {
            Goal::Slot(slot) => self.policy()[slot].ty,
            Goal::Custom(_) if node == NodeId::UNKNOWN => return Ok(false),
            Goal::Custom(_) => self.graph.ty(node),
        };
        self.about(node, ty).decide_here(asker, node, goal)
    }

    #[inline]
    fn decide_here(&self, asker: Asker, node: NodeId, goal: Goal) -> Result<bool> {
        effort::spend(4);
        let answer = match self.suspension_effect(asker, node) {
            SuspensionEffect::None => self.work_out(asker, node, goal),
            SuspensionEffect::Total => Ok(false),
            SuspensionEffect::Partial => {
                let muted = || self.work_out(Asker { is_muted: true, ..asker }, node, goal).into();
                let is_outside = || match self.left_out_place().filter(|_| self.is_adrift(node)) {
                    Some(field) => Truth::Unknown(self.lacks(field)),
                    None => Truth::Yes,
                };
                Truth::from(self.work_out(asker, node, goal)).and(muted).and(is_outside).or_fail()
            }
        };
        if answer != Ok(false) && self.is_anothers_record(asker, node) && self.is_estranged(node) {
            return Ok(false);
        }
        answer
    }

    #[inline]
    fn work_out(&self, asker: Asker, node: NodeId, goal: Goal) -> Result<bool> {
        match FastPath::new(self, asker).goal(node, goal) {
            Some(answer) => Ok(answer),
            None => Solver::decide(self, asker, node, goal),
        }
    }
}
