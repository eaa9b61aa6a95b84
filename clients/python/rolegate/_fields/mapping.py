"""What a mapping of fields to columns offers, whichever library has the columns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from .. import v1
from .._sync import Client
from . import filters
from .rows import RowValue, row_value
from .storage import Storage

_Condition = TypeVar("_Condition")


class FieldMapping(ABC, Generic[_Condition]):
    def __init__(self, storages: Mapping[str, Storage]) -> None:
        self._storages = storages

    @abstractmethod
    def _condition(self, tree: filters.Node) -> _Condition: ...

    @abstractmethod
    def _value(self, field: str, record: Any) -> object: ...

    def where(self, filter: v1.Filter | v1.PlanFilterResponse) -> _Condition:
        """The condition that passes the same rows as the filter. It may be negated, and joined with your own."""
        return self._condition(filters.read(filter, self._storages))

    def row(self, record: Any) -> dict[str, RowValue]:
        """The object's fields, as the `row` of a check. `id` is not among them, since the resource has it."""
        return {
            field: row_value(field, storage, self._value(field, record))
            for field, storage in self._storages.items()
            if field != "id"
        }

    def allowed(
        self,
        client: Client,
        subject: str,
        permission: str,
        resource_type: str,
        *,
        within: str = "",
        context: Mapping[str, Any] | None = None,
        consistency: v1.Consistency | Mapping[str, Any] | None = None,
    ) -> _Condition:
        """Calls `plan_filter`, and gives the condition for the rows on which the subject has the permission."""
        if not isinstance(client, Client):
            raise TypeError("allowed takes a Client; with an AsyncClient, write where(await client.plan_filter(...))")
        plan = client.plan_filter(
            subject=subject,
            permission=permission,
            resource_type=resource_type,
            within=within,
            context=context,
            consistency=consistency,
        )
        return self.where(plan)
