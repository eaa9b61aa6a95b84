"""The client for asyncio."""

import asyncio
import copy
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterable, Mapping
from typing import Any, Self, TypeVar

import grpc
from google.protobuf.message import Message

from . import v1
from ._attempts import Attempts
from ._base import answer
from ._calls import AsyncCalls
from ._errors import error_from

_Reply = TypeVar("_Reply", bound=Message)
_Entry = TypeVar("_Entry")


class AsyncClient(AsyncCalls):
    """A connection to Rolegate, for asyncio. Each RPC is a method, and its fields are the arguments."""

    def _share(self) -> None:
        # A channel belongs to one loop, and servers make their clients before their loop runs.
        self._channels: dict[asyncio.AbstractEventLoop, grpc.aio.Channel] = {}

    def _channel(self) -> grpc.aio.Channel:
        loop = asyncio.get_running_loop()
        if loop not in self._channels:
            for ended in [other for other in list(self._channels) if other.is_closed()]:
                self._channels.pop(ended, None)
            if self._tls:
                self._channels[loop] = grpc.aio.secure_channel(self._target, self._tls, self._options)
            else:
                self._channels[loop] = grpc.aio.insecure_channel(self._target, self._options)
        return self._channels[loop]

    async def close(self) -> None:
        """Ends this loop's connection, which this client's copies share. Calls on their way get a timeout to finish."""
        if channel := self._channels.pop(asyncio.get_running_loop(), None):
            await channel.close(self._timeout)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def check(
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
        reply = await self.decide(
            subject=subject,
            permission=permission,
            resource=resource,
            context=context,
            consistency=consistency,
            contextual_relationships=contextual_relationships,
        )
        return answer(reply)

    async def _call(self, path: str, request: Message, kind: type[_Reply]) -> _Reply:
        attempts, metadata = Attempts(path, request, self._timeout, self._freshness), self._metadata()
        call = self._channel().unary_unary(path, type(request).SerializeToString, kind.FromString)
        while True:
            try:
                reply: _Reply = await call(request, timeout=attempts.seconds_left(), metadata=metadata)
            except grpc.RpcError as failure:
                await asyncio.sleep(attempts.failed(failure))
            else:
                attempts.succeeded(reply)
                return reply

    async def _entries(
        self, path: str, first: Any, kind: type[_Reply], read: Callable[[_Reply], Iterable[_Entry]]
    ) -> AsyncIterator[_Entry]:
        # A call may fill in its request's consistency, which the next page must work out anew.
        request = copy.deepcopy(first)
        while True:
            page: Any = await self._call(path, request, kind)
            for entry in read(page):
                yield entry
            if not page.next_page_token:
                return
            request = copy.deepcopy(first)
            request.page_token = page.next_page_token

    async def import_(self, parts: Iterable[v1.ImportRequest] | AsyncIterable[v1.ImportRequest]) -> v1.ImportResponse:
        """Calls `Import`, with no deadline. Nothing is written unless the final part sets `last`."""
        path = "/rolegate.v1.AdminService/Import"
        attempts = Attempts(path, None, 0, self._freshness)
        call = self._channel().stream_unary(path, v1.ImportRequest.SerializeToString, v1.ImportResponse.FromString)
        faults: list[Exception] = []

        # gRPC would swallow what the caller's iterator raises, and cancel the caller's task.
        async def source() -> AsyncIterator[v1.ImportRequest]:
            try:
                if isinstance(parts, AsyncIterable):
                    async for part in parts:
                        yield part
                else:
                    for part in parts:
                        yield part
            except Exception as fault:
                faults.append(fault)
                raise

        try:
            reply: v1.ImportResponse = await call(source(), metadata=self._metadata())
        except asyncio.CancelledError:
            if faults:
                raise faults[0] from None
            raise
        except grpc.RpcError as failure:
            attempts.failed(failure)
            raise
        attempts.succeeded(reply)
        return reply

    async def watch(
        self, *, after: str = "", snapshot: bool = False, seats: bool = False
    ) -> AsyncIterator[v1.WatchResponse]:
        """Calls `Watch`, with no deadline. After an error, pass the last complete revision as `after`."""
        path = "/rolegate.v1.AdminService/Watch"
        call = self._channel().unary_stream(path, v1.WatchRequest.SerializeToString, v1.WatchResponse.FromString)
        replies = call(v1.WatchRequest(after=after, snapshot=snapshot, seats=seats), metadata=self._metadata())
        try:
            async for reply in replies:
                yield reply
        except grpc.RpcError as failure:
            raise error_from(failure) from None
        finally:
            replies.cancel()
