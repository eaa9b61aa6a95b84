"""Reads a column's value from an instance, a result's row or a dict. A value that is not there is never null."""

import enum
from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnClause, Enum, Row, RowMapping, inspect
from sqlalchemy.dialects.sqlite.base import SQLiteDialect
from sqlalchemy.engine.default import DefaultDialect
from sqlalchemy.orm import InstanceState

from .._fields.rows import missing
from ._columns import type_on


def value_of(field: str, given: Any, column: ColumnClause[Any], record: Any) -> object:
    state = inspect(record, raiseerr=False)
    if isinstance(state, InstanceState):
        value = _attribute(field, column, state)
    else:
        value = _entry(field, given, record._mapping if isinstance(record, Row) else record)
    return _label(field, column, value) if isinstance(value, enum.Enum) else value


def _entry(field: str, given: Any, record: Any) -> object:
    # In a result, another table's column may have the same name.
    key = given if isinstance(record, RowMapping) else given.key
    if not isinstance(record, Mapping) or key not in record:
        raise missing(field)
    return record[key]


def _attribute(field: str, column: ColumnClause[Any], state: InstanceState[Any]) -> object:
    for attribute in state.mapper.column_attrs:
        if not any(own in column.proxy_set for own in attribute.columns):
            continue
        # This loads an attribute that is deferred or has expired.
        value = getattr(state.obj(), attribute.key)
        if value is None and not state.has_identity:
            # Until it is inserted, an attribute that is unset reads as None, and None gives way to a default.
            stored = attribute.columns[0]
            has_default = stored.default is not None or stored.server_default is not None
            if has_default or attribute.key not in state.dict:
                raise missing(field)
        return value
    raise missing(field)


def _label(field: str, column: ColumnClause[Any], member: enum.Enum) -> object:
    """What the database keeps for it: by default the member's name, and not its value."""
    column_type = type_on(field, column.type, SQLiteDialect())
    if not isinstance(column_type, Enum):
        return member
    to_label = column_type.bind_processor(DefaultDialect())  # type: ignore[no-untyped-call]
    return to_label(member)
