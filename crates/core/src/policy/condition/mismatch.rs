//! Finds a comparison of values that can never be of one type, which CEL would quietly call unequal.

use cel::IdedExpr;
use cel::common::ast::{Expr, LiteralValue};

use super::parameter::ParameterType;
use super::syntax::children;

const COMPARISONS: [&str; 6] = ["_==_", "_!=_", "_<_", "_<=_", "_>_", "_>=_"];

/// The two kinds of value in the first such comparison.
pub fn find(expr: &IdedExpr, parameters: &[(String, ParameterType)]) -> Option<(&'static str, &'static str)> {
    match &expr.expr {
        Expr::Call(call) if COMPARISONS.contains(&call.func_name.as_str()) => {
            if let [left, right] = &call.args[..]
                && let Some((left, right)) = kind(left, parameters).zip(kind(right, parameters))
                && left != right
            {
                return Some((left, right));
            }
        }
        Expr::Comprehension(each) => {
            let is_hidden = |name: &String| *name == each.iter_var || Some(name) == each.iter_var2.as_ref();
            let visible: Vec<_> = parameters.iter().filter(|(name, _)| !is_hidden(name)).cloned().collect();
            return children(expr).into_iter().find_map(|child| find(child, &visible));
        }
        _ => {}
    }
    children(expr).into_iter().find_map(|child| find(child, parameters))
}

/// The kind of a parameter or a literal.
fn kind(expr: &IdedExpr, parameters: &[(String, ParameterType)]) -> Option<&'static str> {
    let ty = match &expr.expr {
        Expr::Ident(name) => &parameters.iter().find(|(known, _)| known == name)?.1,
        Expr::Literal(LiteralValue::Boolean(_)) => &ParameterType::Bool,
        Expr::Literal(LiteralValue::String(_)) => &ParameterType::String,
        Expr::Literal(LiteralValue::Bytes(_)) => &ParameterType::Bytes,
        Expr::Literal(LiteralValue::Int(_) | LiteralValue::UInt(_) | LiteralValue::Double(_)) => &ParameterType::Int,
        _ => return None,
    };
    Some(match ty {
        ParameterType::Any => return None,
        ParameterType::Bool => "a bool",
        ParameterType::String => "a string",
        ParameterType::Bytes => "bytes",
        ParameterType::Int | ParameterType::Uint | ParameterType::Double => "a number",
        ParameterType::Duration => "a duration",
        ParameterType::Timestamp => "a timestamp",
        ParameterType::IpAddress => "an ipaddress",
        ParameterType::List(_) => "a list",
        ParameterType::Map(_) => "a map",
    })
}
