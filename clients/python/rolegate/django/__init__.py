"""Maps a policy's fields to those of a Django model, on Postgres or SQLite."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import F, Model, Q
from django.utils import timezone

from .._fields import filters, sql
from .._fields.mapping import FieldMapping
from .._fields.rows import missing
from ._columns import column_of, storage_of
from ._lookups import Compare, Constant

__all__ = ["Fields"]


class Fields(FieldMapping[Q]):
    """The model's field for each field of one type, as in `Fields(Document, id="id", parent="project")`.

    `row` takes an instance of the model, or a dict from `values()`.
    """

    def __init__(self, model: type[Model], /, **names: str) -> None:
        self._model = model
        self._columns = {field: column_of(field, model, name) for field, name in names.items()}
        super().__init__({field: storage_of(field, column) for field, column in self._columns.items()})

    def _value(self, field: str, record: Any) -> object:
        column = self._columns[field]
        if isinstance(record, self._model):
            # This loads a field that is deferred.
            value = getattr(record, column.attname)
        elif isinstance(record, Mapping) and column.attname in record:
            value = record[column.attname]
        elif isinstance(record, Mapping) and column.name in record:
            value = record[column.name]
        else:
            raise missing(field)
        if isinstance(value, datetime) and timezone.is_naive(value):
            # As Django would save it.
            return timezone.make_aware(value, timezone.get_default_timezone())
        return value

    def _condition(self, tree: filters.Node) -> Q:
        match tree:
            case bool():
                # An empty Q would stay true under `~`, and vanish under `|`.
                return Q(Constant(F("pk"), tree))
            case filters.AnyOf(parts):
                return Q(*map(self._condition, parts), _connector=Q.OR)
            case filters.AllOf(parts):
                return Q(*map(self._condition, parts))
            case filters.Not(inner):
                return ~self._condition(inner)
            case filters.IsNull(field):
                return Q((f"{self._columns[field].attname}__isnull", True))
            case filters.Comparison(field):
                shape = sql.shape_of(tree, self._storages[field])
                return Q(Compare(F(self._columns[field].attname), (shape, tree.values)))
