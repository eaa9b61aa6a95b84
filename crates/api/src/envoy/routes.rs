//! Maps a method and a path to the check that guards them.
//!
//! The service behind Envoy will read the path by its own rules. So a path that two reasonable readers
//! could take differently is refused, not normalised.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use rolegate_core::policy::{Diagnostics, Place, Word};

use super::file::RouteFile;
use super::headers::Headers;

#[derive(Default)]
pub struct Routes {
    pub rules: Vec<Option<Rule>>,
    /// For each rule, whether its path ends in a catch-all.
    is_broad: Vec<bool>,
    by_method: BTreeMap<String, matchit::Router<usize>>,
    /// For the methods that no route names.
    other: matchit::Router<usize>,
}

pub struct Rule {
    pub permission: Word,
    pub resource_type: Word,
    id: Vec<Piece>,
}

enum Piece {
    Text(String),
    Parameter(String),
    Header(String),
}

/// What a request needs.
#[derive(Debug, PartialEq, Eq)]
pub enum Need<'a> {
    Nothing,
    Permission(&'a str, String),
}

impl Routes {
    pub fn compile(files: &[RouteFile], diagnostics: &mut Diagnostics) -> Self {
        let mut routes = Self::default();
        let methods_of = |file: &RouteFile| match (&file.methods, &file.grpc) {
            (Some(methods), _) => Some(methods.iter().map(|method| method.text.to_ascii_uppercase()).collect()),
            (None, grpc) => grpc.as_ref().map(|_| vec!["POST".to_owned()]),
        };
        routes
            .by_method
            .extend(files.iter().filter_map(methods_of).flatten().map(|method| (method, matchit::Router::new())));
        routes.by_method.entry("HEAD".to_owned()).or_default();
        let mut reads = Vec::new();
        for file in files {
            let Some(template) = template(file, diagnostics) else { continue };
            let number = routes.rules.len();
            let methods = methods_of(file);
            // A route for any method goes in every table, so that the most specific path always wins.
            let named = routes
                .by_method
                .iter_mut()
                .filter(|(method, _)| methods.as_ref().is_none_or(|methods| methods.contains(method)));
            let mut tables = named.map(|(_, table)| table).chain(methods.is_none().then_some(&mut routes.other));
            if let Some(error) = tables.find_map(|table| table.insert(&template.text, number).err()) {
                diagnostics.error(template.place, format_args!("this path cannot be routed: {error}"));
            }
            routes.rules.push(rule(file, &template, diagnostics));
            routes.is_broad.push(template.text.contains("{*"));
            reads
                .extend(methods.filter(|methods| methods.contains(&"GET".to_owned())).map(|_| (template.text, number)));
        }
        // Most servers answer HEAD with the handler for GET. Inserting fails where HEAD has a route of its own.
        for (path, number) in reads {
            routes.by_method.get_mut("HEAD").map(|table| table.insert(path, number));
        }
        routes
    }

    /// `Err` says why the request is forbidden.
    pub fn find(&self, method: &str, target: &str, headers: &Headers<'_>) -> Result<Need<'_>, &'static str> {
        const AMBIGUOUS: &str = "the path is ambiguous";
        let overrides = ["x-http-method-override", "x-http-method", "x-method-override"];
        if overrides.iter().filter_map(|name| headers.get(name)).any(|other| other != method)
            || method.bytes().any(|byte| byte.is_ascii_lowercase())
        {
            return Err("the method is ambiguous");
        }
        let raw = target.split_once('?').map_or(target, |(path, _)| path);
        let path = decode(raw).ok_or(AMBIGUOUS)?;
        let table = self.by_method.get(method).unwrap_or(&self.other);
        let found = table.at(&path).map_err(|_| "no route matches")?;
        if path != raw && table.at(raw).ok().is_none_or(|undecoded| undecoded.value != found.value) {
            return Err(AMBIGUOUS);
        }
        // Most also ignore a final slash, so one must not turn a path from its own route to a catch-all.
        let twin = || path.strip_suffix('/').map_or_else(|| format!("{path}/"), str::to_owned);
        let is_own = |number: usize| !self.is_broad[number] && self.rules[number].is_some();
        if self.is_broad[*found.value] && table.at(&twin()).is_ok_and(|twin| is_own(*twin.value)) {
            return Err(AMBIGUOUS);
        }
        let Some(rule) = self.rules.get(*found.value).ok_or("no route matches")? else { return Ok(Need::Nothing) };
        let mut resource = format!("{}:", rule.resource_type.text);
        for piece in &rule.id {
            resource += match piece {
                Piece::Text(text) => text,
                Piece::Parameter(name) => found.params.get(name).ok_or(AMBIGUOUS)?,
                Piece::Header(name) => {
                    headers.single(name).ok_or("a header that the route needs is missing or repeated")?
                }
            };
        }
        Ok(Need::Permission(&rule.permission.text, resource))
    }
}

