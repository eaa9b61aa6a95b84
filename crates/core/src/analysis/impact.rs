//! Who would gain and lose what, in the stored data, if the policy changed.
//!
//! The pairs of a subject and a resource may number millions of millions. So resources that are [`alike`] go together,
//! subjects are sorted into [`Classes`], and one pair is evaluated for each class in each group.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::alike::{self, Group};
use super::classes::{Classes, Holding, Origin};
use super::definition::Definition;
use super::has::Has;
use super::renames::{former_name, later_name};
pub use super::report::{AccessChange, Impact, Total};
pub use super::rights::ANYONE;
use super::rights::{self, Rights};
use super::subject_test::{PlacedTest, Test};
use crate::eval::{Assumption, Evaluator, Future};
use crate::graph::{Graph, NodeId};
use crate::model::{Object, Time, Truth, WILDCARD, effort};
use crate::policy::{Policy, SlotId, Term, TypeId};

/// Of the resources on which something may change: how many have been found so far, and how many compared.
#[derive(Default)]
pub struct Progress {
    pub found: AtomicU64,
    pub compared: AtomicU64,
}

/// On the resources of `old`, or on those that it is focused on.
pub fn compare(old: &Graph, new: &Graph, now: Time, progress: &Progress) -> Impact {
    let rights = rights::of_both(old.policy(), new.policy());
    let mut impact = Impact::default();
    changes_for_anyone(old, new, &rights).for_each(|change| impact.add(change));
    let suspects = suspects(old.policy(), new.policy(), rights);
    if suspects.is_empty() {
        return impact;
    }
    let evaluators = [old, new].map(|graph| Evaluator::without_context(graph, now));
    let groups = alike::groups(evaluators, old.nodes().filter(|node| suspects.contains_key(&old.ty(*node))));
    progress.found.fetch_add(groups.iter().map(|group| group.resources.len() as u64).sum(), Relaxed);

    let personal: Vec<bool> =
        old.policy().types.iter().map(|ty| [old, new].iter().any(|it| is_personal(it.policy(), &ty.name))).collect();
    let knows_oneself = |ty: TypeId| personal[ty.index()];
    let mut classes = Classes::new(old, now, &knows_oneself);
    for Group { resources, sources } in groups.into_iter().take_while(|_| effort::spend(1)) {
        let Some(suspects) = resources.first().and_then(|node| suspects.get(&old.ty(*node))) else { continue };
        classes.set_sources(&sources);
        let unjudged = classes.all().map(|(class, _)| class).collect();
        let mut comparison = Comparison {
            evaluators,
            suspects,
            classes: &classes,
            unjudged,
            changing: Vec::new(),
            named: IndexMap::new(),
        };
        for node in resources.iter().take_while(|_| effort::spend(1)) {
            comparison.add(*node, &mut impact);
            progress.compared.fetch_add(1, Relaxed);
        }
        comparison.count(&resources, &mut impact);
    }
    impact
}

