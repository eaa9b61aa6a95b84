//! Reads one file of OpenFGA's modelling language. The language is made of lines, so a bad line is
//! reported and the next one is still read.

use crate::model::quoted;
use crate::model::text::uncommented;
use crate::policy::condition::ConditionSpec;
use crate::policy::expr::Expr;
use crate::policy::{Diagnostics, Place, Word};

#[derive(Default)]
pub struct ModelFile {
    /// The version after `model` and `schema`.
    pub schema: Option<Word>,
    pub module: Option<Word>,
    pub types: Vec<TypeBlock>,
    pub conditions: Vec<ConditionSpec>,
}

pub struct TypeBlock {
    pub name: Word,
    pub extends: bool,
    /// The expression is `None` where it did not parse.
    pub relations: Vec<(Word, Option<Expr>)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Model,
    Body,
    Type,
    Relations,
}

pub fn parse(file: usize, diagnostics: &mut Diagnostics) -> ModelFile {
    let text = diagnostics.text(file);
    let mut reader =
        Reader { text: &text, file, offset: 0, diagnostics, section: Section::Start, model: ModelFile::default() };
    while reader.offset < text.len() {
        reader.statement();
    }
    reader.model
}

struct Reader<'a> {
    text: &'a str,
    file: usize,
    offset: usize,
    diagnostics: &'a mut Diagnostics,
    section: Section,
    model: ModelFile,
}

impl<'a> Reader<'a> {
    /// A trimmed slice of the text, with its place.
    fn word(&self, slice: &str) -> Word {
        let slice = slice.trim();
        let offset = slice.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        Word::new(slice, Place { file: self.file, offset })
    }

    fn line(&mut self) -> &'a str {
        let line = self.text[self.offset..].split_inclusive('\n').next().unwrap_or_default();
        self.offset += line.len();
        uncommented(line).trim()
    }

    fn statement(&mut self) {
        let line = self.line();
        let (keyword, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        let place = self.word(line).place;
        let rest = rest.trim_start();
        if self.section == Section::Start && !["", "model", "module"].contains(&keyword) {
            self.diagnostics
                .error(place, "a model starts with \"model\" and \"schema 1.1\", and a module with \"module NAME\"");
            self.section = Section::Body;
        }
        self.section = match (keyword, self.section) {
            ("", section) => section,
            ("model", Section::Start) if rest.is_empty() => Section::Model,
            ("schema", Section::Model) => {
                self.model.schema = Some(self.word(rest));
                Section::Body
            }
            ("module", Section::Start) if !rest.is_empty() => {
                self.model.module = Some(self.word(rest));
                Section::Body
            }
            ("type", _) => self.type_block(rest, false),
            ("extend", _) if rest.split_whitespace().next() == Some("type") => {
                self.type_block(&rest["type".len()..], true)
            }
            ("relations", Section::Type) if rest.is_empty() => Section::Relations,
            ("define", Section::Type | Section::Relations) => {
                if self.section == Section::Type {
                    self.diagnostics.error(place, "expected a line \"relations\" before the first \"define\"");
                }
                self.define(rest);
                Section::Relations
            }
            ("condition", _) => {
                self.condition(self.word(rest).place);
                Section::Body
            }
            (_, section) => {
                let hint = crate::model::hint(keyword, ["type", "relations", "define", "condition", "extend"]);
                let known = ["model", "module", "schema", "relations", "define"].contains(&keyword);
                let hint = if known { "" } else { &hint };
                self.diagnostics.error(place, format_args!("{} does not belong here{hint}", quoted(line)));
                section
            }
        };
    }

    fn type_block(&mut self, name: &str, extends: bool) -> Section {
        self.model.types.push(TypeBlock { name: self.word(name), extends, relations: Vec::new() });
        Section::Type
    }

    fn define(&mut self, rest: &str) {
        let Some((name, first)) = rest.split_once(':') else {
            return self.diagnostics.error(self.word(rest).place, "expected \"define NAME: EXPRESSION\"");
        };
        let mut source = self.word(first);
        // A list of types may run over several lines.
        let mut open = source.text.rfind('[') > source.text.rfind(']');
        while open && self.offset < self.text.len() {
            let line = self.line();
            source.text.extend([" ", line]);
            open = !line.contains(']');
        }
        let relation = (self.word(name), Expr::parse(&source, self.diagnostics));
        if let Some(block) = self.model.types.last_mut() {
            block.relations.push(relation);
        }
    }

    /// Reads `name(a: int, b: string) { body }`, which may run over several lines.
    fn condition(&mut self, start: Place) {
        let rest = self.text.get(start.offset..).unwrap_or_default();
        let parts = rest.split_once('(').and_then(|(name, rest)| {
            let (parameters, rest) = rest.split_once(')')?;
            let body = rest.trim_start().strip_prefix('{')?;
            Some((name, parameters, &body[..closing_brace(body)?]))
        });
        let Some((name, parameters, body)) = parts else {
            self.offset = self.text.len();
            return self.diagnostics.error(start, "expected \"condition NAME(PARAMETER: TYPE, ...) { EXPRESSION }\"");
        };
        self.offset = body.as_ptr().addr() - self.text.as_ptr().addr() + body.len() + 1;
        let mut typed = Vec::new();
        for parameter in
            parameters.lines().map(uncommented).flat_map(|line| line.split(',')).filter(|text| !text.trim().is_empty())
        {
            match parameter.split_once(':') {
                Some((name, ty)) => typed.push((self.word(name), self.word(ty))),
                None => self.diagnostics.error(self.word(parameter).place, "expected \"PARAMETER: TYPE\""),
            }
        }
        let mut body = self.word(body);
        body.text = without_hash_comments(&body.text);
        self.model.conditions.push(ConditionSpec { name: self.word(name), parameters: typed, body });
    }
}

