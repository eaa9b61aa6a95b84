"""Refuses a number in a context or a row that may not be the one that was meant."""

from typing import Any

import grpc
from google.protobuf.struct_pb2 import Value

from ._errors import RolegateError

# Protobuf makes a double of every number, and rounds 2**53 + 1 to this.
_FIRST_AMBIGUOUS = 2**53


def refuse_rounded(message: Any) -> None:
    """Looks through every context and row in a request, at any depth."""
    for field, value in message.ListFields():
        if field.message_type is not None and _has_rounded(value):
            advice = f"{field.name}: has a number of 2^53 or more, which may have been rounded; send it as text"
            raise RolegateError(grpc.StatusCode.INVALID_ARGUMENT, advice, "INVALID_FIELD", {"field": field.name})


def _has_rounded(value: Any) -> bool:
    if isinstance(value, Value) and value.HasField("number_value"):
        return abs(value.number_value) >= _FIRST_AMBIGUOUS
    if hasattr(value, "ListFields"):
        return any(_has_rounded(inner) for field, inner in value.ListFields() if field.message_type is not None)
    # What is left is a map, a repeated field, or a map's plain value.
    if hasattr(value, "values"):
        return any(map(_has_rounded, value.values()))
    return hasattr(value, "add") and any(map(_has_rounded, value))
