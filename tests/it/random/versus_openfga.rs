//! Random models, run through `fga model test` with Rolegate's answers as the assertions.
//!
//! `MODELS=1000 scripts/test versus_openfga -- --nocapture` runs more than CI does, and prints the tally.

use std::collections::BTreeMap;

use test_support::Witness;
use test_support::model::{Expr, Features, Model, RELATIONS, TYPES, USERS, objects};
use test_support::reference::Reference;

use crate::harness::{Scratch, Value, World, command, json, run, setting};

fn store_file(model: &Model, world: &World) -> Value {
    let tuple = |tuple: &test_support::model::Tuple| {
        let mut json = json!({"user": tuple.subject, "relation": tuple.relation, "object": tuple.resource});
        if let Some(condition) = tuple.relationship(0).terms.condition {
            json["condition"] = json!(condition);
        }
        json
    };
    let each = |answer: &dyn Fn(&str) -> Value| {
        RELATIONS.into_iter().map(|relation| (relation.to_owned(), answer(relation))).collect::<Value>()
    };
    let mut checks = Vec::new();
    let mut objects_lists = Vec::new();
    let mut users_lists = Vec::new();
    for user in USERS {
        for object in objects() {
            let assertions = each(&|relation| json!(world.check(user, relation, &object).unwrap()));
            checks.push(json!({"user": user, "object": object, "context": world.context, "assertions": assertions}));
        }
        for ty in TYPES {
            let assertions = each(&|relation| json!(world.resources(user, relation, ty).unwrap()));
            objects_lists.push(json!({"user": user, "type": ty, "context": world.context, "assertions": assertions}));
        }
    }
    for object in objects() {
        let assertions = each(&|relation| json!({"users": world.subjects(&object, relation, "user").unwrap().entries}));
        users_lists.push(json!({"object": object, "user_filter": [{"type": "user"}], "context": world.context, "assertions": assertions}));
    }
    let test = json!({"name": "random", "check": checks, "list_objects": objects_lists, "list_users": users_lists});
    json!({"model": model.text, "tuples": model.tuples.iter().map(tuple).collect::<Vec<_>>(), "tests": [test]})
}

/// What the answer for `relation` on `resource` rests on, as far as it explains a disagreement.
#[derive(Default)]
struct Shape {
    has_cycle: bool,
    has_exclusion: bool,
    has_intersection: bool,
    has_wildcard: bool,
}

impl Shape {
    fn of(model: &Model, resource: &str, relation: &str) -> Self {
        let mut shape = Self::default();
        shape.visit(model, format!("{resource}#{relation}"), &mut Vec::new(), &mut Vec::new());
        shape
    }

    fn visit(&mut self, model: &Model, fact: String, path: &mut Vec<String>, done: &mut Vec<String>) {
        self.has_cycle |= path.contains(&fact);
        if path.contains(&fact) || done.contains(&fact) {
            return;
        }
        let (resource, name) = fact.split_once('#').unwrap();
        let stored = |name: &str| {
            model
                .tuples
                .iter()
                .filter(|it| it.resource == resource && it.relation == name)
                .map(|it| it.subject.clone())
                .collect::<Vec<_>>()
        };
        let mut pending =
            vec![&model.relations.iter().find(|it| it.name == name && resource.starts_with(it.ty)).unwrap().expr];
        let mut next = Vec::new();
        while let Some(expr) = pending.pop() {
            self.has_exclusion |= matches!(expr, Expr::ButNot(..));
            self.has_intersection |= matches!(expr, Expr::And(..));
            match expr {
                Expr::Direct => next.extend(stored(name)),
                Expr::Name(other) => next.push(format!("{resource}#{other}")),
                Expr::From(other) => next.extend(stored("link").into_iter().map(|linked| format!("{linked}#{other}"))),
                Expr::Or(left, right) | Expr::And(left, right) | Expr::ButNot(left, right) => {
                    pending.extend([&**left, &**right])
                }
            }
        }
        self.has_wildcard |= next.iter().any(|subject| subject == "user:*");
        path.push(fact);
        next.into_iter().filter(|subject| subject.contains('#')).for_each(|fact| self.visit(model, fact, path, done));
        done.extend(path.pop());
    }
}

fn names(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}

