"""Founding a sandbox and playing its past, through the real commands."""

import heapq
import json
import secrets
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from msgspec.structs import replace
from sqlalchemy import Engine

from app.demo import cast, commodities
from app.demo.bank_story import bank_story
from app.demo.broker_story import broker_story
from app.demo.cast import FIRMS, Firm
from app.demo.custody_story import custody_story
from app.demo.derivatives_story import derivatives_story
from app.demo.fees_story import fees_story
from app.demo.market_story import book_story, direct_story
from app.demo.national_keys import national_story
from app.demo.oversight_story import dispute_story, oversight_story
from app.demo.passing import pass_time
from app.demo.performance_story import performance_story
from app.demo.publicity_story import publicity_story, state_purchase_story
from app.demo.securities_story import securities_story
from app.demo.stage import Stage
from app.demo.stories import PLOTS, Story, Teller, first_day
from app.demo.tender_story import tender_story
from app.service.exchange import Exchange
from app.service.folder import DataFolder, write_private
from clearing.credits import CreditAccount
from core.base.access import Role
from core.base.calendar import DAY, Calendar
from core.base.clock import MovableClock
from core.reference.founding import OPERATOR_LOGIN, FoundExchange
from core.reference.members.companies import RegisterClient, RegisterMember
from core.reference.members.credentials import IssueToken
from core.reference.members.notices import ReadNotices, list_notices
from core.reference.members.secrets import password_secret, token_secret
from core.reference.members.users import CreateUser
from core.reference.rulebooks.schema import shipped_rulebooks
from core.store.command import Command, Secret
from core.store.paging import PageQuery

OPENING_TIME = time(10, 30)
FUNDS = Decimal(5_000_000_000)
_STORIES = (
    book_story,
    direct_story,
    bank_story,
    custody_story,
    performance_story,
    fees_story,
    publicity_story,
    state_purchase_story,
    securities_story,
    dispute_story,
    oversight_story,
    derivatives_story,
    tender_story,
    broker_story,
    national_story,
)


def seed(
    folder: DataFolder,
    engine: Engine,
    real_now: datetime,
    show: Callable[[int], None] = lambda _percent: None,
) -> None:
    """It ends at half past ten on the last working day, and writes `demo.json`.

    `show` is told how much of the past has been played.
    """
    password = password_secret(cast.PASSWORD)
    founding = FoundExchange(cast.EXCHANGE_NAME, shipped_rulebooks(), password, "Demo Operator", sandbox=True)
    calendar = Calendar(founding.country, ZoneInfo(founding.timezone))
    today = calendar.add_working_days(calendar.day_of(real_now) + DAY, -1)
    clock = MovableClock(calendar.moment(first_day(calendar, today), time(8)))
    folder.make_keys(cast.EXCHANGE_NAME, cast.OFFICER)
    with Exchange(folder, engine, clock) as exchange:
        exchange.execute(founding)
        stage = Stage(exchange)
        _register(stage, password, today + timedelta(days=3000))
        stories = [Teller(stage, calendar, today, plot).story() for plot in PLOTS]
        stories += [story(stage, calendar, today) for story in _STORIES]
        _play(exchange, clock, stories, calendar.moment(today, OPENING_TIME), show)
        for persona in cast.PERSONAS:
            for notice in stage.ask(persona.login, list_notices, PageQuery(limit=4)).items[3:]:
                stage.do(persona.login, ReadNotices(notice.id))
        tokens = {
            "operator": _token(stage, OPERATOR_LOGIN),
            "traders": [{"token": _token(stage, firm.trader), "account": firm.account} for firm in FIRMS],
            "instrument": _for_programs(),
        }
    write_private(folder.path / "demo.json", json.dumps(tokens, indent=2) + "\n")


def _for_programs() -> dict[str, str]:
    book = commodities.ALL[commodities.FOR_PROGRAMS].book
    figures = (
        {"price": f"{book.opening_price:.2f}", "tick": f"{book.tick:.2f}", "lot": str(book.lot)}
        if book
        else {}
    )
    return {"code": commodities.FOR_PROGRAMS, **figures}


