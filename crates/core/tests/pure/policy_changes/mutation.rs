//! Random edits to a policy. The keys come from the language's JSON Schema, so a new key is tried too.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rolegate_core::policy::json_schema;
use test_support::{Value, json};

/// The way to a key, with `*` for a name that the author chooses.
pub type Path = Vec<String>;

/// Every key that takes a plain value or a list of them, with the kinds of value that it takes.
pub fn keys() -> BTreeMap<Path, Vec<String>> {
    fn walk(root: &Value, schema: &Value, path: &Path, found: &mut BTreeMap<Path, Vec<String>>) {
        if let Some(target) = schema["$ref"].as_str() {
            return walk(root, root.pointer(&target[1..]).unwrap(), path, found);
        }
        schema["anyOf"].as_array().into_iter().flatten().for_each(|form| walk(root, form, path, found));
        let named = schema["properties"].as_object().into_iter().flatten().map(|(key, it)| (key.as_str(), it));
        let chosen = schema.get("additionalProperties").filter(|it| it.is_object()).map(|it| ("*", it));
        for (key, inner) in named.chain(chosen) {
            walk(root, inner, &[&path[..], &[key.to_owned()]].concat(), found);
        }
        let kinds = schema["type"].as_array().cloned().unwrap_or_else(|| vec![schema["type"].clone()]);
        let plain = kinds.iter().filter_map(Value::as_str).filter(|kind| !["object", "null"].contains(kind));
        plain.for_each(|kind| found.entry(path.clone()).or_default().push(kind.to_owned()));
    }
    let schema = json_schema();
    let mut found = BTreeMap::new();
    walk(&schema, &schema, &Path::new(), &mut found);
    // A permission's short form is its description.
    found.retain(|path, _| path.last().unwrap() != "description" && path[..] != ["types", "*", "permissions", "*"]);
    found
}

fn names(table: &Value) -> Vec<String> {
    table.as_object().into_iter().flatten().map(|(name, _)| name.clone()).collect()
}

/// Text that may fit some key of the type `ty`. Most does not, and is tried again.
fn text(rng: &mut StdRng, policy: &Value, ty: &str, key: &str) -> String {
    let mut pick = |names: Vec<String>| names.choose(rng).cloned().unwrap_or_else(|| "fresh".to_owned());
    let own = &policy["types"][ty];
    let parent = &policy["types"][own["parent"][0].as_str().unwrap_or_default()];
    let role = pick(names(&own["roles"]));
    let other = pick(names(&own["roles"]));
    let permission = pick(names(&own["permissions"]));
    let some_type = pick(names(&policy["types"]));
    let above = pick([names(&parent["roles"]), names(&parent["permissions"])].concat());
    let condition = pick(names(&policy["conditions"]));
    let choices = match key {
        "parent" | "types" | "from" | "links" => vec![some_type],
        "grants" | "implies" => vec![permission],
        "includes" | "creator_gets" | "default_role" | "owner" => vec![role],
        "aliases" | "renamed_from" => vec!["fresh".to_owned()],
        "unshared" => vec![above],
        "parameters" => ["any", "string", "int"].map(str::to_owned).into(),
        "fields" => vec![some_type, "bool".into(), "string".into(), "int".into()],
        "subjects" => vec![some_type, "user:*".into(), "group#member".into(), format!("user with {condition}")],
        _ => vec![
            format!("{role} and {other}"),
            format!("{role} or {other}"),
            format!("{role} but not {other}"),
            format!("{role} and {condition}"),
            format!("{above} from parent"),
            role,
            permission,
            "anyone".into(),
            "nobody".into(),
        ],
    };
    pick(choices)
}

/// `policy` with the key at `path` set, changed or taken out, in some place that has it. It may well not compile.
pub fn mutate(rng: &mut StdRng, policy: &Value, path: &Path, kinds: &[String]) -> Option<Value> {
    let mut changed = policy.clone();
    let mut place = &mut changed;
    let mut taken = Path::new();
    for step in path {
        if place.is_array() {
            place = place.as_array_mut().unwrap().last_mut()?;
        }
        if let Some(short) = place.as_str() {
            *place = if taken[2] == "permissions" || step == "*" { json!({}) } else { json!({"needs": short}) };
        } else if !place.is_object() {
            *place = json!({});
        }
        let name = match (step.as_str(), taken.last().map(String::as_str)) {
            ("*", Some("list_children")) => names(&policy["types"]).choose(rng)?.clone(),
            ("*", Some("links")) if names(place).is_empty() => "fresh".to_owned(),
            ("*", _) => names(place).choose(rng)?.clone(),
            _ => step.clone(),
        };
        place = &mut place[&name];
        taken.push(name);
    }
    let key = path.iter().rfind(|step| *step != "*").unwrap();
    let word = text(rng, policy, &taken[1], key);
    *place = match (kinds.choose(rng).unwrap().as_str(), place.take()) {
        (_, Value::String(cel)) if path[0] == "conditions" && key == "when" => json!(format!("!({cel})")),
        (_, old) if !old.is_null() && rng.random_bool(0.2) => Value::Null,
        ("boolean", old) => json!(old.as_bool().map_or_else(|| rng.random(), |old| !old)),
        ("integer", _) => json!(rng.random_range(0..4)),
        ("array", Value::Array(mut items)) if !items.is_empty() && rng.random() => {
            items.remove(rng.random_range(0..items.len()));
            items.into()
        }
        ("array", Value::Array(items)) => [items, vec![word.into()]].concat().into(),
        ("array", _) => json!([word]),
        _ => word.into(),
    };
    (changed != *policy).then_some(changed)
}

/// The same policy in another order, with other descriptions, and with its expressions turned around.
pub fn rearrange(rng: &mut StdRng, value: &Value, key: &str) -> Value {
    match value {
        Value::String(_) if key == "description" => json!("Said otherwise"),
        Value::String(text) if !text.contains('(') => {
            let word = if text.contains(" or ") { " or " } else { " and " };
            json!(text.rsplit(word).collect::<Vec<_>>().join(&format!(" {word} ")))
        }
        Value::Array(items) => {
            let mut items: Vec<Value> = items.iter().map(|item| rearrange(rng, item, "")).collect();
            items.shuffle(rng);
            items.into()
        }
        Value::Object(map) => {
            let mut entries: Vec<_> = map.iter().map(|(key, it)| (key.clone(), rearrange(rng, it, key))).collect();
            entries.shuffle(rng);
            entries.into_iter().collect()
        }
        other => other.clone(),
    }
}

/// An OpenFGA model with one word replaced.
pub fn mutate_model(rng: &mut StdRng, text: &str) -> Option<String> {
    let swaps = [
        (" or ", " and "),
        (" and ", " or "),
        (" but not ", " or "),
        (" and ", " but not "),
        (" from link", ""),
        (" r0", " r1"),
        (" r1", " r2"),
        ("#r1", "#r0"),
        (", user:*", ""),
        ("  lit\n", "  !lit\n"),
    ];
    let (from, to) = swaps.choose(rng).unwrap();
    let at = *Vec::from_iter(text.match_indices(from).map(|(at, _)| at)).choose(rng)?;
    Some([&text[..at], to, &text[at + from.len()..]].concat())
}