/// The characters of CEL source that lie outside strings and comments, and the `#` that opens a comment.
fn code(body: &str) -> impl Iterator<Item = (usize, char)> {
    let mut resume = 0;
    body.char_indices().filter(move |(at, letter)| {
        let is_outside = *at >= resume;
        let rest = &body[*at..];
        if is_outside && (*letter == '#' || rest.starts_with("//")) {
            resume = at + rest.find('\n').unwrap_or(rest.len());
        } else if is_outside && matches!(letter, '"' | '\'') {
            let prefix = body[..*at].trim_end_matches(['b', 'B']);
            resume = at + string_length(rest, prefix.ends_with(['r', 'R']));
        }
        is_outside
    })
}

/// The bytes of the string literal that `text` starts with, in single or triple quotes. A raw one has no escapes.
fn string_length(text: &str, is_raw: bool) -> usize {
    let quote = ["\"\"\"", "'''"].into_iter().find(|triple| text.starts_with(triple)).unwrap_or(&text[..1]);
    let mut letters = text.char_indices().skip(quote.len());
    while let Some((at, letter)) = letters.next() {
        if text[at..].starts_with(quote) {
            return at + quote.len();
        }
        if letter == '\\' && !is_raw {
            letters.next();
        }
    }
    text.len()
}

fn closing_brace(body: &str) -> Option<usize> {
    let mut open = 1_usize;
    code(body).find_map(|(at, letter)| {
        open = open + usize::from(letter == '{') - usize::from(letter == '}');
        (open == 0).then_some(at)
    })
}

/// Rewrites the model's `#` comments as CEL's `//`.
fn without_hash_comments(body: &str) -> String {
    let mut text = String::new();
    let mut copied = 0;
    for (at, _) in code(body).filter(|(_, letter)| *letter == '#') {
        text.extend([&body[copied..at], "//"]);
        copied = at + 1;
    }
    text + &body[copied..]
}
