"""The digest by which the journal vouches for rows that never change."""

from collections.abc import Callable, Iterable
from datetime import UTC
from functools import cache
from hashlib import sha256
from operator import attrgetter
from typing import Any

import msgspec

from core.store.columns import Instant, Record, Sealed

_encode = msgspec.json.Encoder(enc_hook=lambda text: text.to_builtins()).encode


class Sealer:
    """A row is sealed as a JSON object of its columns by name, without the nulls, and with times in UTC."""

    def __init__(self, table: type[Record], *, whole: bool = False) -> None:
        left_out = table.unsealed if issubclass(table, Sealed) and not whole else ()
        self.name = table.__table__.name
        self.columns = [column for column in table.__table__.columns if column.name not in left_out]
        names = sorted(column.name for column in self.columns)
        fields = [(name, Any, None) for name in names]
        self._part = msgspec.defstruct("SealedPart", fields, omit_defaults=True, gc=False)
        self._values = attrgetter(*names)
        self._times = [column.name for column in self.columns if isinstance(column.type, Instant)]

    def sealed_part(self, row: object) -> object:
        part = self._part(*self._values(row))
        for name in self._times:
            if (moment := getattr(part, name)) is not None and moment.tzinfo is not UTC:
                setattr(part, name, moment.astimezone(UTC))
        return part


sealer_of: Callable[[type[Sealed]], Sealer] = cache(Sealer)


def digest(parts: Iterable[object]) -> str:
    """Of the rows that one command added to one table, in the order of their ids."""
    return sha256(_encode(list(parts))).hexdigest()[:32]
