//! Whether a request's row fits what is stored: of its resource, and of the parent and ancestors that it names.

use super::Evaluator;
use super::row::{Rows, Target};
use super::row_values::{check_row, parent_in};
use crate::graph::{Id, NodeId};
use crate::model::{Error, ObjectRef, Reason, Result, SubjectRef};
use crate::policy::{FieldKind, Type, TypeId};

impl Evaluator<'_> {
    /// Refuses a request's row that does not fit the policy, or what is stored of its resource.
    #[inline]
    pub(super) fn admit_row(&self, subject: Option<SubjectRef<'_>>, ty: &Type, node: NodeId) -> Result<()> {
        match self.rows {
            Rows::Asked(values) if !ty.fields.is_empty() || !values.is_empty() => {
                check_row(self.policy(), ty, values)?;
                let eval = self.about(node, ty.id);
                // Under a memory budget, this brings in the tenants that have suspended them.
                if let Some(subject) = subject.filter(|_| self.graph.partial().is_some() && eval.is_adrift(node)) {
                    self.graph.resources_together(self.graph.find(subject.object));
                }
                eval.check_places(node)
            }
            _ => Ok(()),
        }
    }

    /// [`Self::admit_row`], for the row of a write or a read.
    pub fn admit_named_row(&self) -> Result<()> {
        let Rows::Named(resource, values) = self.rows else { return Ok(()) };
        // The request's own rule has a better name for an unknown type.
        let Some(ty) = self.policy().find_type(&resource.ty) else { return Ok(()) };
        if ty.fields.is_empty() && values.is_empty() {
            return Ok(());
        }
        Self { rows: Rows::Asked(values), ..*self }.admit_row(None, ty, self.graph.lookup(ty.id, &resource.id))
    }

    /// The parent that the row of a write or a read names, if Rolegate knows it.
    pub fn named_parent(&self) -> Result<Option<NodeId>> {
        let Rows::Named(resource, values) = self.rows else { return Ok(None) };
        let Some(name) = parent_in(self.policy(), resource.view(), values) else { return Ok(None) };
        let parent = self.graph.find(name.view());
        if !self.graph.exists(parent) {
            return Ok(None);
        }
        self.check_ancestors(parent).map(|()| Some(parent))
    }

    /// Refuses the row of a write or a read, if an ancestor that it names is not that of `parent`.
    pub fn check_ancestors(&self, parent: NodeId) -> Result<()> {
        let Rows::Named(resource, _) = self.rows else { return Ok(()) };
        let Some(ty) = self.policy().find_type(&resource.ty).filter(|_| parent != NodeId::UNKNOWN) else {
            return Ok(());
        };
        self.about(self.graph.find(resource.view()), ty.id).agrees(parent)
    }

    /// Whether the row of a write leaves out where `node` lies.
    pub fn leaves_place_out(&self, node: NodeId, ty: TypeId) -> bool {
        let eval = self.about(node, ty);
        let mut places = self.policy().fields_of(ty).filter(|(_, field)| field.kind.is_place());
        places.any(|(field, _)| matches!(eval.target(field), Target::Unknown))
    }

    fn check_places(&self, node: NodeId) -> Result<()> {
        let graph = self.graph;
        let policy = self.policy();
        let has_grants = || graph.subjects(node).iter().any(|edge| !policy.is_parent(edge.relation()));
        let home = (node != NodeId::UNKNOWN && has_grants()).then(|| graph.tenant(node)).flatten();
        if home.is_none() && graph.partial().is_none() && graph.moves().is_empty() {
            return Ok(());
        }
        for (field, ty, id) in self.places() {
            let place = graph.lookup(ty, &id);
            graph.need_restrictions(place);
            let name = ObjectRef { ty: &policy[ty].name, id: &id };
            graph.require_here(name, place)?;
            let is_foreign = |home: NodeId| match policy[field].kind {
                FieldKind::Ancestor(_) => policy[ty].is_tenant && graph.nearest(node, ty) != Some(place),
                _ => graph.tenant(place).is_some_and(|tenant| tenant != home),
            };
            if home.is_some_and(is_foreign) {
                let message = format!(
                    "the row lies in {name}, but {} has roles in another tenant; delete it there before it moves",
                    graph.object(node)
                );
                return Err(Error::new(Reason::CrossTenant, message));
            }
        }
        Ok(())
    }

    /// Fails if an ancestor that the row names is not the one that is stored for its `parent`.
    pub(super) fn agrees(&self, parent: NodeId) -> Result<()> {
        let graph = self.graph;
        for (id, field) in self.row.into_iter().flat_map(|row| self.policy().fields_of(row.ty)) {
            let FieldKind::Ancestor(ty) = field.kind else { continue };
            let stored = graph.nearest(parent, ty).map(|above| graph.id(above));
            let is_same = match self.target(id) {
                Target::Id(given) => stored == Some(Id::of(&given)),
                Target::Null => stored.is_none(),
                Target::Stored | Target::Unknown => true,
            };
            if !is_same {
                let message =
                    format!("is not the {} that the row's parent, {}, lies in", field.name, graph.object(parent));
                return Err(Error::invalid(message).in_field(&field.name).in_field("row"));
            }
        }
        Ok(())
    }
}