/// Whether it can matter, on a resource of this type, that the subject is the resource.
fn is_personal(policy: &Policy, ty: &str) -> bool {
    let has_self = |slot: &SlotId| policy[*slot].terms.contains(&Term::Oneself);
    policy.find_type(ty).is_some_and(|ty| ty.is_record || ty.slots.iter().any(has_self))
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

/// The comparison on one group of resources.
struct Comparison<'a> {
    evaluators: [Evaluator<'a>; 2],
    suspects: &'a [PossibleChange],
    classes: &'a Classes<'a>,
    /// The classes of which each resource so far has named every member.
    unjudged: Vec<usize>,
    /// The classes for whom something changes where a resource does not name them, each with an example.
    changing: Vec<(usize, AccessChange)>,
    /// For the subjects that a resource names: an example, and how many such pairs there are.
    named: IndexMap<(Origin, Holding), (AccessChange, u64)>,
}

impl Comparison<'_> {
    /// Judges what `node` is the first to show, and lists its changes while there is room.
    fn add(&mut self, node: NodeId, impact: &mut Impact) {
        let Self { evaluators, suspects, classes, .. } = *self;
        let graph = evaluators[0].graph;
        let tests = LazyCell::new(|| place_tests(evaluators, suspects, node));
        let judge = |subject: NodeId| change_for(evaluators, &tests, node, subject);
        let list = |impact: &mut Impact, example: &AccessChange, subject: NodeId| {
            let has_room = !impact.has_more && !example.is_empty();
            if has_room {
                let resource = graph.object(node).into();
                let change = AccessChange { resource, subject: graph.object(subject).into(), ..example.clone() };
                impact.count(&graph.type_of(node).name, &change, 0);
                impact.add(change);
            }
            has_room
        };
        let holdings = classes.holdings(node);
        let others = |class: usize| classes.members(class).filter(|member| !holdings.contains_key(member));
        self.unjudged.retain(|class| {
            let Some(member) = others(*class).next() else { return true };
            self.changing.extend(Some((*class, judge(member))).filter(|(_, change)| !change.is_empty()));
            false
        });
        for (subject, holding) in &holdings {
            let kind = (classes.origin(*subject), holding.clone());
            let (example, pairs) = self.named.entry(kind).or_insert_with(|| (judge(*subject), 0));
            if graph.has_rows(node) {
                *pairs += 1;
            } else {
                impact.count_once(&graph.object(node), example);
            }
            list(impact, example, *subject);
        }
        self.changing.iter().all(|(class, example)| others(*class).all(|member| list(impact, example, member)));
    }

    /// Adds the group to the totals, once all its `resources` have been added.
    fn count(&self, resources: &[NodeId], impact: &mut Impact) {
        let Some(ty) = resources.first().map(|node| &self.evaluators[0].graph.type_of(*node).name) else { return };
        let mut named_pairs = HashMap::<usize, u64>::new();
        for ((origin, _), (example, pairs)) in &self.named {
            impact.count(ty, example, *pairs);
            if let Origin::Class(class) = origin {
                *named_pairs.entry(*class).or_default() += pairs;
            }
        }
        for (class, example) in &self.changing {
            let all = self.classes.size(*class) as u64 * resources.len() as u64;
            impact.count(ty, example, all - named_pairs.get(class).copied().unwrap_or(0));
        }
    }
}

type PlacedTests<'a> = Vec<(&'a PossibleChange, [PlacedTest; 2])>;

fn place_tests<'a>(
    [before, after]: [Evaluator<'_>; 2],
    suspects: &'a [PossibleChange],
    node: NodeId,
) -> PlacedTests<'a> {
    let later = after.graph.find(before.graph.object(node).view());
    suspects.iter().map(|it| (it, [it.old.at(before.graph, node), it.new.at(after.graph, later)])).collect()
}

fn change_for(evaluators: [Evaluator<'_>; 2], tests: &PlacedTests<'_>, node: NodeId, subject: NodeId) -> AccessChange {
    let graph = evaluators[0].graph;
    let subject = graph.object(subject);
    let stranger = Object::imaginary(&subject.ty, 1);
    let mut change =
        AccessChange { resource: graph.object(node).into(), subject: subject.to_string(), ..Default::default() };
    for (suspect, placed) in tests {
        let turn_of = |subject: &Object| turn(evaluators, suspect, placed, subject);
        let Some(turn @ [had, has]) = turn_of(&subject) else { continue };
        // What changes for a stranger too is said once, of `anyone` or of the wildcard.
        if subject.id != WILDCARD && turn_of(&stranger) == Some(turn) {
            continue;
        }
        change.note(&suspect.name, had, has);
        if had == has {
            change.gains.push(format!("{} on the new terms (conditional)", suspect.name));
            change.loses.push(format!("{} on the old terms (conditional)", suspect.name));
        }
    }
    change
}

/// What `subject` had and what they have, if the answer differs in any context.
fn turn(
    [before, after]: [Evaluator<'_>; 2],
    suspect: &PossibleChange,
    [old, new]: &[PlacedTest; 2],
    subject: &Object,
) -> Option<[Has; 2]> {
    let answers = |future: Option<&Future>| {
        let before = answer(Evaluator { future, ..before }, old, subject);
        let after = answer(Evaluator { future, ..after }, new, subject);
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

fn answer(eval: Evaluator<'_>, test: &PlacedTest, subject: &Object) -> Truth {
    eval.asker(subject.view().into()).map_or(Truth::No, |asker| test.answer(eval, asker))
}
