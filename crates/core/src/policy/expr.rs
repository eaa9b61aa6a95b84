//! The expression grammar that both languages share: `(a or b from parent) but not c`.
//!
//! Different operators never mix without parentheses, so nobody has to remember a precedence.

use super::{Diagnostics, Place, Word};
use crate::model::{limits, quoted};

#[derive(Clone, Debug)]
pub enum Expr {
    Name(Word),
    From {
        name: Word,
        link: Word,
    },
    /// OpenFGA's `[user, group#member]`.
    Direct(Place, Vec<SubjectSpec>),
    Any(Vec<Expr>),
    All(Vec<Expr>),
    Except(Box<Expr>, Box<Expr>),
}

/// One kind of subject that a relation takes: `user`, `user:*` or `group#member`, perhaps `with` a condition.
#[derive(Clone, Debug)]
pub struct SubjectSpec {
    pub ty: Word,
    pub set: Option<Word>,
    pub wildcard: bool,
    pub condition: Option<Word>,
}

/// "but" and "not" are words of the grammar only together, and only where a name could not stand.
const KEYWORDS: [&str; 4] = ["or", "and", "from", "with"];

pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.contains(&name)
}

impl Expr {
    pub fn parse(source: &Word, diagnostics: &mut Diagnostics) -> Option<Self> {
        Parser::run(source, diagnostics, |parser| parser.expr(0))
    }

    pub fn place(&self) -> Place {
        match self {
            Self::Name(name) | Self::From { name, .. } => name.place,
            Self::Direct(place, _) => *place,
            Self::Any(parts) | Self::All(parts) => parts.first().map(Self::place).unwrap_or_default(),
            Self::Except(base, _) => base.place(),
        }
    }

    /// Every operand that is not itself made of operands, from left to right.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().flat_map(Self::leaves).collect(),
            Self::Except(base, unless) => [base.leaves(), unless.leaves()].concat(),
            leaf => vec![leaf],
        }
    }
}

impl std::fmt::Display for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let operand = |part: &Self| match part {
            Self::Any(_) | Self::All(_) | Self::Except(..) => format!("({part})"),
            _ => part.to_string(),
        };
        let join = |parts: &[Self], word: &str| parts.iter().map(operand).collect::<Vec<_>>().join(word);
        match self {
            Self::Name(name) => f.write_str(&name.text),
            Self::From { name, link } => write!(f, "{} from {}", name.text, link.text),
            Self::Direct(..) => f.write_str("a direct grant"),
            Self::Any(parts) => f.write_str(&join(parts, " or ")),
            Self::All(parts) => f.write_str(&join(parts, " and ")),
            Self::Except(base, unless) => write!(f, "{} but not {}", operand(base), operand(unless)),
        }
    }
}

impl SubjectSpec {
    pub fn parse(source: &Word, diagnostics: &mut Diagnostics) -> Option<Self> {
        Parser::run(source, diagnostics, Parser::subject)
    }
}

type Parsed<T> = Result<T, (Place, String)>;

struct Parser {
    /// Reversed, so that the next token is the last.
    tokens: Vec<Word>,
    end: Place,
}

impl Parser {
    fn run<T>(source: &Word, diagnostics: &mut Diagnostics, rule: impl Fn(&mut Self) -> Parsed<T>) -> Option<T> {
        let mut parser = Self::new(source, &diagnostics.text(source.place.file));
        rule(&mut parser)
            .and_then(|parsed| match parser.peek() {
                None => Ok(parsed),
                Some(_) => Err(parser.expected("\"or\", \"and\", \"but not\" or the end")),
            })
            .map_err(|(place, message)| diagnostics.error(place, message))
            .ok()
    }

    /// Splits `source` into tokens and finds each in `file`, where YAML may have folded or quoted it.
    fn new(source: &Word, file: &str) -> Self {
        const MARKS: [char; 5] = ['(', ')', '[', ']', ','];
        let mut place = source.place;
        let mut tokens = Vec::new();
        for piece in source.text.split_whitespace().flat_map(|word| word.split_inclusive(MARKS)) {
            let (name, mark) = piece.split_at(piece.trim_end_matches(MARKS).len());
            for token in [name, mark].into_iter().filter(|token| !token.is_empty()) {
                let nearby = file.get(place.offset..file.floor_char_boundary(place.offset + token.len() + 200));
                let found = nearby.and_then(|text| text.find(token));
                place.offset += found.unwrap_or(0);
                tokens.push(Word::new(token, place));
                place.offset += found.map_or(0, |_| token.len());
            }
        }
        tokens.reverse();
        Self { tokens, end: place }
    }

    fn peek(&self) -> Option<&str> {
        self.tokens.last().map(|token| token.text.as_str())
    }

    fn here(&self) -> Place {
        self.tokens.last().map_or(self.end, |token| token.place)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next.text == token).is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("{token:?}"))) }
    }

    fn expected(&self, what: &str) -> (Place, String) {
        let found = self.peek().map_or_else(|| "the end".to_owned(), quoted);
        (self.here(), format!("expected {what}, found {found}"))
    }

    fn name(&mut self) -> Parsed<Word> {
        let is_name = |next: &mut Word| !is_keyword(&next.text) && !"()[],".contains(&next.text);
        self.tokens.pop_if(is_name).ok_or_else(|| self.expected("a name"))
    }

    fn expr(&mut self, nesting: usize) -> Parsed<Expr> {
        let first = self.operand(nesting)?;
        let expr = if self.eat("but") {
            self.expect("not")?;
            Expr::Except(Box::new(first), Box::new(self.operand(nesting)?))
        } else if let Some(word) = ["or", "and"].into_iter().find(|word| self.peek() == Some(word)) {
            let mut parts = vec![first];
            while self.eat(word) {
                parts.push(self.operand(nesting)?);
            }
            if word == "or" { Expr::Any(parts) } else { Expr::All(parts) }
        } else {
            first
        };
        if matches!(self.peek(), Some("or" | "and" | "but")) {
            return Err((self.here(), "add parentheses to say which operator comes first".to_owned()));
        }
        Ok(expr)
    }

    fn operand(&mut self, nesting: usize) -> Parsed<Expr> {
        let place = self.here();
        if self.eat("(") {
            limits::at_most(nesting + 1, limits::EXPRESSION_NESTING, "nested parentheses")
                .map_err(|error| (place, error.to_string()))?;
            let inner = self.expr(nesting + 1)?;
            return self.expect(")").map(|()| inner);
        }
        if self.eat("[") {
            let mut subjects = vec![self.subject()?];
            while self.eat(",") {
                subjects.push(self.subject()?);
            }
            return self.expect("]").map(|()| Expr::Direct(place, subjects));
        }
        let name = self.name()?;
        Ok(if self.eat("from") { Expr::From { name, link: self.name()? } } else { Expr::Name(name) })
    }

    fn subject(&mut self) -> Parsed<SubjectSpec> {
        let word = self.name()?;
        let condition = if self.eat("with") { Some(self.name()?) } else { None };
        let (ty, set, wildcard) = match (word.text.split_once('#'), word.text.strip_suffix(":*")) {
            (Some((ty, set)), _) => (ty, Some(Word::new(set, word.place)), false),
            (None, Some(ty)) => (ty, None, true),
            (None, None) => (word.text.as_str(), None, false),
        };
        Ok(SubjectSpec { ty: Word::new(ty, word.place), set, wildcard, condition })
    }
}
