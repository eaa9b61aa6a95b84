//! Regular expressions as CEL defines them, which is RE2's syntax and meaning.
//!
//! Rust's own dialect differs where it matters: its `\w`, `\d` and `\b` take in every script, and `&&` or `--`
//! in a class are operators. So the pattern is read here, and only the matching is left to `regex_automata`.

use regex_automata::meta::Regex;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Dot, Hir, HirKind, Look, Repetition};

/// RE2's limit on a count, and on counts inside one another multiplied.
const MOST_REPEATS: u32 = 1000;
/// Groups inside one another. Compiling recurses.
const MOST_NESTING: usize = 100;

type Parsed<T> = Result<T, &'static str>;

#[derive(Debug)]
pub struct Pattern {
    source: String,
    regex: Regex,
}

impl Pattern {
    /// What a pattern may take once compiled, if the policy has it: enough for `\pL{1000}`.
    pub const LITERAL_BYTES: usize = 64 << 20;
    /// The same, if it comes with a request or a relationship and is compiled for each check.
    pub const GIVEN_BYTES: usize = 10 << 20;

    pub fn compile(source: &str, most_bytes: usize) -> Parsed<Self> {
        let mut parser = Parser { rest: source, flags: Flags::default() };
        let (hir, _) = parser.alternatives(0)?;
        if !parser.rest.is_empty() {
            return Err("a \")\" closes nothing");
        }
        let regex = Regex::builder().configure(Regex::config().nfa_size_limit(Some(most_bytes))).build_from_hir(&hir);
        let regex =
            regex.map_err(|_| "it takes too much memory; repeat a Unicode class fewer times, and use size()")?;
        Ok(Self { source: source.to_owned(), regex })
    }

    pub fn is_found_in(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Eq for Pattern {}

impl cel::objects::Opaque for Pattern {
    fn runtime_type_name(&self) -> &str {
        "pattern"
    }
}

/// Those that can change whether there is a match. `U` only changes which.
#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    by_lines: bool,
    dot_takes_newline: bool,
}

/// An expression, and the product of the counts that are nested in it.
type Piece = (Hir, u32);

struct Parser<'a> {
    rest: &'a str,
    flags: Flags,
}

