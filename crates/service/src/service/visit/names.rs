//! The labels that an actor may see.

use hashbrown::HashMap;
use indexmap::IndexSet;
use rolegate_core::eval::Evaluator;
use rolegate_core::model::{Object, Result, StoredLabel, Within, gaps};
use rolegate_core::rules::{Actor, Visibility};

use crate::service::{Service, Visitor};

/// Has an entry for each object that may be named, even one with no label.
#[derive(Clone, Debug, Default)]
pub struct Names(pub(super) HashMap<Object, StoredLabel>);

impl Names {
    pub fn get(&self, object: &Object) -> Option<&StoredLabel> {
        self.0.get(object)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Object, &StoredLabel)> {
        self.0.iter()
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl Service {
    pub(super) async fn label_all(&self, objects: IndexSet<Object>, within: &Within) -> Result<Names> {
        let stored_labels = self.stored_labels(&Vec::from_iter(objects.iter().map(|object| (object, within)))).await?;
        Ok(Names(objects.into_iter().zip(stored_labels).collect()))
    }

    /// Anyone who can hold a role is named, so `objects` must come from the store, and never from what was typed.
    pub(super) async fn names(&self, visitor: &Visitor, here: &Object, objects: IndexSet<Object>) -> Result<Names> {
        if objects.is_empty() {
            return Ok(Names::default());
        }
        let actor = visitor.actor();
        let place = here.clone();
        let name = here.to_string();
        let view = self.latest_for(&visitor.reader(), &name).await?;
        let (_, naming) = self
            .admit(view, &name, move |eval: Evaluator<'_>| NameVisibility::of(eval, &actor, &place, &objects))
            .await?;
        let mut names = self.label_all(naming.known, &naming.within).await?;
        if !naming.shows_addresses {
            names.0.values_mut().for_each(|stored_label| stored_label.email.clear());
        }
        for (resource, name) in self.storage.former_names(naming.within.nearest(), &naming.gone).await? {
            names.0.insert(Object::parse(&resource)?, StoredLabel { name, ..StoredLabel::default() });
        }
        Ok(names)
    }
}

/// Which of some objects an actor may know by name, as they look at one resource.
struct NameVisibility {
    known: IndexSet<Object>,
    /// Those that may have been deleted there.
    gone: Vec<String>,
    within: Within,
    shows_addresses: bool,
}

impl NameVisibility {
    fn of(eval: Evaluator<'_>, actor: &Actor, here: &Object, objects: &IndexSet<Object>) -> Result<Self> {
        let graph = eval.graph;
        let visibility = Visibility::new(eval, actor)?;
        let here = graph.find(here.view());
        let place = graph.label_places(here).first().copied();
        let mut naming = Self {
            known: IndexSet::new(),
            gone: Vec::new(),
            within: graph.within(here),
            shows_addresses: visibility.sees_details(here),
        };
        let mut names_any = HashMap::new();
        // A name is not worth loading another tenant for.
        gaps::ignoring(|| {
            for object in objects {
                let node = graph.find(object.view());
                let ty = graph.policy().find_type(&object.ty);
                let is_person = ty.is_some_and(|ty| ty.holds_roles);
                if is_person || *actor == Actor::Operator || visibility.may_name(node, here) {
                    naming.known.insert(object.clone());
                }
                if let Some(ty) = ty.filter(|_| !is_person && !graph.lineage(node).any(|above| Some(above) == place))
                    && *names_any.entry(ty.id).or_insert_with(|| visibility.may_name_any(ty.id, here))
                {
                    naming.gone.push(object.to_string());
                }
            }
        });
        Ok(naming)
    }
}
