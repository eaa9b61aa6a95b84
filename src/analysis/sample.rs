//! A world with one resource of each type, in which any role can be tried.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use indexmap::IndexSet;

use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::model::{Condition, Context, Grant, Object, Result, Subject, Terms, Time, WILDCARD};
use crate::policy::{Accepted, Feed, KindId, Policy, RelationId, SlotId, SlotKind, Term, Type, TypeId};

/// Whether a subject has something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Has {
    No,
    /// It depends on a request's context.
    Conditionally,
    Yes,
}

impl Has {
    pub fn of(answer: &Result<bool>) -> Self {
        answer.as_ref().map_or(Self::Conditionally, |allowed| if *allowed { Self::Yes } else { Self::No })
    }

    /// `name`, marked if it is conditional.
    pub fn mark(self, name: &str) -> String {
        if self == Self::Conditionally { format!("{name} (conditional)") } else { name.to_owned() }
    }
}

/// Permissions on the sample's resources. Those not held are left out.
pub type Held = BTreeMap<SlotId, Has>;

pub const NOW: Time = Time::DAWN;

pub struct Sample {
    pub graph: Graph,
    /// The slots that tables show, by id.
    shown: FixedBitSet,
    /// A tenant's roles lie under those of every other type, so what follows from them is worked out once:
    /// where each leads, and how many permissions it gives each kind of subject.
    reaches: RefCell<HashMap<SlotId, Vec<SlotId>>>,
    sizes: RefCell<HashMap<(RelationId, KindId), usize>>,
}

/// The sample, with somebody in one role.
pub struct Holder {
    pub graph: Graph,
    pub subject: Subject,
    /// What the role gives, beyond any lesser role that it needed in order to count.
    pub gives: Held,
    pub has: Held,
    /// Whether it counts with no other role.
    pub stands_alone: bool,
}

impl Sample {
    pub fn new(policy: Arc<Policy>) -> Self {
        let mut graph = Graph::new(policy.clone(), 1);
        let followed = policy
            .slots
            .iter()
            .flat_map(|slot| &slot.terms)
            .filter_map(|term| if let Term::From(link, _) = term { Some(*link) } else { None });
        for link in policy.types.iter().filter_map(|ty| ty.parent).chain(followed).collect::<IndexSet<_>>() {
            let (relation, resource) = (&policy[link], Self::resource(&policy, policy[link].ty));
            for accepted in &relation.subjects.accepted {
                let target = Self::resource(&policy, policy[accepted.kind].ty);
                let is_placed =
                    policy[relation.ty].parent == Some(link) && graph.parent(graph.find(resource.view())).is_some();
                if target != resource
                    && !is_placed
                    && graph.lineage(graph.find(target.view())).all(|above| graph.object(above) != resource)
                {
                    graph.write(&Grant::new(&resource, &relation.name, target).on(terms(&policy, *accepted))).ok();
                }
            }
        }
        let shown = shown(&policy).flatten().map(SlotId::index).collect();
        Self { graph, shown, reaches: RefCell::default(), sizes: RefCell::default() }
    }

    pub fn resource(policy: &Policy, ty: TypeId) -> Object {
        Object { ty: policy[ty].name.clone(), id: "example".into() }
    }

    /// `None` if the role takes no subjects at all.
    pub fn holder(&self, role: RelationId) -> Option<Holder> {
        let policy = self.graph.policy();
        let simplest = |accepted: &&Accepted| {
            (policy[accepted.kind].set.is_some(), accepted.condition.is_some(), accepted.wildcard)
        };
        let accepted = *policy[role].subjects.accepted.iter().min_by_key(simplest)?;
        let object = Object { ty: policy[policy[accepted.kind].ty].name.clone(), id: "holder".into() };
        let subject = Subject { object, set: policy[accepted.kind].set.map(|set| policy[set].name.clone()) };
        let with = |graph: &Graph, role: RelationId| {
            let (mut graph, mut holder) = (graph.clone(), subject.clone());
            let accepted = policy[role]
                .subjects
                .accepted
                .iter()
                .filter(|other| other.kind == accepted.kind)
                .min_by_key(simplest)?;
            if accepted.wildcard {
                holder.object.id = WILDCARD.into();
            }
            let grant = Grant::new(&Self::resource(policy, policy[role].ty), &policy[role].name, holder);
            graph.write(&grant.on(terms(policy, *accepted))).ok().map(|()| graph)
        };
        // Start from nothing or, if the role then does not count, from the least role elsewhere that makes it.
        let inputs = policy.inputs(policy[role].slot).ones().map(|input| &policy.slots[input]);
        let elsewhere = inputs.filter_map(|it| if let SlotKind::Role(other) = &it.kind { Some(other) } else { None });
        let elsewhere = elsewhere.filter(|other| policy[**other].ty != policy[role].ty);
        let counts =
            |base: &Graph| with(base, role).is_some_and(|graph| has(&graph, &subject, policy[role].slot) != Has::No);
        let stands_alone = counts(&self.graph);
        let base = match stands_alone {
            true => None,
            false => elsewhere
                .filter_map(|other| Some((*other, with(&self.graph, *other).filter(counts)?)))
                .min_by_key(|(other, base)| {
                    let mut sizes = self.sizes.borrow_mut();
                    *sizes.entry((*other, accepted.kind)).or_insert_with(|| self.held(base, &subject).len())
                }),
        };
        let base = base.map_or_else(|| self.graph.clone(), |(_, base)| base);
        let graph = with(&base, role)?;
        let (before, has) = (self.held(&base, &subject), self.held(&graph, &subject));
        let gives =
            has.iter().filter(|(slot, has)| before.get(slot) < Some(has)).map(|(slot, has)| (*slot, *has)).collect();
        Some(Holder { graph, subject, gives, has, stands_alone })
    }

