//! A filter as protobuf, in which a null has a test of its own.

use prost_types::value::Kind as ValueKind;
use rolegate_client::v1;
use rolegate_client::v1::filter::Kind;
use rolegate_core::model::filter::{Among, Comparison, Order, Scalar};
use rolegate_core::model::{Filter, numbers};

pub fn encode(filter: Filter) -> v1::Filter {
    let list = |parts: Vec<Filter>| v1::FilterList { filters: parts.into_iter().map(encode).collect() };
    match filter {
        Filter::Constant(passes) => node(Kind::Constant(passes)),
        Filter::Any(parts) => node(Kind::AnyOf(list(parts))),
        Filter::All(parts) => node(Kind::AllOf(list(parts))),
        Filter::Among(Among { field, mut values, is_negated }) => {
            let null = values.remove(&Scalar::Null).then(|| test(&field, v1::Operator::IsNull, []));
            let others = (!values.is_empty()).then(|| test(&field, v1::Operator::In, values));
            let mut filters: Vec<v1::Filter> = others.into_iter().chain(null).collect();
            let either =
                if filters.len() == 1 { filters.swap_remove(0) } else { node(Kind::AnyOf(v1::FilterList { filters })) };
            negated(either, is_negated)
        }
        Filter::Compare(Comparison { field, order, value, is_negated }) => {
            let operator = match order {
                Order::Less => v1::Operator::Less,
                Order::AtMost => v1::Operator::AtMost,
                Order::Greater => v1::Operator::Greater,
                Order::AtLeast => v1::Operator::AtLeast,
            };
            negated(test(&field, operator, [value]), is_negated)
        }
        // A finished filter has none. Every adapter refuses a node with no kind.
        Filter::Failed(_) => v1::Filter::default(),
    }
}

fn node(kind: Kind) -> v1::Filter {
    v1::Filter { kind: Some(kind) }
}

fn negated(filter: v1::Filter, is_negated: bool) -> v1::Filter {
    if is_negated { node(Kind::Not(Box::new(filter))) } else { filter }
}

fn test(field: &str, operator: v1::Operator, values: impl IntoIterator<Item = Scalar>) -> v1::Filter {
    let values = values.into_iter().map(value).collect();
    node(Kind::Test(v1::FieldTest { field: field.to_owned(), operator: operator.into(), values }))
}

fn value(scalar: Scalar) -> prost_types::Value {
    let kind = match scalar {
        Scalar::Null => ValueKind::NullValue(0),
        Scalar::True => ValueKind::BoolValue(true),
        Scalar::Int(number) if numbers::is_exact(&number.into()) => ValueKind::NumberValue(number as f64),
        Scalar::Int(number) => ValueKind::StringValue(number.to_string()),
        Scalar::Time(time) => ValueKind::StringValue(time.to_string()),
        Scalar::Text(text) => ValueKind::StringValue(text.into()),
    };
    prost_types::Value { kind: Some(kind) }
}
