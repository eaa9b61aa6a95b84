//! Reads the steps of a case file, and reports everything wrong with them before any is run.

use std::time::Duration;

use hashbrown::HashMap;
use heck::ToSnakeCase;
use prost_reflect::{DynamicMessage, MessageDescriptor, MethodDescriptor};
use rolegate_core::model::{Context, Reason, parse_duration};
use rolegate_core::policy::yaml::{Node, Yaml};
use rolegate_core::policy::{Diagnostics, Place, Word};
use rolegate_service::wire::{methods, status};
use serde_json::{Value, json};

const OPTIONS: [&str; 4] = ["name", "fails", "expect", "save"];

pub enum Step {
    Wait(Duration),
    Call(Call),
}

/// One assertion.
#[derive(Clone)]
pub struct Call {
    pub place: Place,
    pub label: String,
    pub rpc: String,
    pub request: Value,
    /// Any of these reasons or codes will do. With none, the call must succeed.
    pub fails: Vec<String>,
    pub expect: Context,
    pub save: Option<String>,
}

pub fn read(steps: &[Yaml], diagnostics: &mut Diagnostics) -> Vec<Step> {
    let methods = methods::unary().map(|method| (method.name().to_snake_case(), method)).collect();
    let mut reader = Reader { diagnostics, methods, saved: HashMap::new(), steps: Vec::new() };
    steps.iter().enumerate().for_each(|(index, step)| reader.step(index + 1, step));
    reader.steps
}

struct Reader<'a> {
    diagnostics: &'a mut Diagnostics,
    methods: HashMap<String, MethodDescriptor>,
    /// The type of each reply that an earlier step saves.
    saved: HashMap<String, MessageDescriptor>,
    steps: Vec<Step>,
}

