//! The graph stores types, kinds of subject and relations by number. A policy that follows another keeps the
//! number of every name that stays, so that the graph need not be rebuilt.

use hashbrown::{HashMap, HashSet};

use super::{KindId, Policy, RelationId, SlotKind};

/// Where each name goes. A name that is not here takes the next number.
#[derive(Default)]
pub struct Numbering {
    /// Types, and sets such as `group#member`.
    pub kinds: HashMap<String, usize>,
    /// By `type#relation`.
    pub relations: HashMap<String, usize>,
}

impl Numbering {
    pub fn of(policy: &Policy) -> Self {
        let sets = (0..policy.kinds.len()).map(KindId::at).filter(|kind| policy[*kind].set.is_some());
        let kinds = policy.types_as_written().map(|ty| ty.id.kind()).chain(sets);
        let relations = (0..policy.relations.len()).map(RelationId::at).filter(|it| !policy[*it].name.is_empty());
        let name = |relation: RelationId| format!("{}#{}", policy[policy[relation].ty].name, policy[relation].name);
        Self {
            kinds: kinds.map(|kind| (policy.kind_name(kind), kind.index())).collect(),
            relations: relations.map(|relation| (name(relation), relation.index())).collect(),
        }
    }

    /// The same names, with the numbers that `earlier` gives them. New ones fill the gaps.
    #[must_use]
    pub fn after(self, earlier: &Self) -> Self {
        Self { kinds: renumber(self.kinds, &earlier.kinds), relations: renumber(self.relations, &earlier.relations) }
    }
}

fn renumber(names: HashMap<String, usize>, earlier: &HashMap<String, usize>) -> HashMap<String, usize> {
    let taken: HashSet<usize> = names.keys().filter_map(|name| earlier.get(name).copied()).collect();
    let mut names = Vec::from_iter(names);
    let mut gaps = (0..).filter(|number| !taken.contains(number));
    names.sort_by_key(|(_, number)| *number);
    let place =
        |(name, _): (String, usize)| earlier.get(&name).copied().or_else(|| gaps.next()).map(|number| (name, number));
    names.into_iter().filter_map(place).collect()
}

impl Policy {
    /// Whether the two differ at most in descriptions, comments and layout. Then whatever fits one fits the other.
    /// They must be numbered alike.
    pub fn means_the_same(&self, other: &Self) -> bool {
        self.meaning().eq(other.meaning())
    }

    fn meaning(&self) -> impl Iterator<Item = String> {
        let types = self.types_as_written().map(|it| {
            let rest = (it.parent, it.is_tenant, it.one_role_each, it.gate, it.custom_scope, &it.custom_subjects);
            format!("{:?}", (it.id, &it.name, it.is_seatless, &it.rules, rest))
        });
        let slots = self.slots.iter().map(|it| {
            let name = Some(&it.name).filter(|_| !matches!(it.kind, SlotKind::Part | SlotKind::Rule));
            format!("{:?}", (it.ty, name, &it.aliases, it.kind, &it.terms))
        });
        let relations = self.relations.iter().filter(|it| !it.name.is_empty()).map(|it| format!("{it:?}"));
        let conditions = self.conditions.iter().map(|it| format!("{:?}", (&it.name, &it.body, &it.parameters)));
        let fields = self.fields.iter().map(|it| format!("{:?}", (it.ty, &it.name, it.kind)));
        types.chain(slots).chain(relations).chain(conditions).chain(fields)
    }
}
