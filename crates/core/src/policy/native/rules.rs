//! Compiles the `rules` of a type: who may make each write.

use super::declared::Declared;
use super::file::{CustomRolesFile, EscalationFile, MaskFile, MoveFile, Moves, Or, RoleFile};
use crate::policy::builder::Builder;
use crate::policy::expr::Expr;
use crate::policy::shape::Table;
use crate::policy::{Authority, Escalation, Mask, Move, Needs, RelationId, SlotKind, TypeId, Word, WriteRules};

pub fn define(builder: &mut Builder<'_>, declared: &Declared) {
    let file = &declared.file.rules;
    let mut this = Rules { builder, ty: declared.ty };
    let create = file.create.as_ref().map(Or::long).unwrap_or_default();
    let invite = file.invite.as_ref().map(Or::long).unwrap_or_default();
    let remove = file.remove.as_ref().map(Or::long).unwrap_or_default();
    let delete = file.delete.as_ref().map(Or::long).unwrap_or_default();

    let assign = this.needs(file.assign.as_ref()).unwrap_or_default();
    let revoke = this.needs(file.revoke.as_ref());
    let invite_needs = this.needs(invite.needs.as_ref()).unwrap_or_default();
    let authority = Authority { assign, revoke: revoke.unwrap_or(assign), replace: assign, invite: invite_needs };
    let mut assigners = vec![assign];
    for (relation, role) in &declared.roles {
        assigners.push(this.role_authority(*relation, role, authority, revoke));
    }
    assigners.dedup();

    let create_needs = this.needs(create.needs.as_ref()).unwrap_or_default();
    let moves = match &file.moves {
        None => &[],
        Some(Moves::One(one)) => std::slice::from_ref(one),
        Some(Moves::Several(several)) => several.as_slice(),
    };
    let list_members = this.needs(file.list_members.as_ref()).map_or(assigners, |needs| vec![needs]);
    let member_details = this.needs(file.member_details.as_ref());
    let rules = WriteRules {
        create: create_needs,
        creator_gets: create.creator_gets.iter().filter_map(|name| this.builder.role_named(this.ty, name)).collect(),
        names_owner: create.names_owner,
        creates_anonymously: create.anonymous,
        authority,
        default_role: invite.default_role.and_then(|name| this.builder.role_named(this.ty, &name)),
        remove: this.needs(remove.needs.as_ref()).unwrap_or_default(),
        names_successor: remove.successor,
        deletes_unshared: remove.delete_unshared,
        member_details: member_details.map_or_else(|| list_members.clone(), |needs| vec![needs]),
        list_members,
        list_children: file.list_children.as_ref().map(|rule| this.list_children(rule)),
        audit: this.needs(file.audit.as_ref()),
        delete: this.needs(delete.needs.as_ref()).unwrap_or_default(),
        keeps_contents: delete.keep_contents,
        moves: moves.iter().map(|rule| this.move_rule(&rule.long(), create_needs)).collect(),
        custom_roles: file.custom_roles.as_ref().map(|custom| this.custom_roles(custom)).unwrap_or_default(),
        escalation: this.escalation(file.escalation.as_ref()),
        mask: file.mask.as_ref().and_then(|mask| this.mask(mask)),
    };
    this.check_coherence(&rules, &declared.name);
    this.builder.policy[declared.ty].rules = rules;
}

struct Rules<'a, 'b> {
    builder: &'a mut Builder<'b>,
    ty: TypeId,
}

impl Rules<'_, '_> {
    fn needs(&mut self, source: Option<&Word>) -> Option<Needs> {
        let source = source?;
        Some(match source.text.trim() {
            "anyone" => Needs::Anyone,
            "nobody" => Needs::Operator,
            _ => {
                let expr = Expr::parse(source, self.builder.diagnostics)?;
                let slot = self.builder.add_slot(self.ty, &expr.to_string(), SlotKind::Rule, source.place);
                self.builder.define(slot, &expr, None);
                Needs::Slot(slot)
            }
        })
    }

    /// Applies a role's own rules over the type's, and returns what assigning it needs.
    fn role_authority(
        &mut self,
        relation: RelationId,
        file: &RoleFile,
        base: Authority,
        revoke: Option<Needs>,
    ) -> Needs {
        let own_assign = self.needs(file.assign.as_ref());
        let own_revoke = self.needs(file.revoke.as_ref());
        let assign = own_assign.unwrap_or(base.assign);
        let authority = Authority {
            assign,
            revoke: own_revoke.or(own_assign).or(revoke).unwrap_or(assign),
            replace: own_revoke.unwrap_or(assign),
            // A role with its own rule for assigning must not be had more cheaply by invitation.
            invite: self.needs(file.invite.as_ref()).unwrap_or(match base.invite {
                Needs::Operator => Needs::Operator,
                invite => own_assign.unwrap_or(invite),
            }),
        };
        if let Some(role) = &mut self.builder.policy[relation].role {
            role.authority = authority;
        }
        assign
    }

