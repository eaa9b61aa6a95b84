//! Random patterns, durations, addresses and string literals, most of them odd, mean the same as in `fga`:
//! true, false or an error.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate_core::model::{Context, PolicySource};
use rolegate_core::policy::Policy;

use crate::harness::{Scratch, Value, command, json, run, setting};

#[rustfmt::skip]
const PATTERN: &[&str] = &[
    "a", "b", "A", "k", "é", "я", "1", "_", " ", "-", ".", "^", "$", "|", "*", "+", "?", "(", ")", "[", "]", "{", "}", ",",
    r"\w", r"\W", r"\d", r"\D", r"\s", r"\S", r"\b", r"\B", r"\A", r"\z", r"\Z", r"\.", r"\-", r"\_", r"\<", r"\n", r"\v",
    r"\e", r"\1", r"\0", r"\141", r"\x61", r"\x{44f}", r"\x{d800}", r"\u0061", r"\Q", r"\E", r"\Qa.\E", r"\pL", r"\PL",
    r"\p{Lu}", r"\p{^Lu}", r"\p{Cyrillic}", r"\p{Any}", r"\pN", r"\p{Alphabetic}", r"\p{Zl}", r"\pC", "{2}", "{1,}",
    "{0,2}", "{,2}", "{2,1}", "{01}", "{1001}", "{ 2}", "(?i)", "(?s)", "(?m)", "(?x)", "(?U)", "(?i-s)", "(?-)", "(?i:",
    "(?:", "(?P<n>", "(?<m>", "(?=", "(a|b)", "(a{40})", "{40}", "[a-c]", "[^a]", r"[\w-.]", r"[a-\d]", "[a&&b]", "[a--b]",
    "[[a]]", "[]a]", "[^]a]", "[a-]", "[c-a]", "[[:alpha:]]", "[[:^digit:]]", "[[:word:]]", "[[:nope:]]", r"[^\W\d]",
    r"[\b]", r"[\pL1]", "[[:space:]]",
];
#[rustfmt::skip]
const TEXT: &[&str] =
    &["a", "a", "b", "A", "K", "\u{212a}", "é", "É", "я", "Я", "1", "٣", "_", " ", "\u{a0}", "-", ".", "&", "[", "]", "{", "}", "2", ","];
#[rustfmt::skip]
const DURATION: &[&str] = &[
    "1h", "30m", "90s", "1.5h", ".5s", "2.s", "500ms", "7us", "7µs", "7μs", "9ns", "0", "1", ".", "-", "+", " ", "30d", "1H", "1e3s",
    "2562047h", "48m", "inf", "0.0000000001h", "1min",
];
#[rustfmt::skip]
const ADDRESSES: &[&str] = &[
    "192.0.2.9", "192.0.3.9", "::ffff:192.0.2.9", "::FFFF:c000:209", "::192.0.2.9", "2001:db8::1", "::1", "::", "0.0.0.0",
    "192.0.2.09", "192.0.2", " 192.0.2.9", "::ffff:0:0", "64:ff9b::c000:209", "[::1]",
];
const BITS: &[&str] =
    &["/0", "/8", "/24", "/32", "/33", "/64", "/95", "/96", "/120", "/128", "/129", "/024", "/+8", "/", ""];
