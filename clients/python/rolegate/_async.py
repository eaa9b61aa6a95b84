"""The client for asyncio.

It awaits calls on an ordinary channel, and does not use `grpc.aio`. That has one polling thread and one socket for the
whole process, so after a fork the child waits for ever, and takes the wake-ups that are meant for its parent.
"""

import asyncio
import copy
import threading
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from typing import Any, Self, TypeVar

import grpc
from google.protobuf.message import Message

from . import v1
from ._attempts import Attempts
from ._base import answer
from ._calls import AsyncCalls
from ._channel import Replies
from ._forks import Gate, calls, streams
from ._numbers import refuse_rounded

_Reply = TypeVar("_Reply", bound=Message)
_Entry = TypeVar("_Entry")


async def _each_of(entries: Iterable[_Entry] | AsyncIterable[_Entry]) -> AsyncIterator[_Entry]:
    if isinstance(entries, AsyncIterable):
        async for entry in entries:
            yield entry
    else:
        for entry in entries:
            yield entry


async def _next_of(replies: Replies) -> Any:
    """In the loop's executor, a quiet stream would keep one of its few threads, and keep the process from ending."""
    reply: Future[Any] = Future()
    reply.set_running_or_notify_cancel()

    def read() -> None:
        try:
            reply.set_result(replies.read())
        except Exception as error:  # noqa: BLE001, as the awaiting task raises it
            reply.set_exception(error)

    threading.Thread(target=read, daemon=True).start()
    return await asyncio.wrap_future(reply)


class AsyncClient(AsyncCalls):
    """A connection to Rolegate, for asyncio. Each RPC is a method, and its fields are the arguments."""

    async def close(self) -> None:
        """Ends the connection, which this client's copies share. Calls on their way get a timeout to finish."""
        await asyncio.to_thread(self._channel.close, self._timeout)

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
        row: Mapping[str, Any] | None = None,
        context: Mapping[str, Any] | None = None,
        consistency: v1.Consistency | Mapping[str, Any] | None = None,
        contextual_relationships: Iterable[v1.Relationship | Mapping[str, Any]] = (),
    ) -> bool:
        """May this subject do this to that resource? With no answer, it raises `RolegateError`."""
        reply = await self.decide(
            subject=subject,
            permission=permission,
            resource=resource,
            row=row,
            context=context,
            consistency=consistency,
            contextual_relationships=contextual_relationships,
        )
        return answer(reply)

    async def _outcome(self, begin: Callable[[grpc.Channel], Any], gate: Gate) -> Any:
        call, ended = self._channel.start(begin, gate)
        try:
            await asyncio.wrap_future(ended)
        except asyncio.CancelledError:
            call.cancel()
            raise
        return call.result()

    async def _call(self, path: str, request: Message, kind: type[_Reply]) -> _Reply:
        attempts = Attempts(path, request, self._timeout, self._freshness)
        metadata = self._metadata()

        def begin(channel: grpc.Channel) -> Any:
            method = channel.unary_unary(path, type(request).SerializeToString, kind.FromString)
            return method.future(request, timeout=attempts.seconds_left(), metadata=metadata)

        while True:
            try:
                reply: _Reply = await self._outcome(begin, calls)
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
        loop = asyncio.get_running_loop()
        unsent = _each_of(parts)
        faults: list[Exception] = []

        async def next_part() -> v1.ImportRequest | None:
            return await anext(unsent, None)

        # gRPC reads this on a thread of its own. It would swallow what the caller's iterator raises.
        def source() -> Iterator[v1.ImportRequest]:
            try:
                while (part := asyncio.run_coroutine_threadsafe(next_part(), loop).result()) is not None:
                    refuse_rounded(part)
                    yield part
            except Exception as fault:
                faults.append(fault)
                raise

        def begin(channel: grpc.Channel) -> Any:
            method = channel.stream_unary(path, v1.ImportRequest.SerializeToString, v1.ImportResponse.FromString)
            return method.future(source(), metadata=self._metadata())

        try:
            reply: v1.ImportResponse = await self._outcome(begin, streams)
        except grpc.RpcError as failure:
            if faults:
                raise faults[0] from None
            attempts.failed(failure)
            raise
        attempts.succeeded(reply)
        return reply

    def watch(self, *, after: str = "", snapshot: bool = False, seats: bool = False) -> AsyncIterator[v1.WatchResponse]:
        """Calls `Watch`, with no deadline. After an error, pass the last complete revision as `after`."""
        return self._stream("Watch", v1.WatchRequest(after=after, snapshot=snapshot, seats=seats), v1.WatchResponse)

    def read_policy_impact(
        self, *, policy: v1.PolicySource | Mapping[str, Any], expected_version: int = 0, within: str = ""
    ) -> AsyncIterator[v1.ReadPolicyImpactResponse]:
        """A dry run of `apply_policy` with no deadline. It reports progress, and its last reply has the `result`."""
        request = v1.ReadPolicyImpactRequest(policy=policy, expected_version=expected_version, within=within)
        return self._stream("ReadPolicyImpact", request, v1.ReadPolicyImpactResponse)

    async def _stream(self, rpc: str, request: Message, reply_type: type[Message]) -> AsyncIterator[Any]:
        replies = self._open(rpc, request, reply_type)
        try:
            while (reply := await _next_of(replies)) is not None:
                yield reply
        finally:
            replies.cancel()
