"""The client for threads."""

import copy
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self, TypeVar

import grpc
from google.protobuf.message import Message

from . import v1
from ._attempts import Attempts
from ._base import answer
from ._calls import Calls
from ._errors import error_from

_Reply = TypeVar("_Reply", bound=Message)
_Entry = TypeVar("_Entry")


class Client(Calls):
    """A connection to Rolegate, for any number of threads. Each RPC is a method, and its fields are the arguments."""

    def _share(self) -> None:
        # A channel does not survive a fork, and servers make their clients before they fork.
        self._channels: dict[int, grpc.Channel] = {}

    def _channel(self) -> grpc.Channel:
        if channel := self._channels.get(os.getpid()):
            return channel
        if self._tls:
            channel = grpc.secure_channel(self._target, self._tls, self._options)
        else:
            channel = grpc.insecure_channel(self._target, self._options)
        return self._channels.setdefault(os.getpid(), channel)

    def close(self) -> None:
        """Ends the connection, which this client's copies share."""
        if channel := self._channels.pop(os.getpid(), None):
            channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def check(
        self,
        subject: str,
        permission: str,
        resource: str,
        *,
        context: Mapping[str, Any] | None = None,
        consistency: v1.Consistency | Mapping[str, Any] | None = None,
        contextual_relationships: Iterable[v1.Relationship | Mapping[str, Any]] = (),
    ) -> bool:
        """May this subject do this to that resource? With no answer, it raises `RolegateError`."""
        reply = self.decide(
            subject=subject,
            permission=permission,
            resource=resource,
            context=context,
            consistency=consistency,
            contextual_relationships=contextual_relationships,
        )
        return answer(reply)

    def _call(self, path: str, request: Message, kind: type[_Reply]) -> _Reply:
        attempts, metadata = Attempts(path, request, self._timeout, self._freshness), self._metadata()
        call = self._channel().unary_unary(path, type(request).SerializeToString, kind.FromString)
        while True:
            try:
                reply: _Reply = call(request, timeout=attempts.seconds_left(), metadata=metadata)
            except grpc.RpcError as failure:
                time.sleep(attempts.failed(failure))
            else:
                attempts.succeeded(reply)
                return reply

    def _entries(
        self, path: str, first: Any, kind: type[_Reply], read: Callable[[_Reply], Iterable[_Entry]]
    ) -> Iterator[_Entry]:
        # A call may fill in its request's consistency, which the next page must work out anew.
        request = copy.deepcopy(first)
        while True:
            page: Any = self._call(path, request, kind)
            yield from read(page)
            if not page.next_page_token:
                return
            request = copy.deepcopy(first)
            request.page_token = page.next_page_token

    def import_(self, parts: Iterable[v1.ImportRequest]) -> v1.ImportResponse:
        """Calls `Import`, with no deadline. Nothing is written unless the final part sets `last`."""
        path = "/rolegate.v1.AdminService/Import"
        attempts = Attempts(path, None, 0, self._freshness)
        call = self._channel().stream_unary(path, v1.ImportRequest.SerializeToString, v1.ImportResponse.FromString)
        faults: list[Exception] = []

        # gRPC would swallow what the caller's iterator raises, and report an outage.
        def source() -> Iterator[v1.ImportRequest]:
            try:
                yield from parts
            except Exception as fault:
                faults.append(fault)
                raise

        try:
            reply: v1.ImportResponse = call(source(), metadata=self._metadata())
        except grpc.RpcError as failure:
            if faults:
                raise faults[0] from None
            attempts.failed(failure)
            raise
        attempts.succeeded(reply)
        return reply

    def watch(self, *, after: str = "", snapshot: bool = False, seats: bool = False) -> Iterator[v1.WatchResponse]:
        """Calls `Watch`, with no deadline. After an error, pass the last complete revision as `after`."""
        path = "/rolegate.v1.AdminService/Watch"
        call = self._channel().unary_stream(path, v1.WatchRequest.SerializeToString, v1.WatchResponse.FromString)
        replies = call(v1.WatchRequest(after=after, snapshot=snapshot, seats=seats), metadata=self._metadata())
        try:
            yield from replies
        except grpc.RpcError as failure:
            raise error_from(failure) from None
        finally:
            replies.cancel()