impl Parser<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    /// Reads up to a `)` or the end.
    fn alternatives(&mut self, nesting: usize) -> Parsed<Piece> {
        if nesting > MOST_NESTING {
            return Err("its groups are nested too deeply");
        }
        let outer = self.flags;
        let mut branches = vec![self.sequence(nesting)?];
        while self.eat("|") {
            branches.push(self.sequence(nesting)?);
        }
        self.flags = outer;
        Ok(join(branches, Hir::alternation))
    }

    fn sequence(&mut self, nesting: usize) -> Parsed<Piece> {
        let mut pieces = Vec::new();
        let mut was_repeat = false;
        while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
            let Some((min, max, is_count)) = self.repeat()? else {
                was_repeat = false;
                self.atom(nesting, &mut pieces)?;
                continue;
            };
            let (sub, inner) = pieces.pop().filter(|_| !was_repeat).ok_or("a repetition has nothing to repeat")?;
            let product = match (is_count, max.unwrap_or(min)) {
                (true, 0) if max.is_some() => 1,
                (true, count) => inner.saturating_mul(count.max(1)),
                (false, _) => inner,
            };
            if product > MOST_REPEATS {
                return Err("it repeats something more than 1000 times");
            }
            pieces.push((Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(sub) }), product));
            was_repeat = true;
        }
        Ok(join(pieces, Hir::concat))
    }

    /// The least and the most, and whether they were written as a count. A brace that is none is a letter.
    fn repeat(&mut self) -> Parsed<Option<(u32, Option<u32>, bool)>> {
        let number = |digits: &str| {
            let is_plain =
                digits.bytes().all(|byte| byte.is_ascii_digit()) && (digits == "0" || !digits.starts_with('0'));
            (is_plain && !digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
        };
        let count = |rest: &'_ str| {
            let inside = rest.strip_prefix('{')?;
            let length = inside.find(|letter: char| !letter.is_ascii_digit() && letter != ',')?;
            let (min, max) = inside[..length].split_once(',').unwrap_or((&inside[..length], &inside[..length]));
            let max = if max.is_empty() { None } else { Some(number(max)?) };
            inside[length..].starts_with('}').then_some((number(min)?, max, length + 2))
        };
        let (min, max, length) = match self.rest.as_bytes().first() {
            Some(b'*') => (0, None, 1),
            Some(b'+') => (1, None, 1),
            Some(b'?') => (0, Some(1), 1),
            _ => match count(self.rest) {
                Some(count) => count,
                None => return Ok(None),
            },
        };
        if max.is_some_and(|max| max < min) {
            return Err("a count is written backwards");
        }
        self.rest = &self.rest[length..];
        self.eat("?");
        Ok(Some((min, max, length > 1)))
    }

    fn atom(&mut self, nesting: usize, pieces: &mut Vec<Piece>) -> Parsed<()> {
        let flags = self.flags;
        let letter = |code: u32| (Hir::class(Class::Unicode(flags.fold(ranges(&[(code, code)])))), 1);
        let looks = [
            ("^", if flags.by_lines { Look::StartLF } else { Look::Start }),
            ("$", if flags.by_lines { Look::EndLF } else { Look::End }),
            (r"\A", Look::Start),
            (r"\z", Look::End),
            (r"\b", Look::WordAscii),
            (r"\B", Look::WordAsciiNegate),
        ];
        if let Some((_, look)) = looks.into_iter().find(|(text, _)| self.eat(text)) {
            pieces.push((Hir::look(look), 1));
        } else if self.eat("(") {
            pieces.extend(self.group(nesting)?);
        } else if self.eat(".") {
            pieces.push((Hir::dot(if flags.dot_takes_newline { Dot::AnyChar } else { Dot::AnyCharExceptLF }), 1));
        } else if self.eat(r"\Q") {
            let (quoted, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
            pieces.extend(quoted.chars().map(|it| letter(it.into())));
            self.rest = rest;
        } else if let Some(class) = if self.eat("[") { Some(self.bracket()?) } else { self.shorthand()? } {
            pieces.push((Hir::class(Class::Unicode(class)), 1));
        } else {
            pieces.push(letter(self.letter()?));
        }
        Ok(())
    }

    /// What follows a `(`. `None` if it only sets flags for the rest of the group around it.
    fn group(&mut self, nesting: usize) -> Parsed<Option<Piece>> {
        let outer = self.flags;
        if self.eat("?P<") || self.eat("?<") {
            let is_name =
                |name: &str| !name.is_empty() && name.bytes().all(|it| it == b'_' || it.is_ascii_alphanumeric());
            self.rest =
                self.rest.split_once('>').filter(|(name, _)| is_name(name)).ok_or("a group's name is not valid")?.1;
        } else if self.eat("?") {
            let mut is_on = true;
            let mut lacks_flag = false;
            loop {
                let mark = self.next();
                match mark {
                    Some('i') => self.flags.ignores_case = is_on,
                    Some('m') => self.flags.by_lines = is_on,
                    Some('s') => self.flags.dot_takes_newline = is_on,
                    Some('U') => {}
                    Some('-') if is_on => is_on = false,
                    Some(')') if !lacks_flag => return Ok(None),
                    Some(':') if !lacks_flag => break,
                    _ => return Err("after \"(?\" come only the flags i, m, s and U, or a name"),
                }
                lacks_flag = mark == Some('-');
            }
        }
        let inner = self.alternatives(nesting + 1)?;
        self.flags = outer;
        if self.eat(")") { Ok(Some(inner)) } else { Err("a \"(\" is not closed") }
    }

    /// What follows a `[`. A `]` that comes first is a letter.
    fn bracket(&mut self) -> Parsed<ClassUnicode> {
        let is_negated = self.eat("^");
        let mut class = ClassUnicode::empty();
        let mut is_first = true;
        while std::mem::take(&mut is_first) || !self.eat("]") {
            if let Some((name, rest)) = self.rest.strip_prefix("[:").and_then(|inside| inside.split_once(":]")) {
                let plain = name.strip_prefix('^').unwrap_or(name);
                let named = posix(plain).ok_or("a class between \"[:\" and \":]\" is unknown")?;
                class.union(&self.flags.finish(named, plain != name));
                self.rest = rest;
            } else if let Some(shorthand) = self.shorthand()? {
                class.union(&shorthand);
            } else {
                let first = self.letter()?;
                let last = if !self.rest.starts_with("-]") && self.eat("-") { self.letter()? } else { first };
                if last < first {
                    return Err("a range is written backwards");
                }
                class.union(&self.flags.fold(ranges(&[(first, last)])));
            }
        }
        if is_negated {
            class.negate();
        }
        Ok(class)
    }

    /// `\d`, `\s`, `\w`, `\pL` and `\p{Greek}`, and their opposites in capitals.
    fn shorthand(&mut self) -> Parsed<Option<ClassUnicode>> {
        let [b'\\', mark @ (b'd' | b's' | b'w' | b'p' | b'D' | b'S' | b'W' | b'P'), ..] = self.rest.as_bytes() else {
            return Ok(None);
        };
        let mut is_negated = mark.is_ascii_uppercase();
        self.rest = &self.rest[2..];
        let class = match mark.to_ascii_lowercase() {
            b'd' => posix("digit"),
            b'w' => posix("word"),
            b's' => Some(ranges(&[(9, 10), (12, 13), (32, 32)])),
            _ if self.eat("{") => {
                is_negated ^= self.eat("^");
                let (name, rest) = self.rest.split_once('}').unwrap_or_default();
                self.rest = rest;
                unicode(name)
            }
            _ => self.next().and_then(|name| unicode(&name.to_string())),
        };
        Ok(Some(self.flags.finish(class.ok_or("a Unicode class is unknown")?, is_negated)))
    }

    /// One letter, escaped or not, as its code.
    fn letter(&mut self) -> Parsed<u32> {
        const BAD_ESCAPE: &str = "an escape is not one that RE2 has";
        let first = self.next().ok_or("a \"[\" is not closed")?;
        if first != '\\' {
            return Ok(first.into());
        }
        let octal = self.rest.bytes().take(3).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
        // One digit alone would refer back to a group.
        let (digits, radix, rest) = if octal > 1 || self.rest.starts_with('0') {
            (&self.rest[..octal], 8, &self.rest[octal..])
        } else if self.eat("x{") {
            self.rest.split_once('}').map(|(digits, rest)| (digits, 16, rest)).ok_or(BAD_ESCAPE)?
        } else if self.eat("x") {
            self.rest.split_at_checked(2).map(|(digits, rest)| (digits, 16, rest)).ok_or(BAD_ESCAPE)?
        } else {
            let controls = [('a', 7), ('t', 9), ('n', 10), ('v', 11), ('f', 12), ('r', 13)];
            return match self.next() {
                Some(mark) if mark.is_ascii() && !mark.is_ascii_alphanumeric() => Ok(mark.into()),
                mark => controls.into_iter().find(|(name, _)| mark == Some(*name)).map(|it| it.1).ok_or(BAD_ESCAPE),
            };
        };
        self.rest = rest;
        let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        code.filter(|code| *code <= u32::from(char::MAX)).ok_or(BAD_ESCAPE)
    }
}

