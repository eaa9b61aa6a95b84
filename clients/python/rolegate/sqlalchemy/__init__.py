"""Maps a policy's fields to SQLAlchemy's columns, on Postgres or SQLite."""

from typing import Any

from sqlalchemy import ColumnElement, and_, false, not_, or_, true
from sqlalchemy.orm import QueryableAttribute

from .._fields import filters
from .._fields.mapping import FieldMapping
from ._columns import column_of, storage_of
from ._elements import Condition, compare
from ._records import value_of

__all__ = ["Fields"]


class Fields(FieldMapping[ColumnElement[bool]]):
    """The column for each field of one type, as in `Fields(id=Document.id, parent=Document.project_id)`.

    `row` takes an instance of the model, a result's row, or a dict with the columns' keys.
    """

    def __init__(self, /, **columns: QueryableAttribute[Any] | ColumnElement[Any]) -> None:
        self._given = columns
        self._columns = {field: column_of(field, given) for field, given in columns.items()}
        super().__init__({field: storage_of(field, column) for field, column in self._columns.items()})

    def _value(self, field: str, record: Any) -> object:
        return value_of(field, self._given[field], self._columns[field], record)

    def _condition(self, tree: filters.Node) -> ColumnElement[bool]:
        return Condition(self._expression(tree))

    def _expression(self, node: filters.Node) -> ColumnElement[bool]:
        match node:
            case bool():
                return true() if node else false()
            case filters.AnyOf(parts):
                return or_(*map(self._expression, parts))
            case filters.AllOf(parts):
                return and_(*map(self._expression, parts))
            case filters.Not(inner):
                return not_(self._expression(inner))
            case filters.IsNull(field):
                return self._columns[field].is_(None)
            case filters.Comparison(field):
                return compare(self._columns[field], self._storages[field], node)