/// The path with its escapes undone, unless it has anything that servers disagree about.
pub fn decode(raw: &str) -> Option<String> {
    let is_escape =
        |rest: &str| rest.as_bytes().get(..2).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    if !raw.starts_with('/')
        || raw.contains("//")
        || raw.contains([';', '#', ' '])
        || !raw.split('%').skip(1).all(is_escape)
    {
        return None;
    }
    let mut segments = Vec::new();
    for segment in raw.split('/') {
        let segment = percent_decode_str(segment).decode_utf8().ok()?;
        let is_dots = matches!(segment.split(';').next().map(str::trim), Some("." | ".."));
        let is_encoded_twice = segment.split('%').skip(1).any(is_escape);
        if is_dots || is_encoded_twice || segment.contains(['/', '\\']) || segment.contains(char::is_control) {
            return None;
        }
        segments.push(segment);
    }
    Some(segments.join("/"))
}

fn template(file: &RouteFile, diagnostics: &mut Diagnostics) -> Option<Word> {
    let fault = match (&file.path, &file.grpc) {
        (Some(path), None) if file.methods.as_ref().is_some_and(Vec::is_empty) => {
            (path.place, "\"methods\" is empty; leave it out for any method")
        }
        (Some(path), None) if path.text.starts_with('/') && !path.text.contains('?') => return Some(path.clone()),
        (Some(path), None) => (path.place, "a path starts with \"/\" and has no query"),
        (None, Some(grpc)) => match grpc.text.trim_start_matches('/').split_once('/') {
            Some((service, "*")) => return Some(Word::new(format!("/{service}/{{method}}"), grpc.place)),
            Some((service, method)) if !method.is_empty() => {
                return Some(Word::new(format!("/{service}/{method}"), grpc.place));
            }
            _ => (grpc.place, "expected package.Service/Method, or package.Service/*"),
        },
        (path, _) => {
            let near = path.as_ref().or(file.permission.as_ref()).or(file.resource.as_ref());
            (near.map_or(Place::default(), |word| word.place), "a route has either \"path\" or \"grpc\"")
        }
    };
    diagnostics.error(fault.0, fault.1);
    None
}

/// `None` for a public route, and after an error, which keeps the file from being used.
fn rule(file: &RouteFile, template: &Word, diagnostics: &mut Diagnostics) -> Option<Rule> {
    let (permission, resource) = match (&file.permission, &file.resource, file.public) {
        (None, None, true) => return None,
        (Some(permission), Some(resource), false) => (permission, resource),
        _ => {
            diagnostics.error(template.place, "a route has \"permission\" and \"resource\", or else \"public: true\"");
            return None;
        }
    };
    let Some((ty, mut rest)) = resource.text.split_once(':').filter(|(ty, id)| !ty.contains('{') && !id.is_empty())
    else {
        diagnostics.error(resource.place, "expected a fixed type and an id, such as \"tenant:{tenant}\"");
        return None;
    };
    let parameters: Vec<&str> =
        template.text.split('{').filter_map(|part| Some(part.split_once('}')?.0.trim_start_matches('*'))).collect();
    let mut id = Vec::new();
    while let Some((text, after)) = rest.split_once('{') {
        let Some((name, after)) = after.split_once('}') else {
            diagnostics.error(resource.place, "a \"{\" is not closed");
            break;
        };
        let header = name.strip_prefix("header.").map(|name| Piece::Header(name.to_ascii_lowercase()));
        if header.is_none() && !parameters.contains(&name) {
            diagnostics.unknown("path parameter", &Word::new(name, resource.place), "", parameters.iter().copied());
        }
        id.extend([Piece::Text(text.to_owned()), header.unwrap_or_else(|| Piece::Parameter(name.to_owned()))]);
        rest = after;
    }
    id.push(Piece::Text(rest.to_owned()));
    Some(Rule { permission: permission.clone(), resource_type: Word::new(ty, resource.place), id })
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn a_path_that_servers_read_differently_is_refused() {
        for path in [
            "",
            "*",
            "http://x/a",
            "/a//b",
            "/a/../b",
            "/a/./b",
            "/a/..",
            "/a/%2e%2E/b",
            "/a%2Fb",
            "/a%2fb",
            "/a%5Cb",
            "/a\\b",
            "/a%252Fb",
            "/a;x=1/b",
            "/a/..%3B/b",
            "/a%00",
            "/a%",
            "/a%zz",
            "/a%ff",
            "/a#b",
        ] {
            assert_eq!(decode(path), None, "{path}");
        }
    }

    #[test]
    fn an_ordinary_path_is_decoded_once() {
        assert_eq!(decode("/t/Zo%C3%AB%20a%40b/100%25/...").as_deref(), Some("/t/Zoë a@b/100%/..."));
    }
}
