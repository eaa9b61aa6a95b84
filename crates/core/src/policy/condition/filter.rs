//! Turns a condition into a filter: what does not read the row is worked out, and the rest becomes tests of fields.

use cel::common::ast::{Expr, operators};
use cel::{IdedExpr, Value};
use chrono::Timelike;

use super::{ConditionDef, syntax};
use crate::model::filter::{Order, Scalar};
use crate::model::{Context, Error, Filter, Reason, Result, Time};
use crate::policy::{Field, FieldKind};

impl ConditionDef {
    /// Passes the rows on which it holds, among those that have no null in `fields`, which are its parameters.
    pub fn filter(&self, fields: &[&Field], stored: Option<&Context>, request: &Context) -> Result<Filter> {
        let translation = Translation { condition: self, fields, stored, request };
        // A parameter of the wrong type fails the whole, whether or not it is read.
        if let Err(error) = translation.value(&IdedExpr { id: 0, expr: Expr::List(Default::default()) }) {
            return Ok(Filter::Failed(error));
        }
        translation.filter(&self.program)
    }
}

struct Translation<'a> {
    condition: &'a ConditionDef,
    fields: &'a [&'a Field],
    stored: Option<&'a Context>,
    request: &'a Context,
}

impl<'a> Translation<'a> {
    fn refusal(&self, cause: &str) -> Error {
        Error::new(Reason::NotFilterable, format!("the condition {} cannot be a filter: {cause}", self.condition.name))
    }

    fn field(&self, expr: &IdedExpr) -> Option<&'a Field> {
        let Expr::Ident(name) = &expr.expr else { return None };
        self.fields.iter().copied().find(|field| field.name == name)
    }

    fn reads_the_row(&self, expr: &IdedExpr) -> bool {
        self.field(expr).is_some() || syntax::children(expr).into_iter().any(|child| self.reads_the_row(child))
    }

    /// For a part that does not read the row.
    fn value(&self, expr: &IdedExpr) -> Result<Value> {
        let given = |name: &str| self.stored.and_then(|stored| stored.get(name)).or_else(|| self.request.get(name));
        self.condition.run(expr, &given, |name| self.fields.iter().all(|field| field.name != name))
    }

    fn filter(&self, expr: &IdedExpr) -> Result<Filter> {
        if !self.reads_the_row(expr) {
            let holds = self.value(expr).and_then(|value| self.condition.truth(value));
            return Ok(holds.map_or_else(Filter::Failed, Filter::Constant));
        }
        if let Some(flag) = self.field(expr).filter(|field| field.kind == FieldKind::Flag) {
            return Ok(Filter::among(&flag.name, [Scalar::True]));
        }
        let call = match &expr.expr {
            Expr::Call(call) if call.target.is_none() => Some((call.func_name.as_str(), call.args.as_slice())),
            _ => None,
        };
        match call {
            Some((operators::LOGICAL_NOT, [inner])) => Ok(!self.filter(inner)?),
            Some((operators::LOGICAL_AND, [left, right])) => Ok(Filter::all([self.filter(left)?, self.filter(right)?])),
            Some((operators::LOGICAL_OR, [left, right])) => Ok(Filter::any([self.filter(left)?, self.filter(right)?])),
            Some((operators::CONDITIONAL, [test, then, otherwise])) => {
                let test = self.filter(test)?;
                let then = Filter::all([test.clone(), self.filter(then)?]);
                Ok(Filter::any([then, Filter::all([!test, self.filter(otherwise)?])]))
            }
            Some((operator, [left, right])) => self.comparison(operator, left, right),
            _ => Err(self.misshapen()),
        }
    }

    fn misshapen(&self) -> Error {
        self.refusal("a field must stand alone on one side of ==, !=, <, <=, >, >= or in, with no field on the other")
    }

    fn comparison(&self, operator: &str, left: &IdedExpr, right: &IdedExpr) -> Result<Filter> {
        let (field, other, is_swapped) = match (self.field(left), self.field(right)) {
            (Some(field), _) if !self.reads_the_row(right) => (field, right, false),
            (_, Some(field)) if !self.reads_the_row(left) && operator != operators::IN => (field, left, true),
            _ => return Err(self.misshapen()),
        };
        let order = match (operator, is_swapped) {
            (operators::LESS, false) | (operators::GREATER, true) => Some(Order::Less),
            (operators::LESS_EQUALS, false) | (operators::GREATER_EQUALS, true) => Some(Order::AtMost),
            (operators::GREATER, false) | (operators::LESS, true) => Some(Order::Greater),
            (operators::GREATER_EQUALS, false) | (operators::LESS_EQUALS, true) => Some(Order::AtLeast),
            (operators::EQUALS | operators::NOT_EQUALS | operators::IN, _) => None,
            _ => return Err(self.misshapen()),
        };
        if order.is_some() && !matches!(field.kind, FieldKind::Int | FieldKind::Timestamp) {
            return Err(self.refusal("only an int or a timestamp has the same order in every database"));
        }
        let value = match self.value(other) {
            Ok(value) => value,
            Err(error) => return Ok(Filter::Failed(error)),
        };
        let filter = match (order, operator, &value) {
            (Some(order), ..) => ordered(field, order, &value),
            (_, operators::IN, Value::List(items)) => {
                items.iter().map(|item| equal(field, item)).collect::<Option<Vec<_>>>().map(Filter::any)
            }
            (_, operators::IN, _) => None,
            (_, operators::EQUALS, _) => equal(field, &value),
            _ => equal(field, &value).map(|filter| !filter),
        };
        filter.ok_or_else(|| self.refusal(&format!("{} is compared with a value of another type", field.name)))
    }
}

/// `None` if the two are not of one type.
fn equal(field: &Field, value: &Value) -> Option<Filter> {
    let among = |value: Option<Scalar>| Filter::among(&field.name, value);
    Some(match (field.kind, value) {
        (FieldKind::Flag, Value::Bool(true)) => among(Some(Scalar::True)),
        (FieldKind::Flag, Value::Bool(false)) => !among(Some(Scalar::True)),
        (FieldKind::Int, Value::Int(number)) => among(Some(Scalar::Int(*number))),
        (FieldKind::Timestamp, Value::Timestamp(time)) => {
            let micros = Time::from_micros(time.timestamp_micros());
            among((time.nanosecond() % 1000 == 0 && micros.is_in_a_row()).then_some(Scalar::Time(micros)))
        }
        // No row has a NUL character, and no database could be asked for one.
        (
            FieldKind::String | FieldKind::Parent(_) | FieldKind::Ancestor(_) | FieldKind::Link(_),
            Value::String(text),
        ) => among((!text.contains('\0')).then(|| Scalar::Text(text.as_str().into()))),
        _ => return None,
    })
}

/// `None` if the two are not of one type.
fn ordered(field: &Field, order: Order, value: &Value) -> Option<Filter> {
    let is_below = matches!(order, Order::Less | Order::AtMost);
    Some(match (field.kind, value) {
        (FieldKind::Int, Value::Int(number)) => Filter::compare(&field.name, order, Scalar::Int(*number)),
        (FieldKind::Timestamp, Value::Timestamp(time)) => {
            let micros = Time::from_micros(time.timestamp_micros());
            // A row has whole microseconds, so none lies between this and the bound.
            let between = if is_below { Order::AtMost } else { Order::Greater };
            let order = if time.nanosecond() % 1000 == 0 { order } else { between };
            if micros.is_in_a_row() {
                Filter::compare(&field.name, order, Scalar::Time(micros))
            } else {
                Filter::Constant(is_below == (micros.micros() > 0))
            }
        }
        _ => return None,
    })
}
