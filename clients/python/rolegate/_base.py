"""The settings that both clients have, and what a call says besides its request."""

import copy
import math
import string
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, Self
from urllib.parse import quote, urlsplit

import grpc
from google.protobuf.message import Message
from opentelemetry import propagate

from ._channel import Channel, Replies
from ._errors import RolegateError
from ._freshness import Freshness
from .v1 import CheckResponse

_TENANT = "x-rolegate-tenant"
# Whoever sent a header must not be able to make a call fail with it.
_LONGEST = 1024

_CHANNEL_OPTIONS: tuple[tuple[str, str | int], ...] = (
    ("grpc.lb_policy_name", "round_robin"),
    # A configuration from DNS could repeat writes.
    ("grpc.service_config_disable_resolution", 1),
    # By default, an outage would last up to two minutes longer for this client.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # A name is looked up again within one call's retries, since its servers may all have been replaced.
    ("grpc.dns_min_time_between_resolutions_ms", 100),
    # A connection that went silent would otherwise time out every call, until the system noticed.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 5000),
    ("grpc.http2.ping_timeout_ms", 5000),
    ("grpc.http2.max_pings_without_data", 0),
)


def _is_printable(text: str) -> bool:
    return text.isascii() and text.isprintable()


def _fit(headers: Mapping[str, str]) -> dict[str, str]:
    return {
        name.lower(): value for name, value in headers.items() if 0 < len(value) <= _LONGEST and _is_printable(value)
    }


def _parse(endpoint: str, tls: grpc.ChannelCredentials | None) -> tuple[str, grpc.ChannelCredentials | None]:
    target, scheme = endpoint, "unix"
    if not endpoint.startswith("unix:"):
        url = urlsplit(endpoint if "://" in endpoint else f"{'https' if tls else 'http'}://{endpoint}")
        if url.scheme not in ("http", "https") or not url.hostname:
            raise ValueError(f"{endpoint!r} must be HOST:PORT, unix:PATH, or a URL with http or https")
        port = "" if url.port or url.scheme == "https" else ":80"
        target, scheme = f"dns:///{url.netloc}{port}", url.scheme
    if tls and scheme != "https":
        raise ValueError(f"{endpoint!r} is not https://, so the certificates would go unused")
    return target, tls or (grpc.ssl_channel_credentials() if scheme == "https" else None)


def _seconds(timeout: float) -> float:
    if math.isnan(timeout):
        raise ValueError("the timeout is not a number")
    # gRPC takes a much later deadline for one that has passed.
    return min(timeout, 365 * 24 * 3600)


def aware(name: str, value: Any) -> Any:
    """Protobuf would take a time with no zone for UTC, and so move an expiry by hours. This looks for one at any depth."""
    if isinstance(value, datetime) and value.utcoffset() is None:
        raise ValueError(f"{name} has no time zone; use datetime.now(UTC), for one")
    if isinstance(value, Mapping):
        return {key: aware(f"{name}.{key}", inner) for key, inner in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Message):
        return [aware(f"{name}[{at}]", inner) for at, inner in enumerate(value)]
    return value


def answer(reply: CheckResponse) -> bool:
    if not reply.HasField("allowed"):
        raise RolegateError(grpc.StatusCode.INTERNAL, "the reply has no answer")
    return reply.allowed


class Base:
    def __init__(
        self,
        endpoint: str,
        *,
        token: str | None = None,
        tls: grpc.ChannelCredentials | None = None,
        timeout: float = 5,
        read_your_writes: bool = True,
    ) -> None:
        """The first call connects, so Rolegate need not be up yet. Calls are spread over all the host's addresses.

        Args:
            endpoint: `HOST:PORT`, `http://HOST:PORT`, `https://HOST:PORT` or `unix:PATH`.
            token: The caller's token.
            tls: From `grpc.ssl_channel_credentials`. Without it, `https://` trusts gRPC's own list of authorities.
            timeout: How many seconds each call may take, with its retries.
            read_your_writes: Whether each answer must reflect this client's writes, whichever replica gives it.
        """
        target, tls = _parse(endpoint, tls)
        # gRPC would give the socket's path for the host's name, which the server refuses.
        authority = [("grpc.default_authority", "localhost")] if endpoint.startswith("unix:") else []
        self._channel = Channel(target, tls, [*_CHANNEL_OPTIONS, *authority])
        self._token = (token or "").strip()
        if not _is_printable(self._token):
            raise ValueError("the token must be one line of printable ASCII")
        self._timeout = _seconds(timeout)
        self._freshness = Freshness() if read_your_writes else None
        self._headers: Mapping[str, str] = {}

    def _with(self, headers: Mapping[str, str]) -> Self:
        client = copy.copy(self)
        client._headers = {**self._headers, **_fit(headers)}
        return client

    def with_tenant(self, tenant: str) -> Self:
        """A copy whose calls name this tenant, such as `tenant:acme`, so that a mesh can pick the replica with it."""
        # Every language's client spells a hint in the same way, so that all reach the same replica.
        return self._with({_TENANT: quote(tenant, safe=string.punctuation, errors="replace")[:_LONGEST]})

    def with_headers(self, incoming: Mapping[str, str]) -> Self:
        """A copy that passes on the trace context and the tenant hint of a request that you are serving."""
        wanted = ("traceparent", "tracestate", _TENANT)
        return self._with({name: value for name, value in incoming.items() if name.lower() in wanted})

    def with_timeout(self, timeout: float) -> Self:
        """A copy that gives each call this many seconds, with its retries."""
        client = copy.copy(self)
        client._timeout = _seconds(timeout)
        return client

    def _metadata(self) -> tuple[tuple[str, str], ...]:
        span: dict[str, str] = {}
        propagate.inject(span)
        token = {"authorization": f"Bearer {self._token}"} if self._token else {}
        return tuple({**self._headers, **_fit(span), **token}.items())

    def _open(self, rpc: str, request: Message, reply: type[Message]) -> Replies:
        path = f"/rolegate.v1.AdminService/{rpc}"
        metadata = self._metadata()

        def begin(channel: grpc.Channel) -> Replies:
            method = channel.unary_stream(path, type(request).SerializeToString, reply.FromString)
            return Replies(method(request, metadata=metadata))

        return self._channel.run(begin)
