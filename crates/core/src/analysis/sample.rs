//! A world with one resource of each type, in which any role can be tried.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use indexmap::IndexSet;

use super::has::Has;
use super::rights::Rights;
use super::sample_rows;
use crate::eval::{Asker, Evaluator, Rows};
use crate::graph::Graph;
use crate::model::{Change, Condition, Context, CustomRole, Grant, Object, Subject, Terms, Time, WILDCARD, reachable};
use crate::policy::{
    Accepted, Feed, FieldId, KindId, Policy, RelationId, SlotId, SlotKind, Subjects, Term, Type, TypeId,
};

/// Permissions on the sample's resources. Those not held are left out.
pub type Held = BTreeMap<SlotId, Has>;

pub const NOW: Time = Time::DAWN;
pub const EXAMPLE: &str = "example";
const HOLDER: &str = "holder";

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
    /// The same, before they were given the role.
    pub base: Graph,
    pub subject: Subject,
    /// What the role gives, beyond any lesser role that it needed in order to count.
    pub gives: Held,
    pub has: Held,
    /// Whether it counts with no other role.
    pub stands_alone: bool,
}

/// A role to try: one of the policy's, or a custom one.
#[derive(Clone, Copy)]
struct Trial<'a> {
    name: &'a str,
    subjects: &'a Subjects,
    /// What holds when the role counts.
    slot: SlotId,
}

impl<'a> Trial<'a> {
    fn of(policy: &'a Policy, role: RelationId) -> Self {
        Self { name: &policy[role].name, subjects: &policy[role].subjects, slot: policy[role].slot }
    }
}

impl Sample {
    pub fn new(policy: Arc<Policy>) -> Self {
        let mut graph = Graph::new(policy.clone(), 1);
        for link in policy.followed_links().collect::<IndexSet<_>>() {
            let relation = &policy[link];
            let resource = Self::resource(&policy, policy[link].ty);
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
        Object { ty: policy[ty].name.clone(), id: EXAMPLE.into() }
    }

    /// `None` if the role takes no subjects at all.
    pub fn holder(&self, role: RelationId) -> Option<Holder> {
        self.try_role(&self.graph, Trial::of(self.graph.policy(), role))
    }

    /// The holder of a custom role that has only `permission`, if there can be such a role.
    pub fn custom_holder(&self, permission: SlotId) -> Option<Holder> {
        /// No name in a policy has a space.
        const NAME: &str = "Custom role";
        let policy = self.graph.policy();
        let ty = &policy[policy[permission].ty];
        let role = CustomRole {
            scope: Self::resource(policy, ty.custom_scope?),
            name: NAME.into(),
            resource_type: ty.name.clone(),
            description: String::new(),
            permissions: vec![policy[permission].name.to_string()],
        };
        let mut graph = self.graph.clone();
        graph.apply(&Change::WriteRole(Box::new(role))).ok()?;
        self.try_role(&graph, Trial { name: NAME, subjects: &ty.custom_subjects, slot: permission })
    }

    /// Whoever `field` names. They have the least role above the row with which that gives the most.
    pub fn named_holder(&self, field: FieldId) -> Option<Holder> {
        let policy = self.graph.policy();
        let subject = sample_rows::named_by(policy, field)?;
        let other = Subject::from(Object { id: HOLDER.into(), ..subject.object.clone() });
        let with = |role: Option<RelationId>| {
            let mut graph = self.graph.clone();
            for (role, holder) in role.into_iter().flat_map(|role| [(role, &subject), (role, &other)]) {
                let grant = Grant::new(&Self::resource(policy, policy[role].ty), &policy[role].name, holder.clone());
                graph.write(&grant.permanent()).ok()?;
            }
            let before = self.held(&graph, &other);
            let has = self.held(&graph, &subject);
            let gives = has.iter().filter(|(slot, has)| before.get(slot) < Some(has)).map(|(slot, has)| (*slot, *has));
            let gives = gives.collect();
            let stands_alone = role.is_none();
            Some(Holder { base: graph.clone(), graph, subject: subject.clone(), gives, has, stands_alone })
        };
        let above = policy.ancestor_types(policy[field].ty);
        let roles = above.iter().flat_map(|ty| &policy[*ty].roles).map(|role| Some(*role));
        [None].into_iter().chain(roles).filter_map(with).min_by_key(|it| (Reverse(it.gives.len()), it.has.len()))
    }

    fn try_role(&self, empty: &Graph, role: Trial<'_>) -> Option<Holder> {
        let policy = empty.policy();
        let ty = policy[role.slot].ty;
        let simplest = |accepted: &&Accepted| {
            (policy[accepted.kind].set.is_some(), accepted.condition.is_some(), accepted.wildcard)
        };
        let accepted = *role.subjects.accepted.iter().min_by_key(simplest)?;
        let object = Object { ty: policy[policy[accepted.kind].ty].name.clone(), id: HOLDER.into() };
        let subject = Subject { object, set: policy[accepted.kind].set.map(|set| policy[set].name.clone()) };
        let with = |graph: &Graph, role: Trial<'_>| {
            let mut graph = graph.clone();
            let mut holder = subject.clone();
            let accepted =
                role.subjects.accepted.iter().filter(|other| other.kind == accepted.kind).min_by_key(simplest)?;
            if accepted.wildcard {
                holder.object.id = WILDCARD.into();
            }
            let grant = Grant::new(&Self::resource(policy, policy[role.slot].ty), role.name, holder);
            graph.write(&grant.on(terms(policy, *accepted))).ok().map(|()| graph)
        };
        // Start from nothing or, if the role then does not count, from the least role elsewhere that makes it.
        let inputs = policy.inputs(role.slot).ones().map(|input| &policy.slots[input]);
        let elsewhere = inputs.filter_map(|it| if let SlotKind::Role(other) = &it.kind { Some(other) } else { None });
        let elsewhere = elsewhere.filter(|other| policy[**other].ty != ty);
        let counts = |base: &Graph| with(base, role).is_some_and(|graph| has(&graph, &subject, role.slot) != Has::No);
        let stands_alone = counts(empty);
        let base = match stands_alone {
            true => None,
            false => elsewhere
                .filter_map(|other| Some((*other, with(empty, Trial::of(policy, *other)).filter(counts)?)))
                .min_by_key(|(other, base)| {
                    let mut sizes = self.sizes.borrow_mut();
                    *sizes.entry((*other, accepted.kind)).or_insert_with(|| self.held(base, &subject).len())
                }),
        };
        let base = base.map_or_else(|| empty.clone(), |(_, base)| base);
        let graph = with(&base, role)?;
        let before = self.held(&base, &subject);
        let has = self.held(&graph, &subject);
        let gives =
            has.iter().filter(|(slot, has)| before.get(slot) < Some(has)).map(|(slot, has)| (*slot, *has)).collect();
        Some(Holder { graph, base, subject, gives, has, stands_alone })
    }

