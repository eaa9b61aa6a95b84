//! Runs OpenFGA's store files (`*.fga.yaml`). A key that is not understood is an error, so that no
//! assertion can be skipped unseen.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use rolegate_core::eval::{Evaluator, PageRequest};
use rolegate_core::graph::Graph;
use rolegate_core::model::{Context, InField, ObjectRef, PolicySource, Result, SubjectRef, Time, TransferRow, numbers};
use rolegate_core::policy::shape::{Raw, Table};
use rolegate_core::policy::yaml::Yaml;
use rolegate_core::policy::{Diagnostics, Place, Policy, Word, shape};
use rolegate_store::files;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Report;
use crate::exchange;
use crate::exchange::records;

/// Names and descriptions are for readers, but are part of the format.
type Remark = Option<Word>;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
struct StoreFile {
    name: Remark,
    description: Remark,
    model: Option<Word>,
    model_file: Option<Word>,
    #[serde(flatten)]
    tuples: Tuples,
    tests: Vec<Test>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct Tuples {
    tuples: Vec<Raw>,
    tuple_file: Option<Word>,
    tuple_files: Vec<Word>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
struct Test {
    name: Remark,
    description: Remark,
    #[serde(flatten)]
    tuples: Tuples,
    check: Vec<Check>,
    list_objects: Vec<ListObjects>,
    list_users: Vec<ListUsers>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Check {
    user: Option<Word>,
    users: Option<Vec<Word>>,
    object: Option<Word>,
    objects: Option<Vec<Word>>,
    context: Option<Raw>,
    /// As in OpenFGA, a blank one is false.
    assertions: Table<Option<bool>>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct ListObjects {
    user: Word,
    #[serde(rename = "type")]
    ty: Word,
    context: Option<Raw>,
    assertions: Table<Vec<Word>>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct ListUsers {
    object: Word,
    user_filter: Vec<UserFilter>,
    context: Option<Raw>,
    assertions: Table<Users>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct UserFilter {
    #[serde(rename = "type")]
    ty: Word,
    relation: Option<Word>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Users {
    #[serde(default)]
    users: Vec<Word>,
    excluded_users: Option<Vec<Word>>,
}

pub fn run(yaml: &Yaml, folder: &Path, mut diagnostics: Diagnostics, report: &mut Report) -> Result<(), Diagnostics> {
    let Some(file) = shape::read::<StoreFile>(yaml, &mut diagnostics) else { return Err(diagnostics) };
    let Some(policy) = model(&file, folder, &mut diagnostics) else { return Err(diagnostics) };
    let stored = with_tuples(Graph::new(Arc::new(policy), 1), &file.tuples, folder, &mut diagnostics);
    let graphs: Vec<Graph> =
        file.tests.iter().map(|test| with_tuples(stored.clone(), &test.tuples, folder, &mut diagnostics)).collect();
    let mut own = Report::default();
    for (test, graph) in file.tests.iter().zip(&graphs) {
        let name = test.name.as_ref().map_or("test", |name| &name.text);
        let mut run = Run { graph, name, diagnostics: &mut diagnostics, report: &mut own };
        test.check.iter().for_each(|check| run.check(check));
        test.list_objects.iter().for_each(|list| run.list_objects(list));
        test.list_users.iter().for_each(|list| run.list_users(list));
    }
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    report.passed += own.passed;
    report.failures.append(&mut own.failures);
    Ok(())
}

fn model(file: &StoreFile, folder: &Path, diagnostics: &mut Diagnostics) -> Option<Policy> {
    let source = match (&file.model, &file.model_file) {
        // Set on the lines where it stands in the store file, so that its errors point there.
        (Some(model), _) => {
            let text = diagnostics.text(0);
            let name = diagnostics.describe(Place::default());
            let first_line = model.text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
            let start = text
                .get(model.place.offset..)
                .and_then(|rest| rest.find(first_line))
                .map_or(0, |at| model.place.offset + at);
            let (above, indent) = text[..start]
                .rsplit_once('\n')
                .map_or((0, 0), |(above, indent)| (above.matches('\n').count() + 1, indent.len()));
            let lines: String =
                model.text.trim_start_matches('\n').lines().map(|line| format!("{:indent$}{line}\n", "")).collect();
            PolicySource::new(name.trim_end_matches(":1:1"), "\n".repeat(above) + &lines)
        }
        (None, Some(path)) => files::policy_source(&path.text, folder)
            .map_err(|error| diagnostics.error(path.place, format_args!("{error:#}")))
            .ok()?,
        (None, None) => {
            diagnostics.error(Place::default(), "a store file needs \"model\" or \"model_file\"");
            return None;
        }
    };
    Policy::compile(&source).map_err(|errors| diagnostics.absorb(errors)).ok()
}

fn with_tuples(mut graph: Graph, tuples: &Tuples, folder: &Path, diagnostics: &mut Diagnostics) -> Graph {
    for path in tuples.tuple_file.iter().chain(&tuples.tuple_files) {
        let mut add = |line: u64, row: Result<TransferRow>| {
            if let Err(error) = row.and_then(|row| row.change().map_or(Ok(()), |change| graph.apply(change))) {
                diagnostics.error(path.place, format_args!("{} line {line}: {error}", path.text));
            }
            Ok(())
        };
        if let Err(error) = exchange::read(&folder.join(&path.text), &exchange::Options::default(), &mut add) {
            diagnostics.error(path.place, format_args!("{error:#}"));
        }
    }
    for tuple in &tuples.tuples {
        if let Err(error) =
            records::relationship(tuple.value.clone()).and_then(|relationship| graph.write(&relationship))
        {
            diagnostics.error(tuple.place(), error);
        }
    }
    graph
}

struct Run<'a> {
    graph: &'a Graph,
    name: &'a str,
    diagnostics: &'a mut Diagnostics,
    report: &'a mut Report,
}

impl Run<'_> {
    fn context(&mut self, given: Option<&Raw>) -> Context {
        let Some(given) = given.filter(|given| !given.value.is_null()) else { return Context::new() };
        let context = given.value.as_object().cloned().unwrap_or_else(|| {
            self.diagnostics.error(given.place(), "expected keys and values");
            Context::new()
        });
        numbers::check(&context).unwrap_or_else(|error| self.diagnostics.error(given.place(), error));
        context
    }

    fn assert<T: PartialEq + std::fmt::Debug>(
        &mut self,
        at: &Word,
        what: std::fmt::Arguments<'_>,
        context: &Context,
        want: T,
        ask: impl Fn(Evaluator<'_>) -> Result<T>,
    ) {
        let fault = match ask(Evaluator::new(self.graph, Time::now(), context)) {
            Ok(got) => (got != want).then(|| format!("wanted {want:?}, got {got:?}")),
            Err(error) => Some(format!("wanted {want:?}, got an error: {error}")),
        };
        self.report.judge(fault, || format!("{}: {}: {what}", self.diagnostics.describe(at.place), self.name));
    }

    fn check(&mut self, check: &Check) {
        let context = self.context(check.context.as_ref());
        let mut either = |one: &Option<Word>, many: &Option<Vec<Word>>, key: &str| {
            let words: Vec<Word> = one.iter().chain(many.iter().flatten()).cloned().collect();
            if words.is_empty() || (one.is_some() && many.is_some()) {
                let near = check.assertions.0.first().map(|(relation, _)| relation.place).unwrap_or_default();
                self.diagnostics.error(near, format_args!("a check has either \"{key}\" or \"{key}s\""));
            }
            words
        };
        let users = either(&check.user, &check.users, "user");
        let objects = either(&check.object, &check.objects, "object");
        for (user, object) in users.iter().flat_map(|user| objects.iter().map(move |object| (&user.text, &object.text)))
        {
            for (relation, want) in &check.assertions.0 {
                self.assert(
                    relation,
                    format_args!("check {user} {} {object}", relation.text),
                    &context,
                    want.unwrap_or(false),
                    |eval| {
                        eval.check(
                            SubjectRef::parse(user).field("user")?,
                            &relation.text,
                            ObjectRef::parse(object).field("object")?,
                        )
                    },
                );
            }
        }
    }

    fn list_objects(&mut self, list: &ListObjects) {
        let context = self.context(list.context.as_ref());
        let user = &list.user.text;
        let ty = &list.ty.text;
        for (relation, want) in &list.assertions.0 {
            self.assert(
                relation,
                format_args!("list_objects {user} {} {ty}", relation.text),
                &context,
                set(want),
                |eval| {
                    Ok(eval
                        .resources(SubjectRef::parse(user).field("user")?, &relation.text, ty, &PageRequest::ALL)?
                        .entries
                        .into_iter()
                        .collect())
                },
            );
        }
    }

    fn list_users(&mut self, list: &ListUsers) {
        let context = self.context(list.context.as_ref());
        let object = &list.object.text;
        if list.user_filter.is_empty() {
            self.diagnostics.error(list.object.place, "\"user_filter\" is empty");
        }
        for (relation, want) in &list.assertions.0 {
            let wanted: Vec<BTreeSet<String>> =
                std::iter::once(&want.users).chain(&want.excluded_users).map(|words| set(words)).collect();
            self.assert(relation, format_args!("list_users {} {object}", relation.text), &context, wanted, |eval| {
                let mut got = vec![BTreeSet::new(), BTreeSet::new()];
                for UserFilter { ty, relation: set } in &list.user_filter {
                    let set = set.as_ref().filter(|set| !set.text.is_empty());
                    let filter = set.map_or_else(|| ty.text.clone(), |set| format!("{}#{}", ty.text, set.text));
                    let page = eval.subjects(
                        ObjectRef::parse(object).field("object")?,
                        &relation.text,
                        &filter,
                        &PageRequest::ALL,
                    )?;
                    got.iter_mut().zip([page.entries, page.excluded]).for_each(|(all, more)| all.extend(more));
                }
                got.truncate(1 + usize::from(want.excluded_users.is_some()));
                Ok(got)
            });
        }
    }
}

fn set(words: &[Word]) -> BTreeSet<String> {
    words.iter().map(|word| word.text.clone()).collect()
}