    fn list_children(&mut self, file: &Or<Table<Word>>) -> Vec<(Option<TypeId>, Needs)> {
        let by_type = match file {
            Or::Short(rule) => return vec![(None, self.needs(Some(rule)).unwrap_or_default())],
            Or::Long(by_type) => &by_type.0,
        };
        let mut rules = Vec::new();
        for (name, rule) in by_type {
            let Some(child) = self.builder.type_named(name) else { continue };
            if !self.builder.policy.parent_types(child).any(|parent| parent == self.ty) {
                let parent = self.builder.policy[self.ty].name.clone();
                self.builder.error(name.place, format_args!("{} does not lie in {parent}", name.text));
            }
            rules.push((Some(child), self.needs(Some(rule)).unwrap_or_default()));
        }
        rules
    }

    fn move_rule(&mut self, file: &MoveFile, create: Needs) -> Move {
        let parent = self.builder.policy[self.ty].parent;
        let unshared = file.unshared.as_ref().zip(parent).and_then(|(name, link)| self.builder.on_targets(link, name));
        Move {
            needs: self.needs(file.needs.as_ref()).unwrap_or_default(),
            into: self.needs(file.into.as_ref()).unwrap_or(create),
            unshared: unshared.unwrap_or_default(),
        }
    }

    fn custom_roles(&mut self, file: &CustomRolesFile) -> Needs {
        for name in &file.types {
            let Some(ty) = self.builder.type_named(name) else { continue };
            let policy = &mut self.builder.policy;
            let scope = policy[self.ty].name.clone();
            if ty != self.ty && !policy.ancestor_types(ty).contains(&self.ty) {
                self.builder.error(name.place, format_args!("{} does not lie beneath {scope}", name.text));
            } else if policy[ty].custom_scope.replace(self.ty).is_some() {
                self.builder.error(name.place, format_args!("custom roles for {} already have a scope", name.text));
            }
        }
        self.needs(Some(&file.needs)).unwrap_or_default()
    }

    fn escalation(&mut self, file: Option<&EscalationFile>) -> Escalation {
        match file {
            None | Some(EscalationFile::Switch(true)) => Escalation::Guarded,
            Some(EscalationFile::Switch(false)) => Escalation::Off,
            Some(EscalationFile::Except { unless }) => match self.needs(Some(unless)) {
                Some(Needs::Slot(slot)) => {
                    // The exception is not itself something that the guard protects.
                    self.builder.policy[slot].kind = SlotKind::Part;
                    Escalation::GuardedUnless(slot)
                }
                Some(Needs::Anyone) => Escalation::Off,
                _ => Escalation::Guarded,
            },
        }
    }

    fn mask(&mut self, file: &MaskFile) -> Option<Mask> {
        let mut from = Vec::new();
        for name in &file.from {
            let Some(parent) = self.builder.type_named(name) else { continue };
            let policy = &self.builder.policy;
            let ty = &self.builder.policy[self.ty];
            let accepts = |role: &RelationId| {
                let own = policy.find_relation(ty, &policy[*role].name).filter(|own| policy.role(*own).is_some());
                let accepted = &policy[*role].subjects.accepted;
                own.is_some_and(|own| accepted.iter().all(|subject| policy[own].subjects.accepted.contains(subject)))
            };
            let fault = if !policy.parent_types(self.ty).any(|ty| ty == parent) {
                Some(format!("{} is not a parent of {}", name.text, ty.name))
            } else {
                let missing = policy[parent].roles.iter().find(|role| !accepts(role));
                missing.map(|role| {
                    format!("{} needs the role {} too, with the same subjects", ty.name, policy[*role].name)
                })
            };
            match fault {
                Some(fault) => self.builder.error(name.place, fault),
                None => from.push(parent),
            }
        }
        Some(Mask { from, owner: self.builder.role_named(self.ty, &file.owner)? })
    }

    /// Reports rules that no write could satisfy.
    fn check_coherence(&mut self, rules: &WriteRules, name: &Word) {
        let policy = &self.builder.policy;
        let ty = &self.builder.policy[self.ty];
        let mut faults = Vec::new();
        if ty.one_role_each && rules.creator_gets.len() > 1 {
            faults.push("allows one role each, so its creator can get only one".to_owned());
        }
        if rules.creates_anonymously && ty.roles.iter().any(|role| policy.is_kept(*role)) {
            faults.push("must keep a holder, so it cannot be created anonymously".to_owned());
        }
        if !rules.moves.is_empty() && ty.parent.is_none() {
            faults.push("has a rule for moving, but no parent".to_owned());
        }
        if rules.keeps_contents {
            let inside =
                policy.types_as_written().filter(|child| policy.parent_types(child.id).any(|parent| parent == ty.id));
            for child in inside {
                let stranded = policy.parent_types(ty.id).find(|up| !policy.parent_types(child.id).any(|ok| ok == *up));
                faults.extend(stranded.map(|up| {
                    format!("keeps its contents when deleted, but a {} cannot lie in a {}", child.name, policy[up].name)
                }));
            }
        }
        for fault in faults {
            self.builder.error(name.place, format_args!("{} {fault}", name.text));
        }
    }
}
