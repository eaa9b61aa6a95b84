"""Compares the id in a request's path with what FastAPI will hand to the handler.

With `tenant: int`, the paths `/007` and `/7` both give the handler 7. To check `tenant:007` would let its owner into
tenant 7. So a parameter counts only if every value that is made of it prints as the text that is checked.
"""

import re
import string
from collections.abc import Iterator
from decimal import Decimal
from enum import Enum
from typing import Any

from fastapi import Request
from fastapi.dependencies.models import Dependant
from fastapi.dependencies.utils import request_params_to_args


def parameters_of(template: str) -> set[str]:
    """The `tenant` of `{tenant}`, and of `{tenant.hex}`."""
    fields = (field for _, field, _, _ in string.Formatter().parse(template) if field is not None)
    return {re.split(r"[.\[]", field)[0] for field in fields}


def is_read_as_written(request: Request, name: str) -> bool:
    """Whether the handler, and each of its dependencies, gets this parameter of the path as the id that it spells."""
    written = _text(request.path_params[name])
    return bool(written) and all(value is not None and _text(value) == written for value in _readings(request, name))


def _text(value: Any) -> str:
    if isinstance(value, Enum):
        return _text(value.value)
    # 1.5 and 1.50 are equal, though a Decimal prints them differently.
    if isinstance(value, Decimal) and value.is_finite():
        return f"{float(value):.15g}"
    return str(value)


def _readings(request: Request, name: str) -> Iterator[Any]:
    """Each value that an argument gets for the parameter. `None` is one that fails its validation."""
    for dependant in _dependants(request):
        for field in dependant.path_params:
            if name in (field.name, field.alias, getattr(field, "validation_alias", None)):
                values, _ = request_params_to_args([field], request.path_params)
                yield values.get(field.name)
        # Under a mount's parameter, FastAPI fills an argument of the same name from the query.
        for fields, received in [
            (dependant.query_params, request.query_params),
            (dependant.header_params, request.headers),
            (dependant.cookie_params, request.cookies),
        ]:
            values, _ = request_params_to_args([field for field in fields if field.name == name], received)
            yield from (value for value in values.values() if value is not None)


def _dependants(request: Request) -> Iterator[Dependant]:
    # Newer versions keep what `include_router` adds, such as a prefix's parameters, apart from the route.
    included = request.scope.get("fastapi", {}).get("effective_route_context")
    route = request.scope["route"]
    pending = [included.dependant if included and included.original_route is route else route.dependant]
    while pending:
        dependant = pending.pop()
        pending += dependant.dependencies
        yield dependant
