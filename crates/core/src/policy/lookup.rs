//! Finds things in a compiled policy by the names that requests use.

use fixedbitset::FixedBitSet;

use super::{
    Accepted, Authority, ConditionId, Feed, KindId, Needs, Policy, RelationId, Role, SlotId, SlotKind, Subjects, Term,
    Type, TypeId,
};
use crate::model::{Error, Grant, Result, SubjectRef, check_name, hint, quoted, reachable};

impl Policy {
    #[inline]
    pub fn find_type(&self, name: &str) -> Option<&Type> {
        self.type_names.get(name).map(|id| &self[*id])
    }

    #[inline]
    pub fn type_named(&self, name: &str) -> Result<&Type> {
        self.find_type(name).ok_or_else(|| {
            let known = self.types_as_written().map(|ty| ty.name.as_str());
            let unknown = || Error::unknown(format!("unknown type {}{}", quoted(name), hint(name, known)));
            check_name(name).err().unwrap_or_else(unknown)
        })
    }

    pub fn types_as_written(&self) -> impl Iterator<Item = &Type> {
        self.written.iter().map(|ty| &self[*ty])
    }

    /// Whether one of the type `name` can be given a role as itself, as a person is.
    pub fn holds_roles(&self, name: &str) -> bool {
        self.find_type(name).is_some_and(|ty| ty.holds_roles)
    }

    pub fn has_tenants(&self) -> bool {
        self.types_as_written().any(|ty| ty.is_tenant)
    }

    /// Whether the data that fits both policies is cut into the same tenants by both.
    pub fn has_same_tenants(&self, other: &Self) -> bool {
        let place = |ty: &Type| (ty.is_tenant, ty.is_tenanted, ty.parent.is_some());
        self.types_as_written().all(|ty| other.find_type(&ty.name).is_none_or(|same| place(ty) == place(same)))
    }

    pub fn tenant_types(&self) -> Vec<String> {
        self.types_as_written().filter(|ty| ty.is_tenant).map(|ty| ty.name.to_string()).collect()
    }

    /// Whether a resource of some type for which `is_wanted` holds can lie beneath one of `ty`.
    pub fn has_beneath(&self, ty: TypeId, is_wanted: impl Fn(&Type) -> bool) -> bool {
        self.types_as_written().any(|below| is_wanted(below) && self.ancestor_types(below.id).contains(&ty))
    }

    /// The kind of `subject`, unless it is a set that no relation takes.
    pub fn find_kind(&self, subject: SubjectRef<'_>) -> Option<KindId> {
        let ty = self.find_type(subject.object.ty)?;
        let Some(name) = subject.set else { return Some(ty.id.kind()) };
        // Only by its main name: the store compares subjects as text, so each must have one spelling.
        let set = &self[ty.find(name).filter(|slot| self[*slot].name == name)?];
        set.feeds.iter().find_map(|feed| if let Feed::Set(kind) = feed { Some(*kind) } else { None })
    }

    pub fn find_condition(&self, name: &str) -> Option<ConditionId> {
        self.conditions.iter().position(|condition| condition.name == name).map(ConditionId::at)
    }

    /// The role or link of `ty` that is called `name`.
    pub fn find_relation(&self, ty: &Type, name: &str) -> Option<RelationId> {
        match self[ty.find(name)?].kind {
            SlotKind::Role(relation) | SlotKind::Link(relation) => Some(relation),
            _ => None,
        }
    }

    /// The role or link that `grant` names, unless that is a custom role.
    pub fn relation_of(&self, grant: &Grant) -> Option<RelationId> {
        self.find_relation(self.find_type(&grant.resource.ty)?, &grant.relation)
    }

    /// What the policy says of a role; `None` for a link or a custom role.
    pub fn role(&self, relation: RelationId) -> Option<&Role> {
        self.relations.get(relation.index())?.role.as_ref()
    }

    /// Who may give, take and offer `relation` on a resource of type `ty`.
    pub fn authority(&self, ty: &Type, relation: RelationId) -> Authority {
        match self.role(relation) {
            Some(role) => role.authority,
            None if relation.is_custom() => ty.rules.authority,
            None => Authority::default(),
        }
    }

    /// Whether `role` is `other` or includes it.
    pub fn includes(&self, role: RelationId, other: RelationId) -> bool {
        role == other || self.role(role).is_some_and(|role| role.includes.contains(&other))
    }

    /// Whether a resource must keep a holder of `role`.
    pub fn is_kept(&self, role: RelationId) -> bool {
        self.role(role).is_some_and(|role| role.keep > 0)
    }

    /// Whether `parameter` is one of a condition under which a role can be held.
    pub fn binds_roles(&self, parameter: &str) -> bool {
        let subjects =
            self.relations.iter().map(|it| &it.subjects).chain(self.types.iter().map(|it| &it.custom_subjects));
        let stored = subjects.flat_map(|it| &it.accepted).filter_map(|accepted| accepted.condition);
        let required = self.slots.iter().flat_map(|slot| &slot.terms).filter_map(|term| match term {
            Term::Condition { id, on_role: true } => Some(*id),
            _ => None,
        });
        stored.chain(required).any(|condition| self[condition].parameters.iter().any(|(name, _)| name == parameter))
    }

