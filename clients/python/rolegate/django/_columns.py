"""Works out how a model's field keeps its values, and refuses one that may not compare exactly."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.core.exceptions import FieldDoesNotExist
from django.db.models import Field, ForeignKey, Model

from .._errors import FieldsError
from .._fields.storage import Kind, Storage, refuse_inexact, unsupported

_STORAGES = {
    "UUIDField": Storage(Kind.UUID),
    "SmallAutoField": Storage(Kind.INTEGER, bits=16),
    "SmallIntegerField": Storage(Kind.INTEGER, bits=16),
    "PositiveSmallIntegerField": Storage(Kind.INTEGER, bits=16),
    "AutoField": Storage(Kind.INTEGER, bits=32),
    "IntegerField": Storage(Kind.INTEGER, bits=32),
    "PositiveIntegerField": Storage(Kind.INTEGER, bits=32),
    "BigAutoField": Storage(Kind.INTEGER),
    "BigIntegerField": Storage(Kind.INTEGER),
    "PositiveBigIntegerField": Storage(Kind.INTEGER),
    "CharField": Storage(Kind.TEXT),
    "SlugField": Storage(Kind.TEXT),
    "TextField": Storage(Kind.TEXT),
    "BooleanField": Storage(Kind.BOOLEAN),
    "DateTimeField": Storage(Kind.TIMESTAMP),
}
# With one of these, what the database keeps may differ from what the object holds.
_CONVERSIONS = ("from_db_value", "get_prep_value", "get_db_prep_value", "get_db_prep_save", "db_type")


def column_of(field: str, model: type[Model], name: str) -> Field[Any, Any]:
    try:
        column = model._meta.pk if name == "pk" else model._meta.get_field(name)
    except FieldDoesNotExist:
        column = None
    if not isinstance(column, Field) or not column.concrete or column.many_to_many:
        raise FieldsError(f'field "{field}": {model.__name__} has no column "{name}" of its own')
    return column


def storage_of(field: str, column: Field[Any, Any]) -> Storage:
    own_classes = [each for each in type(column).__mro__ if not each.__module__.startswith("django.db.")]
    if any(name in vars(each) for each in own_classes for name in _CONVERSIONS):
        raise unsupported(field, type(column).__name__)
    if isinstance(column, ForeignKey):
        return replace(storage_of(field, column.target_field), is_reference=True)
    storage = _STORAGES.get(column.get_internal_type())
    if storage is None:
        raise unsupported(field, type(column).__name__)
    refuse_inexact(field, getattr(column, "db_collation", None))
    if storage.kind == Kind.TIMESTAMP and not settings.USE_TZ and settings.TIME_ZONE != "UTC":
        raise FieldsError(f'field "{field}": a local time can mean two moments; set USE_TZ, or set TIME_ZONE to UTC')
    return storage
