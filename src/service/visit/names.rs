//! The labels that an actor may see.

use hashbrown::HashMap;
use indexmap::IndexSet;

use crate::eval::Evaluator;
use crate::model::{Caption, Object, Result, gaps};
use crate::rules::{Actor, Sight};
use crate::service::{Service, Visitor};

/// Has an entry for each object that may be named, even one with no label.
#[derive(Clone, Debug, Default)]
pub struct Names(pub(super) HashMap<Object, Caption>);

impl Names {
    pub fn get(&self, object: &Object) -> Option<&Caption> {
        self.0.get(object)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Object, &Caption)> {
        self.0.iter()
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

impl Service {
    pub(super) async fn label_all(&self, objects: IndexSet<Object>) -> Result<Names> {
        let mut labels = self.ledger.labels(&objects.iter().map(Object::to_string).collect::<Vec<_>>()).await?;
        let entry = |object: Object| (object.clone(), labels.remove(&object.to_string()).unwrap_or_default());
        Ok(Names(objects.into_iter().map(entry).collect()))
    }

    /// Anyone who can hold a role is named, so `objects` must come from the store, and never from what was typed.
    pub(super) async fn names(&self, visitor: &Visitor, here: &Object, objects: IndexSet<Object>) -> Result<Names> {
        let (actor, place, name) = (visitor.actor(), here.clone(), here.to_string());
        if actor == Actor::Operator || objects.is_empty() {
            return self.label_all(objects).await;
        }
        let work = move |eval: Evaluator<'_>| {
            let (graph, sight) = (eval.graph, Sight::new(eval, &actor)?);
            let here = graph.find(place.view());
            let is_person = |it: &Object| graph.policy().holds_roles(&it.ty);
            // A name is not worth loading another tenant for.
            let is_known = |it: &Object| gaps::ignoring(|| sight.may_name(graph.find(it.view()), here));
            Ok(objects.iter().filter(|it| is_person(it) || is_known(it)).cloned().collect())
        };
        let view = self.latest(&name, visitor.session.context.clone()).await?;
        self.label_all(self.admit(view, &name, work).await?.1).await
    }
}
