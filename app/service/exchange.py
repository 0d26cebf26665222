"""The packages put together: one database, one clock and one writer. Nothing here knows HTTP."""

from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import Concatenate, ParamSpec, Self, TypeVar

from sqlalchemy import Engine, inspect
from sqlmodel import Session, select

from app.service.audit import faults
from app.service.folder import DataFolder
from app.service.reactions import REACTIONS
from auctions.book.open_books import OpenBooks
from clearing.ledger import Ledger
from core.base.access import SYSTEM, Actor
from core.base.clock import Clock
from core.base.i18n import Language
from core.reference.context import Context, Reading, Transaction
from core.reference.data import Profile
from core.reference.sequencer import Sequencer
from core.store.command import Command, Outcome
from core.store.exchange_time import ClockBounds, ExchangeTime
from core.store.tables import JournalHead
from core.store.writer import MemoryQuery, Writer
from reporting.signing.keys import ca_certificate

P = ParamSpec("P")
T = TypeVar("T")
Query = Callable[Concatenate[Context, P], T]


class Exchange:
    def __init__(
        self,
        folder: DataFolder,
        engine: Engine,
        clock: Clock,
        longest_silence: timedelta | None = None,
        relayed: Collection[type] | None = None,
        clock_bounds: ClockBounds | None = None,
    ) -> None:
        """With the kinds of event that are `relayed` to standbys, it shares PostgreSQL with other
        processes. With a `longest_silence` the clock is a real one, and is watched for jumps.
        """
        self.folder = folder
        self.engine = engine
        self.clock = clock
        time = ExchangeTime(clock, clock_bounds or (None if longest_silence is None else ClockBounds()))
        sequencer = partial(
            Sequencer, engine, clock, REACTIONS, longest_silence=longest_silence, exchange_time=time
        )
        if relayed is None:
            self.writer: Writer = sequencer()
        else:
            # Imported only here: PostgreSQL's driver takes 9 MB in every process that loads it.
            from core.store.shared import SharedWriter

            self.writer = SharedWriter(engine, sequencer, folder.site_secret(), relayed, time)

    def __enter__(self) -> Self:
        self.writer.start()
        # Loaded now, so that the first order does not wait for it.
        if self.writer.is_here and stored_profile(self.engine) is not None:
            self.execute(_load_books)
        return self

    def __exit__(self, *_exception: object) -> None:
        self.writer.stop()

    @cached_property
    def profile(self) -> Profile:
        return self.read(SYSTEM, lambda context: context.reference.profile)

    @cached_property
    def languages(self) -> tuple[Language, ...]:
        """Each page that is shown sets them anew, so that no request needs a query to pick its language."""
        return self.read(SYSTEM, lambda context: context.reference.languages)

    @cached_property
    def sections(self) -> frozenset[str]:
        """Of the open markets' rulebooks, as the last page found them."""
        return self.read(SYSTEM, lambda context: context.reference.sections_in_force(context.today))

    def now(self) -> datetime:
        """The exchange's time, which unlike the machine's neither jumps nor runs backwards."""
        return self.writer.time.now()

    def execute(
        self,
        command: Command[Outcome] | MemoryQuery[Outcome],
        user_id: int | None = None,
        key: str | None = None,
    ) -> Outcome:
        """Blocks until the command is committed. Raises its `Refusal`."""
        return self.writer.submit(command, user_id, key).result()

    def read(self, actor: Actor, query: Query[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        with Session(self.engine, autoflush=False) as session:
            return query(Reading(session, actor, self.now()), *args, **kwargs)

    def audit(self) -> list[str]:
        """Every fault found in one snapshot of the database. It works while the exchange is trading."""
        return self.read(SYSTEM, lambda context: list(faults(context, ca_certificate(self.folder.keys))))


def _load_books(tx: Transaction) -> None:
    tx.memory(OpenBooks)
    tx.memory(Ledger)


def stored_profile(engine: Engine) -> Profile | None:
    """None if no exchange was founded in this database."""
    if not inspect(engine).has_table(Profile.__table__.name):
        return None
    with Session(engine) as session:
        return session.exec(select(Profile)).first()


def last_alive_at(engine: Engine) -> datetime:
    with Session(engine) as session:
        return session.exec(select(JournalHead.alive_at)).one()