def _register(stage: Stage, password: Secret, authority_until: date) -> None:
    commands: list[Command[Any]] = [
        CreateUser(cast.REGISTRAR, "Demo Registrar", Role.REGISTRAR, password),
        CreateUser(cast.CLEARING_OFFICER, "Demo Clearing Officer", Role.CLEARING_OFFICER, password),
        CreateUser(cast.SECOND_OFFICER, "Demo Second Officer", Role.CLEARING_OFFICER, password),
        CreateUser(cast.REGULATOR, "Demo Inspector", Role.REGULATOR, password),
        CreateUser(cast.SECOND_OPERATOR, "Demo Second Operator", Role.OPERATOR, password),
        CreateUser(cast.SECRETARY, "Demo Secretary", Role.SECRETARY, password),
        *(
            CreateUser(login, f"Demo Arbitrator {n}", Role.ARBITRATOR, password)
            for n, login in enumerate(cast.ARBITRATORS, 1)
        ),
    ]
    for number, firm in enumerate(FIRMS, 1):
        commands += _founding_of(firm, number, password, authority_until)
    commands += _founding_of(cast.DEBTOR, len(FIRMS) + 1, password, authority_until)
    for number, (account, name) in enumerate(cast.ISSUERS.items(), 201):
        commands += [
            RegisterClient(cast.RAILWAY.code, cast.details(name, number)),
            CreditAccount(account, FUNDS, "Play money"),
        ]
    commands.append(CreateUser(cast.ISSUER, "Demo Treasurer", Role.ISSUER, password, account=cast.TREASURY))
    for login, name in zip(cast.COMMITTEE, ("Demo Engineer", "Demo Lawyer"), strict=True):
        commands.append(CreateUser(login, name, Role.CLIENT, password, account=cast.BUYER.account))
    stage.do_all(OPERATOR_LOGIN, commands)


def _founding_of(firm: Firm, number: int, password: Secret, until: date) -> Iterator[Command[Any]]:
    yield RegisterMember(firm.code, firm.kind, cast.details(firm.name, number))
    client = cast.details(firm.client_name, 100 + number)
    yield RegisterClient(firm.code, replace(client, vat_registered=firm is not cast.SMALL_SUPPLIER))
    yield CreditAccount(firm.account, FUNDS, "Play money")
    if firm is not cast.DEBTOR:
        yield CreditAccount(firm.code, FUNDS, "Play money")
    yield CreateUser(firm.trader, "Demo Trader", Role.TRADER, password, firm.code, authority_until=until)
    yield CreateUser(firm.client, "Demo Manager", Role.CLIENT, password, account=firm.account)
    if firm is cast.BUYER:
        yield RegisterClient(firm.code, cast.details("Example Building Works", 200))
        yield CreditAccount(f"{firm.code}-0002", FUNDS, "Play money")
    if firm is cast.SUPPLIER:
        yield CreateUser(firm.admin, "Demo Administrator", Role.MEMBER_ADMIN, password, firm.code)


def _play(
    exchange: Exchange,
    clock: MovableClock,
    stories: Sequence[Story],
    present: datetime,
    show: Callable[[int], None],
) -> None:
    """Tell the stories in one order of time, up to the present."""
    waiting = [(next(story), place) for place, story in enumerate(stories)]
    heapq.heapify(waiting)
    began = clock.now()
    while waiting and waiting[0][0] < present:
        moment, place = heapq.heappop(waiting)
        pass_time(exchange, clock, moment)
        show(100 * max(moment - began, timedelta()) // (present - began))
        if (later := next(stories[place], None)) is not None:
            heapq.heappush(waiting, (later, place))
    pass_time(exchange, clock, present)
    exchange.writer.wake().result()


def _token(stage: Stage, login: str) -> str:
    token = f"bz_{secrets.token_hex(32)}"
    stage.do(login, IssueToken("demo.json", token_secret(token)))
    return token
