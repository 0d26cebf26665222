"""Column types that mean the same on SQLite and PostgreSQL, and the kinds of row."""

import json
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, ClassVar

import msgspec
from sqlalchemy import BigInteger, DateTime, Dialect, Enum, Integer, String, Table, TypeDecorator
from sqlmodel import Field, SQLModel
from sqlmodel.main import SQLModelConfig  # type: ignore[attr-defined]

from core.base.text import Text

LARGEST_INTEGER = 2**63 - 1

# Named constraints are what lets a later migration alter a table on SQLite.
SQLModel.metadata.naming_convention = {
    "pk": "pk_%(table_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
}


class Instant(TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets zones, so they are put back on the way out."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Message(TypeDecorator[Text]):
    """A message that is translated each time it is read."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: Text | None, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value.to_builtins())

    def process_result_value(self, value: str | None, dialect: Dialect) -> Text | None:
        return None if value is None else Text.from_builtins(json.loads(value))


class Json(TypeDecorator[Any]):
    """A frozen struct, stored as its JSON."""

    impl = String
    cache_ok = True

    def __init__(self, kind: type) -> None:
        super().__init__()
        self.kind = kind

    def process_bind_param(self, value: object, dialect: Dialect) -> str | None:
        return None if value is None else msgspec.json.encode(value).decode()

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else msgspec.json.decode(value, type=self.kind)


class Huge(TypeDecorator[int]):
    """A running sum that may pass 64 bits, stored as its digits."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: int | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> int | None:
        return None if value is None else int(value)


def _column(kind: object, **options: Any) -> Any:
    return Field(sa_type=kind, **options)  # type: ignore[call-overload]


def big(**options: Any) -> Any:
    """A 64-bit integer; a plain `int` would be 32 bits on PostgreSQL."""
    return _column(BigInteger, **options)


def huge(**options: Any) -> Any:
    return _column(Huge, **options)


def refers(table: str, **options: Any) -> Any:
    return _column(BigInteger, foreign_key=f"{table}.id", **options)


def instant(**options: Any) -> Any:
    return _column(Instant, **options)


def message(**options: Any) -> Any:
    return _column(Message, **options)


def optional_json(kind: type) -> Any:
    return _column(Json(kind), default=None, nullable=True)


def one_of(words: type[StrEnum], **options: Any) -> Any:
    """An enum stored as its value, with no constraint, so that a new member needs no migration."""
    kind = Enum(words, native_enum=False, length=32, values_callable=lambda _: [word.value for word in words])
    return _column(kind, **options)


class Stored(SQLModel):
    model_config = SQLModelConfig(arbitrary_types_allowed=True)
    __table__: ClassVar[Table]


class Record(Stored):
    """A row whose id the writer hands out, in order and without gaps."""

    watched: ClassVar[bool] = False
    """True if the journal vouches for each change. Change such rows one by one, never with an UPDATE."""

    # On SQLite only a column spelled INTEGER is the row id, and it has 64 bits.
    id: int = _column(
        BigInteger().with_variant(Integer(), "sqlite"),
        default=0,
        primary_key=True,
        sa_column_kwargs={"autoincrement": False},
    )


class Sealed(Record):
    """A row that never changes (GEN-5). The journal entry numbered `seq` holds its digest.

    The digest skips nulls, so a column added later must be null in the rows that are older than it.
    """

    unsealed: ClassVar[frozenset[str]] = frozenset()
    """Columns that the digest leaves out. Only these may change."""

    seq: int = big(default=0)
