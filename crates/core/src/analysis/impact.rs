//! Who would gain and lose what, in the stored data, if the policy changed.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};

use super::definition::Definition;
use super::has::Has;
use super::renames::{former_name, later_name};
use super::rights::{self, Rights};
use super::settings::SettingChanges;
use super::subject_test::{PlacedTest, Test};
use crate::eval::{Assumption, Evaluator, Future, Goal, SubjectFilter};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Object, Time, Truth, WILDCARD, limits};
use crate::policy::{Policy, RelationId, TypeId};

#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct AccessChange {
    pub resource: String,
    pub subject: String,
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Impact {
    /// By resource and subject.
    pub changes: BTreeSet<AccessChange>,
    /// By the name of what has them.
    pub settings: Vec<(String, SettingChanges)>,
    /// Whether it stops short, at [`limits::DEFAULT_PAGE`] or at the size of a message.
    pub has_more: bool,
    bytes: usize,
}

/// What a list's entry takes in a message, beside its text.
const ENTRY_BYTES: usize = 4;

impl Impact {
    fn add(&mut self, change: AccessChange) {
        if !self.changes.contains(&change) {
            let texts = [&change.subject, &change.resource].into_iter().chain(&change.gains).chain(&change.loses);
            self.bytes += texts.map(|text| text.len() + ENTRY_BYTES).sum::<usize>();
            self.has_more |= self.changes.len() == limits::DEFAULT_PAGE || self.bytes > limits::PAGE_BYTES;
            self.changes.extend((!self.has_more).then_some(change));
        }
    }

    pub fn join(&mut self, other: Self) {
        other.changes.into_iter().for_each(|change| self.add(change));
        self.has_more |= other.has_more;
    }

    /// With as many of `settings` as fit in a message beside a full list of changes.
    #[must_use]
    pub fn with_settings(mut self, settings: BTreeMap<String, SettingChanges>) -> Self {
        let mut room = (limits::MESSAGE_BYTES - limits::PAGE_BYTES) / 2;
        for (name, changes) in settings {
            let texts = changes.added.iter().chain(&changes.removed).chain([&name]);
            match room.checked_sub(texts.map(|text| text.len() + ENTRY_BYTES).sum()) {
                Some(left) => {
                    room = left;
                    self.settings.push((name, changes));
                }
                None => self.has_more = true,
            }
        }
        self
    }
}

impl AccessChange {
    fn note(&mut self, name: &str, had: Has, has: Has) {
        if had != has {
            self.gains.extend((has != Has::No).then(|| has.mark(name)));
            self.loses.extend((had != Has::No).then(|| had.mark(name)));
        }
    }

    fn is_empty(&self) -> bool {
        self.gains.is_empty() && self.loses.is_empty()
    }
}

pub fn compare(old: &Graph, new: &Graph, now: Time) -> Impact {
    let rights = rights::of_both(old.policy(), new.policy());
    let mut impact = Impact::default();
    changes_for_anyone(old, new, &rights).for_each(|change| impact.add(change));
    let mut comparison = Comparison {
        before: Evaluator::without_context(old, now),
        after: Evaluator::without_context(new, now),
        followed: old.policy().followed_links().chain(new.policy().followed_links()).collect(),
        worth_asking: HashMap::new(),
    };
    let suspects = suspects(old.policy(), new.policy(), rights);
    for node in old.nodes() {
        if impact.has_more {
            break;
        }
        if let Some(suspects) = suspects.get(&old.ty(node)) {
            comparison.changes_on(node, suspects).into_iter().for_each(|change| impact.add(change));
        }
    }
    impact
}

/// A right that takes no role comes or goes for everyone, on every resource of its type.
fn changes_for_anyone(old: &Graph, new: &Graph, rights: &[Rights; 2]) -> impl Iterator<Item = AccessChange> {
    let before = rights::of_anyone(&old.shared_policy(), &rights[0]);
    let after = rights::of_anyone(&new.shared_policy(), &rights[1]);
    let mut by_type = BTreeMap::<&String, AccessChange>::new();
    for key @ (ty, name) in before.keys().chain(after.keys()).copied().collect::<BTreeSet<_>>() {
        let [had, has] = [&before, &after].map(|held| held.get(key).copied().unwrap_or(Has::No));
        by_type.entry(ty).or_default().note(name, had, has);
    }
    by_type.into_iter().filter(|(_, change)| !change.is_empty()).map(|(ty, change)| AccessChange {
        subject: rights::ANYONE.to_owned(),
        resource: format!("{ty}:{WILDCARD}"),
        ..change
    })
}

