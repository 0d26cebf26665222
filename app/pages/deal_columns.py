"""A list of deals with both sides' names, for staff and the regulator."""

from app.pages import names
from app.pages.listing import Column
from core.base.text import Text, _
from reporting.deal_lines import DealLine, Named


def _named(one: Named) -> str:
    return f"{one.name} ({one.tax_id}) · {one.broker}"


def repo_terms(deal: DealLine) -> Text | None:
    if deal.repo is None:
        return None
    return _("{rate}% a year; term in days: {days}", rate=deal.repo.rate_percent, days=deal.repo.days)


NAMED_DEAL_COLUMNS: list[Column[DealLine]] = [
    Column(_("Deal"), lambda one: one.number, link=lambda one: f"/watch/deals/{one.id}", style="tight"),
    Column(_("Date and time"), lambda one: one.at),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
    Column(_("Unit price"), lambda one: one.unit_price, style="figure"),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("Buyer"), lambda one: _named(one.buyer)),
    Column(_("Seller"), lambda one: _named(one.seller)),
    Column(_("Trading regime"), lambda one: names.REGIMES[one.regime]),
    Column(_("REPO"), repo_terms, style="beneath"),
]
