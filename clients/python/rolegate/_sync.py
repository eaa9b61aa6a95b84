"""The client for threads."""

import copy
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self, TypeVar

import grpc
from google.protobuf.message import Message

from . import v1
from ._attempts import Attempts
from ._base import answer
from ._calls import Calls
from ._forks import streams
from ._numbers import refuse_rounded

_Reply = TypeVar("_Reply", bound=Message)
_Entry = TypeVar("_Entry")


class Client(Calls):
    """A connection to Rolegate, for any number of threads. Each RPC is a method, and its fields are the arguments."""

    def close(self) -> None:
        """Ends the connection, which this client's copies share."""
        self._channel.close()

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
        row: Mapping[str, Any] | None = None,
        context: Mapping[str, Any] | None = None,
        consistency: v1.Consistency | Mapping[str, Any] | None = None,
        contextual_relationships: Iterable[v1.Relationship | Mapping[str, Any]] = (),
    ) -> bool:
        """May this subject do this to that resource? With no answer, it raises `RolegateError`."""
        reply = self.decide(
            subject=subject,
            permission=permission,
            resource=resource,
            row=row,
            context=context,
            consistency=consistency,
            contextual_relationships=contextual_relationships,
        )
        return answer(reply)

    def _call(self, path: str, request: Message, kind: type[_Reply]) -> _Reply:
        attempts = Attempts(path, request, self._timeout, self._freshness)
        metadata = self._metadata()

        def send(channel: grpc.Channel) -> _Reply:
            method = channel.unary_unary(path, type(request).SerializeToString, kind.FromString)
            return method(request, timeout=attempts.seconds_left(), metadata=metadata)

        while True:
            try:
                reply = self._channel.run(send)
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
        faults: list[Exception] = []

        # gRPC would swallow what the caller's iterator raises, and report an outage.
        def source() -> Iterator[v1.ImportRequest]:
            try:
                for part in parts:
                    refuse_rounded(part)
                    yield part
            except Exception as fault:
                faults.append(fault)
                raise

        def send(channel: grpc.Channel) -> v1.ImportResponse:
            method = channel.stream_unary(path, v1.ImportRequest.SerializeToString, v1.ImportResponse.FromString)
            return method(source(), metadata=self._metadata())

        try:
            reply = self._channel.run(send, streams)
        except grpc.RpcError as failure:
            if faults:
                raise faults[0] from None
            attempts.failed(failure)
            raise
        attempts.succeeded(reply)
        return reply

    def watch(self, *, after: str = "", snapshot: bool = False, seats: bool = False) -> Iterator[v1.WatchResponse]:
        """Calls `Watch`, with no deadline. After an error, pass the last complete revision as `after`."""
        return self._stream("Watch", v1.WatchRequest(after=after, snapshot=snapshot, seats=seats), v1.WatchResponse)

    def read_policy_impact(
        self, *, policy: v1.PolicySource | Mapping[str, Any], expected_version: int = 0, within: str = ""
    ) -> Iterator[v1.ReadPolicyImpactResponse]:
        """A dry run of `apply_policy` with no deadline. It reports progress, and its last reply has the `result`."""
        request = v1.ReadPolicyImpactRequest(policy=policy, expected_version=expected_version, within=within)
        return self._stream("ReadPolicyImpact", request, v1.ReadPolicyImpactResponse)

    def _stream(self, rpc: str, request: Message, reply_type: type[Message]) -> Iterator[Any]:
        replies = self._open(rpc, request, reply_type)
        try:
            while (reply := replies.read()) is not None:
                yield reply
        finally:
            replies.cancel()
