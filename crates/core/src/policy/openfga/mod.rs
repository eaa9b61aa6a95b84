//! The front end for OpenFGA's modelling language: schema 1.1, and modular 1.2 through `fga.mod`.
//!
//! A relation that can be written is a role, and any other is a permission. There are no write rules.

mod parse;

use schemars::JsonSchema;
use serde::Deserialize;

pub use self::parse::{ModelFile, TypeBlock};
use super::builder::Builder;
use super::expr::Expr;
use super::yaml::Yaml;
use super::{Diagnostics, Place, RelationId, Role, SlotId, Term, Word, shape};
use crate::model::{PolicySource, quoted, text};

#[derive(Deserialize, JsonSchema)]
struct Manifest {
    schema: Word,
    contents: Vec<Word>,
}

fn is_manifest(source: &PolicySource) -> bool {
    source.name.ends_with("fga.mod") || source.text.lines().any(|line| line.starts_with("contents:"))
}

pub fn recognizes(source: &PolicySource) -> bool {
    let first = source.text.lines().find_map(|line| text::uncommented(line).split_whitespace().next());
    source.name.ends_with(".fga")
        || matches!(first, Some("model" | "module"))
        || is_manifest(source)
        || is_json_model(source)
}

fn is_json_model(source: &PolicySource) -> bool {
    source.text.trim_start().starts_with('{') && source.text.contains("\"type_definitions\"")
}

/// The files that `source` needs beside it: those that it lists, if it is an `fga.mod`.
pub fn module_paths(source: &PolicySource) -> Vec<String> {
    let manifest = is_manifest(source).then(|| manifest(&mut Diagnostics::new(&source.name, &source.text))).flatten();
    manifest.into_iter().flat_map(|manifest| manifest.contents).map(|path| path.text).collect()
}

fn manifest(diagnostics: &mut Diagnostics) -> Option<Manifest> {
    let mut manifest: Manifest = shape::read(&Yaml::parse(diagnostics)?, diagnostics)?;
    if manifest.schema.text != "1.2" {
        diagnostics.error(manifest.schema.place, "an fga.mod needs schema '1.2'");
    }
    manifest.contents.retain(|path| {
        let inside = !path.text.starts_with(['/', '\\']) && !path.text.split(['/', '\\']).any(|part| part == "..");
        let valid = inside && path.text.ends_with(".fga");
        if !valid {
            diagnostics.error(path.place, "a module is a .fga file in or beneath the folder of fga.mod");
        }
        valid
    });
    Some(manifest)
}

pub fn read_files(source: &PolicySource, diagnostics: &mut Diagnostics) -> Vec<ModelFile> {
    if is_json_model(source) {
        let advice = "this is an OpenFGA model in JSON; convert it with `fga model transform --file FILE`";
        diagnostics.error(Place::default(), advice);
        return Vec::new();
    }
    if !is_manifest(source) {
        let model = parse::parse(0, diagnostics);
        match (&model.schema, &model.module) {
            (_, Some(module)) => diagnostics.error(module.place, "this is one module; give the fga.mod that lists it"),
            (Some(schema), _) if ["1.1", "1.2"].contains(&schema.text.as_str()) => {}
            (Some(schema), _) => diagnostics
                .error(schema.place, format_args!("schema {} is not supported; use 1.1", quoted(&schema.text))),
            (None, None) => diagnostics.error(Place::default(), "expected \"schema 1.1\" after \"model\""),
        }
        return vec![model];
    }
    let mut files = Vec::new();
    for path in manifest(diagnostics).into_iter().flat_map(|manifest| manifest.contents) {
        let Some(text) = source.modules.get(&path.text) else {
            diagnostics.error(path.place, format_args!("the module {} was not supplied", quoted(&path.text)));
            continue;
        };
        let file = diagnostics.add_file(&path.text, text);
        let module = parse::parse(file, diagnostics);
        if module.module.is_none() {
            diagnostics.error(Place { file, offset: 0 }, "a file listed in fga.mod starts with \"module NAME\"");
        }
        files.push(module);
    }
    files
}

pub fn compile(source: &PolicySource, builder: &mut Builder<'_>) {
    let files = read_files(source, builder.diagnostics);
    for condition in files.iter().flat_map(|file| &file.conditions) {
        builder.declare_condition(condition);
    }
    let blocks = || files.iter().flat_map(|file| file.types.iter().map(move |block| (file, block)));
    for (_, block) in blocks().filter(|(_, block)| !block.extends) {
        builder.declare_type(&block.name);
    }
    let mut definitions: Vec<(SlotId, Option<RelationId>, &Expr)> = Vec::new();
    for (file, block) in blocks() {
        if block.extends && file.module.is_none() {
            builder.error(block.name.place, "only a module can extend a type");
        }
        let Some(ty) = builder.type_named(&block.name) else { continue };
        for (name, expr) in &block.relations {
            let stored =
                expr.as_ref().is_none_or(|expr| expr.leaves().iter().any(|leaf| matches!(leaf, Expr::Direct(..))));
            let relation =
                stored.then(|| builder.declare_relation(ty, name, Some(Role { binding: true, ..Role::default() })));
            let slot = match relation {
                Some(relation) => builder.policy[relation].slot,
                None => builder.declare_permission(ty, name, false),
            };
            definitions.extend(expr.as_ref().map(|expr| (slot, relation, expr)));
        }
    }
    for (_, relation, expr) in &definitions {
        for (position, leaf) in expr.leaves().into_iter().enumerate() {
            match (leaf, relation) {
                (Expr::Direct(_, specs), Some(relation)) if position == 0 => {
                    builder.policy[*relation].subjects = builder.subjects(specs);
                }
                (Expr::Direct(place, _), _) => {
                    builder.error(*place, "a list of types comes first in a definition, and once")
                }
                _ => {}
            }
        }
    }
    for (slot, relation, expr) in &definitions {
        builder.define(*slot, expr, *relation);
    }
    if builder.diagnostics.is_empty() {
        check_links(builder);
        check_entry_points(builder, definitions.iter().map(|(slot, ..)| *slot));
    }
}

/// The relation after `from` must be a plain list of plain types.
fn check_links(builder: &mut Builder<'_>) {
    let policy = &builder.policy;
    for (slot, place) in policy.slots.iter().zip(&builder.places) {
        for term in &slot.terms {
            let Term::From(link, _) = term else { continue };
            let relation = &policy[*link];
            let plain = relation.subjects.sets.is_empty() && !relation.subjects.has_wildcard;
            if !plain || policy[relation.slot].terms != [Term::Direct(*link)] {
                let name = quoted(&relation.name);
                builder.diagnostics.error(
                    *place,
                    format_args!("{name} follows \"from\", so it must be only a list of types, with no \"#\" or \"*\""),
                );
            }
        }
    }
}

/// Reports relations that no relationships could ever make true, as OpenFGA does.
fn check_entry_points(builder: &mut Builder<'_>, defined: impl Iterator<Item = SlotId>) {
    let policy = &builder.policy;
    let reachable = policy.attainable();
    for slot in defined.filter(|slot| !reachable[slot.index()]) {
        let name = quoted(&policy[slot].name);
        builder
            .diagnostics
            .error(builder.places[slot.index()], format_args!("{name} can never hold: it leads only to a loop"));
    }
}
