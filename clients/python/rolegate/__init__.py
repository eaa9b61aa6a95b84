"""Calls Rolegate, an authorization service. A check that has no answer raises: it is neither yes nor no."""

from . import v1
from ._async import AsyncClient
from ._errors import FieldsError, RolegateError
from ._pages import Child, Subject
from ._sync import Client

__all__ = ["AsyncClient", "Child", "Client", "FieldsError", "RolegateError", "Subject", "v1"]
