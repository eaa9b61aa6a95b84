//! Parses a CEL expression, and surveys its depth and references before it runs.

use std::collections::BTreeSet;

use cel::IdedExpr;
use cel::common::ast::{EntryExpr, Expr, LiteralValue};

use crate::model::limits;

/// The functions that a condition may call, besides operators and macros.
pub const FUNCTIONS: &[&str] = &[
    "size",
    "contains",
    "startsWith",
    "endsWith",
    "matches",
    "string",
    "bytes",
    "int",
    "uint",
    "double",
    "bool",
    "dyn",
    "type",
    "duration",
    "timestamp",
    "getFullYear",
    "getMonth",
    "getDayOfYear",
    "getDayOfMonth",
    "getDate",
    "getDayOfWeek",
    "getHours",
    "getMinutes",
    "getSeconds",
    "getMilliseconds",
    "ipaddress",
    "in_cidr",
];

/// Names that CEL itself defines.
const TYPE_NAMES: &[&str] = &["bool", "bytes", "double", "int", "uint", "string", "list", "map", "null_type", "type"];

/// Parses on a roomy stack, since the parser's frames are large, and refuses a tree too deep to evaluate.
pub fn parse(body: &str) -> Result<IdedExpr, String> {
    const STACK: usize = 256 << 20;
    limits::at_most(body.len(), limits::CONDITION_BYTES, "bytes").map_err(|error| error.to_string())?;
    let work = || {
        let program = cel::Program::compile(body).map_err(|errors| {
            errors
                .errors
                .first()
                .map_or_else(|| "invalid CEL".to_owned(), |error| error.msg.chars().take(200).collect())
        })?;
        limits::at_most(depth(program.expression()), limits::EXPRESSION_NESTING, "levels of nesting")
            .map_err(|error| error.to_string())?;
        Ok(program.expression().clone())
    };
    std::thread::scope(|scope| {
        let parser = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        parser.map_err(|error| error.to_string())?.join().map_err(|_| "invalid CEL".to_owned())?
    })
}

pub fn children(expr: &IdedExpr) -> Vec<&IdedExpr> {
    match &expr.expr {
        Expr::Call(call) => call.target.as_deref().into_iter().chain(&call.args).collect(),
        Expr::Comprehension(each) => {
            vec![&each.iter_range, &each.accu_init, &each.loop_cond, &each.loop_step, &each.result]
        }
        Expr::List(list) => list.elements.iter().collect(),
        Expr::Map(map) => (map.entries.iter())
            .flat_map(|entry| match &entry.expr {
                EntryExpr::MapEntry(entry) => vec![&entry.key, &entry.value],
                EntryExpr::StructField(field) => vec![&field.value],
            })
            .collect(),
        Expr::Select(select) => vec![&select.operand],
        _ => Vec::new(),
    }
}

pub fn children_mut(expr: &mut IdedExpr) -> Vec<&mut IdedExpr> {
    match &mut expr.expr {
        Expr::Call(call) => call.target.as_deref_mut().into_iter().chain(&mut call.args).collect(),
        Expr::Comprehension(each) => vec![&mut each.iter_range, &mut each.loop_step],
        Expr::List(list) => list.elements.iter_mut().collect(),
        Expr::Map(map) => (map.entries.iter_mut())
            .flat_map(|entry| match &mut entry.expr {
                EntryExpr::MapEntry(entry) => vec![&mut entry.key, &mut entry.value],
                EntryExpr::StructField(field) => vec![&mut field.value],
            })
            .collect(),
        Expr::Select(select) => vec![&mut select.operand],
        _ => Vec::new(),
    }
}

fn depth(expr: &IdedExpr) -> usize {
    1 + children(expr).into_iter().map(depth).max().unwrap_or(0)
}

/// The free variables and named functions of an expression.
#[derive(Default)]
pub struct UsedNames<'a> {
    pub variables: BTreeSet<&'a str>,
    pub functions: BTreeSet<&'a str>,
}

impl<'a> UsedNames<'a> {
    pub fn of(expr: &'a IdedExpr) -> Self {
        let mut used = Self::default();
        used.visit(expr, &mut TYPE_NAMES.to_vec());
        used
    }

    fn visit(&mut self, expr: &'a IdedExpr, bound: &mut Vec<&'a str>) {
        let outer = bound.len();
        match &expr.expr {
            Expr::Ident(name) if !bound.contains(&name.as_str()) => self.variables.extend([name.as_str()]),
            Expr::Call(call) if call.func_name.starts_with(char::is_alphabetic) => {
                self.functions.extend([call.func_name.as_str()])
            }
            Expr::Struct(message) => self.functions.extend([message.type_name.as_str()]),
            Expr::Comprehension(each) => {
                bound.extend([&each.iter_var, &each.accu_var].into_iter().chain(&each.iter_var2).map(String::as_str));
            }
            _ => {}
        }
        for child in children(expr) {
            self.visit(child, bound);
        }
        bound.truncate(outer);
    }
}

/// The keys that `expr` reads of the map `variable`, or `None` if it uses that in any way but `variable.key` and
/// `variable["key"]`.
pub fn keys_read<'a>(expr: &'a IdedExpr, variable: &str) -> Option<BTreeSet<&'a str>> {
    let is_variable =
        |expr: &IdedExpr| matches!(&expr.expr, Expr::Ident(name) if name.trim_start_matches('.') == variable);
    match &expr.expr {
        Expr::Ident(_) if is_variable(expr) => return None,
        Expr::Select(select) if is_variable(&select.operand) => return Some([select.field.as_str()].into()),
        Expr::Call(call) if call.func_name == "_[_]" => {
            if let [map, IdedExpr { expr: Expr::Literal(LiteralValue::String(key)), .. }] = &call.args[..]
                && is_variable(map)
            {
                return Some([key.inner()].into());
            }
        }
        _ => {}
    }
    let mut keys = BTreeSet::new();
    for child in children(expr) {
        keys.extend(keys_read(child, variable)?);
    }
    Some(keys)
}

/// False only for an expression that plainly gives something else.
pub fn may_be_bool(expr: &IdedExpr, parameter_may_be: &impl Fn(&str) -> bool) -> bool {
    match &expr.expr {
        Expr::Literal(value) => matches!(value, LiteralValue::Boolean(_)),
        Expr::Ident(name) => parameter_may_be(name),
        Expr::Call(call) => !["_+_", "_-_", "_*_", "_/_", "_%_", "-_", "size"].contains(&call.func_name.as_str()),
        Expr::List(_) | Expr::Map(_) => false,
        _ => true,
    }
}
