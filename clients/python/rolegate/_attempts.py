"""One call: its deadline, and the attempts that are safe. It does no I/O, so both clients share it."""

import random
import time
import uuid
from typing import Any

import grpc

from ._errors import error_from, in_doubt, is_passing, leaves_doubt
from ._freshness import Freshness
from ._numbers import refuse_rounded
from .v1 import Consistency

# Seconds before each attempt but the first. Each is shortened at random by up to half.
_PAUSES = (0.05, 0.1, 0.2)
# An RPC whose verb is not here may write.
_READING = ("Check", "BatchCheck", "Plan", "Get", "List", "Read", "Watch")


class Attempts:
    def __init__(self, path: str, request: Any, timeout: float, freshness: Freshness | None) -> None:
        """Fills in the request's id or its consistency. A stream has no `request`, and is not sent again."""
        if request is not None:
            refuse_rounded(request)
        fields = request.DESCRIPTOR.fields_by_name if request is not None else {}
        self._deadline = time.monotonic() + timeout
        self._pauses = iter(_PAUSES if request is not None else ())
        self._request = request
        self._freshness = freshness
        self._before = freshness.newest() if freshness else ""
        self._is_write = not path.rpartition("/")[2].startswith(_READING) and not getattr(request, "dry_run", False)
        self._is_repeatable = not self._is_write or "request_id" in fields
        self._is_in_doubt = False
        self._asked: Consistency | None = None
        if self._is_write and "request_id" in fields and not request.request_id:
            request.request_id = str(uuid.uuid4())
        if freshness and "consistency" in fields and not request.HasField("consistency"):
            self._asked = freshness.needed()
            if self._asked is not None:
                request.consistency.CopyFrom(self._asked)

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def succeeded(self, reply: Any) -> None:
        if self._freshness and self._is_write:
            self._freshness.wrote(self._before, reply.revision)
        elif self._freshness and self._asked is not None and self._asked.latest:
            self._freshness.caught_up(reply.revision)

    def failed(self, failure: grpc.RpcError) -> float:
        """Returns how long to pause before another attempt, or raises."""
        error = error_from(failure)
        # The client's last write is so old that the log has forgotten it. `latest` covers it too.
        if self._freshness and self._asked is not None and self._asked.at_least and error.reason == "REVISION_PRUNED":
            self._freshness.lost(self._asked.at_least)
            self._asked = Consistency(latest=True)
            self._request.consistency.CopyFrom(self._asked)
            return 0
        self._is_in_doubt |= self._is_write and leaves_doubt(error)
        pause = next(self._pauses, float("inf")) * random.uniform(0.5, 1)
        if is_passing(error) and (self._is_repeatable or not self._is_in_doubt) and pause < self.seconds_left():
            return pause
        if self._freshness and self._asked is not None and error.reason == "REVISION_LOST":
            self._freshness.lost(self._asked.at_least)
        # That the last attempt changed nothing says nothing of an earlier one.
        raise (in_doubt(error) if self._is_in_doubt else error) from None
