//! Every way of asking agrees with a naive reference, on random policies and graphs.
//!
//! `SEEDS=2000 scripts/test -p rolegate-core reference` runs more than CI does.

use std::collections::BTreeMap;

use rolegate_core::model::{ObjectRef, Reason, Result, SubjectRef};
use test_support::model::{Features, IDS, Model, RELATIONS, TYPES, USERS, objects};
use test_support::reference::Reference;
use test_support::{Witness, World, json, relationship, setting};

/// Each subject's answer for each relation and resource. `None` is an error.
type Answers = BTreeMap<(String, &'static str, String), Option<bool>>;

fn answer(result: Result<bool>) -> Option<bool> {
    result.inspect_err(|error| assert_eq!(error.reason(), Reason::MissingContext, "{error}")).ok()
}

fn check_against_reference(model: &Model, world: &World, subjects: &[String], lit: Option<bool>) -> Answers {
    let mut answers = Answers::new();
    for subject in subjects {
        let reference = Reference::of(model, subject, lit);
        for (resource, relation) in
            objects().flat_map(|resource| RELATIONS.map(|relation| (resource.clone(), relation)))
        {
            let want = reference.answer(relation, &resource);
            let got = answer(world.check(subject, relation, &resource));
            match want {
                Some(_) => assert_eq!(got, want, "{subject} {relation} {resource}"),
                // With every condition settled, only a paradox is left, and that denies.
                None if lit.is_some() => assert_eq!(got, Some(false), "{subject} {relation} {resource}"),
                None => {
                    let could_allow = [true, false]
                        .into_iter()
                        .any(|lit| Reference::of(model, subject, Some(lit)).answer(relation, &resource) == Some(true));
                    assert!(
                        got.is_none() || (got == Some(false) && !could_allow),
                        "{subject} {relation} {resource}: {got:?}"
                    );
                }
            }
            answers.insert((subject.clone(), relation, resource), got);
        }
    }
    answers
}

/// A listing has exactly those that a check allows, and fails only if some check does.
#[track_caller]
fn assert_lists<'a>(listed: Result<Vec<String>>, checked: impl Iterator<Item = (&'a str, Option<bool>)>, what: &str) {
    let checked: Vec<_> = checked.collect();
    let Ok(listed) = listed else {
        return assert!(checked.iter().any(|(_, answer)| answer.is_none()), "{what} failed");
    };
    let mut allowed: Vec<&str> =
        checked.iter().filter(|(_, answer)| *answer == Some(true)).map(|(name, _)| *name).collect();
    allowed.sort_unstable();
    assert_eq!(listed, allowed, "{what}");
}

fn check_listings(world: &World, subjects: &[String], answers: &Answers) {
    let of = |subject: &str, relation: &'static str, resource: &str| {
        answers[&(subject.to_owned(), relation, resource.to_owned())]
    };
    let resources: Vec<String> = objects().collect();
    for (subject, relation, ty) in subjects
        .iter()
        .flat_map(|subject| RELATIONS.into_iter().flat_map(move |relation| TYPES.map(|ty| (subject, relation, ty))))
    {
        let checked = resources
            .iter()
            .filter(|resource| resource.starts_with(ty))
            .map(|resource| (resource.as_str(), of(subject, relation, resource)));
        let has_error = checked.clone().any(|(_, answer)| answer.is_none());
        let listed = world.resources(subject, relation, ty);
        assert_eq!(listed.is_err(), has_error, "resources of {subject} {relation} {ty}");
        assert_lists(listed, checked, &format!("resources of {subject} {relation} {ty}"));
    }
    for (resource, relation) in resources.iter().flat_map(|resource| RELATIONS.map(|relation| (resource, relation))) {
        let users = world.subjects(resource, relation, "user").map(|page| {
            let has = |list: &[String], name: &str| list.iter().any(|entry| entry == name);
            let is_listed =
                |user: &&str| has(&page.entries, user) || (has(&page.entries, "user:*") && !has(&page.excluded, user));
            assert!(page.excluded.is_empty() || has(&page.entries, "user:*"));
            USERS.into_iter().filter(is_listed).map(str::to_owned).collect()
        });
        assert_lists(
            users,
            USERS.into_iter().map(|user| (user, of(user, relation, resource))),
            &format!("users of {relation} {resource}"),
        );
        let sets: Vec<&String> = subjects.iter().filter(|subject| subject.contains('#')).collect();
        if !sets.is_empty() {
            let listed = world.subjects(resource, relation, "group#r1").map(|page| page.entries);
            assert_lists(
                listed,
                sets.iter().map(|set| (set.as_str(), of(set, relation, resource))),
                &format!("sets of {relation} {resource}"),
            );
        }
    }
    for (subject, resource) in
        subjects.iter().flat_map(|subject| resources.iter().map(move |resource| (subject, resource)))
    {
        let access = world.eval().access(SubjectRef::parse(subject).unwrap(), ObjectRef::parse(resource).unwrap()).map(
            |access| {
                let mut names: Vec<String> =
                    access.roles.into_iter().chain(access.permissions).map(str::to_owned).collect();
                names.sort();
                names
            },
        );
        let checked = RELATIONS.into_iter().map(|relation| (relation, of(subject, relation, resource)));
        assert_eq!(access.is_err(), checked.clone().any(|(_, answer)| answer.is_none()));
        assert_lists(access, checked, &format!("permissions of {subject} {resource}"));
    }
}

