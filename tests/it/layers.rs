//! The source keeps to the layers of `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;

use crate::harness::project;

/// Each imports only from those before it.
const LAYERS: [&str; 20] = [
    "model", "policy", "graph", "eval", "rules", "analysis", "files", "store", "v1", "client", "wire", "remote",
    "replica", "service", "api", "exchange", "console", "cases", "server", "cli",
];
const PURE: [&str; 6] = ["model", "policy", "graph", "eval", "rules", "analysis"];
const ADAPTERS: [&str; 4] = ["grpc", "connect", "envoy", "authzen"];

type Name = Vec<String>;

/// The paths that one file mentions, outside its tests.
#[derive(Default)]
struct Mentions {
    used: Vec<Name>,
    /// What it only passes on, by `pub use`.
    exported: Vec<Name>,
    defined: BTreeSet<String>,
}

fn leaves(tree: &syn::UseTree, mut prefix: Name, into: &mut Vec<Name>) {
    match tree {
        syn::UseTree::Group(group) => return group.items.iter().for_each(|it| leaves(it, prefix.clone(), into)),
        syn::UseTree::Path(path) => return leaves(&path.tree, [prefix, vec![path.ident.to_string()]].concat(), into),
        syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
            prefix.extend((ident != "self").then(|| ident.to_string()))
        }
        syn::UseTree::Glob(_) => prefix.push("*".to_owned()),
    }
    into.push(prefix);
}

impl Visit<'_> for Mentions {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(module) if module.ident == "tests" => return,
            syn::Item::Use(it) if matches!(it.vis, syn::Visibility::Inherited) => {
                leaves(&it.tree, Vec::new(), &mut self.used)
            }
            syn::Item::Use(it) => leaves(&it.tree, Vec::new(), &mut self.exported),
            syn::Item::Struct(syn::ItemStruct { ident, .. }) | syn::Item::Enum(syn::ItemEnum { ident, .. }) => {
                self.defined.insert(ident.to_string());
            }
            _ => {}
        }
        syn::visit::visit_item(self, item);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.used
            .extend((path.segments.len() > 1).then(|| path.segments.iter().map(|it| it.ident.to_string()).collect()));
        syn::visit::visit_path(self, path);
    }
}

struct Source(BTreeMap<Name, Mentions>);

impl Source {
    fn of(files: impl IntoIterator<Item = (String, String)>) -> Self {
        let parse = |(path, text): (String, String)| {
            let mut mentions = Mentions::default();
            mentions.visit_file(&syn::parse_file(&text).unwrap());
            let parts = path.trim_end_matches(".rs").split('/').filter(|part| !["mod", "lib"].contains(part));
            (parts.map(str::to_owned).collect(), mentions)
        };
        Self(files.into_iter().map(parse).collect())
    }

