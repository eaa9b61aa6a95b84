//! The labels of the storage in memory.

use hashbrown::{HashMap, HashSet};
use rolegate_core::model::{Label, Object, SideChange, StoredLabel};

#[derive(Default)]
pub struct MemoryLabels {
    /// By object and place.
    pub all: HashMap<(String, String), StoredLabel>,
    /// Those whose address comes from an invitation.
    learned: HashSet<(String, String)>,
}

impl MemoryLabels {
    pub fn of(&self, object: &Object) -> impl Iterator<Item = (&String, &StoredLabel)> {
        let object = object.to_string();
        self.all.iter().filter(move |((own, _), _)| *own == object).map(|((_, place), label)| (place, label))
    }

    fn set(&mut self, Label { object, name, email }: &Label, within: Option<&Object>) {
        let key = (object.to_string(), within.map(Object::to_string).unwrap_or_default());
        let gives_way = |learned: &(String, String)| *learned == key || (within.is_none() && learned.0 == key.0);
        for learned in self.learned.extract_if(|it| email.is_some() && gives_way(it)) {
            self.all.entry(learned).or_default().email.clear();
        }
        let label = self.all.entry(key).or_default();
        name.iter().for_each(|name| label.name.clone_from(name));
        email.iter().for_each(|email| label.email.clone_from(email));
    }

    fn retain(&mut self, keeps: impl Fn(&str, &str) -> bool) {
        self.all.retain(|(object, place), label| keeps(object, place) && *label != StoredLabel::default());
        self.learned.retain(|key| self.all.contains_key(key));
    }

    pub fn apply(&mut self, change: &SideChange) {
        match change {
            SideChange::Label { labels, within } => {
                labels.iter().for_each(|label| self.set(label, within.as_ref()));
                self.retain(|_, _| true);
            }
            SideChange::LearnAddress { subject, email, within } => {
                let key = (subject.to_string(), within.to_string());
                if !self.of(subject).any(|(place, it)| (place.is_empty() || *place == key.1) && !it.email.is_empty()) {
                    self.all.entry(key.clone()).or_default().email.clone_from(email);
                    self.learned.insert(key);
                }
            }
            SideChange::Unlabel(things) => {
                let gone: HashSet<String> = things.iter().map(|(thing, _)| thing.to_string()).collect();
                self.retain(|object, _| !gone.contains(object));
            }
            SideChange::Drop(places) => {
                let gone: HashSet<String> = places.iter().map(Object::to_string).collect();
                self.retain(|_, place| !gone.contains(place));
            }
            SideChange::Purge(tenant) => self.retain(|object, place| ![object, place].contains(&&*tenant.to_string())),
            SideChange::Erase { subject, .. } => self.retain(|object, _| object != subject.to_string()),
            _ => {}
        }
    }
}