    fn held(&self, graph: &Graph, subject: &Subject) -> Held {
        let slots = self.within_reach(graph, subject).into_iter().filter(|slot| self.shown.contains(slot.index()));
        slots.map(|slot| (slot, has(graph, subject, slot))).filter(|(_, has)| *has != Has::No).collect()
    }

    /// The roles, permissions and rules that `subject` may have anywhere in `graph`. The rest need not be asked about.
    pub fn within_reach(&self, graph: &Graph, subject: &Subject) -> IndexSet<SlotId> {
        let policy = graph.policy();
        let mut reaches = self.reaches.borrow_mut();
        let everyone = Object { id: WILDCARD.into(), ..subject.object.clone() };
        let given = [&subject.object, &everyone].into_iter().flat_map(|it| graph.held_by(graph.find(it.view())));
        let is_asked = |slot: &SlotId| {
            matches!(policy[*slot].kind, SlotKind::Role(_) | SlotKind::Permission { .. } | SlotKind::Rule)
        };
        let mut found = IndexSet::new();
        let starts = given.flat_map(|(node, edge)| graph.direct_slots(node, edge.relation()));
        let fields = policy.types_as_written().flat_map(|ty| sample_rows::naming_fields(policy, ty.id));
        let naming = fields.filter(|(field, _)| sample_rows::named_by(policy, *field).as_ref() == Some(subject));
        for direct in starts.chain(naming.map(|(_, link)| policy[link].slot)) {
            let known = reaches.entry(direct);
            found.extend(&*known.or_insert_with(|| reach(policy, direct).into_iter().filter(is_asked).collect()));
        }
        found
    }
}

/// Rights, by the names of the type and the right. Those not held are left out.
pub type HeldRights<'a> = BTreeMap<&'a (String, String), Has>;