    /// The file that defines what `path` names in `from`, unless another crate does.
    fn resolve(&self, from: &Name, path: &[String]) -> Option<Name> {
        let mut module = from.clone();
        for (at, segment) in path.iter().enumerate() {
            let child = [module.clone(), vec![segment.clone()]].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if at == 0 => return None,
                _ => {
                    let passed_on = self.0[&module].exported.iter().chain(&self.0[&module].used).find_map(|path| {
                        let is_glob = path.last()? == "*";
                        let origin = (is_glob || path.last() == Some(segment)).then_some(path);
                        let origin = origin.filter(|path| ["crate", "super"].iter().all(|up| path[0] != *up))?;
                        let origin = self.resolve(&module, &origin[..origin.len() - 1])?;
                        (!is_glob || self.0[&origin].defined.contains(segment)).then_some(origin)
                    });
                    return Some(passed_on.unwrap_or(module));
                }
            }
        }
        Some(module)
    }

    fn imports(&self, file: &Name) -> BTreeSet<Name> {
        self.0[file].used.iter().filter_map(|path| self.resolve(file, path)).filter(|other| other != file).collect()
    }

    fn violations(&self) -> Vec<String> {
        let imports: BTreeMap<&Name, BTreeSet<Name>> = self.0.keys().map(|file| (file, self.imports(file))).collect();
        let rank = |file: &Name| LAYERS.iter().position(|layer| *layer == file[0]);
        let adapter =
            |file: &Name| file.get(1).filter(|it| file[0] == "api" && ADAPTERS.contains(&it.as_str())).cloned();
        let mut found = Vec::new();
        for (file, mentions) in self.0.iter().filter(|(file, _)| file.first().is_some_and(|it| it != "main")) {
            let mut report =
                |what: &str, other: &[String]| found.push(format!("{} {what} {}", file.join("/"), other.join("/")));
            for other in imports[file].iter().filter(|other| !other.is_empty()) {
                if rank(file).is_none() || rank(other) > rank(file) {
                    report("reaches up to", other);
                }
                if adapter(other).is_some()
                    && ["api", "console"].contains(&file[0].as_str())
                    && !file.contains(&"listener".to_owned())
                    && adapter(other) != adapter(file)
                {
                    report("imports the adapter", other);
                }
                if file[0] == "service" && ["v1", "client", "wire", "remote"].contains(&other[0].as_str()) {
                    report("knows the transport", other);
                }
                if file[0] == "console" && ["graph", "store"].contains(&other[0].as_str()) {
                    report("goes around the service, to", other);
                }
                if ["v1", "client"].contains(&file[0].as_str()) && !["v1", "client"].contains(&other[0].as_str())
                    || file[0] == "remote"
                        && !["model", "files", "v1", "client", "wire", "remote"].contains(&other[0].as_str())
                {
                    report("needs the server's", other);
                }
            }
            for path in &mentions.used {
                let is = |roots: &[&str]| {
                    roots.iter().any(|root| (path.join("::") + "::").starts_with(&format!("{root}::")))
                };
                if PURE.contains(&file[0].as_str())
                    && is(&["tokio", "tonic", "std::fs", "std::net::TcpStream", "std::net::UdpSocket", "std::process"])
                {
                    report("does I/O with", path);
                }
                if file[0] == "service" && is(&["tonic", "axum", "http", "prost", "prost_types", "tower"]) {
                    report("knows the transport", path);
                }
                if file[0] != "store" && is(&["sqlx"]) {
                    report("has SQL, by", path);
                }
            }
            let (mut reached, mut pending) = (BTreeSet::new(), vec![file]);
            while let Some(next) = pending.pop() {
                pending.extend(imports[next].iter().filter(|other| reached.insert(*other)));
            }
            if reached.contains(file) {
                report("is in a circle", &[]);
            }
        }
        found
    }
}

fn files(folder: &Path, into: &mut Vec<(String, String)>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files(&path, into);
        } else if path.extension().is_some_and(|ending| ending == "rs") && !path.ends_with("v1/generated.rs") {
            let name = path.strip_prefix(project("src")).unwrap().display().to_string();
            into.push((name, std::fs::read_to_string(&path).unwrap()));
        }
    }
}

#[test]
fn the_source_keeps_its_layers_and_has_no_circle() {
    let mut source = Vec::new();
    files(&project("src"), &mut source);
    assert_eq!(Source::of(source.clone()).violations(), [""; 0]);

    for (file, planted, finding) in [
        ("graph/edges.rs", "use super::Graph;", "graph/edges is in a circle"),
        ("eval/quick.rs", "fn f(_: crate::rules::Write) {}", "eval/quick reaches up to rules/command"),
        ("rules/guard.rs", "use std::fs::File;", "rules/guard does I/O"),
        ("service/pages.rs", "use tonic::Status;", "service/pages knows the transport"),
        ("service/pages.rs", "use crate::v1::Member;", "service/pages knows the transport"),
        ("api/envoy/mod.rs", "use super::authzen::router;", "api/envoy imports the adapter"),
        ("console/screen.rs", "use crate::graph::Graph;", "console/screen goes around the service"),
        ("client/error.rs", "use crate::model::Reason;", "client/error needs the server's"),
        ("replica/janitor.rs", "use sqlx::query;", "replica/janitor has SQL"),
    ] {
        let plant = |(name, text): (String, String)| (name.clone(), if name == file { text + planted } else { text });
        let found = Source::of(source.iter().cloned().map(plant)).violations();
        assert!(found.iter().any(|it| it.starts_with(finding)), "{planted}: {found:?}");
    }
}
