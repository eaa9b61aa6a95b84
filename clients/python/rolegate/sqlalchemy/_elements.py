"""SQL expressions that are written once the database is known. SQLAlchemy can cache the statements that have them."""

from collections.abc import Callable
from typing import Any, Self

from sqlalchemy import Boolean, ColumnElement, Dialect, bindparam
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement
from sqlalchemy.types import UserDefinedType

from .._fields import sql
from .._fields.filters import Comparison
from .._fields.storage import Kind, Storage


class _Values(UserDefinedType[tuple[Any, ...]]):
    """The type of a comparison's parameter. Through it, the shape is part of the statement's cache key."""

    cache_ok = True

    def __init__(self, shape: sql.Shape) -> None:
        self.shape = shape

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        if dialect.driver == "asyncpg":
            return lambda values: sql.asyncpg_parameter(self.shape, values)
        return lambda values: sql.parameter(self.shape, dialect.name, values)


class _Predicate(FunctionElement[bool]):
    type = Boolean()
    inherit_cache = True

    def self_group(self, against: Any = None) -> Self:
        """It has its own parentheses. On SQLite, SQLAlchemy would add `= 1`, and no index would be used."""
        return self


class Condition(_Predicate):
    """A whole filter. It refuses an unsupported database for every filter, even a constant."""

    inherit_cache = True


class _Compare(_Predicate):
    inherit_cache = True


def compare(column: ColumnElement[Any], storage: Storage, comparison: Comparison) -> ColumnElement[bool]:
    shape = sql.shape_of(comparison, storage)
    return _Compare(column, bindparam(None, comparison.values, type_=_Values(shape)))


def _dialect(compiler: SQLCompiler) -> str:
    # `str(statement)` has no database.
    name = "postgresql" if compiler.dialect.name == "default" else compiler.dialect.name
    sql.refuse_unknown(name)
    return name


@compiles(Condition)
def _write_condition(element: Condition, compiler: SQLCompiler, **options: Any) -> str:
    _dialect(compiler)
    [inner] = element.clauses
    return f"({compiler.process(inner, **options)})"


@compiles(_Compare)
def _write_comparison(element: _Compare, compiler: SQLCompiler, **options: Any) -> str:
    column, values = element.clauses
    assert isinstance(values.type, _Values)
    shape = values.type.shape
    parameter = "" if shape.kind == Kind.BOOLEAN else compiler.process(values, **options)
    return sql.text(shape, _dialect(compiler), compiler.process(column, **options), parameter)
