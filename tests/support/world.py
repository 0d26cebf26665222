"""An exchange on a real database with a clock that the test moves, and the firms that use it."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import count
from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import event, text
from sqlmodel import select

from app.service.exchange import Exchange
from app.service.outbox.worker import Worker, run_deferred_command
from clearing.accounts import show_account
from clearing.credits import CreditAccount
from core.base.access import SYSTEM, VISITOR, Role
from core.base.clock import MovableClock
from core.base.identifiers import bin_check_digit
from core.base.refusal import Refusal
from core.reference.founding import FoundExchange
from core.reference.members.companies import Details, RegisterClient, RegisterMember
from core.reference.members.notices import list_notices
from core.reference.members.tables import MemberKind, User
from core.reference.members.users import CreateUser
from core.reference.rulebooks.schema import shipped_rulebooks
from core.store.command import Command, Opaque
from core.store.database import migrate, open_database
from core.store.outbox import Lane
from core.store.paging import PageQuery

ALMATY = ZoneInfo("Asia/Almaty")
IBAN = "KZ86125KZT5004100100"
EXCHANGE_BIN = "090840000906"
FUNDS = Decimal("1000000.00")
AUTHORITY_UNTIL = date(2030, 1, 1)


def at(local):
    """An instant from the exchange's local time, such as `2026-03-16 10:00`."""
    return datetime.fromisoformat(local).replace(tzinfo=ALMATY)


START = at("2026-03-16 09:00")


def refusal_of(function, *arguments, **options):
    """The refusal that a plain call must end in."""
    with pytest.raises(Refusal) as caught:
        function(*arguments, **options)
    return caught.value


def tax_id(number):
    """A valid BIN, a different one for each number."""
    stems = (f"9913{attempt}{number:06}" for attempt in count())
    return next(f"{stem}{digit}" for stem in stems if (digit := bin_check_digit(stem)) is not None)


def details(name, number, **changes):
    return Details(
        **{"name": name, "tax_id": tax_id(number), "address": "1 Test Street", "iban": IBAN} | changes
    )


@dataclass(frozen=True)
class Firm:
    """A broker with one client. `admin`, `trader` and `client` are the logins of their users."""

    member: str
    name: str

    @property
    def account(self):
        return f"{self.member}-0001"

    @property
    def admin(self):
        return f"{self.member.lower()}.admin"

    @property
    def trader(self):
        return f"{self.member.lower()}.trader"

    @property
    def client(self):
        return f"{self.member.lower()}.client"


OPERATOR, REGISTRAR, CLEARING = "operator", "registrar", "clearing"
BUYER = Firm("BUY", "Buyer Works")
ALPHA, BETA, GAMMA = Firm("ALPHA", "Alpha Supply"), Firm("BETA", "Beta Supply"), Firm("GAMMA", "Gamma Supply")
FIRMS = (BUYER, ALPHA, BETA, GAMMA)


class _Gate(Opaque):
    def __init__(self):
        self.reached, self.opened = threading.Event(), threading.Event()

    def summary(self):
        return "gate"


class _WaitAtGate(Command[None]):
    roles = (Role.SYSTEM,)

    gate: _Gate

    def run(self, tx) -> None:
        self.gate.reached.set()
        self.gate.opened.wait()


def _disorder(connection, *_rest):
    """SQLite would hide a missing ORDER BY by returning rows by id. PostgreSQL returns them in any order."""
    connection.execute("PRAGMA reverse_unordered_selects=ON")


