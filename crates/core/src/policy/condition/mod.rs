//! Conditions: CEL expressions over typed parameters.
//!
//! A condition gives true, false or an error. It never allows by failing, and its cost is estimated
//! and bounded before it runs.

mod cost;
mod duration;
mod filter;
mod functions;
mod mismatch;
mod number;
mod parameter;
mod pattern;
mod syntax;

use std::collections::BTreeMap;

use cel::common::ast::Expr;
use cel::{ExecutionError, IdedExpr, Value};
use smol_str::SmolStr;

use self::functions::{FUNCTIONS, Literals};
pub use self::number::whole;
use self::parameter::ParameterType;
use super::{Diagnostics, Field, FieldKind, Place, Word};
use crate::model::{Context, Error, Reason, Result, effort, hint, limits, numbers, quoted};

/// A condition as written in either language.
pub struct ConditionSpec {
    pub name: Word,
    /// Names and types.
    pub parameters: Vec<(Word, Word)>,
    pub body: Word,
}

#[derive(Debug)]
pub struct ConditionDef {
    pub name: SmolStr,
    pub body: String,
    pub(super) parameters: Vec<(String, ParameterType)>,
    program: IdedExpr,
    literals: Literals,
    /// Where its body was written.
    place: Place,
}

impl ConditionDef {
    pub(super) fn compile(spec: &ConditionSpec, diagnostics: &mut Diagnostics) -> Self {
        let mut parameters: Vec<(String, ParameterType)> = Vec::new();
        for (name, ty) in &spec.parameters {
            if parameters.iter().any(|(known, _)| *known == name.text) {
                diagnostics.error(name.place, format_args!("the parameter {} is listed twice", quoted(&name.text)));
            }
            let parsed = ParameterType::parse(&ty.text).unwrap_or_else(|| {
                diagnostics.unknown("parameter type", ty, "", ParameterType::EXAMPLES);
                ParameterType::Any
            });
            parameters.push((name.text.clone(), parsed));
        }
        let mut condition = Self {
            name: spec.name.text.as_str().into(),
            body: spec.body.text.trim().to_owned(),
            parameters,
            program: IdedExpr::default(),
            literals: Literals::default(),
            place: spec.body.place,
        };
        match syntax::parse(&condition.body) {
            Ok(program) => condition.program = program,
            Err(fault) => {
                diagnostics.error(spec.body.place, format_args!("in the condition {}: {fault}", condition.name))
            }
        }
        condition.check_references(spec.body.place, diagnostics);
        functions::adapt(&mut condition.program, &mut condition.literals);
        condition
    }

    /// The literal patterns and durations that make it fail wherever they are reached.
    pub fn flaws(&self) -> impl Iterator<Item = (Place, String)> {
        self.literals.flaws.iter().map(|flaw| (self.place, format!("in the condition {}: {flaw}", self.name)))
    }

    fn check_references(&self, place: Place, diagnostics: &mut Diagnostics) {
        let within = format!(" in the condition {}", self.name);
        let names = || self.parameters.iter().map(|(name, _)| name.as_str());
        let used = syntax::UsedNames::of(&self.program);
        for variable in used.variables.iter().filter(|variable| !names().any(|name| name == **variable)) {
            diagnostics.unknown("parameter", &Word::new(*variable, place), &within, names());
        }
        for function in used.functions.iter().filter(|function| !syntax::FUNCTIONS.contains(function)) {
            diagnostics.unknown("function", &Word::new(*function, place), &within, syntax::FUNCTIONS.iter().copied());
        }
        if let Some((left, right)) = mismatch::find(&self.program, &self.parameters) {
            diagnostics.error(place, format_args!("the condition {} compares {left} with {right}", self.name));
        }
        let is_bool = |name: &str| {
            let other = |ty: &ParameterType| !matches!(ty, ParameterType::Bool | ParameterType::Any);
            !self.parameters.iter().any(|(known, ty)| known == name && other(ty))
        };
        if !syntax::may_be_bool(&self.program, &is_bool) {
            diagnostics.error(place, format_args!("the condition {} must give true or false", self.name));
        }
    }

    /// Refuses stored context that names no parameter, or has a value of the wrong type.
    pub fn check_context(&self, context: &Context) -> Result<()> {
        for (name, value) in context {
            let Some((_, ty)) = self.parameters.iter().find(|(known, _)| known == name) else {
                let hint = hint(name, self.parameters.iter().map(|(name, _)| name.as_str()));
                return Err(Error::unknown(format!(
                    "unknown parameter {} of the condition {}{hint}",
                    quoted(name),
                    self.name
                )));
            };
            if !ty.was_storable(value) {
                self.convert(name, ty, value)?;
            }
        }
        Ok(())
    }

    fn convert(&self, name: &str, ty: &ParameterType, value: &serde_json::Value) -> Result<Value> {
        ty.convert(value).or_else(|| ty.convert(&self.without_unread_numbers(name, value)?)).ok_or_else(|| {
            if numbers::has_inexact(value) {
                self.failure(format_args!("its parameter {name:?} {}", numbers::ADVICE))
            } else {
                self.failure(format_args!("its parameter {name:?} must be {ty}"))
            }
        })
    }

