//! Turns an expression into the terms of a slot, adding unnamed slots for its parts.

use super::builder::Builder;
use super::expr::Expr;
use super::{FieldId, FieldKind, RelationId, SlotId, SlotKind, Term, TypeId, Word};
use crate::model::quoted;

impl Builder<'_> {
    /// Makes `slot` hold whenever `expr` does. `direct` is the relation that a `[...]` in it stores.
    pub fn define(&mut self, slot: SlotId, expr: &Expr, direct: Option<RelationId>) {
        let ty = self.policy[slot].ty;
        let term = match expr {
            Expr::Any(parts) => return parts.iter().for_each(|part| self.define(slot, part, direct)),
            Expr::All(parts) => {
                let mut parts: Vec<&Expr> = parts.iter().collect();
                parts.sort_by_key(|part| !self.is_grounded(ty, part));
                Some(Term::All(parts.into_iter().map(|part| self.part(ty, part, direct)).collect()))
            }
            Expr::Except(base, unless) => {
                Some(Term::Except(self.part(ty, base, direct), self.part(ty, unless, direct)))
            }
            Expr::Name(name) => self.name_term(ty, name),
            Expr::From { name, link } => self.linked_term(ty, name, link),
            Expr::Direct(place, _) if direct.is_none() => {
                return self.error(*place, "list who may hold a role under its \"subjects\", not in an expression");
            }
            Expr::Direct(..) => direct.map(|relation| {
                self.policy[relation].direct = slot;
                Term::Direct(relation)
            }),
        };
        self.policy[slot].terms.extend(term);
    }

    /// [`Self::define`] for an expression that gives access, which a condition alone may not.
    pub fn define_grant(&mut self, slot: SlotId, expr: &Expr) {
        if !self.is_grounded(self.policy[slot].ty, expr) {
            let what = if self.policy[self.policy[slot].ty].fields.is_empty() { "" } else { " or a flag" };
            let message = format!("a condition{what} alone would allow everyone; join it to a role with \"and\"");
            self.error(expr.place(), message);
        }
        self.define(slot, expr, None);
    }

    /// A slot that holds exactly when `expr` does.
    pub fn part(&mut self, ty: TypeId, expr: &Expr, direct: Option<RelationId>) -> SlotId {
        if let Expr::Name(name) = expr
            && let Some(slot) = self.policy[ty].find(&name.text)
        {
            return slot;
        }
        let slot = self.add_slot(ty, &expr.to_string(), SlotKind::Part, expr.place());
        self.define(slot, expr, direct);
        slot
    }

    /// Whether `expr` can hold only for a subject that some relationship leads to.
    fn is_grounded(&self, ty: TypeId, expr: &Expr) -> bool {
        match expr {
            Expr::Name(name) => self.policy[ty].find(&name.text).is_some() || !self.is_test(ty, name),
            Expr::From { .. } | Expr::Direct(..) => true,
            Expr::Any(parts) => parts.iter().all(|part| self.is_grounded(ty, part)),
            Expr::All(parts) => parts.iter().any(|part| self.is_grounded(ty, part)),
            Expr::Except(base, _) => self.is_grounded(ty, base),
        }
    }

    /// Whether `name` is a condition or a flag, which is the same for every subject.
    pub fn is_test(&self, ty: TypeId, name: &Word) -> bool {
        let field = self.policy.find_field(ty, &name.text);
        field.is_some_and(|field| self.policy[field].kind == FieldKind::Flag)
            || self.policy.find_condition(&name.text).is_some()
    }

    fn name_term(&mut self, ty: TypeId, name: &Word) -> Option<Term> {
        if self.native && self.policy[ty].find(&name.text).is_none() {
            if name.text == "self" {
                return Some(Term::Oneself);
            }
            if let Some(field) = self.policy.find_field(ty, &name.text) {
                return self.field_term(field, name);
            }
            if let Some(id) = self.policy.find_condition(&name.text) {
                return Some(Term::Condition { id, on_role: self.in_roles });
            }
        }
        self.slot_named(ty, name).map(Term::Slot)
    }

    /// For a field that is no link.
    fn field_term(&mut self, field: FieldId, name: &Word) -> Option<Term> {
        let advice = match self.policy[field].kind {
            FieldKind::Flag => return Some(Term::Flag(field)),
            FieldKind::Ancestor(_) => format!("write \"ROLE from {}\"", name.text),
            _ => "test it in a condition that has a parameter of that name".to_owned(),
        };
        self.error(name.place, format_args!("the field {} is neither true nor false; {advice}", name.text));
        None
    }

    fn linked_term(&mut self, ty: TypeId, name: &Word, link: &Word) -> Option<Term> {
        let ancestors = self.policy.ancestor_types(ty);
        let ancestor = ancestors.iter().find(|ancestor| self.policy[**ancestor].name == link.text);
        let is_link = |relation: &RelationId| !self.native || self.policy.is_link(*relation);
        let relation = self.policy.find_relation(&self.policy[ty], &link.text).filter(is_link);
        match (relation, ancestor) {
            (Some(relation), _) => Some(Term::From(relation, self.on_targets(relation, name)?.into())),
            (None, Some(ancestor)) => {
                let target = self.slot_named(*ancestor, name)?;
                let climb = self.climb(ty, target);
                let field = self.policy.find_field(ty, &link.text);
                let field = field.filter(|field| self.policy[*field].kind == FieldKind::Ancestor(*ancestor));
                Some(field.map_or(Term::Slot(climb), |field| Term::Ancestor { field, target, climb }))
            }
            (None, None) => {
                let policy = &self.policy;
                let links = policy[ty]
                    .names()
                    .filter(|name| policy.find_relation(&policy[ty], name).as_ref().is_some_and(is_link));
                let known: Vec<&str> = links.chain(ancestors.iter().map(|ty| policy[*ty].name.as_str())).collect();
                let what = if self.native { "link or ancestor" } else { "directly assignable relation" };
                self.diagnostics.unknown(what, link, &format!(" on {}", policy[ty].name), known);
                None
            }
        }
    }

    /// The slot called `name` on each type that `link` may point at. At least one must have it.
    pub fn on_targets(&mut self, link: RelationId, name: &Word) -> Option<Vec<(TypeId, SlotId)>> {
        let policy = &self.policy;
        let mut types: Vec<TypeId> = policy.targets(link).collect();
        types.sort_unstable();
        types.dedup();
        let targets: Vec<_> = types.iter().filter_map(|ty| Some((*ty, policy[*ty].find(&name.text)?))).collect();
        if targets.is_empty() && !types.is_empty() {
            let names: Vec<&str> = types.iter().map(|ty| policy[*ty].name.as_str()).collect();
            let within =
                format!(" on {} (the {} of {})", names.join(" or "), policy[link].name, policy[policy[link].ty].name);
            let what = if self.native { "role or permission" } else { "relation" };
            self.diagnostics.unknown(what, name, &within, types.iter().flat_map(|ty| policy[*ty].names()));
            return None;
        }
        Some(targets)
    }

    /// A slot of `ty` that holds when `target` does on the nearest ancestor of `target`'s type.
    fn climb(&mut self, ty: TypeId, target: SlotId) -> SlotId {
        let top = self.policy[target].ty;
        let label = format!("{} from {}", self.policy[target].name, self.policy[top].name);
        let mut pending = Vec::new();
        let slot_on = |builder: &mut Self, pending: &mut Vec<SlotId>, ty: TypeId| {
            builder.climbs.get(&(ty, target)).copied().unwrap_or_else(|| {
                let slot = builder.add_slot(ty, &label, SlotKind::Part, builder.places[target.index()]);
                builder.climbs.insert((ty, target), slot);
                pending.push(slot);
                slot
            })
        };
        let first = slot_on(self, &mut pending, ty);
        while let Some(slot) = pending.pop() {
            let ty = self.policy[slot].ty;
            let mut targets = Vec::new();
            for parent in self.policy.parent_types(ty).collect::<Vec<_>>() {
                if parent == top {
                    targets.push((parent, target));
                } else if self.policy.ancestor_types(parent).contains(&top) {
                    targets.push((parent, slot_on(self, &mut pending, parent)));
                }
            }
            let term = self.policy[ty].parent.map(|link| Term::From(link, targets.into()));
            self.policy[slot].terms.extend(term);
        }
        first
    }

    /// Reports a `but not` that a grant would get around.
    pub fn refuse_bypass(&mut self, permission: SlotId, by: &Word) {
        if self.policy[permission].terms.iter().any(|term| matches!(term, Term::Except(..))) {
            let name = quoted(&by.text);
            self.error(
                by.place,
                format_args!("giving {name} here would skip its \"but not\"; add to its \"when\" instead"),
            );
        }
    }
}