class World:
    """`who` is a user's login; None is the exchange itself in `do`, and a visitor in `ask`."""

    def __init__(self, folder, now=START, engine=None):
        """An `engine` that is given has its tables, and is left open."""
        self.folder = folder
        self.clock = MovableClock(now)
        self.engine = engine or open_database(folder.database)
        self._owns_engine = engine is None
        if self.engine.dialect.name == "sqlite" and not event.contains(self.engine, "checkout", _disorder):
            event.listen(self.engine, "checkout", _disorder)
        if self._owns_engine:
            migrate(self.engine)
        self._ids = {}
        self._start()

    def _start(self, **options):
        self.exchange = Exchange(self.folder, self.engine, self.clock, **options)
        self.exchange.writer.start()

    def close(self):
        self.exchange.writer.stop()
        if self._owns_engine:
            self.engine.dispose()

    def restart(self, down_until=None, **options):
        """A new writer with nothing in memory. With `down_until`, the time between is an outage."""
        self.exchange.writer.stop()
        if down_until is not None:
            self.clock.move_to(down_until)
        self._start(**options)

    def user(self, who):
        query = select(User).where(User.login == who)
        return self.exchange.read(SYSTEM, lambda context: context.session.exec(query).one())

    def id_of(self, who):
        if who is not None and who not in self._ids:
            self._ids[who] = self.user(who).id
        return self._ids.get(who)

    def do(self, who, command, key=None):
        return self.exchange.execute(command, self.id_of(who), key)

    def send(self, who, command, key=None):
        """Like `do`, but returns the future of the outcome."""
        return self.exchange.writer.submit(command, self.id_of(who), key)

    @contextmanager
    def one_batch(self):
        """The writer stands still, so what is sent meanwhile is run in one batch."""
        gate = _Gate()
        self.send(None, _WaitAtGate(gate))
        try:
            assert gate.reached.wait(60)
            yield
        finally:
            gate.opened.set()

    def ask(self, who, query, *arguments):
        return self.exchange.read(self.user(who).actor() if who else VISITOR, query, *arguments)

    def refused(self, who, command, key=None):
        """The refusal that a command must end in."""
        with pytest.raises(Refusal) as caught:
            self.do(who, command, key)
        return caught.value

    def denied(self, who, query, *arguments):
        """The refusal that a query must end in."""
        with pytest.raises(Refusal) as caught:
            self.ask(who, query, *arguments)
        return caught.value

    def move_to(self, moment):
        """Move the clock and run what has fallen due."""
        self.clock.move_to(moment)
        self.exchange.writer.wake().result()

    def wait(self, **length):
        self.move_to(self.clock.now() + timedelta(**length))

    def run_errands(self):
        """Until none is left, as the worker of a served exchange would."""
        worker = Worker(self.exchange, Lane.ERRANDS, partial(run_deferred_command, self.exchange))
        while worker.run_due():
            pass

    def drop_public_documents(self):
        """Each day and each auction leaves one in the outbox, and few tests need them printed."""
        self.sql("UPDATE outbox SET done_at = try_at WHERE kind IN ('IssueResults', 'IssueProtocol')")

    def sql(self, statement, **values):
        """Behind the writer's back. Returns the rows, if there are any."""
        with self.engine.begin() as connection:
            result = connection.execute(text(statement), values)
            return [tuple(row) for row in result] if result.returns_rows else None

    def audit_after(self, statements, **values):
        """What the audit finds after some SQL, which is then rolled back."""
        with self.engine.connect() as connection:
            for statement in statements.split(";"):
                connection.execute(text(statement), values)
            return Exchange(self.folder, connection, self.clock).audit()

    def count(self, table):
        return self.sql(f"SELECT count(*) FROM {table}")[0][0]

    def notices(self, who):
        """The texts in a user's inbox, newest first."""
        return [str(notice.text) for notice in self.ask(who, list_notices, PageQuery(limit=500)).items]

    def money(self, firm):
        """The client's total and what of it is held, as strings."""
        view = self.ask(OPERATOR, show_account, firm.account)
        return str(view.total), str(view.held)

    def add_user(self, login, role, **more):
        until = {"authority_until": AUTHORITY_UNTIL} if role is Role.TRADER else {}
        return self.do(OPERATOR, CreateUser(login, f"User {login}", role, None, **until | more)).id

    def add_firm(self, firm, number, kind=MemberKind.BROKER):
        self.do(OPERATOR, RegisterMember(firm.member, kind, details(f"{firm.member} Brokers", 2 * number)))
        self.do(OPERATOR, RegisterClient(firm.member, details(firm.name, 2 * number + 1)))
        self.add_user(firm.admin, Role.MEMBER_ADMIN, member=firm.member)
        self.add_user(firm.trader, Role.TRADER, member=firm.member)
        self.add_user(firm.client, Role.CLIENT, account=firm.account)
        self.do(OPERATOR, CreditAccount(firm.account, FUNDS, "Opening balance"))
        return firm

    def found(self):
        self.folder.make_keys("Test Exchange", "Test Officer")
        self.do(None, FoundExchange("Test Exchange", shipped_rulebooks(), None, tax_id=EXCHANGE_BIN))
        self.add_user(REGISTRAR, Role.REGISTRAR)
        self.add_user(CLEARING, Role.CLEARING_OFFICER)
        for number, firm in enumerate(FIRMS, 1):
            self.add_firm(firm, number)