    pub fn keeps_any_role(&self) -> bool {
        self.relations.iter().any(|it| it.role.as_ref().is_some_and(|role| role.keep > 0))
    }

    /// Whether holding `role` can lead to the losing side of a `but not`.
    pub fn is_block(&self, role: RelationId) -> bool {
        self.relations.get(role.index()).is_some_and(|role| self[role.direct].may_restrict)
    }

    /// Whether `role` counts only while its holder meets a `requires`.
    pub fn has_requirement(&self, role: RelationId) -> bool {
        self.relations.get(role.index()).is_some_and(|role| role.direct != role.slot)
    }

    /// Whether `role` only says who made something, as a comment's author does: it is or includes what creators get,
    /// and no actor gives it.
    pub fn is_byline(&self, role: RelationId) -> bool {
        self.role(role).is_some_and(|it| it.keep == 0 && it.authority.assign == Needs::Operator)
            && self[self[role].ty].rules.creator_gets.iter().any(|made| self.includes(role, *made))
    }

    /// The byline `role` in a form that can be dormant: itself, or one with `requires` that includes it and adds nothing.
    pub fn dormant_form(&self, role: RelationId) -> Option<RelationId> {
        let ty = &self[self.is_byline(role).then(|| self[role].ty)?];
        let adds_nothing = |form: RelationId| {
            let mut extra = self[self[form].slot].gives.difference(&self[self[role].slot].gives);
            !extra.any(|bit| self.is_of_use(ty.slots[bit]))
        };
        let mut forms = [role].into_iter().chain(ty.roles.iter().copied());
        forms.find(|it| {
            self.is_byline(*it) && self.has_requirement(*it) && self.includes(*it, role) && adds_nothing(*it)
        })
    }

    /// Whether `slot` lets its holder do something, there or elsewhere.
    pub fn is_of_use(&self, slot: SlotId) -> bool {
        let is_right = matches!(self[slot].kind, SlotKind::Permission { .. } | SlotKind::Rule);
        (is_right && !self.is_for_placing(slot))
            || self[slot].feeds.iter().any(|feed| matches!(feed, Feed::Linked(..) | Feed::Set(_)))
    }

    /// Whether `slot` is only the rule for putting a resource somewhere, which any new place is bound to change.
    pub fn is_for_placing(&self, slot: SlotId) -> bool {
        let rules = &self[self[slot].ty].rules;
        let mut placing = rules.moves.iter().flat_map(|rule| [rule.needs, rule.into]).chain([rules.create]);
        self[slot].kind == SlotKind::Rule && placing.any(|needs| needs == Needs::Slot(slot))
    }

    /// The main name of `permission` on `resource`, if it is audited.
    #[inline]
    pub fn audited_name(&self, resource: &str, permission: &str) -> Option<&str> {
        let (ty, _) = (!self.audited.is_empty()).then(|| resource.split_once(':'))??;
        let slot = self.find_type(ty)?.find(permission).filter(|slot| self.audited.contains(slot))?;
        Some(&self[slot].name)
    }

    pub fn is_link(&self, relation: RelationId) -> bool {
        !relation.is_custom() && self.role(relation).is_none()
    }

    /// Who may hold `relation` on a resource of type `ty`.
    #[inline]
    pub fn subjects(&self, ty: TypeId, relation: RelationId) -> &Subjects {
        self.relations.get(relation.index()).map_or(&self[ty].custom_subjects, |relation| &relation.subjects)
    }

    /// The types that a link may point at.
    pub fn targets(&self, link: RelationId) -> impl Iterator<Item = TypeId> {
        let of_field = self.unstored_field(link).and_then(|field| self[field].kind.target());
        self[link].subjects.accepted.iter().map(|accepted| self[accepted.kind].ty).chain(of_field)
    }

    /// Every parent link, and then every relation after a `from`. One may come more than once.
    pub fn followed_links(&self) -> impl Iterator<Item = RelationId> {
        let terms = self.slots.iter().flat_map(|slot| &slot.terms);
        let after_from = terms.filter_map(|term| if let Term::From(link, _) = term { Some(*link) } else { None });
        self.types.iter().filter_map(|ty| ty.parent).chain(after_from)
    }

    pub fn parent_types(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        self[ty].parent.into_iter().flat_map(|link| self.targets(link))
    }

    /// The types that can lie above `ty`, nearest first.
    pub fn ancestor_types(&self, ty: TypeId) -> Vec<TypeId> {
        reachable(self.parent_types(ty), |above| self.parent_types(above)).into_iter().collect()
    }