/// As written between quotes, and what that stands for where escapes count.
#[rustfmt::skip]
const LITERAL: &[(&str, &str)] = &[
    ("a", "a"), ("é", "é"), ("}", "}"), ("{", "{"), ("//", "//"), ("x#", "x#"), ("\"", "\""), ("'", "'"), ("\\", "\\"),
    (r"\\", "\\"), (r#"\""#, "\""), (r"\'", "'"), (r"\n", "\n"), (r"\t", "\t"), (r"\?", "?"), (r"\`", "`"), (r"\x41", "A"),
    (r"\xe9", "é"), (r"\101", "A"), (r"\u00e9", "é"), (r"\U0001F600", "😀"), (r"\d", r"\d"), ("\n", "\n"),
];

fn some(rng: &mut StdRng, pieces: &[&str], most: usize) -> String {
    (0..rng.random_range(1..=most)).map(|_| *pieces.choose(rng).unwrap()).collect()
}

fn model(conditions: &[(&str, String)]) -> String {
    let numbered = || conditions.iter().enumerate();
    let relations: String = numbered().map(|(n, _)| format!("    define r{n}: [user with c{n}]\n")).collect();
    let bodies: String =
        numbered().map(|(n, (parameters, body))| format!("condition c{n}({parameters}) {{\n  {body}\n}}\n")).collect();
    format!("model\n  schema 1.1\ntype user\ntype thing\n  relations\n{relations}{bodies}")
}

/// What `fga` makes of each context under the condition of that number, unless it refuses the model.
async fn ask_fga(model: &str, questions: &[(usize, Value)]) -> Option<Vec<Option<bool>>> {
    let count = model.matches("    define r").count();
    let tuple = |n| json!({"user": "user:u", "relation": format!("r{n}"), "object": "thing:t", "condition": {"name": format!("c{n}")}});
    let check = |(n, context): &(usize, Value)| json!({"user": "user:u", "object": "thing:t", "context": context, "assertions": {format!("r{n}"): true}});
    let tuples: Vec<_> = (0..count).map(tuple).collect();
    let checks: Vec<_> = questions.iter().map(check).collect();
    let files = Scratch::new();
    let store = json!({"model": model, "tuples": tuples, "tests": [{"name": "random", "check": checks}]});
    // YAML would fold some of Unicode's white space, were it not escaped.
    let escape = |it: char| if it.is_ascii() { it.to_string() } else { format!("\\U{:08x}", u32::from(it)) };
    let path = files.file("conditions.fga.yaml", store.to_string().chars().map(escape).collect::<String>());
    let args = ["model", "test", "--verbose", "--suppress-summary", "--tests", &path];
    let output = run(command("fga").args(args).env("HOME", files.path(""))).await;
    let results = serde_json::from_str::<Value>(&output.stdout).ok()?;
    let answer = |result: &Value| result["got"].as_bool().filter(|_| result["error"].is_null());
    Some(results[0]["check_results"].as_array().unwrap().iter().map(answer).collect())
}

fn ask_rolegate(model: &str, questions: &[(usize, Value)]) -> Option<Vec<Option<bool>>> {
    let policy = Policy::compile(&PolicySource::new("model.fga", model)).ok()?;
    let context = |context: &Value| -> Context { context.as_object().unwrap().clone() };
    Some(questions.iter().map(|(n, given)| policy.conditions[*n].evaluate(None, &context(given)).ok()).collect())
}

/// Returns the answers, which are the same on both sides.
async fn compare(conditions: &[(&str, String)], questions: &[(usize, Value)]) -> Vec<Option<bool>> {
    let model = model(conditions);
    let ours = ask_rolegate(&model, questions);
    let theirs = ask_fga(&model, questions).await;
    assert_eq!(ours.is_some(), theirs.is_some(), "only one side takes this model:\n{model}");
    let ours = ours.unwrap_or_default();
    let theirs = theirs.unwrap_or_default();
    let differ = questions.iter().zip(ours.iter().zip(&theirs)).filter(|(_, (ours, theirs))| ours != theirs);
    let differ: Vec<String> = differ
        .map(|((n, context), both)| format!("{} with {context}: ours and theirs are {both:?}", conditions[*n].1))
        .collect();
    assert!(differ.is_empty() && ours.len() == theirs.len(), "{}", differ.join("\n"));
    ours
}

async fn compare_at_random(what: &str, conditions: &[(&str, &str)], context: impl Fn(&mut StdRng) -> Value) {
    let conditions: Vec<_> = conditions.iter().map(|(parameters, body)| (*parameters, (*body).to_owned())).collect();
    let mut answers = Vec::new();
    for seed in 0..setting("MODELS", 15).div_ceil(5) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let questions: Vec<_> = (0..500).map(|number| (number % conditions.len(), context(rng))).collect();
        answers.extend(compare(&conditions, &questions).await);
    }
    let counts = [Some(true), Some(false), None].map(|kind| answers.iter().filter(|it| **it == kind).count());
    println!("{what}: true, false and error on both sides: {counts:?}");
    assert!(counts.iter().all(|count| *count > answers.len() / 50), "too little happened to show anything");
}

