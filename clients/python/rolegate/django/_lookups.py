"""Conditions that are written once the database is known. Django adds no null handling of its own to them."""

from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Lookup
from django.db.models.sql.compiler import SQLCompiler

from .._errors import FieldsError
from .._fields import sql
from .._fields.storage import Kind


class Constant(Lookup):
    """Its right side is true or false."""

    prepare_rhs = False

    def as_sql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> tuple[str, Any]:
        sql.refuse_unknown(connection.vendor)
        return "(1 = 1)" if self.rhs else "(1 = 0)", ()


class Compare(Lookup):
    """Its right side is a shape and its values."""

    prepare_rhs = False

    def as_sql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> tuple[str, Any]:
        sql.refuse_unknown(connection.vendor)
        shape, values = self.rhs
        if shape.kind == Kind.TIMESTAMP and connection.vendor == "sqlite" and connection.timezone_name != "UTC":
            raise FieldsError(f"SQLite keeps times in {connection.timezone_name}; set this database's TIME_ZONE to UTC")
        column, _ = self.process_lhs(compiler, connection)
        parameters = () if shape.kind == Kind.BOOLEAN else (sql.parameter(shape, connection.vendor, values),)
        return sql.text(shape, connection.vendor, column, "%s"), parameters
