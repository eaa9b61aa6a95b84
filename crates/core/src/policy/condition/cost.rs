//! Bounds the work of a CEL expression before it runs, since the interpreter has no budget of its own.

use cel::IdedExpr;
use cel::common::ast::{Expr, LiteralValue};
use serde_json::Value as Json;

use super::functions::{FINDS, MATCHES};
use super::syntax::children;

/// An upper bound on the work of evaluating `expr` with these parameters.
pub fn estimate<'a>(expr: &'a IdedExpr, given: &impl Fn(&str) -> Option<&'a Json>) -> u64 {
    Estimate { given, bound: Vec::new() }.of(expr).0
}

/// Upper bounds on a value: all that it holds, the entries of any one collection in it, and one entry.
#[derive(Clone, Copy, Default)]
struct Size {
    whole: u64,
    entries: u64,
    entry: u64,
}

impl Size {
    fn of(json: &Json) -> Self {
        let items: Vec<Self> = match json {
            Json::Array(items) => items.iter().map(Self::of).collect(),
            Json::Object(map) => map.iter().map(|(key, item)| Self::of(item).join(Self::text(key.len()))).collect(),
            Json::String(text) => return Self::text(text.len()),
            _ => return Self::text(0),
        };
        Self::collection(&items)
    }

    fn text(bytes: usize) -> Self {
        let whole = 1 + bytes as u64 / 32;
        Self { whole, entries: 0, entry: whole }
    }

    fn collection(items: &[Self]) -> Self {
        Self {
            whole: items.iter().fold(1, |sum, item| sum.saturating_add(item.whole)),
            entries: items.iter().map(|item| item.entries).fold(items.len() as u64, u64::max),
            entry: items.iter().map(|item| item.whole).max().unwrap_or(1),
        }
    }

    fn join(self, other: Self) -> Self {
        Self {
            whole: self.whole.saturating_add(other.whole),
            entries: self.entries.saturating_add(other.entries),
            entry: self.entry.max(other.entry),
        }
    }
}

struct Estimate<'a, F> {
    given: F,
    bound: Vec<(&'a str, Size)>,
}

impl<'a, F: Fn(&str) -> Option<&'a Json>> Estimate<'a, F> {
    /// Compiling a regular expression costs about as much as this many ordinary steps.
    const REGEX: u64 = 1000;

    /// The steps that `expr` takes, and the size of its value.
    fn of(&mut self, expr: &'a IdedExpr) -> (u64, Size) {
        match &expr.expr {
            Expr::Ident(name) => match self.bound.iter().rev().find(|(bound, _)| bound == name) {
                Some((_, size)) => (1, *size),
                None => {
                    // Measured once, then remembered beneath every loop variable.
                    let size = (self.given)(name).map(Size::of).unwrap_or_default();
                    self.bound.insert(0, (name, size));
                    (size.whole, size)
                }
            },
            Expr::Literal(LiteralValue::String(text)) => (1, Size::text(text.len())),
            Expr::Literal(LiteralValue::Bytes(bytes)) => (1, Size::text(bytes.len())),
            Expr::Comprehension(each) => {
                let (range_steps, range) = self.of(&each.iter_range);
                let item = Size { whole: range.entry, ..range };
                let names = [each.iter_var.as_str(), each.iter_var2.as_deref().unwrap_or_default()];
                self.bound.extend(names.map(|name| (name, item)));
                self.bound.push((&each.accu_var, Size::text(0)));
                let (steps, added) = self.of(&each.loop_step);
                self.bound.truncate(self.bound.len().saturating_sub(3));
                let whole = added.whole.saturating_mul(range.entries).saturating_add(1);
                let size = Size { whole, entries: range.entries.max(added.entries), entry: added.whole };
                // Building a list may copy what it has so far, at every step.
                let step = steps.saturating_add(if added.entries > 0 { whole } else { 1 });
                (range_steps.saturating_add(step.saturating_mul(range.entries)), size)
            }
            node => {
                let (steps, sizes): (Vec<u64>, Vec<Size>) =
                    children(expr).into_iter().map(|child| self.of(child)).unzip();
                let joined = sizes.iter().fold(Size::text(0), |sum, size| sum.join(*size));
                let (own, size) = match node {
                    Expr::List(_) | Expr::Map(_) => (joined.whole, Size::collection(&sizes)),
                    Expr::Call(call) => match call.func_name.as_str() {
                        MATCHES | FINDS => {
                            let compiling = if call.func_name == MATCHES { Self::REGEX } else { 1 };
                            (
                                sizes.iter().fold(compiling, |cost, size| cost.saturating_mul(size.whole.max(1))),
                                Size::text(0),
                            )
                        }
                        "_+_" | "_[_]" | "_?_:_" | "dyn" | "string" | "bytes" => (joined.whole, joined),
                        _ => (joined.whole, Size::text(0)),
                    },
                    _ => (joined.whole, joined),
                };
                (steps.into_iter().fold(own, u64::saturating_add), size)
            }
        }
    }
}