    /// The types of a line of resources from just beneath one of type `above` down to one of type `ty`.
    pub fn way_down(&self, above: TypeId, ty: TypeId) -> Option<Vec<TypeId>> {
        let mut way = vec![ty];
        while let Some(last) = way.last().filter(|it| !self.parent_types(**it).any(|it| it == above)) {
            let leads_up = |it: &TypeId| !way.contains(it) && self.ancestor_types(*it).contains(&above);
            way.push(self.parent_types(*last).find(leads_up)?);
        }
        way.reverse();
        Some(way)
    }

    /// `user`, `user:*` or `group#member`, with its condition, as a policy writes it.
    pub fn describe(&self, accepted: Accepted) -> String {
        let wildcard = if accepted.wildcard { ":*" } else { "" };
        let condition = accepted.condition.map(|id| format!(" with {}", self[id].name)).unwrap_or_default();
        format!("{}{wildcard}{condition}", self.kind_name(accepted.kind))
    }

    pub fn kind_name(&self, kind: KindId) -> String {
        let ty = &self[self[kind].ty].name;
        let set = self[kind].set;
        set.map_or_else(|| ty.to_string(), |set| format!("{ty}#{}", self[set].name))
    }

    /// The slots, by id, whose value can matter to `slot`, itself included.
    pub fn inputs(&self, slot: SlotId) -> &FixedBitSet {
        self[slot].inputs.get_or_init(|| {
            let mut seen = FixedBitSet::with_capacity(self.slots.len());
            let mut pending = vec![slot];
            while let Some(slot) = pending.pop() {
                if !seen.put(slot.index()) {
                    pending.extend(self.operands(slot));
                }
            }
            seen
        })
    }

    /// For each slot, by id, whether some relationships could make it hold.
    pub fn attainable(&self) -> Vec<bool> {
        let mut readers = vec![Vec::new(); self.slots.len()];
        let mut pending: Vec<SlotId> = (0..self.slots.len()).map(SlotId::at).collect();
        for slot in &pending {
            for operand in self.operands(*slot) {
                readers[operand.index()].push(*slot);
            }
        }
        let mut reachable = vec![false; self.slots.len()];
        while let Some(slot) = pending.pop() {
            let can = |slot: &SlotId| reachable[slot.index()];
            let opens = |term: &Term| match term {
                Term::Direct(relation) if self[*relation].field.is_some() => true,
                Term::Direct(relation) => self[*relation]
                    .subjects
                    .accepted
                    .iter()
                    .any(|accepted| self[accepted.kind].set.as_ref().is_none_or(can)),
                Term::Slot(other) | Term::Ancestor { climb: other, .. } => can(other),
                Term::Except(base, unless) => can(base) && !self[*base].gives.contains(self[*unless].bit),
                Term::From(_, targets) => targets.iter().any(|(_, target)| can(target)),
                Term::All(parts) => parts.iter().all(can),
                Term::IsSet => false,
                Term::Oneself | Term::Condition { .. } | Term::Flag(_) => true,
            };
            if !can(&slot) && (self[slot].customizable || self[slot].terms.iter().any(opens)) {
                reachable[slot.index()] = true;
                pending.append(&mut readers[slot.index()]);
            }
        }
        reachable
    }

    /// The slots that `slot` refers to directly, here or on other resources.
    pub fn operands(&self, slot: SlotId) -> Vec<SlotId> {
        let slot = &self[slot];
        let mut operands = Vec::new();
        if slot.customizable {
            operands.extend(self[slot.ty].custom_subjects.sets.iter().map(|(_, set)| *set).chain(self[slot.ty].gate));
        }
        operands.extend(slot.terms.iter().flat_map(|term| self.term_operands(term)));
        operands
    }

    pub fn term_operands(&self, term: &Term) -> Vec<SlotId> {
        match term {
            Term::Direct(relation) => self[*relation].subjects.sets.iter().map(|(_, set)| *set).collect(),
            Term::Slot(other) | Term::Ancestor { climb: other, .. } => vec![*other],
            Term::From(_, targets) => targets.iter().map(|(_, target)| *target).collect(),
            Term::All(parts) => parts.to_vec(),
            Term::Except(base, unless) => vec![*base, *unless],
            Term::Oneself | Term::Condition { .. } | Term::IsSet | Term::Flag(_) => Vec::new(),
        }
    }
}

impl Type {
    /// The permission, alias, role or link called `name`.
    #[inline]
    pub fn find(&self, name: &str) -> Option<SlotId> {
        self.names.get(name).copied()
    }

    #[inline]
    pub fn slot_named(&self, name: &str, what: &str) -> Result<SlotId> {
        self.find(name).ok_or_else(|| self.unknown(what, name, self.names()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(|name| name.as_str())
    }

    /// The error for a `name` that is not among `known` on this type.
    pub fn unknown<'a>(&self, what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        check_name(name).err().unwrap_or_else(|| {
            Error::unknown(format!("unknown {what} {} on {}{}", quoted(name), self.name, hint(name, known)))
        })
    }
}