/// A role, a permission or a right whose meaning may differ between the two policies.
struct PossibleChange {
    name: String,
    old: Test,
    new: Test,
    redefines_a_condition: bool,
}

/// By the old policy's types. Most of a large store is spared by this.
fn suspects(old: &Policy, new: &Policy, [mut before, mut after]: [Rights; 2]) -> HashMap<TypeId, Vec<PossibleChange>> {
    let mut suspects = HashMap::<TypeId, Vec<PossibleChange>>::new();
    // A suspension counts by the tenant that it is in, whatever the expressions say.
    let has_other_tenants = !old.has_same_tenants(new);
    let mut consider = |ty: TypeId, name: &str, was: Test, is: Test| {
        let earlier = Definition::of(old, &was);
        let later = Definition::of(new, &is);
        // Who may do what to a person's record also rests on whether that person's own roles count.
        let is_record = old[ty].is_record || new.find_type(&old[ty].name).is_some_and(|ty| ty.is_record);
        if earlier != later || is_record || has_other_tenants {
            suspects.entry(ty).or_default().push(PossibleChange {
                name: name.to_owned(),
                old: was,
                new: is,
                redefines_a_condition: earlier.redefines_a_condition(&later),
            });
        }
    };
    for ty in old.types_as_written() {
        let later = new.find_type(&ty.name);
        let old_names = ty.sorted.iter().map(|slot| later_name(old, new, *slot));
        let new_names = later.into_iter().flat_map(|ty| &ty.sorted).map(|slot| new[*slot].name.as_str());
        let has_moved = |alias: &&str| {
            let was = ty.find(alias).map(|slot| &old[slot].name);
            later.and_then(|ty| ty.find(alias)).is_some_and(|slot| Some(&new[slot].name) != was)
        };
        for name in old_names.chain(new_names).chain(ty.names().filter(has_moved)).collect::<BTreeSet<_>>() {
            let was = [Some(name), former_name(old, new, &ty.name, name)].into_iter().flatten();
            let was = was.filter_map(|name| ty.find(name)).map(Test::Holds).collect();
            let is = later.and_then(|ty| ty.find(name)).map(Test::Holds).into_iter().collect();
            consider(ty.id, name, Test::Any(was), Test::Any(is));
        }
    }
    for key in before.keys().chain(after.keys()).cloned().collect::<BTreeSet<_>>() {
        let Some(ty) = old.find_type(&key.0) else { continue };
        let [was, is] = [&mut before, &mut after].map(|rights| rights.remove(&key).unwrap_or(Test::NOBODY));
        consider(ty.id, &key.1, was, is);
    }
    suspects
}

/// A resource's type, and those of its relationships that are not with one subject: its parent, links, groups and
/// wildcards. Two resources that have these in common differ only for the subjects that they name.
#[derive(PartialEq, Eq, Hash)]
struct EquivalenceKey {
    ty: TypeId,
    edges: Vec<Edge>,
    /// Under each policy, whether it is the record of someone who does not belong to its tenant alone.
    is_estranged: [bool; 2],
}

struct Comparison<'a> {
    before: Evaluator<'a>,
    after: Evaluator<'a>,
    /// The parent links, and the relations after a `from`, of either policy. A graph's next policy keeps their numbers.
    followed: HashSet<RelationId>,
    /// The subjects that the last such resource named, or for whom it changed. Nothing changed there for anyone
    /// else, so a workspace's members are not all tried again on each of its documents.
    worth_asking: HashMap<EquivalenceKey, BTreeSet<Object>>,
}

