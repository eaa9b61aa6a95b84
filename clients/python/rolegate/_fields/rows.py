"""Turns what an object holds for a column into the value that a check's `row` takes."""

from datetime import UTC, datetime
from uuid import UUID

from .._errors import FieldsError
from .storage import CANONICAL_UUID, FIRST_AMBIGUOUS, Kind, Storage

RowValue = str | int | bool | None


def row_value(field: str, storage: Storage, value: object) -> RowValue:
    match storage.kind, value:
        case _, None:
            return None
        case Kind.UUID, UUID() | str() if CANONICAL_UUID.fullmatch(str(value).lower()):
            return str(value).lower()
        case Kind.INTEGER, int(number) if not isinstance(number, bool):
            is_text = storage.is_reference or abs(number) >= FIRST_AMBIGUOUS
            return str(int(number)) if is_text else int(number)
        case Kind.TEXT | Kind.ENUM, str(text):
            # The member of an enum of strings may print as its name.
            return str.__str__(text)
        case Kind.BOOLEAN, bool(flag):
            return flag
        case Kind.TIMESTAMP, datetime() as time:
            return _timestamp(field, time)
    raise FieldsError(f'field "{field}": this {type(value).__name__} is no value for its {storage.kind.value} column')


def _timestamp(field: str, time: datetime) -> str:
    try:
        in_utc = time if time.utcoffset() is None else time.astimezone(UTC)
    except OverflowError:
        raise FieldsError(f'field "{field}": {time} is not within the years 1 to 9999 in UTC') from None
    return in_utc.replace(tzinfo=None).isoformat() + "Z"


def missing(field: str) -> FieldsError:
    return FieldsError(f'field "{field}": the object has no value for its column; select it, or set it')
