"""What every command and query gets: the store's view of the tables, with the reference data and the day."""

from abc import abstractmethod
from datetime import date, datetime
from functools import cached_property

from sqlmodel import Session

from core.base.access import Actor
from core.base.calendar import Calendar
from core.base.refusal import forbidden
from core.base.text import _
from core.reference.data import Reference
from core.store.context import StoreContext
from core.store.transaction import StoreTransaction


class Context(StoreContext):
    asked_at: datetime | None = None
    """In a step that acts for a user: when that user asked."""

    @property
    @abstractmethod
    def reference(self) -> Reference: ...

    @property
    def calendar(self) -> Calendar:
        return self.reference.calendar

    @property
    def today(self) -> date:
        return self.calendar.day_of(self.now)

    def check_access(self) -> None:
        if self.actor.user_id is not None and not self.actor.has_access(self.today):
            text = _("Your authority has expired or was revoked.")
            raise forbidden(text, code="authority_ended", rule="MEM-3")


class Reading(Context):
    """A query's snapshot of what has been committed."""

    def __init__(self, session: Session, actor: Actor, now: datetime) -> None:
        self._session = session
        self.actor = actor
        self.now = now

    @property
    def session(self) -> Session:
        return self._session

    @cached_property
    def reference(self) -> Reference:
        return Reference.load(self._session)


class Transaction(StoreTransaction, Context):
    """One command's view of the exchange."""

    sends_notices = True
    """False while one action goes through many records, which then sends one notice for them all."""
    _today: date | None = None

    @property
    def reference(self) -> Reference:
        return self.memory(Reference)

    @property
    def today(self) -> date:
        if self._today is None:
            self._today = self.reference.calendar.day_of(self.now)
        return self._today
