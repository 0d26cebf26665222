"""Many deals at once, with names, for registers and reports. The caller decides who may read them."""

import zlib
from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any

from msgspec import Struct, msgpack
from msgspec.structs import replace
from sqlalchemy import Select, select
from sqlalchemy import select as select_rows
from sqlmodel import col, or_

from auctions.repo.tables import Repo, SecondLeg
from clearing.failures import Undone
from clearing.tables import REPOS, Deal, Regime
from core.base.money import MONEY, RATE, price_of, quantity_of, unit_price_units, vat_minor
from core.base.subjects import Subject, number_of, numbered
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import accounts_found, party_of
from core.store.paging import Page, PageQuery

_AT_A_TIME = 2000
_COLUMNS = (
    *("id", "at", "regime", "goods", "unit", "quantity_units", "price_units", "total_minor", "vat_minor"),
    *("instrument_id", "specification_id", "buyer_account_id", "seller_account_id"),
)


class Named(Struct, frozen=True):
    account: str
    name: str
    broker: str
    tax_id: str = ""


class RepoLine(Struct, frozen=True):
    """As it was first agreed."""

    rate_percent: Decimal
    days: int
    unit_price: Decimal


class DealLine(Struct, gc=False):
    id: int
    number: str
    at: datetime
    regime: Regime
    standardized: bool
    goods: str
    quantity: Decimal
    unit: str
    price: Decimal
    total: Decimal
    vat: Decimal
    buyer: Named
    seller: Named
    instrument: str | None = None
    repo: RepoLine | None = None
    """The `price` of a REPO is its rate."""

    @property
    def unit_price(self) -> Decimal:
        return self.repo.unit_price if self.repo else self.price


class PackedLines:
    """A long run of lines, small enough to hand to another process. Few are unpacked at any time."""

    def __init__(
        self, context: Context, query: Select[Any], undone: Mapping[int, Undone] | None = None
    ) -> None:
        lines = (as_it_stands(line, undone or {}) for line in _lines(context, query))
        self._count, self._parts = 0, list[bytes]()
        while part := list(islice(lines, _AT_A_TIME)):
            self._count += len(part)
            self._parts.append(zlib.compress(msgpack.encode(part), level=1))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[DealLine]:
        for part in self._parts:
            yield from msgpack.decode(zlib.decompress(part), type=list[DealLine])


def deals_where(*conditions: Any) -> Select[Any]:
    """Oldest first."""
    return select(*(Deal.__table__.c[name] for name in _COLUMNS)).where(*conditions).order_by(col(Deal.id))


def deal_lines(context: Context, query: Select[Any]) -> list[DealLine]:
    return list(_lines(context, query))


def _lines(context: Context, query: Select[Any]) -> Iterator[DealLine]:
    @cache
    def named(account_id: int) -> Named:
        party = party_of(context, account_id)
        return Named(party.account.code, party.company.name, party.member.name, party.company.tax_id)

    @cache
    def is_standardized(specification_id: int | None) -> bool:
        return bool(specification_id and context.get(Specification, specification_id).lot_units)

    @cache
    def code_of(instrument_id: int | None) -> str | None:
        return context.get(Instrument, instrument_id).code if instrument_id else None

    same = cache(lambda text: text)
    return (
        DealLine(
            row.id,
            number_of(Subject.DEAL.of(row.id)),
            row.at,
            row.regime,
            is_standardized(row.specification_id),
            same(row.goods),
            quantity_of(row.quantity_units),
            same(row.unit),
            price_of(row.price_units or unit_price_units(row.total_minor, row.quantity_units)),
            MONEY.decimal(row.total_minor),
            MONEY.decimal(row.vat_minor),
            named(row.buyer_account_id),
            named(row.seller_account_id),
            code_of(row.instrument_id),
            _repo_line(context, row.id) if row.regime in REPOS else None,
        )
        for row in context.session.execute(query.execution_options(yield_per=_AT_A_TIME))
    )


def _repo_line(context: Context, deal_id: int) -> RepoLine | None:
    query = select_rows(
        col(SecondLeg.rate_units), col(SecondLeg.day), col(Repo.first_day), col(Repo.price_units)
    )
    first = query.join(Repo, col(Repo.id) == SecondLeg.repo_id).where(col(Repo.deal_id) == deal_id)
    if (row := context.session.execute(first.order_by(col(SecondLeg.id)).limit(1)).first()) is None:
        return None
    return RepoLine(
        RATE.trimmed(row.rate_units, 2), (row.day - row.first_day).days, price_of(row.price_units)
    )


def as_it_stands(line: DealLine, undone: Mapping[int, Undone]) -> DealLine:
    """Without the part of it that was annulled."""
    if (part := undone.get(line.id)) is None:
        return line
    deal, minor = part.deal, part.deal.total_minor - part.minor
    return replace(
        line,
        quantity=quantity_of(deal.quantity_units - part.quantity_units),
        total=MONEY.decimal(minor),
        vat=MONEY.decimal(vat_minor(minor, deal.vat_rate_units)),
    )


def page_of_lines(context: Context, browse: PageQuery, *conditions: Any) -> Page[DealLine]:
    """Newest first. The search takes the goods, the deal's number, or a party or its broker."""
    parties = accounts_found(browse)
    found = or_(
        browse.matches(Deal.goods),
        Deal.id == numbered("deal", browse.search),
        col(Deal.instrument_id).in_(select(col(Instrument.id)).where(browse.matches(Instrument.code))),
        col(Deal.buyer_account_id).in_(parties),
        col(Deal.seller_account_id).in_(parties),
    )
    query = deals_where(*conditions, found, browse.before_cursor(Deal)).order_by(None)
    lines = deal_lines(context, query.order_by(col(Deal.id).desc()).limit(browse.size + 1))
    return Page(lines[: browse.size], lines[-2].id if len(lines) > browse.size else None)
