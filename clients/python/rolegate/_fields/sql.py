"""Writes one comparison for Postgres or SQLite, with one parameter however many values it has.

The column stands bare, so its index is used. The result is never NULL, so it can be negated.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from .._errors import FieldsError
from .filters import Comparison
from .storage import Kind, Storage
from .values import fits

_INTEGER_TYPES = {16: "smallint", 32: "integer", 64: "bigint"}
# A label that the type lacks would be an error, and the model's list may be out of date, so Postgres picks them out.
# The CASE is a null of the column's type, which the planner folds: the subquery runs once.
_EXISTING_LABELS = (
    "ARRAY(SELECT label FROM unnest(enum_range(CASE WHEN FALSE THEN {column} END)) AS label"
    " WHERE CAST(label AS text) = ANY(CAST({parameter} AS text[])))"
)
# json_each ends a text at its first NUL, so _escape_nul hides them.
_SQLITE_TEXT = "replace(replace(value, char(1, 48), char(0)), char(1, 49), char(1))"


@dataclass(frozen=True)
class Shape:
    """All that the SQL's text depends on. The values are not part of it, so the text can be cached."""

    kind: Kind
    operator: str
    has_zone: bool
    postgres_test: str


def shape_of(comparison: Comparison, storage: Storage) -> Shape:
    return Shape(storage.kind, comparison.operator, storage.has_zone, _postgres_test(comparison, storage))


def _postgres_test(comparison: Comparison, storage: Storage) -> str:
    operand = _postgres_operand(comparison, storage)
    if comparison.operator != "IN":
        return f"{comparison.operator} {operand}"
    # A prepared statement's plan takes an array for ten values, and may then read the whole table for one.
    if len(comparison.values) == 1 and storage.kind in (Kind.UUID, Kind.INTEGER, Kind.TEXT):
        return f"= ({operand})[1]"
    return f"= ANY({operand})"


def _postgres_operand(comparison: Comparison, storage: Storage) -> str:
    """With no cast, the parameter takes the column's type."""
    values = comparison.values
    match storage.kind:
        case Kind.INTEGER if comparison.operator != "IN":
            return "CAST({parameter} AS bigint)"
        case Kind.INTEGER:
            # Postgres searches a long list by hash only if it has the column's own type.
            is_narrow = fits(min(values), storage.bits) and fits(max(values), storage.bits)
            return f"CAST({{parameter}} AS {_INTEGER_TYPES[storage.bits if is_narrow else 64]}[])"
        case Kind.UUID:
            return "CAST({parameter} AS uuid[])"
        case Kind.TEXT:
            return "CAST({parameter} AS text[])"
        case Kind.ENUM if not storage.labels.issuperset(values):
            return _EXISTING_LABELS
    return "{parameter}"


def refuse_unknown(dialect: str) -> None:
    if dialect not in ("postgresql", "sqlite"):
        raise FieldsError(
            f"the database {dialect} is not supported, as it may compare inexactly; use Postgres or SQLite"
        )


def text(shape: Shape, dialect: str, column: str, parameter: str) -> str:
    """A boolean's has no parameter."""
    if shape.kind == Kind.BOOLEAN:
        test = "= TRUE"
    elif dialect == "postgresql":
        test = shape.postgres_test.format(column=column, parameter=parameter)
    elif shape.kind in (Kind.TEXT, Kind.ENUM):
        # The table may have a NOCASE that the model does not show. An index with the default collation is still used.
        test = f"COLLATE BINARY IN (SELECT {_SQLITE_TEXT} FROM json_each({parameter}))"
    elif shape.operator == "IN":
        test = f"IN (SELECT value FROM json_each({parameter}))"
    else:
        test = f"{shape.operator} {parameter}"
    return f"({column} {test} AND {column} IS NOT NULL)"


def parameter(shape: Shape, dialect: str, values: tuple[Any, ...]) -> Any:
    return _postgres_parameter(shape, values) if dialect == "postgresql" else _sqlite_parameter(shape, values)


def asyncpg_parameter(shape: Shape, values: tuple[Any, ...]) -> Any:
    """asyncpg sends only binary, so it takes no array that is written as text."""
    members = _storable_in_postgres(shape, values)
    if shape.kind == Kind.TIMESTAMP and not shape.has_zone:
        members = [time.replace(tzinfo=None) for time in members]
    return members if shape.operator == "IN" else members[0]


def _storable_in_postgres(shape: Shape, values: tuple[Any, ...]) -> list[Any]:
    if shape.kind in (Kind.TEXT, Kind.ENUM):
        return [value for value in values if "\0" not in value]
    return list(values)


def _postgres_parameter(shape: Shape, values: tuple[Any, ...]) -> str:
    """A driver adapts a list one member at a time, which takes far longer. A naive column ignores a time's +00:00."""
    members = [str(value) for value in _storable_in_postgres(shape, values)]
    if shape.operator != "IN":
        return members[0]
    if shape.kind not in (Kind.UUID, Kind.INTEGER):
        members = ['"' + member.replace("\\", "\\\\").replace('"', '\\"') + '"' for member in members]
    return "{" + ",".join(members) + "}"


def _sqlite_parameter(shape: Shape, values: tuple[Any, ...]) -> Any:
    if shape.operator != "IN" and shape.kind == Kind.TIMESTAMP:
        spellings = _spellings(values[0])
        return spellings[0] if shape.operator in ("<", ">=") else spellings[-1]
    if shape.operator != "IN":
        return values[0]
    match shape.kind:
        case Kind.UUID:
            members = [value.replace("-", "") for value in values]
        case Kind.TIMESTAMP:
            members = [spelling for time in values for spelling in _spellings(time)]
        case Kind.TEXT | Kind.ENUM:
            members = [_escape_nul(value) for value in values]
        case _:
            members = list(values)
    return json.dumps(members, ensure_ascii=False)


def _escape_nul(value: str) -> str:
    return value.replace("\x01", "\x01" + "1").replace("\0", "\x01" + "0")


def _spellings(time: datetime) -> list[str]:
    """SQLite compares times as text, and writers differ in their trailing zeros. These are in the order of text."""
    longest = time.replace(tzinfo=None).isoformat(" ", "microseconds")
    seconds, _, fraction = longest.partition(".")
    needed = len(fraction.rstrip("0"))
    return [f"{seconds}.{fraction[:digits]}" if digits else seconds for digits in range(needed, 7)]
