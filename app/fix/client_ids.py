"""Which ClOrdIDs a session has surely not used. The writer looks the others up."""

from collections.abc import Sequence

MOST_REMEMBERED = 50_000


class ClientIds:
    """A counter always passes the greatest so far. Ids of any other kind are remembered, up to a limit."""

    def __init__(self, used: Sequence[str]) -> None:
        """`used` has the greatest first, and stops one past the limit."""
        self._greatest = (len(used[0]), used[0]) if used else (0, "")
        self._hashes: set[int] | None = set(map(hash, used)) if len(used) <= MOST_REMEMBERED else None

    def take(self, client_id: str) -> bool:
        """Whether it is surely new. It counts as used from now on."""
        is_new, hashes = (key := (len(client_id), client_id)) > self._greatest, self._hashes
        if is_new:
            self._greatest = key
        if hashes is not None:
            is_new = is_new or hash(client_id) not in hashes
            hashes.add(hash(client_id))
            self._hashes = hashes if len(hashes) <= MOST_REMEMBERED else None
        return is_new
