"""A table of deals as one side sees them."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from sqlalchemy import ColumnElement
from sqlmodel import col, or_

from clearing.deals import ANONYMOUS
from clearing.tables import Deal
from core.base.text import Text, _
from core.reference.members.tables import Account
from reporting.deal_lines import DealLine
from reporting.printing.blocks import Block, Cell, Clause, Column, Table

SIDE_NAMES: dict[str, Text] = {"buy": _("Purchase"), "sell": _("Sale")}

_COLUMNS = (
    Column(_("Deal"), 9),
    Column(_("Date and time"), 10),
    Column(_("Account"), 13),
    Column(_("Side"), 14),
    Column(_("Goods"), 22),
    Column(_("Quantity"), 9, figures=True),
    Column(_("Unit"), 7),
    Column(_("Unit price"), 12, figures=True),
    Column(_("Total"), 15, figures=True),
    Column(_("VAT"), 13, figures=True),
    Column(_("Counterparty"), 17),
)


def touching(accounts: Collection[Account]) -> ColumnElement[bool]:
    ids = [account.id for account in accounts]
    return or_(col(Deal.buyer_account_id).in_(ids), col(Deal.seller_account_id).in_(ids))


def own_table(
    lines: Sequence[DealLine], accounts: Collection[Account], most_printed: int | None = None
) -> Block:
    """A row for each own side. The book's other side is not named (BOOK-2)."""
    codes, total, vat = {account.code for account in accounts}, Decimal(0), Decimal(0)
    rows: list[Sequence[Cell]] = []
    for one in lines:
        for side, own, other in (("buy", one.buyer, one.seller), ("sell", one.seller, one.buyer)):
            if own.account in codes:
                sums = (one.quantity, one.unit, one.price, one.total, one.vat)
                named = one.regime not in ANONYMOUS
                rows.append(
                    (
                        one.number,
                        one.at,
                        own.account,
                        SIDE_NAMES[side],
                        one.goods,
                        *sums,
                        other.name if named else None,
                    )
                )
                total, vat = total + one.total, vat + one.vat
    if not rows:
        return Clause(_("There were no deals in this period."))
    return Table(_COLUMNS, rows, (*[None] * 4, _("Total"), None, None, None, total, vat, None), most_printed)