impl Flags {
    fn fold(self, mut class: ClassUnicode) -> ClassUnicode {
        if self.ignores_case {
            class.case_fold_simple();
        }
        class
    }

    fn finish(self, class: ClassUnicode, is_negated: bool) -> ClassUnicode {
        let mut class = self.fold(class);
        if is_negated {
            class.negate();
        }
        class
    }
}

fn join(pieces: Vec<Piece>, how: fn(Vec<Hir>) -> Hir) -> Piece {
    let (parts, products): (Vec<Hir>, Vec<u32>) = pieces.into_iter().unzip();
    (how(parts), products.into_iter().max().unwrap_or(1))
}

/// A surrogate can be written, but no text has one.
fn ranges(codes: &[(u32, u32)]) -> ClassUnicode {
    let letters = |(first, last): &(u32, u32)| {
        (char::from_u32(*first).unwrap_or('\u{e000}'), char::from_u32(*last).unwrap_or('\u{d7ff}'))
    };
    let real = codes.iter().map(letters).filter(|(first, last)| first <= last);
    ClassUnicode::new(real.map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

/// These are ASCII in Rust's dialect too.
fn posix(name: &str) -> Option<ClassUnicode> {
    const NAMES: &str = "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
    NAMES.split(' ').any(|known| known == name).then(|| class_of(&format!("[[:{name}:]]")))?
}

/// A general category or a script. Rust knows many more properties, which RE2 does not.
fn unicode(name: &str) -> Option<ClassUnicode> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_- ".contains(&byte));
    ["gc", "sc"].into_iter().filter(|_| is_plain).find_map(|property| class_of(&format!(r"\p{{{property}={name}}}")))
}

fn class_of(rust: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(rust).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(one) => {
            let code = str::from_utf8(&one.0).ok()?.chars().next()?.into();
            Some(ranges(&[(code, code)]))
        }
        _ => None,
    }
}
