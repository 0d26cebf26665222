"""A list of deals with both sides' names, for staff and the regulator."""

from app.pages import names
from app.pages.listing import Column
from core.base.text import _
from reporting.deal_lines import DealLine

NAMED_DEAL_COLUMNS: list[Column[DealLine]] = [
    Column(_("Deal"), lambda one: one.number, style="tight"),
    Column(_("Date and time"), lambda one: one.at),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("Buyer"), lambda one: f"{one.buyer.name} · {one.buyer.broker}"),
    Column(_("Seller"), lambda one: f"{one.seller.name} · {one.seller.broker}"),
    Column(_("Trading regime"), lambda one: names.REGIMES[one.regime]),
]