impl Comparison<'_> {
    fn changes_on(&mut self, node: NodeId, suspects: &[PossibleChange]) -> Vec<AccessChange> {
        let resource = self.before.graph.object(node);
        let (key, mut named) = self.equivalence_key(node);
        let known = key.as_ref().and_then(|key| self.worth_asking.remove(key));
        let known = known.map(|subjects| &subjects | &named);
        let mut changes = BTreeMap::<Object, AccessChange>::new();
        for suspect in suspects {
            let old = suspect.old.at(self.before.graph, node);
            let new = suspect.new.at(self.after.graph, self.after.graph.find(resource.view()));
            let subjects =
                known.clone().unwrap_or_else(|| &candidates(self.before, &old) | &candidates(self.after, &new));
            for subject in subjects {
                let turn_of = |subject: &Object| self.turn(suspect, [&old, &new], subject);
                let Some(turn @ [had, has]) = turn_of(&subject) else { continue };
                // What changes for a stranger too is said once, of `anyone` or of the wildcard.
                if subject.id != WILDCARD && turn_of(&Object::imaginary(&subject.ty, 1)) == Some(turn) {
                    continue;
                }
                let change = changes.entry(subject).or_default();
                change.note(&suspect.name, had, has);
                if had == has {
                    change.gains.push(format!("{} on the new terms (conditional)", suspect.name));
                    change.loses.push(format!("{} on the old terms (conditional)", suspect.name));
                }
            }
        }
        if let Some(key) = key {
            named.extend(changes.keys().cloned());
            self.worth_asking.insert(key, named);
        }
        let place = |(subject, change): (Object, _)| AccessChange {
            subject: subject.into(),
            resource: resource.to_string(),
            ..change
        };
        changes.into_iter().map(place).collect()
    }

    /// What `subject` had and what they have, if the answer differs in any context.
    fn turn(&self, suspect: &PossibleChange, [old, new]: [&PlacedTest; 2], subject: &Object) -> Option<[Has; 2]> {
        let answers = |future: Option<&Future>| {
            let before = answer(Evaluator { future, ..self.before }, old, subject);
            let after = answer(Evaluator { future, ..self.after }, new, subject);
            [before.or_fail(), after.or_fail()]
        };
        let differs = |future: &Future| {
            let [before, after] = answers(Some(future));
            Truth::from(before.and_then(|before| Ok(before != after?)))
        };
        let has_other_terms =
            || suspect.redefines_a_condition || Future::open(Assumption::Present).ever(differs).is_possible();
        let [had, has] = answers(None).map(|answer| Has::of(&answer));
        (had != has || (has == Has::Conditionally && has_other_terms())).then_some([had, has])
    }

    /// Also returns the subjects for whom `node` is like no other. It has no key at all if an edge that it would
    /// share has terms, or is of a custom role that it defines itself.
    fn equivalence_key(&self, node: NodeId) -> (Option<EquivalenceKey>, BTreeSet<Object>) {
        let graph = self.before.graph;
        let ty = graph.type_of(node);
        let resource = graph.object(node);
        let mut named: BTreeSet<Object> = graph.restrictions().suspended_on(resource.clone()).cloned().collect();
        let is_estranged = [self.before, self.after].map(|eval| {
            eval.graph.policy().find_type(&resource.ty).is_some_and(|ty| ty.is_record)
                && eval.is_estranged(eval.graph.find(resource.view()))
        });
        named.insert(resource);
        let mut shared = Vec::new();
        for edge in graph.subjects(node).iter() {
            let subject = graph.subject(edge);
            let may_lead_on = subject.set.is_some() || self.followed.contains(&edge.relation());
            if may_lead_on || subject.view().is_wildcard() {
                shared.push(edge);
            } else {
                named.insert(subject.object);
            }
        }
        let is_own = |edge: &Edge| edge.has_terms() || (edge.relation().is_custom() && ty.custom_scope == Some(ty.id));
        ((!shared.iter().any(is_own)).then_some(EquivalenceKey { ty: ty.id, edges: shared, is_estranged }), named)
    }
}

fn answer(eval: Evaluator<'_>, test: &PlacedTest, subject: &Object) -> Truth {
    eval.asker(subject.view().into()).map_or(Truth::No, |asker| test.answer(eval, asker))
}

/// Every subject for whom the answer may differ from a stranger's.
fn candidates(eval: Evaluator<'_>, test: &PlacedTest) -> BTreeSet<Object> {
    let mut found = BTreeSet::new();
    test.visit(eval, &mut |eval, node, slot| {
        for ty in eval.graph.policy().types_as_written() {
            let subjects = eval.candidates(node, Goal::Slot(slot), SubjectFilter { ty: ty.id, set: None });
            found.extend(subjects.into_keys().map(|it| eval.graph.object(it)).filter(|it| !it.is_imaginary()));
        }
    });
    found
}