impl Reader<'_> {
    fn step(&mut self, number: usize, step: &Yaml) {
        let others = step.entries().iter().filter(|(key, _)| !OPTIONS.contains(&key.text.as_str()));
        let (calls, unknown): (Vec<_>, Vec<_>) =
            others.partition(|(key, _)| key.text == "wait" || self.methods.contains_key(&key.text));
        for (key, _) in &unknown {
            self.diagnostics.unknown(
                "step or key",
                key,
                "",
                self.methods.keys().map(String::as_str).chain(OPTIONS).chain(["wait"]),
            );
        }
        let [(rpc, fields)] = calls[..] else {
            if unknown.is_empty() || !calls.is_empty() {
                self.diagnostics
                    .error(step.place, "a step is exactly one RPC, such as \"assign_role: {...}\", or a \"wait\"");
            }
            return;
        };
        let has_outcome = OPTIONS[1..].iter().any(|key| step.get(key).is_some());
        let Some(method) = self.methods.get(&rpc.text).cloned() else {
            match parse_duration(fields.as_str().unwrap_or_default()) {
                Ok(duration) if !has_outcome => self.steps.push(Step::Wait(duration)),
                _ => self
                    .diagnostics
                    .error(fields.place, "a wait is a duration such as 2s, with no fails, expect or save"),
            }
            return;
        };
        let is_table = rpc.text == "check" && fields.get("permission").is_none();
        let call = Call {
            place: step.place,
            label: format!("step {number} ({})", step.get("name").and_then(Yaml::as_str).unwrap_or(&rpc.text)),
            rpc: method.name().to_owned(),
            request: self.fields(fields, &method.input(), if is_table { &["allow", "deny"] } else { &[] }, true).into(),
            fails: step.get("fails").map(|fails| self.fails(fails)).unwrap_or_default(),
            expect: step
                .get("expect")
                .map(|expect| self.fields(expect, &method.output(), &[], false))
                .unwrap_or_default(),
            save: step.get("save").and_then(|name| self.words(name).pop()).map(|name| name.text),
        };
        if !call.fails.is_empty() && (!call.expect.is_empty() || call.save.is_some()) {
            self.diagnostics.error(step.place, "a step that fails has no reply to expect or save");
        }
        self.saved.extend(call.save.clone().map(|name| (name, method.output())));
        if !is_table {
            return self.steps.push(Step::Call(call));
        }
        let before = self.steps.len();
        for (key, allowed) in [("allow", true), ("deny", false)] {
            for permission in fields.get(key).map(|list| self.words(list)).unwrap_or_default() {
                let mut one = Call {
                    place: permission.place,
                    label: format!("{} {}", call.label, permission.text),
                    ..call.clone()
                };
                one.request["permission"] = permission.text.into();
                one.expect.insert("allowed".to_owned(), allowed.into());
                self.steps.push(Step::Call(one));
            }
        }
        if self.steps.len() == before || has_outcome {
            self.diagnostics.error(
                step.place,
                "a check with no \"permission\" needs allow or deny, and takes no fails, expect or save",
            );
        }
    }

    /// A name, or a list of them.
    fn words(&mut self, yaml: &Yaml) -> Vec<Word> {
        let items = if matches!(yaml.node, Node::List(_)) { yaml.items() } else { std::slice::from_ref(yaml) };
        let word = |item: &Yaml| item.as_str().map(|text| Word::new(text, item.place)).ok_or(item.place);
        items
            .iter()
            .map(word)
            .filter_map(|word| word.map_err(|place| self.diagnostics.error(place, "expected a name")).ok())
            .collect()
    }

    fn fails(&mut self, yaml: &Yaml) -> Vec<String> {
        let known =
            || (1..17).map(|code| status::code_name(code.into())).chain(Reason::ALL.iter().map(|reason| reason.name()));
        let names = self.words(yaml);
        for name in names.iter().filter(|name| !known().any(|known| known == name.text)) {
            self.diagnostics.unknown("reason or status code", name, "", known());
        }
        names.into_iter().map(|name| name.text).collect()
    }

    /// The fields of a request, or those expected of a reply, less the keys in `skip`.
    fn fields(&mut self, yaml: &Yaml, message: &MessageDescriptor, skip: &[&str], is_request: bool) -> Context {
        if !matches!(yaml.node, Node::Map(_)) {
            self.diagnostics.error(yaml.place, "expected keys and values");
        }
        let mut fields = Context::new();
        for (key, value) in yaml.entries().iter().filter(|(key, _)| !skip.contains(&key.text.as_str())) {
            let Some(field) =
                message.get_field_by_name(&key.text).or_else(|| message.get_field_by_json_name(&key.text))
            else {
                let known: Vec<_> = message.fields().collect();
                let names = known.iter().map(prost_reflect::FieldDescriptor::name).chain(skip.iter().copied());
                self.diagnostics.unknown("field", key, &format!(" of {}", message.name()), names);
                continue;
            };
            if !self.check_references(value)
                && is_request
                && let Err(error) = DynamicMessage::deserialize(message.clone(), json!({field.name(): value.to_json()}))
            {
                self.diagnostics.error(value.place, format_args!("{}: {error}", key.text));
            }
            fields.insert(field.name().to_owned(), value.to_json());
        }
        fields
    }

    /// Reports each `$name.field` that no earlier step saves. Returns whether there are any references.
    fn check_references(&mut self, yaml: &Yaml) -> bool {
        let Some(reference) = yaml.as_str().and_then(|text| text.strip_prefix('$')) else {
            let inner = yaml.items().iter().chain(yaml.entries().iter().map(|(_, value)| value));
            let verdicts: Vec<bool> = inner.map(|inner| self.check_references(inner)).collect();
            return verdicts.contains(&true);
        };
        let fields = |(name, reply): (&String, &MessageDescriptor)| {
            reply.fields().map(|field| format!("{name}.{}", field.name())).collect::<Vec<_>>()
        };
        let known: Vec<String> = self.saved.iter().flat_map(fields).collect();
        let is_within =
            |known: &String| reference.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        if !known.iter().any(is_within) {
            self.diagnostics.unknown(
                "saved value",
                &Word::new(reference, yaml.place),
                "",
                known.iter().map(String::as_str),
            );
        }
        true
    }
}
