//! The functions that conditions call: CEL's own, OpenFGA's for addresses, and ours in place of those that the
//! interpreter gets wrong. [`adapt`] puts ours into a program, under names that no condition can write.

use std::net::IpAddr;
use std::sync::{Arc, LazyLock};

use cel::common::ast::{CallExpr, Expr, LiteralValue};
use cel::extractors::This;
use cel::{ExecutionError, IdedExpr, Value};
use chrono::{DateTime, FixedOffset};
use ipnet::IpNet;

use super::parameter::IpAddress;
use super::pattern::Pattern;
use super::{duration, syntax};
use crate::model::quoted;

const UTC: &str = "@utc";
const DURATION: &str = "@duration";
/// With a pattern that is known only when the condition runs, and with one that was compiled with the policy.
pub const MATCHES: &str = "@matches";
pub const FINDS: &str = "@finds";

type Outcome<T> = Result<T, ExecutionError>;

pub static FUNCTIONS: LazyLock<cel::Context<'static, 'static>> = LazyLock::new(|| {
    let mut context = cel::Context::default();
    // Adding fails only for a name of the standard library, and a test calls each of these.
    let _ = context.add_function("ipaddress", |text: Arc<String>| {
        text.parse().map(IpAddress::value).map_err(|error| ExecutionError::function_error("ipaddress", error))
    });
    let _ = context.add_function("in_cidr", |This(address): This<Value>, cidr: Arc<String>| -> Outcome<bool> {
        let failure = |cause: &str| ExecutionError::function_error("in_cidr", cause);
        let network = network(&cidr).ok_or_else(|| failure("not a range like 192.0.2.0/24"))?;
        Ok(network.contains(&IpAddress::of(&address).ok_or_else(|| failure("not an ipaddress"))?))
    });
    let _ = context.add_function(UTC, |time: DateTime<FixedOffset>| -> Outcome<Value> {
        Ok(Value::Timestamp(time.to_utc().fixed_offset()))
    });
    let _ = context.add_function(DURATION, |value: Value| -> Outcome<Value> {
        let parsed = match value {
            Value::Duration(duration) => Some(duration),
            Value::String(text) => duration::parse(&text),
            _ => None,
        };
        parsed.map(Value::Duration).ok_or_else(|| ExecutionError::function_error("duration", "not like 1h30m"))
    });
    let _ = context.add_function(MATCHES, |text: Arc<String>, pattern: Arc<String>| -> Outcome<bool> {
        let pattern = Pattern::compile(&pattern, Pattern::GIVEN_BYTES)
            .map_err(|flaw| ExecutionError::function_error("matches", flaw))?;
        Ok(pattern.is_found_in(&text))
    });
    let _ = context.add_function(FINDS, |text: Arc<String>, pattern: Value, _source: Arc<String>| -> Outcome<bool> {
        let pattern = if let Value::Opaque(opaque) = &pattern { opaque.downcast_ref::<Pattern>() } else { None };
        Ok(pattern.ok_or_else(|| ExecutionError::function_error("matches", "no pattern"))?.is_found_in(&text))
    });
    context
});

/// A range of IPv4 that is written as IPv6 is the same range, as such an address is the same address.
fn network(text: &str) -> Option<IpNet> {
    let (address, digits) = text.split_once('/')?;
    let address: IpAddr = address.parse().ok()?;
    let bits: u8 = digits.parse().ok()?;
    match address.to_canonical() {
        _ if bits.to_string() != digits => None,
        plain if plain != address && bits >= 96 => IpNet::new(plain, bits - 96).ok(),
        _ => IpNet::new(address, bits).ok(),
    }
}

/// What [`adapt`] found among a program's literals.
#[derive(Debug, Default)]
pub struct Literals {
    /// The compiled patterns, each with the variable by which the program now refers to it.
    pub patterns: Vec<(String, Value)>,
    /// Those that can only fail when they are reached.
    pub flaws: Vec<String>,
}

pub fn adapt(expr: &mut IdedExpr, found: &mut Literals) {
    syntax::children_mut(expr).into_iter().for_each(|child| adapt(child, found));
    let Expr::Call(call) = &expr.expr else { return };
    let mut args: Vec<IdedExpr> = call.target.as_deref().into_iter().chain(&call.args).cloned().collect();
    let literal = match args.last().map(|last| &last.expr) {
        Some(Expr::Literal(LiteralValue::String(text))) => Some(text.inner().to_owned()),
        _ => None,
    };
    // CEL lets a name start with a dot, for the root of all names.
    let name = match (call.func_name.trim_start_matches('.'), args.len(), literal) {
        // The interpreter reads a timestamp's hour in the zone that it was written in, where CEL says UTC.
        ("timestamp", ..) => {
            args = vec![expr.clone()];
            UTC
        }
        ("duration", 1, literal) => {
            let flawed = literal.filter(|text| duration::parse(text).is_none());
            found.flaws.extend(flawed.map(|text| format!("{} is not a duration like \"1h30m\"", quoted(&text))));
            DURATION
        }
        ("matches", 2, None) => MATCHES,
        ("matches", 2, Some(source)) => match Pattern::compile(&source, Pattern::LITERAL_BYTES) {
            Ok(pattern) => {
                let variable = format!("@pattern{}", found.patterns.len());
                args.insert(1, IdedExpr { id: expr.id, expr: Expr::Ident(variable.clone()) });
                found.patterns.push((variable, Value::Opaque(Arc::new(pattern))));
                FINDS
            }
            Err(flaw) => {
                found.flaws.push(format!("{} is not a usable regular expression of RE2: {flaw}", quoted(&source)));
                MATCHES
            }
        },
        _ => return,
    };
    expr.expr = Expr::Call(CallExpr { func_name: name.to_owned(), target: None, args });
}
