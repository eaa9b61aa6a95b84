"""What a client must ask for, to read its own writes."""

from ._forks import state_lock
from .v1 import Consistency


def _number(revision: str) -> int:
    """Replies to concurrent writes come in any order, and the number before the dot says which was last."""
    digits = revision.partition(".")[0]
    return int(digits) if digits.isdecimal() else 0


class Freshness:
    def __init__(self) -> None:
        self._revision = ""
        # A failover took that revision. Writes since may have lower numbers, so only `latest` is sure to cover them.
        self._is_lost = False

    def _advance(self, revision: str) -> None:
        if _number(revision) >= _number(self._revision):
            self._revision = revision

    def newest(self) -> str:
        """To be taken before a write is sent."""
        return self._revision

    def wrote(self, before: str, revision: str) -> None:
        """A write that comes out behind what was known `before` it shows a failover. A replica that has not noticed
        would still answer at the old revision, without this write."""
        with state_lock:
            if revision != before and _number(revision) <= _number(before):
                self._revision, self._is_lost = "", True
            self._advance(revision)

    def needed(self) -> Consistency | None:
        with state_lock:
            if self._is_lost:
                return Consistency(latest=True)
            return Consistency(at_least=self._revision) if self._revision else None

    def caught_up(self, revision: str) -> None:
        """A read that asked for `latest` was answered at this revision."""
        with state_lock:
            self._is_lost = False
            self._advance(revision)

    def lost(self, revision: str) -> None:
        with state_lock:
            if revision == self._revision:
                self._revision, self._is_lost = "", True
