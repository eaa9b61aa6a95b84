"""Reads the values of a filter's test as a column would keep them. One that no row can have is left out."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from google.protobuf.struct_pb2 import Value

from .._errors import FieldsError
from .storage import CANONICAL_UUID, FIRST_AMBIGUOUS, Kind

_CANONICAL_INTEGER = re.compile(r"0|-?[1-9][0-9]*")
_TIMESTAMP = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}(\.[0-9]{1,6})?(Z|\+00:00)")


def fits(number: int, bits: int) -> bool:
    limit = 1 << (bits - 1)
    return -limit <= number < limit


def _text(field: str, value: Value) -> str:
    text = value.string_value
    if not text and not value.HasField("string_value"):
        raise FieldsError(f'field "{field}": its column is compared with text, not {value.WhichOneof("kind")}')
    return text


def _integer(field: str, value: Value) -> int | None:
    """`None` for text such as `007`, which is another id than 7."""
    if field != "id" and value.HasField("number_value"):
        number = value.number_value
        if not number.is_integer() or abs(number) >= FIRST_AMBIGUOUS:
            raise FieldsError(f'field "{field}": {number} is not a whole number below 2^53')
        return int(number)
    text = _text(field, value)
    # Python refuses to read thousands of digits, and 21 characters are beyond every column already.
    return int(text[:21]) if _CANONICAL_INTEGER.fullmatch(text) else None


def integer_bound(field: str, value: Value) -> int:
    number = _integer(field, value)
    if number is None:
        raise FieldsError(f'field "{field}": {value.string_value!r} is not an integer')
    return number


def timestamp(field: str, value: Value) -> datetime:
    text = _text(field, value)
    fault = FieldsError(f'field "{field}": {text!r} is not RFC 3339 in UTC, to the microsecond')
    if not _TIMESTAMP.fullmatch(text):
        raise fault
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise fault from None


def members(field: str, kind: Kind, values: Sequence[Value]) -> tuple[Any, ...]:
    match kind:
        case Kind.UUID:
            texts = [_text(field, value) for value in values]
            return tuple(filter(CANONICAL_UUID.fullmatch, texts))
        case Kind.INTEGER:
            numbers = [_integer(field, value) for value in values]
            return tuple(number for number in numbers if number is not None and fits(number, 64))
        case Kind.TEXT | Kind.ENUM:
            return tuple(_text(field, value) for value in values)
        case Kind.TIMESTAMP:
            return tuple(timestamp(field, value) for value in values)
        case Kind.BOOLEAN:
            if not all(value.bool_value for value in values):
                raise FieldsError(f'field "{field}": a boolean column is compared only with true')
            return (True,)
