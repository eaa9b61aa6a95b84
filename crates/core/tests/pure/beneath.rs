//! On random hierarchies, a grant that the escalation guard lets through gives nothing beneath that its giver lacks.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate_core::model::{Change, Object, Reason, Restriction, effort};
use rolegate_core::rules::Command;
use test_support::{Value, Witness, World, json, relationship, setting};

use crate::costs::{grant, refusal};

const ROLES: [&str; 4] = ["r0", "r1", "r2", "r3"];
/// Each type beneath the organization, and what it may lie in.
const TYPES: [(&str, &[&str]); 5] = [
    ("dept", &["org"]),
    ("a", &["org", "dept", "a", "b"]),
    ("b", &["org", "a", "b"]),
    ("c", &["org", "dept"]),
    ("doc", &["a", "b", "c"]),
];

/// Roles are handed down under the same name or another, so that some reach only so far.
fn policy(rng: &mut StdRng) -> Value {
    let own = json!({"r0": {}, "r1": {}, "r2": {}, "r3": {}, "banned": {}, "boss": {}});
    let mut types = json!({"user": {}, "org": {"tenant": true, "roles": own, "rules": {"assign": "boss"}}});
    let block = *["", " but not banned", " but not (banned but not r3)"].choose(rng).unwrap();
    let has_hinges = rng.random_bool(0.5);
    for (ty, parents) in TYPES {
        let mut roles = json!({"banned": if rng.random_bool(0.3) { json!({"inherited": "banned from parent"}) } else { json!({}) }});
        roles["banned"]["subjects"] = json!(["user", "user:*"]);
        for role in ROLES {
            let sources = ROLES.iter().filter(|source| rng.random_bool(if **source == role { 0.8 } else { 0.2 }));
            let inherited = Vec::from_iter(sources.map(|source| format!("{source} from parent"))).join(" or ");
            roles[role] = if inherited.is_empty() { json!({}) } else { json!({"inherited": inherited}) };
            if has_hinges && rng.random_bool(0.1) {
                roles[role]["requires"] = format!("{} from parent", ROLES.choose(rng).unwrap()).into();
            }
        }
        types[ty] = json!({"tenant": ty == "dept", "parent": parents, "roles": roles});
    }
    let [first, second, third] = [(); 3].map(|()| ROLES.choose(rng).unwrap());
    let view = format!("(({first} {} {second}) or {third}){block}", if has_hinges { "and" } else { "or" });
    types["doc"]["permissions"] = json!({"view": {"when": view}});
    json!({"types": types})
}

/// Returns the documents.
fn fill(world: &mut World, rng: &mut StdRng) -> Vec<String> {
    let mut names = vec!["org:o".to_owned()];
    let mut rows = vec!["user:max boss org:o".to_owned()];
    rows.extend(ROLES.iter().filter(|_| rng.random_bool(0.6)).map(|role| format!("user:max {role} org:o")));
    for number in 0..80 {
        let (ty, parents) = TYPES.choose(rng).unwrap();
        let fitting = Vec::from_iter(names.iter().filter(|name| parents.contains(&name.split(':').next().unwrap())));
        let Some(parent) = fitting.choose(rng) else { continue };
        let name = format!("{ty}:{number}");
        rows.push(format!("{parent} parent {name}"));
        rows.extend(rng.random_bool(0.02).then(|| format!("user:max banned {name}")));
        rows.extend(rng.random_bool(0.1).then(|| format!("user:max {} {name}", ROLES.choose(rng).unwrap())));
        rows.extend(rng.random_bool(0.05).then(|| format!("user:ben {} {name}", ROLES.choose(rng).unwrap())));
        rows.extend(rng.random_bool(0.03).then(|| format!("user:* banned {name}")));
        names.push(name);
    }
    rows.iter().for_each(|row| world.graph.write(&relationship(row)).unwrap());
    for dept in names.iter().filter(|name| name.starts_with("dept:") && rng.random_bool(0.03)) {
        let subject = Object::parse("user:max").unwrap();
        let suspension = Restriction::Suspension { subject, resource: Some(Object::parse(dept).unwrap()) };
        world.graph.apply(&Change::Impose(suspension)).unwrap();
    }
    names.into_iter().filter(|name| name.starts_with("doc:")).collect()
}

#[test]
fn the_receiver_views_no_document_that_the_giver_cannot() {
    let mut outcomes = [0; 2];
    for seed in 0..setting("SEEDS", 1) * 100 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let policy = policy(rng).to_string();
        let _witness = Witness(format!("seed {seed}\n{policy}"));
        let mut world = World::new(&policy, [""; 0]);
        let documents = fill(&mut world, rng);
        for role in ROLES {
            let given = format!("user:ben {role} org:o");
            let had = Vec::from_iter(documents.iter().map(|it| world.check("user:ben", "view", it).unwrap()));
            let refused = refusal(&world, "user:max", Command::assign(grant(&given)));
            assert!(matches!(refused, None | Some(Reason::Escalation)), "{refused:?}");
            outcomes[usize::from(refused.is_some())] += 1;
            world.graph.write(&relationship(&given)).unwrap();
            for (document, had) in documents.iter().zip(had).filter(|_| refused.is_none()) {
                let views = |subject: &str| world.check(subject, "view", document).unwrap();
                assert!(had || views("user:max") || !views("user:ben"), "{role} gives {document}");
            }
            if rng.random_bool(0.5) {
                world.graph.delete(&grant(&given));
            }
        }
    }
    assert!(outcomes.iter().all(|count| *count > 50), "too little happened to show anything: {outcomes:?}");
}

#[test]
fn types_that_all_nest_in_one_another_cost_steps_by_their_pairs() {
    let steps = [4, 8].map(|count: usize| {
        let names = Vec::from_iter((0..count).map(|number| format!("t{number}")));
        let edit = Vec::from_iter(names.iter().map(|name| format!("owner from {name}"))).join(" or ");
        let org = json!({"tenant": true, "roles": {"admin": {}, "reader": {}}, "rules": {"assign": "admin"}});
        let mut types = json!({"user": {}, "org": org});
        for name in &names {
            types[name] = json!({
                "parent": Vec::from_iter(names.iter().map(String::as_str).chain(["org"])),
                "roles": {"owner": {"inherited": "admin from org"}, "reader": {"inherited": "reader from parent"}},
                "permissions": {"view": {"when": "reader or owner"}, "edit": {"when": edit}},
            });
        }
        let world = World::new(&json!({"types": types}).to_string(), ["user:max admin org:o"]);
        let (refused, steps) =
            effort::of(|| refusal(&world, "user:max", Command::assign(grant("user:ben reader org:o"))));
        assert_eq!(refused, None);
        steps
    });
    assert!(steps[1] <= 8 * steps[0], "{steps:?}");
}
