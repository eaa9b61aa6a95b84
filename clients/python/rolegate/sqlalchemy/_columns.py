"""Works out how a SQLAlchemy column keeps its values, and refuses one that may not compare exactly."""

from dataclasses import replace
from typing import Any

from sqlalchemy import ColumnClause, types
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.dialects.postgresql.base import PGDialect
from sqlalchemy.dialects.sqlite.base import SQLiteDialect
from sqlalchemy.orm import QueryableAttribute

from .._errors import FieldsError
from .._fields.storage import Kind, Storage, refuse_inexact, unsupported

# With one of these, what the database keeps may differ from what the object holds.
_CONVERSIONS = (
    "process_bind_param",
    "process_result_value",
    "bind_processor",
    "result_processor",
    "bind_expression",
    "column_expression",
    "get_col_spec",
)
# The first ignores case, and the others trailing spaces.
_INEXACT = (postgresql.CITEXT, types.CHAR, types.NCHAR)


def column_of(field: str, given: object) -> ColumnClause[Any]:
    column = given.expression if isinstance(given, QueryableAttribute) else given
    if not isinstance(column, ColumnClause) or column.is_literal:
        raise FieldsError(f'field "{field}": {given} is not a column; for a relationship, give its foreign key')
    return column


def storage_of(field: str, column: ColumnClause[Any]) -> Storage:
    on_postgres = _storage(field, type_on(field, column.type, PGDialect()))  # type: ignore[no-untyped-call]
    on_sqlite = _storage(field, type_on(field, column.type, SQLiteDialect()))
    kinds = {on_postgres.kind, on_sqlite.kind}
    if len(kinds) > 1 and kinds != {Kind.ENUM, Kind.TEXT}:
        raise unsupported(field, f"{on_postgres.kind.value} with a variant of {on_sqlite.kind.value}")
    return replace(on_postgres, is_reference=bool(column.foreign_keys))


def type_on(field: str, declared: types.TypeEngine[Any], dialect: PGDialect | SQLiteDialect) -> types.TypeEngine[Any]:
    """The type that is left after variants, and after decorators that convert nothing."""
    chosen = declared._variant_mapping.get(dialect.name, declared)
    own_classes = [each for each in type(chosen).__mro__ if not each.__module__.startswith("sqlalchemy.")]
    if any(name in vars(each) for each in own_classes for name in _CONVERSIONS):
        raise unsupported(field, type(chosen).__name__)
    if isinstance(chosen, types.TypeDecorator):
        return type_on(field, chosen.load_dialect_impl(dialect), dialect)
    return chosen


def _storage(field: str, column_type: types.TypeEngine[Any]) -> Storage:
    match column_type:
        case types.Uuid(native_uuid=True):
            return Storage(Kind.UUID)
        case types.SmallInteger():
            return Storage(Kind.INTEGER, bits=16)
        case types.BigInteger():
            return Storage(Kind.INTEGER, bits=64)
        case types.Integer():
            return Storage(Kind.INTEGER, bits=32)
        case types.Enum(native_enum=True):
            return Storage(Kind.ENUM, labels=frozenset(column_type.enums))
        case types.String() if not isinstance(column_type, _INEXACT):
            refuse_inexact(field, column_type.collation)
            return Storage(Kind.TEXT)
        case types.Boolean():
            return Storage(Kind.BOOLEAN)
        case types.DateTime() if not _has_own_format(column_type):
            return Storage(Kind.TIMESTAMP, has_zone=column_type.timezone)
    raise unsupported(field, type(column_type).__name__)


def _has_own_format(column_type: types.DateTime) -> bool:
    return isinstance(column_type, sqlite.DATETIME) and "_storage_format" in vars(column_type)
