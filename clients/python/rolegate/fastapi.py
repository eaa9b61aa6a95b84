"""A FastAPI dependency that lets a request through only if Rolegate allows it."""

import logging
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeGuard

from fastapi import Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool

from ._async import AsyncClient
from ._errors import RolegateError
from ._path import is_read_as_written, parameters_of
from ._sync import Client

__all__ = ["require"]

_log = logging.getLogger("rolegate")


async def _nothing() -> None:
    return None


def _is_named(name: str | None) -> TypeGuard[str]:
    """`f"user:{value}"` makes a well-formed name even of no value."""
    return bool(name) and str(name).partition(":")[2] != "None"


def _refusal(error: RolegateError) -> HTTPException:
    """It says nothing of the cause, which may name what the caller must not see."""
    if error.field in ("subject", "resource") and error.reason != "UNKNOWN_NAME":
        return HTTPException(400, "malformed id")
    _log.error("a request was refused, since its check failed: %s", error)
    if error.is_outage:
        return HTTPException(503, "authorization is unavailable")
    return HTTPException(500, "authorization failed")


def require(
    client: AsyncClient | Client,
    permission: str,
    resource: str | Callable[..., Any],
    *,
    subject: Callable[..., Any],
    context: Callable[..., Any] = _nothing,
    row: Callable[..., Any] = _nothing,
) -> Any:
    """A dependency whose value is the subject. A denial is 403, an outage 503, a malformed id 400, another error 500.

    Args:
        client: Who to ask.
        permission: What the request needs.
        resource: A template of the path's parameters, such as `tenant:{tenant}`, or a dependency that returns one name.
            A path that spells an id otherwise than the handler's argument prints it, as `007` for an `int`, is 400.
        subject: A dependency that returns the user, such as `user:ann`. If it returns `None`, the answer is 401.
        context: A dependency that returns the values for conditions.
        row: A dependency that returns the values of the resource's fields, as `Fields.row` makes them.
    """

    parameters = parameters_of(resource) if isinstance(resource, str) else set()

    async def from_path(request: Request) -> str | None:
        if missing := parameters - request.path_params.keys():
            _log.error("a request was refused, since its path has no parameter %s for %s", min(missing), resource)
            raise HTTPException(500, "authorization failed")
        if not all(is_read_as_written(request, name) for name in parameters):
            return None
        return str(resource).format_map(request.path_params)

    async def guard(
        request: Request,
        who: Annotated[str | None, Depends(subject)],
        where: Annotated[str | None, Depends(from_path if isinstance(resource, str) else resource)],
        values: Annotated[Mapping[str, Any] | None, Depends(context)],
        fields: Annotated[Mapping[str, Any] | None, Depends(row)],
    ) -> str:
        if not _is_named(who):
            raise HTTPException(401, "not signed in")
        # With "#", the subject would be a set, which no suspension or requirement applies to.
        if "#" in who or not _is_named(where):
            raise HTTPException(400, "malformed id")
        asking = client.with_headers(request.headers)
        try:
            if isinstance(asking, AsyncClient):
                allowed = await asking.check(who, permission, where, row=fields, context=values)
            else:
                allowed = await run_in_threadpool(asking.check, who, permission, where, row=fields, context=values)
        except RolegateError as error:
            raise _refusal(error) from error
        if not allowed:
            raise HTTPException(403, "permission denied")
        return who

    return Depends(guard)
