"""What the terminal, the results and the contracts' own pages all show."""

from app.pages.listing import Column
from auctions.derivatives.queries import FixingView, PositionView
from auctions.derivatives.tables import ContractKind
from core.base.text import Text, _

KINDS: dict[ContractKind, Text] = {
    ContractKind.FUTURE: _("Future"),
    ContractKind.CALL: _("Call option"),
    ContractKind.PUT: _("Put option"),
}
POSITIONS: list[Column[PositionView]] = [
    Column(
        _("Instrument"),
        lambda one: one.instrument,
        link=lambda one: f"/derivatives/{one.instrument}",
        style="tight",
    ),
    Column(_("Account"), lambda one: one.account, link=lambda one: f"/accounts/{one.account}", style="tight"),
    Column(_("Expiry"), lambda one: one.expires_on, style="tight"),
    Column(_("Position"), lambda one: one.quantity, style="figure"),
    Column(_("Price"), lambda one: one.price, style="figure"),
    Column(_("Margin held"), lambda one: one.margin, style="figure"),
    Column(_("Margin lacking"), lambda one: one.lacking or None, style="figure"),
    Column(_("Profit or loss"), lambda one: one.profit, style="figure"),
]
FIXINGS: list[Column[FixingView]] = [
    Column(
        _("Instrument"),
        lambda one: one.instrument,
        link=lambda one: f"/derivatives/{one.instrument}",
        style="tight",
    ),
    Column(_("Settlement price"), lambda one: one.settlement_price, style="figure"),
    Column(_("Open interest"), lambda one: one.open_interest, style="figure"),
    Column(_("Set by the operator"), lambda one: one.reason, style="beneath"),
]