    /// A map less the inexact numbers that this condition cannot see. Nobody can resend a token's claims as text,
    /// so one that is never read must not shut its bearer out.
    fn without_unread_numbers(&self, name: &str, value: &serde_json::Value) -> Option<serde_json::Value> {
        let entries = value.as_object()?.iter();
        let keys = syntax::keys_read(&self.program, name)?;
        let kept = entries.filter(|(key, item)| keys.contains(key.as_str()) || !numbers::has_inexact(item));
        Some(kept.map(|(key, item)| (key.clone(), item.clone())).collect())
    }

    /// Equal for two conditions that differ at most in layout, comments and the order of their parameters.
    pub fn meaning(&self) -> String {
        let parameters: BTreeMap<_, _> = self.parameters.iter().map(|(name, ty)| (name, ty)).collect();
        format!("{parameters:?} {:?}", self.program)
    }

    /// Whether the two expressions differ at most in layout and comments.
    pub fn has_the_body_of(&self, other: &Self) -> bool {
        format!("{:?}", self.program) == format!("{:?}", other.program)
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(Reason::ConditionFailed, format!("the condition {} failed: {cause}", self.name))
    }

    fn lacks(&self, parameters: &[&String]) -> Error {
        let names: Vec<String> = parameters.iter().map(|name| format!("{name:?}")).collect();
        let message = format!("the condition {} needs {} in the request's context", self.name, names.join(" and "));
        Error::new(Reason::MissingContext, message)
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.parameters.iter().any(|(known, _)| known == name)
    }

    /// Whether its parameter of that name, if it has one, is of the type that `field` gives.
    pub(super) fn takes(&self, field: &Field) -> bool {
        let given = match field.kind {
            FieldKind::Flag => ParameterType::Bool,
            FieldKind::Int => ParameterType::Int,
            FieldKind::Timestamp => ParameterType::Timestamp,
            FieldKind::String | FieldKind::Parent(_) | FieldKind::Ancestor(_) | FieldKind::Link(_) => {
                ParameterType::String
            }
        };
        self.parameters.iter().all(|(name, ty)| *name != field.name || *ty == given)
    }

    /// The failure of reading a field that is null.
    pub fn fails_on_null(&self, field: &str) -> Error {
        self.failure(format_args!("the row's {field} is null"))
    }

    /// Evaluates with `stored` taking precedence over `request`, so that a caller cannot override a grant's terms.
    pub fn evaluate(&self, stored: Option<&Context>, request: &Context) -> Result<bool> {
        self.evaluate_with(&|name| stored.and_then(|stored| stored.get(name)).or_else(|| request.get(name)))
    }

    pub fn evaluate_with<'a>(&'a self, given: &impl Fn(&str) -> Option<&'a serde_json::Value>) -> Result<bool> {
        self.truth(self.run(&self.program, given, |_| true)?)
    }

    fn truth(&self, value: Value) -> Result<bool> {
        if let Value::Bool(holds) = value { Ok(holds) } else { Err(self.failure("it gave neither true nor false")) }
    }

    /// The value of `expr`, which is the program or a part of it. Only the parameters that it `may_read` are bound.
    fn run<'a>(
        &self,
        expr: &'a IdedExpr,
        given: &impl Fn(&str) -> Option<&'a serde_json::Value>,
        may_read: impl Fn(&str) -> bool,
    ) -> Result<Value> {
        let cost = cost::estimate(expr, given);
        if cost > limits::CONDITION_COST {
            let limit = limits::CONDITION_COST;
            return Err(
                self.failure(format_args!("with this context it may take {cost} steps, over the limit of {limit}"))
            );
        }
        if !effort::spend(32 + cost) {
            return Err(self.failure("it was given up"));
        }
        let mut scope = FUNCTIONS.new_inner_scope();
        for (variable, pattern) in &self.literals.patterns {
            scope.add_variable_from_value(variable, pattern.clone());
        }
        let mut missing = Vec::new();
        for (name, ty) in self.parameters.iter().filter(|(name, _)| may_read(name)) {
            match given(name) {
                Some(value) => scope.add_variable_from_value(name, self.convert(name, ty, value)?),
                // Left unbound, a name such as `type` or `bytes` would stand for something of CEL's own.
                None if FUNCTIONS.resolve(&IdedExpr { id: 0, expr: Expr::Ident(name.clone()) }).is_ok() => {
                    return Err(self.lacks(&[name]));
                }
                None => missing.push(name),
            }
        }
        // The interpreter is not ours, and a caller chooses its input.
        let run = std::panic::AssertUnwindSafe(|| scope.resolve(expr));
        match std::panic::catch_unwind(run).map_err(|_| self.failure("a value is out of range"))? {
            Ok(value) => Ok(value),
            Err(ExecutionError::UndeclaredReference(_)) if !missing.is_empty() => Err(self.lacks(&missing)),
            Err(error) => Err(self.failure(quoted(&error.to_string()))),
        }
    }
}