fn check_explanations(world: &World, answers: &Answers) {
    for ((subject, relation, resource), want) in answers.iter().step_by(3) {
        let why =
            world.eval().explain(SubjectRef::parse(subject).unwrap(), relation, ObjectRef::parse(resource).unwrap());
        assert_eq!(why.as_ref().ok().map(|why| why.allowed), *want, "explain {subject} {relation} {resource}");
        let Ok(why) = why else { continue };
        assert!(
            why.path
                .iter()
                .all(|step| world.graph.locate(&step.grant).is_some() && !step.terms.has_expired(world.eval().now))
        );
        if why.allowed && !world.graph.policy().has_exclusions {
            let mut only_path = World {
                graph: rolegate_core::graph::Graph::new(world.graph.shared_policy(), 1),
                context: world.context.clone(),
            };
            why.path.iter().for_each(|step| only_path.graph.write(step).unwrap());
            assert_eq!(
                only_path.check(subject, relation, resource),
                Ok(true),
                "the path of {subject} {relation} {resource} does not suffice"
            );
        }
    }
}

fn agree(native: bool) {
    let mut seen = BTreeMap::new();
    for seed in 0..setting("SEEDS", 120) {
        let (model, mut world) = Model::generate(seed, Features { native, expiry: true, conditions: seed % 2 == 0 });
        let lit = if seed % 2 == 0 { [None, Some(true), Some(false)][(seed / 2 % 3) as usize] } else { Some(true) };
        world.context.extend(lit.map(|lit| ("lit".to_owned(), json!(lit))));
        let _witness = Witness(format!("seed {seed}, lit {lit:?}\n{}", model.describe()));
        let sets = objects().filter(|object| !native && object.starts_with("group")).map(|group| group + "#r1");
        let subjects: Vec<String> = USERS.into_iter().map(str::to_owned).chain(sets).collect();

        let answers = check_against_reference(&model, &world, &subjects, lit);
        check_listings(&world, &subjects, &answers);
        check_explanations(&world, &answers);
        answers.values().for_each(|answer| *seen.entry(*answer).or_insert(0) += 1);
    }
    assert!(seen.len() == 3 && seen[&Some(true)] * 20 > seen[&Some(false)], "the cases are too alike: {seen:?}");
}

/// The same world, where every relation first has `width` sets or links that lead nowhere.
fn widened(model: &Model, world: &World, width: usize) -> World {
    let mut wide = World {
        graph: rolegate_core::graph::Graph::new(world.graph.shared_policy(), 1),
        context: world.context.clone(),
    };
    let sets =
        model.relations.iter().flat_map(|it| it.subjects.iter().map(move |kind| (it.ty, it.name, kind.as_str())));
    let links = TYPES.into_iter().flat_map(|ty| TYPES.map(|target| (ty, "link", target)));
    for (ty, relation, kind) in sets.filter(|(.., kind)| kind.contains('#') && !kind.contains(' ')).chain(links) {
        let (target, set) = kind.split_at(kind.find('#').unwrap_or(kind.len()));
        for (n, id) in (0..width).flat_map(|n| IDS.map(|id| (n, id))) {
            wide.graph.write(&relationship(&format!("{target}:empty{n}{set} {relation} {ty}:{id}"))).unwrap();
        }
    }
    model.tuples.iter().for_each(|tuple| wide.graph.write(&tuple.relationship(World::NOW)).unwrap());
    wide
}

#[test]
fn a_wide_fan_changes_no_answer() {
    for seed in 0..setting("SEEDS", 120) {
        let native = seed % 2 == 0;
        let (model, mut world) = Model::generate(seed, Features { native, expiry: true, conditions: seed % 3 > 0 });
        world.context.extend((seed % 3 == 1).then(|| ("lit".to_owned(), json!(seed % 4 < 2))));
        let _witness = Witness(format!("seed {seed}\n{}", model.describe()));
        let wide = widened(&model, &world, 70);
        let sets = objects().filter(|object| object.starts_with("group")).map(|group| group + "#r1");
        for subject in USERS.into_iter().map(str::to_owned).chain(sets) {
            for (resource, relation) in objects().flat_map(|it| RELATIONS.map(|relation| (it.clone(), relation))) {
                let [narrow, wide] = [&world, &wide].map(|it| answer(it.check(&subject, relation, &resource)));
                assert_eq!(wide, narrow, "{subject} {relation} {resource}");
            }
        }
    }
}

#[test]
fn every_way_of_asking_agrees_with_the_reference_on_openfga_models() {
    agree(false);
}

#[test]
fn every_way_of_asking_agrees_with_the_reference_on_native_policies() {
    agree(true);
}
