//! YAML as a tree in which every key and value knows its place.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_saphyr::Spanned;

use super::{Diagnostics, Place, Word};

#[derive(Clone, Debug)]
pub struct Yaml {
    pub place: Place,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// Null, a boolean, a number or a string.
    Scalar(Value),
    List(Vec<Yaml>),
    Map(Vec<(Word, Yaml)>),
}

impl Yaml {
    /// Parses the first file of `diagnostics`, or reports why it is not YAML.
    pub fn parse(diagnostics: &mut Diagnostics) -> Option<Self> {
        let text = diagnostics.text(0);
        // Only `true` and `false` are booleans: a role may be called `on` or `no`.
        let mut options = serde_saphyr::options! { strict_booleans: true, with_snippet: false };
        if let Some(budget) = &mut options.budget {
            // Aliases aside, a node takes a byte or more: large data files pass, and alias bombs do not.
            budget.max_nodes = budget.max_nodes.max(text.len());
            budget.max_events = budget.max_events.max(text.len().saturating_mul(2));
            budget.max_total_scalar_bytes = budget.max_total_scalar_bytes.max(text.len());
        }
        serde_saphyr::from_str_with_options(&text, options)
            .map_err(|error| {
                let place = error.location().map(place_of).unwrap_or_default();
                let message = error.without_snippet().render_with_formatter(&serde_saphyr::UserMessageFormatter);
                let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
                // Pasted text brings these, and no editor shows them.
                let odd_space =
                    text.lines().position(|line| line.contains(|c: char| c.is_whitespace() && !c.is_ascii()));
                let hint = odd_space.map(|line| format!("; line {} has a no-break or wide space", line + 1));
                diagnostics.error(place, format_args!("invalid YAML: {cause}{}", hint.unwrap_or_default()));
            })
            .ok()
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|(name, _)| name.text == key).map(|(_, value)| value)
    }

    /// The entries of a map; none for anything else.
    pub fn entries(&self) -> &[(Word, Self)] {
        if let Node::Map(entries) = &self.node { entries } else { &[] }
    }

    /// The items of a list; none for anything else.
    pub fn items(&self) -> &[Self] {
        if let Node::List(items) = &self.node { items } else { &[] }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Node::Scalar(value) = &self.node { value.as_str() } else { None }
    }

    pub fn to_json(&self) -> Value {
        match &self.node {
            Node::Scalar(value) => value.clone(),
            Node::List(items) => items.iter().map(Self::to_json).collect(),
            Node::Map(entries) => entries.iter().map(|(key, value)| (key.text.clone(), value.to_json())).collect(),
        }
    }
}

fn place_of(location: serde_saphyr::Location) -> Place {
    let span = location.span();
    Place::at(usize::try_from(span.byte_offset().unwrap_or(span.offset())).unwrap_or(0))
}

impl<'de> Deserialize<'de> for Yaml {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spanned = Spanned::<Node>::deserialize(deserializer)?;
        Ok(Self { place: place_of(spanned.referenced), node: spanned.value })
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NodeVisitor)
    }
}

struct NodeVisitor;

fn too_large<E: de::Error>(number: impl fmt::Display) -> E {
    E::custom(format_args!("the number {number} is so large that it may be rounded; send it as text, in quotes"))
}

macro_rules! scalars {
    ($($method:ident: $ty:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $ty) -> Result<Node, E> {
            Ok(Node::Scalar(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for NodeVisitor {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Node, E> {
        Err(too_large(value))
    }

    fn visit_i128<E: de::Error>(self, value: i128) -> Result<Node, E> {
        Err(too_large(value))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        Ok(Node::Scalar(Value::Null))
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        std::iter::from_fn(|| access.next_element().transpose()).collect::<Result<_, _>>().map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = access.next_entry::<Spanned<String>, Yaml>()? {
            entries.push((Word::new(key.value, place_of(key.referenced)), value));
        }
        Ok(Node::Map(entries))
    }
}
