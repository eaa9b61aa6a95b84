"""How a column keeps its values, which decides what can match it."""

import re
from dataclasses import dataclass
from enum import Enum

from .._errors import FieldsError

CANONICAL_UUID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}")
# From here on a double may be a rounded integer, so integers travel as text.
FIRST_AMBIGUOUS = 2**53
# The collations that come with Postgres, and SQLite's default. Under these, only the same bytes are equal.
_EXACT_COLLATION = re.compile(
    r"binary|BINARY|default|POSIX|ucs_basic|unicode|pg_c_utf8|(C|[a-z]{2,3}_[A-Z]{2})(\.[\w-]+)?|[\w-]+-x-icu"
)


class Kind(Enum):
    UUID = "uuid"
    INTEGER = "integer"
    TEXT = "text"
    ENUM = "enum"
    BOOLEAN = "boolean"
    TIMESTAMP = "timestamp"


@dataclass(frozen=True)
class Storage:
    kind: Kind
    bits: int = 64
    """An integer's width. It only picks the fastest SQL, so a model that understates it changes no result."""
    is_reference: bool = False
    """Whether it is a foreign key, so that even a small integer is known to be an id."""
    has_zone: bool = True
    """Whether a timestamp has a time zone."""
    labels: frozenset[str] = frozenset()
    """The labels of a Postgres enum, as far as the model knows them."""


def refuse_inexact(field: str, collation: str | None) -> None:
    if collation and not _EXACT_COLLATION.fullmatch(collation):
        raise FieldsError(f'field "{field}": the collation {collation} may ignore case; use a column that is exact')


def unsupported(field: str, column_type: str) -> FieldsError:
    return FieldsError(
        f'field "{field}": a column of type {column_type} is not supported; '
        "use uuid, integer, text, enum, boolean or timestamp, with no conversion of your own"
    )
