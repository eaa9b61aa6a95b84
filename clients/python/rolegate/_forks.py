"""Keeps threads out of gRPC while the process forks.

gRPC skips its preparations for a fork if any thread is in a call, even one that only waits for a reply. The child then
has the state of a thread that it lacks, and may crash at its own first call. So a fork waits for the calls in flight.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import grpc

from ._errors import RolegateError

# Twice the default deadline. An import may take hours, or be waiting for the very thread that forks.
_PATIENCE_SECONDS: float = 10

_generation = 0
_is_grpc_broken = False


def process() -> tuple[int, int]:
    """Differs from that of every ancestor. An id may be used again, and a fork made in C runs no hooks."""
    return os.getpid(), _generation


class Gate:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        # A fork holds this throughout, so that no call starts.
        self._entrance = threading.RLock()
        self._changed = threading.Condition()
        self._calls: set[object] = set()
        # Those that an earlier fork gave up on. A slow call delays one fork, and not each.
        self._overdue: set[object] = set()

    def enter(self) -> object:
        """Waits out a fork. The next one waits until `leave` is given the result, on any thread."""
        if _is_grpc_broken:
            message = "this process was forked during an import or another long call, so gRPC cannot run in it"
            raise RolegateError(grpc.StatusCode.UNAVAILABLE, f"{message}; fork at another time, or spawn the process")
        call = object()
        with self._entrance, self._changed:
            self._calls.add(call)
        return call

    def leave(self, call: object) -> None:
        with self._changed:
            self._calls.discard(call)
            self._overdue.discard(call)
            self._changed.notify_all()

    @contextmanager
    def held(self) -> Iterator[None]:
        call = self.enter()
        try:
            yield
        finally:
            self.leave(call)

    def shut(self) -> None:
        self._entrance.acquire()
        with self._changed:
            self._changed.wait_for(lambda: self._calls <= self._overdue, _PATIENCE_SECONDS)
            self._overdue |= self._calls

    def reopen(self) -> None:
        self._entrance.release()

    def is_empty(self) -> bool:
        return not self._calls


# A read of `Watch` lasts until the next heartbeat. Streams are stopped first, so that checks go on meanwhile.
streams = Gate()
calls = Gate()
# For what threads share. A fork takes it, so that no child starts with it locked, or with half an update.
state_lock = threading.RLock()


def _before_fork() -> None:
    streams.shut()
    calls.shut()
    state_lock.acquire()


def _after_fork_in_parent() -> None:
    streams.reopen()
    calls.reopen()
    state_lock.release()


def _after_fork_in_child() -> None:
    global _generation, _is_grpc_broken
    _generation += 1
    _is_grpc_broken |= not (streams.is_empty() and calls.is_empty())
    streams.reset()
    calls.reset()
    state_lock.release()


# Windows has no fork.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork_in_parent, after_in_child=_after_fork_in_child)
