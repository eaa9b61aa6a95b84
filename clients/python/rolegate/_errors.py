"""Why a call has no answer, or an adapter no result."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from google.rpc import error_details_pb2, status_pb2

_Code = grpc.StatusCode
_CUT_SHORT = (
    _Code.UNAVAILABLE,
    _Code.DEADLINE_EXCEEDED,
    _Code.CANCELLED,
    _Code.UNKNOWN,
    _Code.INTERNAL,
    _Code.RESOURCE_EXHAUSTED,
)
# gRPC has no other way to say that it had no connection. Should the words change, more writes count as in doubt.
_NO_CONNECTION = ("failed to connect to all addresses", "connections to all backends failing", "errors resolving")


class RolegateError(Exception):
    """A refusal, or a failure to get an answer. From a check, it is neither yes nor no: do not act."""

    code: grpc.StatusCode
    message: str
    """What went wrong, for a person to read."""
    reason: str
    """Such as `LAST_HOLDER`. Empty if no Rolegate gave one, except that a write which may have been committed always
    has `OUTCOME_UNKNOWN`."""
    metadata: Mapping[str, str]
    """The values that came with the reason, such as `step` or `resources`."""

    def __init__(
        self, code: grpc.StatusCode, message: str, reason: str = "", metadata: Mapping[str, str] | None = None
    ) -> None:
        self.code, self.message, self.reason, self.metadata = code, message, reason, dict(metadata or {})
        super().__init__(code, message, reason, self.metadata)

    def __str__(self) -> str:
        return f"{self.code.name}{f' ({self.reason})' if self.reason else ''}: {self.message}"

    @property
    def field(self) -> str | None:
        """The field of the request that is at fault, if one is."""
        return self.metadata.get("field")

    @property
    def is_outage(self) -> bool:
        """Whether Rolegate could not answer, as opposed to refusing the request."""
        return self.code in (_Code.UNAVAILABLE, _Code.DEADLINE_EXCEEDED, _Code.RESOURCE_EXHAUSTED)


class FieldsError(ValueError):
    """A column, a filter or an object that an adapter cannot translate exactly. It never guesses."""


def error_from(failure: Any) -> RolegateError:
    """Reads a `grpc.RpcError`, of either kind of channel."""
    code: grpc.StatusCode = failure.code()
    message: str = failure.details() or ""
    info = error_details_pb2.ErrorInfo()
    for name, value in failure.trailing_metadata() or ():
        if name == "grpc-status-details-bin":
            with suppress(DecodeError):
                any(detail.Unpack(info) for detail in status_pb2.Status.FromString(value).details)
    return RolegateError(code, message, info.reason, info.metadata)


def is_passing(error: RolegateError) -> bool:
    """Whether the same request may well succeed in a moment."""
    return error.code == _Code.UNAVAILABLE or error.reason == "OVERLOADED"


def leaves_doubt(error: RolegateError) -> bool:
    """Whether a write that failed so may have been committed all the same."""
    if error.reason:
        return error.reason == "OUTCOME_UNKNOWN"
    return error.code in _CUT_SHORT and not error.message.startswith(_NO_CONNECTION)


def in_doubt(error: RolegateError) -> RolegateError:
    code = error.code if error.code == _Code.DEADLINE_EXCEEDED else _Code.UNAVAILABLE
    return RolegateError(code, error.message, "OUTCOME_UNKNOWN", error.metadata)