/// The kind of a disagreement. Each but the last is explained in the page on moving from OpenFGA.
fn classify(model: &Model, kind: &str, result: &Value, checks: &Value) -> &'static str {
    let request = &result["request"];
    let relation = request["relation"].as_str().unwrap();
    if !result["error"].is_null() {
        return "OpenFGA gives an error";
    }
    let resources = match kind {
        "check" => vec![request["object"].as_str().unwrap().to_owned()],
        "list_objects" => {
            let ours = names(&result["expected"]);
            let theirs = names(&result["got"]);
            objects().filter(|object| ours.contains(&object.as_str()) != theirs.contains(&object.as_str())).collect()
        }
        _ => vec![format!(
            "{}:{}",
            request["object"]["type"].as_str().unwrap(),
            request["object"]["id"].as_str().unwrap()
        )],
    };
    let all = |test: fn(&Shape) -> bool| resources.iter().all(|resource| test(&Shape::of(model, resource, relation)));
    let checks_agree = || {
        let is_same =
            |check: &&Value| check["request"]["object"] == *resources[0] && check["request"]["relation"] == relation;
        checks.as_array().unwrap().iter().filter(is_same).filter(|check| check["test_result"] == true).count()
            == USERS.len()
    };
    if all(|shape| shape.has_cycle && shape.has_exclusion) {
        "a cycle meets an exclusion"
    } else if kind == "list_users" && all(|shape| shape.has_wildcard && (shape.has_exclusion || shape.has_intersection))
    {
        "list_users, where a wildcard meets an exclusion or an intersection"
    } else if kind == "list_users" && all(|shape| shape.has_exclusion) && checks_agree() {
        "list_users, where an exclusion on one path hides a user whom its own check allows"
    } else {
        "unexplained"
    }
}

#[tokio::test]
async fn openfga_disagrees_only_where_the_manual_says() {
    let files = Scratch::new();
    let mut counts = BTreeMap::<String, usize>::new();
    let mut compared = 0;
    for seed in setting("FIRST_MODEL", 0).. {
        if compared == setting("MODELS", 15) {
            break;
        }
        let (mut model, mut world) =
            Model::generate(seed, Features { native: false, expiry: false, conditions: seed % 4 == 0 });
        // OpenFGA will not store a set as a member of itself.
        for tuple in
            model.tuples.extract_if(.., |tuple| tuple.subject == format!("{}#{}", tuple.resource, tuple.relation))
        {
            world.graph.delete(&tuple.relationship(0).grant);
        }
        world.context.insert("lit".to_owned(), json!(seed % 8 == 0));
        let _witness = Witness(format!("seed {seed}\n{}", model.describe()));
        let path = files.file("random.fga.yaml", store_file(&model, &world).to_string());
        let output = run(command("fga")
            .args(["model", "test", "--verbose", "--suppress-summary", "--tests", &path])
            .env("HOME", files.path("")))
        .await;
        let Ok(results) = serde_json::from_str::<Value>(&output.stdout) else {
            assert!(
                ["potential loop", "cycle", "no entrypoint", "invalid userset rewrite"]
                    .iter()
                    .any(|sign| output.stderr.contains(sign)),
                "{output:?}"
            );
            *counts.entry("models that OpenFGA refuses for a loop".to_owned()).or_default() += 1;
            continue;
        };
        compared += 1;
        for kind in ["check", "list_objects", "list_users"] {
            for result in results[0][format!("{kind}_results")].as_array().unwrap() {
                let verdict = if result["test_result"] == true {
                    "agree"
                } else {
                    classify(&model, kind, result, &results[0]["check_results"])
                };
                *counts.entry(format!("{kind}: {verdict}")).or_default() += 1;
                if verdict != "agree" && std::env::var_os("VERBOSE").is_some() {
                    println!("seed {seed} {kind} [{verdict}] {result}");
                }
                assert!(verdict != "unexplained" || std::env::var_os("VERBOSE").is_some(), "{result}");
                if let (true, Some(user), Some(object)) =
                    (verdict != "agree", result["request"]["user"].as_str(), result["request"]["object"].as_str())
                {
                    let reference = Reference::of(&model, user, Some(seed % 8 == 0))
                        .answer(result["request"]["relation"].as_str().unwrap(), object);
                    assert_eq!(result["expected"], reference.unwrap_or(false));
                }
            }
        }
    }
    println!("{compared} models: {counts:#?}");
    assert!(counts["check: agree"] > 0);
}
