//! Random policies and graphs, described apart from Rolegate's own types.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rolegate_core::model::{Condition, PolicySource, Relationship, Terms, Time};
use rolegate_core::policy::Policy;

use crate::{World, json, relationship};

pub const USERS: [&str; 4] = ["user:a", "user:b", "user:c", "user:stranger"];
pub const TYPES: [&str; 2] = ["group", "doc"];
pub const RELATIONS: [&str; 4] = ["r0", "r1", "r2", "r3"];
pub const IDS: [&str; 3] = ["1", "2", "3"];

#[derive(Clone, Debug)]
pub enum Expr {
    /// The relationships stored under the relation being defined.
    Direct,
    Name(&'static str),
    /// `NAME from link`.
    From(&'static str),
    Or(Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    ButNot(Box<Expr>, Box<Expr>),
}

#[derive(Debug)]
pub struct Relation {
    pub ty: &'static str,
    pub name: &'static str,
    /// Empty if nothing is stored under it.
    pub subjects: Vec<String>,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub struct Tuple {
    pub subject: String,
    pub relation: &'static str,
    pub resource: String,
    /// Whether it has an expiry, and if so whether that has passed.
    pub expired: Option<bool>,
    /// Whether it has the condition, and if so the parameter stored with it.
    pub flag: Option<Option<bool>>,
}

#[derive(Clone, Copy)]
pub struct Features {
    /// Rolegate's own language rather than OpenFGA's.
    pub native: bool,
    pub expiry: bool,
    pub conditions: bool,
}

pub struct Model {
    pub text: String,
    pub relations: Vec<Relation>,
    pub tuples: Vec<Tuple>,
}

pub fn objects() -> impl Iterator<Item = String> {
    TYPES.into_iter().flat_map(|ty| IDS.map(|id| format!("{ty}:{id}")))
}

fn expr(rng: &mut StdRng, depth: u32, own: usize) -> Expr {
    // Mostly earlier relations, since OpenFGA refuses a loop of plain names.
    let earlier = if rng.random_bool(0.05) { &RELATIONS[..] } else { &RELATIONS[..own] };
    match (rng.random_range(0..if depth == 0 { 3 } else { 6 }), earlier.choose(rng)) {
        (0 | 1, Some(name)) => Expr::Name(name),
        (0..=2, _) => Expr::From(RELATIONS[..=own.max(1)].choose(rng).unwrap()),
        (operator, _) => [Expr::Or, Expr::And, Expr::ButNot][operator - 3](
            expr(rng, depth - 1, own).into(),
            expr(rng, depth - 1, own).into(),
        ),
    }
}

fn relation(rng: &mut StdRng, ty: &'static str, index: usize, features: Features) -> Relation {
    let name = RELATIONS[index];
    if index > 0 && rng.random_bool(0.35) {
        return Relation { ty, name, subjects: Vec::new(), expr: expr(rng, 2, index) };
    }
    let mut subjects = vec!["user".to_owned()];
    subjects.extend(rng.random_bool(0.35).then(|| "user:*".to_owned()));
    for _ in 0..rng.random_range(0..3) {
        subjects.push(format!("{}#{}", TYPES.choose(rng).unwrap(), RELATIONS[..=index.max(1)].choose(rng).unwrap()));
    }
    if features.conditions && rng.random_bool(0.4) {
        subjects.push(format!("{} with flag", subjects.choose(rng).unwrap()));
    }
    subjects.sort();
    subjects.dedup();
    let mut whole = Expr::Direct;
    if rng.random_bool(0.4) {
        whole = Expr::Or(whole.into(), expr(rng, 1, index).into());
    }
    if index > 0 && rng.random_bool(0.35) {
        let operator = if features.native || rng.random_bool(0.4) { Expr::And } else { Expr::ButNot };
        whole = operator(whole.into(), expr(rng, 1, index).into());
    }
    Relation { ty, name, subjects, expr: whole }
}

impl Relation {
    fn write(&self, expr: &Expr, nested: bool) -> String {
        let (left, word, right) = match expr {
            Expr::Direct => return format!("[{}]", self.subjects.join(", ")),
            Expr::Name(name) => return (*name).to_owned(),
            Expr::From(name) => return format!("{name} from link"),
            Expr::Or(left, right) => (left, "or", right),
            Expr::And(left, right) => (left, "and", right),
            Expr::ButNot(left, right) => (left, "but not", right),
        };
        let text = format!("{} {word} {}", self.write(left, true), self.write(right, true));
        if nested { format!("({text})") } else { text }
    }

    fn as_role(&self) -> String {
        let (given, requires) = match &self.expr {
            Expr::And(given, requires) => (&**given, format!(", requires: {}", self.write(requires, false))),
            given => (given, String::new()),
        };
        let inherited = if let Expr::Or(_, other) = given {
            format!(", inherited: {}", self.write(other, false))
        } else {
            String::new()
        };
        format!("      {}: {{subjects: {:?}{inherited}{requires}}}\n", self.name, self.subjects)
    }
}

fn write(relations: &[Relation], features: Features) -> String {
    let mut text = if features.native { "types:\n  user: {}\n" } else { "model\n  schema 1.1\ntype user\n" }.to_owned();
    for ty in TYPES {
        let own = || relations.iter().filter(|relation| relation.ty == ty);
        if features.native {
            text += &format!("  {ty}:\n    links: {{link: [group, doc]}}\n    roles:\n");
            text.extend(own().filter(|relation| !relation.subjects.is_empty()).map(Relation::as_role));
            text += "    permissions:\n";
            text.extend(
                own()
                    .filter(|it| it.subjects.is_empty())
                    .map(|it| format!("      {}: {{when: {}}}\n", it.name, it.write(&it.expr, false))),
            );
        } else {
            text += &format!("type {ty}\n  relations\n    define link: [group, doc]\n");
            text.extend(own().map(|it| format!("    define {}: {}\n", it.name, it.write(&it.expr, false))));
        }
    }
    if text.contains("with flag") {
        text += if features.native {
            "conditions:\n  flag: {parameters: {lit: bool}, when: lit}\n"
        } else {
            "condition flag(lit: bool) {\n  lit\n}\n"
        };
    }
    text
}

impl Model {
    /// The first policy that `seed` gives and that compiles.
    pub fn generate(seed: u64, features: Features) -> (Self, World) {
        let rng = &mut StdRng::seed_from_u64(seed);
        loop {
            let relations: Vec<Relation> = TYPES
                .into_iter()
                .flat_map(|ty| (0..4).map(move |index| (ty, index)))
                .map(|(ty, index)| relation(rng, ty, index, features))
                .collect();
            let text = write(&relations, features);
            match Policy::compile(&PolicySource::new("random", &text)) {
                Ok(policy) => {
                    let model = Self { tuples: tuples(rng, &relations, features), text, relations };
                    let mut world = World::under(policy);
                    model.tuples.iter().for_each(|tuple| world.graph.write(&tuple.relationship(World::NOW)).unwrap());
                    return (model, world);
                }
                Err(errors) => assert!(
                    errors.to_string().lines().all(|error| error.contains("can never hold")),
                    "{errors}\n{text}"
                ),
            }
        }
    }

    pub fn describe(&self) -> String {
        self.tuples.iter().fold(self.text.clone(), |text, tuple| text + &format!("{tuple:?}\n"))
    }
}

fn tuples(rng: &mut StdRng, relations: &[Relation], features: Features) -> Vec<Tuple> {
    let mut tuples: Vec<Tuple> = Vec::new();
    for _ in 0..rng.random_range(8..45) {
        let relation = relations.choose(rng).unwrap();
        let id = *IDS.choose(rng).unwrap();
        let (name, kind) = match relation.subjects.choose(rng) {
            Some(kind) if rng.random_bool(0.85) => (relation.name, kind.as_str()),
            _ => ("link", *TYPES.choose(rng).unwrap()),
        };
        let (kind, is_conditional) = kind.strip_suffix(" with flag").map_or((kind, false), |kind| (kind, true));
        let subject = match kind.split_once('#') {
            Some((ty, set)) => format!("{ty}:{id}#{set}"),
            None if kind == "user" => (*USERS[..3].choose(rng).unwrap()).to_owned(),
            None if kind == "user:*" => kind.to_owned(),
            None => format!("{kind}:{id}"),
        };
        let tuple = Tuple {
            subject,
            relation: name,
            resource: format!("{}:{}", relation.ty, IDS.choose(rng).unwrap()),
            expired: (features.expiry && rng.random_bool(0.25)).then(|| rng.random()),
            flag: is_conditional.then(|| *[None, Some(true), Some(false)].choose(rng).unwrap()),
        };
        if !tuples
            .iter()
            .any(|old| (&old.subject, old.relation, &old.resource) == (&tuple.subject, tuple.relation, &tuple.resource))
        {
            tuples.push(tuple);
        }
    }
    tuples
}

impl Tuple {
    /// With its expiry just before or just after `now`.
    pub fn relationship(&self, now: i64) -> Relationship {
        let context = |lit: Option<bool>| lit.map(|lit| ("lit".to_owned(), json!(lit))).into_iter().collect();
        let condition = self.flag.map(|lit| Condition { name: "flag".into(), context: context(lit) }.into());
        let terms =
            Terms { expires_at: self.expired.map(|expired| Time::from_micros(now + i64::from(!expired))), condition };
        relationship(&format!("{} {} {}", self.subject, self.relation, self.resource)).grant.on(terms)
    }
}
