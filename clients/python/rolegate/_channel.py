"""The gRPC channel that a client and its copies share. No two processes ever share a connection."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from ipaddress import ip_address
from typing import Any, TypeVar
from urllib.parse import urlsplit

import grpc

from ._errors import RolegateError, error_from
from ._forks import Gate, calls, process, streams

_Result = TypeVar("_Result")

_FORK_OPTIONS = (
    # By default, a child's new channel may be handed its parent's connection, and read the parent's answers.
    ("grpc.use_local_subchannel_pool", 1),
    # By default, a thread of gRPC's waits on a stream for as long as it is open, and no fork could wait for that.
    ("SingleThreadedUnaryStream", 1),
)


def _is_local(target: str) -> bool:
    if target.startswith("unix:"):
        return True
    host = urlsplit(target.removeprefix("dns:/")).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


@dataclass
class _Connection:
    channel: grpc.Channel
    unfinished: set[Future[None]] = field(default_factory=set)


class Channel:
    def __init__(self, target: str, tls: grpc.ChannelCredentials | None, options: Sequence[tuple[str, Any]]) -> None:
        self._target = target
        self._tls = tls
        # gRPC would send even a sidecar's calls to the proxy that `http_proxy` names.
        self._options = [*options, *_FORK_OPTIONS, ("grpc.enable_http_proxy", int(not _is_local(target)))]
        # Those of ancestors stay here untouched, since closing one would act on the ancestor's calls.
        self._by_process: dict[tuple[int, int], _Connection] = {}

    def _connection(self) -> _Connection:
        if connection := self._by_process.get(process()):
            return connection
        if self._tls:
            channel = grpc.secure_channel(self._target, self._tls, self._options)
        else:
            channel = grpc.insecure_channel(self._target, self._options)
        return self._by_process.setdefault(process(), _Connection(channel))

    def run(self, work: Callable[[grpc.Channel], _Result], gate: Gate = calls) -> _Result:
        """Does `work` on this thread, and not during a fork."""
        with gate.held():
            return work(self._connection().channel)

    def start(self, begin: Callable[[grpc.Channel], Any], gate: Gate) -> tuple[Any, Future[None]]:
        """Returns the call that `begin` starts, and a future that is done once the call has its outcome."""
        ended: Future[None] = Future()
        ended.set_running_or_notify_cancel()
        ticket = gate.enter()
        try:
            connection = self._connection()
            call = begin(connection.channel)
        except BaseException:
            gate.leave(ticket)
            raise
        connection.unfinished.add(ended)

        def end(_: object) -> None:
            gate.leave(ticket)
            connection.unfinished.discard(ended)
            ended.set_result(None)

        call.add_done_callback(end)
        return call, ended

    def close(self, grace: float = 0) -> None:
        """Calls that `start` began get `grace` seconds to finish. A later call connects again."""
        if connection := self._by_process.pop(process(), None):
            wait(connection.unfinished.copy(), grace)
            with calls.held():
                connection.channel.close()


class Replies:
    """A stream from the server. Only the process that opened it can read it."""

    def __init__(self, call: Any) -> None:
        self._call = call
        self._process = process()

    def read(self) -> Any:
        """Waits for the next reply. `None` is the end."""
        if self._process != process():
            raise RolegateError(grpc.StatusCode.UNAVAILABLE, "this stream belongs to the process that forked this one")
        try:
            with streams.held():
                return next(self._call, None)
        except grpc.RpcError as failure:
            raise error_from(failure) from None

    def cancel(self) -> None:
        # The garbage collector may run this in the middle of a call, so it must not wait at a gate.
        if self._process == process():
            self._call.cancel()
