"""Many deals at once, with names, for registers and reports. The caller decides who may read them."""

import zlib
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any

from msgspec import Struct, msgpack
from sqlalchemy import Select, select
from sqlmodel import col, or_

from clearing.tables import Deal, Regime
from core.base.money import MONEY, price_of, quantity_of, unit_price_units
from core.base.subjects import Subject, number_of, numbered
from core.reference.context import Context
from core.reference.instruments.tables import Specification
from core.reference.members.parties import party_of
from core.store.paging import Page, PageQuery

_AT_A_TIME = 2000
_COLUMNS = (
    *("id", "at", "regime", "goods", "unit", "quantity_units", "price_units", "total_minor", "vat_minor"),
    *("specification_id", "buyer_account_id", "seller_account_id"),
)


class Named(Struct, frozen=True):
    account: str
    name: str
    broker: str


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


class PackedLines:
    """A long run of lines, small enough to hand to another process. Few are unpacked at any time."""

    def __init__(self, context: Context, query: Select[Any]) -> None:
        lines, self._count, self._parts = _lines(context, query), 0, list[bytes]()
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
        return Named(party.account.code, party.company.name, party.member.name)

    @cache
    def is_standardized(specification_id: int | None) -> bool:
        return bool(specification_id and context.get(Specification, specification_id).lot_units)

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
        )
        for row in context.session.execute(query.execution_options(yield_per=_AT_A_TIME))
    )


def page_of_lines(context: Context, browse: PageQuery, *conditions: Any) -> Page[DealLine]:
    """Newest first."""
    found = or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search))
    query = deals_where(*conditions, found, browse.before_cursor(Deal)).order_by(None)
    lines = deal_lines(context, query.order_by(col(Deal.id).desc()).limit(browse.size + 1))
    return Page(lines[: browse.size], lines[-2].id if len(lines) > browse.size else None)