    fn held(&self, graph: &Graph, subject: &Subject) -> Held {
        let slots = self.within_reach(graph, subject).into_iter().filter(|slot| self.shown.contains(slot.index()));
        slots.map(|slot| (slot, has(graph, subject, slot))).filter(|(_, has)| *has != Has::No).collect()
    }

    /// The roles, permissions and rules that `subject` may have anywhere in `graph`. The rest need not be asked about.
    pub fn within_reach(&self, graph: &Graph, subject: &Subject) -> IndexSet<SlotId> {
        let (policy, mut reaches) = (graph.policy(), self.reaches.borrow_mut());
        let everyone = Object { id: WILDCARD.into(), ..subject.object.clone() };
        let given = [&subject.object, &everyone].into_iter().flat_map(|it| graph.held_by(graph.find(it.view())));
        let is_asked = |slot: &SlotId| {
            matches!(policy[*slot].kind, SlotKind::Role(_) | SlotKind::Permission { .. } | SlotKind::Rule)
        };
        let mut found = IndexSet::new();
        for direct in given.map(|(_, edge)| policy[edge.relation()].direct) {
            let known = reaches.entry(direct);
            found.extend(&*known.or_insert_with(|| reach(policy, direct).into_iter().filter(is_asked).collect()));
        }
        found
    }
}

fn terms(policy: &Policy, accepted: Accepted) -> Terms {
    let condition =
        accepted.condition.map(|id| Arc::new(Condition { name: policy[id].name.clone(), context: Context::new() }));
    Terms { expires_at: None, condition }
}

fn has(graph: &Graph, subject: &Subject, slot: SlotId) -> Has {
    let (policy, nothing) = (graph.policy(), Context::new());
    let eval = Evaluator::new(graph, NOW, &nothing);
    Has::of(&eval.check(subject.view(), &policy[slot].name, Sample::resource(policy, policy[slot].ty).view()))
}

/// The slots that tables show for each type: its permissions or, in a policy with none, its roles.
pub fn shown(policy: &Policy) -> impl Iterator<Item = Vec<SlotId>> {
    let is_plain = policy.types.iter().all(|ty| ty.permissions.is_empty());
    let roles = |ty: &Type| ty.roles.iter().map(|role| policy[*role].slot).collect();
    policy.types.iter().map(move |ty| if is_plain { roles(ty) } else { ty.permissions.clone() })
}

/// The slots that a relationship in `direct` may lead to, anywhere in a sample.
fn reach(policy: &Policy, direct: SlotId) -> IndexSet<SlotId> {
    let (mut found, mut next) = (IndexSet::from([direct]), 0);
    while let Some(slot) = found.get_index(next).copied() {
        // Only the first side of an `and` is followed, since a requirement alone leads to every role that has it.
        let leads = |to: &SlotId| {
            policy[*to].terms.iter().any(|it| matches!(it, Term::All(parts) if parts.first() == Some(&slot)))
        };
        found.extend(policy[slot].feeds.iter().filter_map(|feed| match *feed {
            Feed::Union(to) | Feed::Unless(to) | Feed::Linked(_, to) => Some(to),
            Feed::Operand(to) => Some(to).filter(leads),
            Feed::Excludes(_) | Feed::Set(_) => None,
        }));
        next += 1;
    }
    found
}
