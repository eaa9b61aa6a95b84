"""The lists whose entries are made from more than one field of a page."""

from collections.abc import Iterator
from dataclasses import dataclass

from .v1 import ListChildrenResponse, ListSubjectsResponse


@dataclass(frozen=True)
class Subject:
    """Someone who has a permission."""

    subject: str
    """Such as `user:ann`, or `user:*` for everyone who is not `excluded`."""
    excluded: tuple[str, ...] = ()
    """Beside a wildcard, all those whom it does not cover."""


@dataclass(frozen=True)
class Child:
    """A resource that lies directly in another."""

    resource: str
    name: str
    """Its label, or empty."""


class SubjectReader:
    """Holds a wildcard back until the last page, when all its exceptions are known."""

    def __init__(self, subject_type: str) -> None:
        self._wildcard = f"{subject_type}:*"
        self._is_open = False
        self._excluded: list[str] = []

    def __call__(self, page: ListSubjectsResponse) -> Iterator[Subject]:
        self._is_open |= self._wildcard in page.subjects
        self._excluded += page.excluded
        yield from (Subject(subject) for subject in page.subjects if subject != self._wildcard)
        if self._is_open and not page.next_page_token:
            yield Subject(self._wildcard, tuple(self._excluded))


def read_children(page: ListChildrenResponse) -> Iterator[Child]:
    return (Child(resource, page.names.get(resource, "")) for resource in page.resources)