#[tokio::test]
async fn patterns_mean_the_same() {
    // OpenFGA takes no control character in a context, so the conditions add those.
    let parameters = "text: string, pattern: string, n: int";
    let conditions = [
        (parameters, "text.matches(pattern)"),
        (parameters, r#"matches(text, "^(?:" + pattern + ")$")"#),
        (parameters, r#"(["\n", "\v", "a\n", ""][n] + text + ["", "", "\r", "\n"][n]).matches(pattern)"#),
    ];
    let context = |rng: &mut StdRng| json!({"text": some(rng, TEXT, 3), "pattern": some(rng, PATTERN, 4), "n": rng.random_range(0..4)});
    compare_at_random("patterns", &conditions, context).await;
}

#[tokio::test]
async fn durations_mean_the_same() {
    let conditions = [
        ("a: string, b: string", "duration(a) > duration(b)"),
        ("a: duration, b: duration", "a <= b"),
        ("a: duration, b: string", "a != duration(b)"),
    ];
    compare_at_random(
        "durations",
        &conditions,
        |rng| json!({"a": some(rng, DURATION, 3), "b": some(rng, &DURATION[..12], 1)}),
    )
    .await;
}

#[tokio::test]
async fn addresses_mean_the_same() {
    let conditions = [
        ("ip: ipaddress, range: string, other: string", "ip.in_cidr(range)"),
        ("ip: string, range: string, other: string", "ipaddress(ip).in_cidr(range)"),
        ("ip: ipaddress, range: string, other: string", "ip == ipaddress(other)"),
    ];
    let context = |rng: &mut StdRng| {
        let [ip, other, start] = [(); 3].map(|()| some(rng, ADDRESSES, 1));
        json!({"ip": ip, "other": other, "range": start + &some(rng, BITS, 1)})
    };
    compare_at_random("addresses", &conditions, context).await;
}

#[tokio::test]
async fn literals_mean_the_same() {
    let mut held = 0;
    let mut refused = 0;
    for seed in 0..setting("MODELS", 15).div_ceil(3) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut sound = Vec::new();
        // OpenFGA takes no more conditions than this.
        for number in 0..25 {
            let (body, text) = match number % 3 {
                0 => (format!("x.matches(r'''{}''')", some(rng, PATTERN, 3)), some(rng, TEXT, 3)),
                _ => {
                    let quote = *["\"", "'", "\"\"\"", "'''"].choose(rng).unwrap();
                    let is_raw = rng.random_bool(0.3);
                    let pieces: Vec<_> = (0..rng.random_range(0..4)).map(|_| *LITERAL.choose(rng).unwrap()).collect();
                    let (written, meant): (String, String) = pieces.into_iter().unzip();
                    let prefix = if is_raw { "r" } else { "" };
                    let literal = format!("{prefix}{quote}{written}{quote}");
                    let value = if is_raw { written } else { meant };
                    if value.contains(char::is_control) {
                        (format!("int(x) == size(bytes({literal}))"), value.len().to_string())
                    } else {
                        (format!("x == {literal}"), value)
                    }
                }
            };
            // One bad literal spoils a whole model, so those are tried alone.
            let condition = [("x: string", body)];
            if ask_rolegate(&model(&condition), &[]).is_some() {
                sound.push((condition[0].clone(), (sound.len(), json!({"x": text}))));
            } else {
                refused += usize::from(compare(&condition, &[(0, json!({"x": text}))]).await.is_empty());
            }
        }
        let (conditions, questions): (Vec<_>, Vec<_>) = sound.into_iter().unzip();
        held += compare(&conditions, &questions).await.into_iter().filter(|it| *it == Some(true)).count();
    }
    println!("literals: {held} true and {refused} refused on both sides");
    assert!(held > 10 && refused > 3, "too little happened to show anything");
}
