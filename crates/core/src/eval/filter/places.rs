//! The part of a filter that is about where a row lies: inside `within`, and outside the tenants that bar the subject.

use super::leaves::Finder;
use crate::graph::NodeId;
use crate::model::filter::{ID, Scalar};
use crate::model::{Filter, Object, gaps};
use crate::policy::{FieldKind, Leaf, Type, TypeId};

impl Finder<'_, '_> {
    /// Whether only a stored id can allow, and the stored links say where it lies. Then each id is judged as it is
    /// found, and no filter has to list what lies in a place.
    fn is_by_id(&self) -> bool {
        self.eval.policy().parent_field(self.ty.id).is_none()
            && !self.reading.leaves.iter().any(|leaf| matches!(leaf, Leaf::Named(_) | Leaf::Follows(..)))
    }

    /// The outermost tenant of `within`.
    fn tenant(&self) -> Option<NodeId> {
        let graph = self.eval.graph;
        graph.lineage(self.within?.1).filter(|above| graph.type_of(*above).is_tenant).last()
    }

    /// Whether one tenant and the shared part have all that matters.
    pub fn is_local(&self) -> bool {
        let policy = self.eval.policy();
        let leads_anywhere = |leaf: &Leaf| matches!(leaf, Leaf::Follows(field, _) if !policy[*field].kind.is_place());
        self.tenant().is_some() && !self.reading.leaves.iter().any(leads_anywhere)
    }

    /// Whether `node` lies in no other tenant than `within` does.
    pub fn is_near(&self, node: NodeId) -> bool {
        let graph = self.eval.graph;
        self.tenant().is_none_or(|top| graph.tenant(node).is_none() || graph.lineage(node).any(|above| above == top))
    }

    /// Whether what is stored on `node`, which is of the rows' type, has a say.
    pub fn counts(&self, node: NodeId) -> bool {
        let eval = self.eval;
        let graph = eval.graph;
        if !graph.is_here(node) || !self.is_near(node) {
            return false;
        }
        let is_inside = || match self.within {
            Some((name, NodeId::UNKNOWN)) => node == NodeId::UNKNOWN && name == self.subject.object,
            Some((_, root)) => self.column_for_within().is_some() || graph.lineage(node).any(|above| above == root),
            None => true,
        };
        let is_estranged = || eval.is_anothers_record(self.asker, node) && eval.is_estranged(node);
        !self.is_by_id() || (is_inside() && !eval.is_suspended(self.asker, node) && !is_estranged())
    }

    /// The field that names the one ancestor which could be `within`.
    fn column_for_within(&self) -> Option<&str> {
        let policy = self.eval.policy();
        let ty = policy.find_type(self.within?.0.ty).filter(|ty| !policy.ancestor_types(ty.id).contains(&ty.id))?;
        let (_, field) = policy.fields_of(self.ty.id).find(|(_, field)| field.kind == FieldKind::Ancestor(ty.id))?;
        Some(&field.name)
    }

    pub fn inside(&self) -> Filter {
        let policy = self.eval.policy();
        let Some((name, root)) = self.within else { return Filter::ALWAYS };
        let itself = |field: &str| Filter::among(field, [Scalar::Text(name.id.into())]);
        if let Some(column) = self.column_for_within() {
            return itself(column);
        }
        if self.is_by_id() {
            return Filter::ALWAYS;
        }
        let parent = policy.parent_field(self.ty.id).and_then(|field| policy[field].kind.target());
        let (field, ty) = parent.map_or((ID, self.ty.id), |ty| ("parent", ty));
        let if_of = |ty: TypeId, field: &str| if policy[ty].name == name.ty { itself(field) } else { Filter::NEVER };
        Filter::any([if_of(self.ty.id, ID), if_of(ty, field), self.beneath(root, ty, field)])
    }

    /// The rows in a tenant that has suspended the subject, or that has gone to another cell.
    pub fn barred(&self) -> Filter {
        let graph = self.eval.graph;
        let policy = graph.policy();
        if self.eval.is_suspended(self.asker, NodeId::UNKNOWN) {
            return Filter::ALWAYS;
        }
        let suspensions =
            self.asker.suspensions.map(|_| graph.restrictions().of_subject(&self.subject.object.to_owned()));
        let suspending = suspensions.into_iter().flatten().map(|suspension| suspension.place());
        let is_named = self.reading.leaves.iter().any(|leaf| match leaf {
            Leaf::Named(_) => true,
            Leaf::Follows(field, _) => !policy[*field].kind.is_place(),
            _ => false,
        });
        let gone = graph.moves().values().filter(|it| is_named && !it.is_answered()).map(|it| it.tenant.clone());
        // `within` is in memory, so a tenant that is not is another.
        let is_near = |place: &Object| {
            self.tenant()
                .is_none_or(|top| gaps::ignoring(|| graph.lineage(graph.find(place.view())).any(|it| it == top)))
                || self.within.is_some_and(|(_, root)| graph.lineage(root).any(|it| graph.object(it) == *place))
        };
        Filter::any(suspending.chain(gone).filter(is_near).map(|place| self.lying_in(&place)))
    }

    fn lying_in(&self, place: &Object) -> Filter {
        let policy = self.eval.policy();
        let root = self.eval.graph.find(place.view());
        let places = policy.fields_of(self.ty.id).filter(|(_, field)| field.kind.is_place());
        let by_fields = places.filter_map(|(_, field)| Some((field.kind.target()?, field.name.as_str())));
        let is_stored = policy.parent_field(self.ty.id).is_none() && !self.is_by_id();
        Filter::any(by_fields.chain(is_stored.then_some((self.ty.id, ID))).map(|(ty, field)| {
            let itself = (policy[ty].name == place.ty).then(|| Scalar::Text(place.id.clone()));
            Filter::any([Filter::among(field, itself), self.beneath(root, ty, field)])
        }))
    }

    /// Passes the rows whose `field` names a resource of type `ty` at `root` or beneath it.
    fn beneath(&self, root: NodeId, ty: TypeId, field: &str) -> Filter {
        let graph = self.eval.graph;
        let on_the_way = graph.policy().ancestor_types(ty);
        let enter = |_, child: &Type| child.id == ty || on_the_way.contains(&child.id);
        let all = if root == NodeId::UNKNOWN { Vec::new() } else { graph.subtree_where(root, enter) };
        let found = all.into_iter().filter(|node| graph.ty(*node) == ty);
        Filter::among(field, found.map(|node| Scalar::Text(graph.id(node).text())))
    }
}
