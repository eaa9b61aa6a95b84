"""Checks a whole filter against the columns, and gives the tree that an adapter writes out.

Every branch is read, even one that cannot change the result, so a fault shows for every subject alike.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import v1
from .._errors import FieldsError
from . import values
from .storage import Kind, Storage

_ORDERS = {
    v1.Operator.OPERATOR_LESS: "<",
    v1.Operator.OPERATOR_AT_MOST: "<=",
    v1.Operator.OPERATOR_GREATER: ">",
    v1.Operator.OPERATOR_AT_LEAST: ">=",
}


@dataclass(frozen=True)
class Comparison:
    """It is false on a null."""

    field: str
    operator: str
    """`IN`, `<`, `<=`, `>` or `>=`."""
    values: tuple[Any, ...]


@dataclass(frozen=True)
class IsNull:
    field: str


@dataclass(frozen=True)
class Not:
    inner: "Node"


@dataclass(frozen=True)
class AnyOf:
    parts: "tuple[Node, ...]"


@dataclass(frozen=True)
class AllOf:
    parts: "tuple[Node, ...]"


Node = bool | Comparison | IsNull | Not | AnyOf | AllOf


def read(plan: v1.Filter | v1.PlanFilterResponse, columns: Mapping[str, Storage]) -> Node:
    root = plan.filter if isinstance(plan, v1.PlanFilterResponse) else plan
    if not isinstance(root, v1.Filter):
        raise FieldsError(f"expected a Filter or a PlanFilterResponse, not {type(plan).__name__}")
    known = v1.Filter()
    known.CopyFrom(root)
    known.DiscardUnknownFields()
    if known.ByteSize() != root.ByteSize():
        raise FieldsError("the filter has a part that this client does not know; upgrade the client")
    return _node(root, columns)


def _node(node: v1.Filter, columns: Mapping[str, Storage]) -> Node:
    match node.WhichOneof("kind"):
        case "constant":
            return node.constant
        case "any_of":
            return AnyOf(_parts(node.any_of, columns))
        case "all_of":
            return AllOf(_parts(node.all_of, columns))
        case "not":
            return Not(_node(getattr(node, "not"), columns))
        case "test":
            return _test(node.test, columns)
    raise FieldsError("the filter is missing, or has a node that this client does not know")


def _parts(parts: v1.FilterList, columns: Mapping[str, Storage]) -> tuple[Node, ...]:
    if not parts.filters:
        raise FieldsError("the filter has an empty any_of or all_of")
    return tuple(_node(part, columns) for part in parts.filters)


def _test(test: v1.FieldTest, columns: Mapping[str, Storage]) -> Node:
    field = test.field
    if field not in columns:
        raise FieldsError(f'field "{field}" has no column; add it to Fields')
    kind = columns[field].kind
    count = len(test.values)
    if test.operator == v1.Operator.OPERATOR_IS_NULL and count == 0:
        return IsNull(field)
    if test.operator == v1.Operator.OPERATOR_IN and count > 0:
        members = values.members(field, kind, test.values)
        return Comparison(field, "IN", members) if members else False
    if test.operator in _ORDERS and count == 1:
        return _order(test, kind)
    raise FieldsError(
        f'field "{field}": operator {test.operator} with {count} values is no test that this client knows'
    )


def _order(test: v1.FieldTest, kind: Kind) -> Node:
    field = test.field
    operator = _ORDERS[test.operator]
    if field == "id" or kind not in (Kind.INTEGER, Kind.TIMESTAMP):
        raise FieldsError(f'field "{field}": only an int or a timestamp is compared by order')
    if kind == Kind.TIMESTAMP:
        return Comparison(field, operator, (values.timestamp(field, test.values[0]),))
    bound = values.integer_bound(field, test.values[0])
    if values.fits(bound, 64):
        return Comparison(field, operator, (bound,))
    passes_every_value = (bound > 0) == operator.startswith("<")
    return Not(IsNull(field)) if passes_every_value else False