/// Finds the rights that a holder has on the sample's resources, without trying them all.
pub struct RightsFinder<'a> {
    sample: &'a Sample,
    rights: &'a Rights,
    by_slot: HashMap<SlotId, Vec<&'a (String, String)>>,
}

impl<'a> RightsFinder<'a> {
    pub fn new(sample: &'a Sample, rights: &'a Rights) -> Self {
        let mut by_slot = HashMap::<_, Vec<_>>::new();
        for (key, test) in rights {
            test.slots(sample.graph.policy()).into_iter().for_each(|slot| by_slot.entry(slot).or_default().push(key));
        }
        Self { sample, rights, by_slot }
    }

    /// Those that the role gives, beyond what its holder had without it.
    pub fn given(&self, holder: &Holder) -> HeldRights<'a> {
        let slots = self.sample.within_reach(&holder.graph, &holder.subject);
        let keys: BTreeSet<_> = slots.iter().filter_map(|slot| self.by_slot.get(slot)).flatten().copied().collect();
        let answers = keys.into_iter().map(|key| (key, self.has(&holder.graph, &holder.subject, key)));
        let without =
            Subject { object: Object { id: HOLDER.into(), ..holder.subject.object.clone() }, ..holder.subject.clone() };
        answers.filter(|(key, has)| *has != Has::No && self.has(&holder.base, &without, key) < *has).collect()
    }

    pub fn has(&self, graph: &Graph, subject: &Subject, key: &(String, String)) -> Has {
        let row = graph.policy().find_type(&key.0).map(|ty| sample_rows::row(graph.policy(), ty.id, subject));
        let row = row.unwrap_or_default();
        let eval = Evaluator::without_context(graph, NOW).with_rows(Rows::Supposed(&row));
        let Ok(asker) = eval.asker(subject.view()) else { return Has::No };
        let node = graph.find(Object { ty: key.0.as_str().into(), id: EXAMPLE.into() }.view());
        self.rights.get(key).map_or(Has::No, |test| test.at(graph, node).is_met(eval, asker.as_custodian()))
    }
}

fn terms(policy: &Policy, accepted: Accepted) -> Terms {
    let condition =
        accepted.condition.map(|id| Arc::new(Condition { name: policy[id].name.clone(), context: Context::new() }));
    Terms { expires_at: None, condition }
}

fn has(graph: &Graph, subject: &Subject, slot: SlotId) -> Has {
    let policy = graph.policy();
    let row = sample_rows::row(policy, policy[slot].ty, subject);
    let eval = Evaluator::without_context(graph, NOW).with_rows(Rows::Supposed(&row));
    let resource = Sample::resource(policy, policy[slot].ty);
    if policy[policy[slot].ty].is_record {
        // The sample's record stands for a person who belongs to its tenant alone.
        let holds = |asker: Asker| eval.holds(asker.as_custodian(), graph.find(resource.view()), slot);
        return Has::of(&eval.asker(subject.view()).and_then(holds));
    }
    Has::of(&eval.check(subject.view(), &policy[slot].name, resource.view()))
}

/// The slots that tables show for each type: its permissions or, in a policy with none, its roles.
pub fn shown(policy: &Policy) -> impl Iterator<Item = Vec<SlotId>> {
    let is_plain = policy.types.iter().all(|ty| ty.permissions.is_empty());
    let roles = |ty: &Type| ty.roles.iter().map(|role| policy[*role].slot).collect();
    policy.types.iter().map(move |ty| if is_plain { roles(ty) } else { ty.permissions.clone() })
}

/// The slots that a relationship in `direct` may lead to, anywhere in a sample.
fn reach(policy: &Policy, direct: SlotId) -> IndexSet<SlotId> {
    reachable([direct], |slot| {
        // Only the first side of an `and` is followed, since a requirement alone leads to every role that has it.
        let leads = move |to: &SlotId| {
            policy[*to].terms.iter().any(|it| matches!(it, Term::All(parts) if parts.first() == Some(&slot)))
        };
        policy[slot].feeds.iter().filter_map(move |feed| match *feed {
            Feed::Union(to) | Feed::Unless(to) | Feed::Linked(_, to) => Some(to),
            Feed::Operand(to) => Some(to).filter(leads),
            Feed::Excludes(_) | Feed::Set(_) => None,
        })
    })
}
