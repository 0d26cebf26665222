"""The writer's cache of who is who, so that a command costs no query to authorise."""

from dataclasses import dataclass, field
from typing import Self

from msgspec import Struct
from sqlmodel import Session

from core.base.access import Actor
from core.reference.context import Transaction
from core.reference.members.tables import User


class AccessChanged(Struct):
    """An event on which open feeds check again who is listening (MEM-3)."""

    user_id: int


@dataclass
class Directory:
    actors: dict[int, Actor] = field(default_factory=dict)

    @classmethod
    def load(cls, session: Session) -> Self:
        return cls()


def actor_for(tx: Transaction, user_id: int) -> Actor:
    actors = tx.memory(Directory).actors
    if user_id not in actors:
        actors[user_id] = tx.session.get_one(User, user_id).actor()
    return actors[user_id]


def access_changed(tx: Transaction, user_id: int) -> None:
    tx.memory(Directory).actors.pop(user_id, None)
    tx.emit(AccessChanged(user_id))
