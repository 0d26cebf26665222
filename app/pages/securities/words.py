"""What the pages of securities call things, and the pickers that they share."""

from collections.abc import Callable

from app.pages.fields import Choice
from app.pages.pickers import markets_with, picker
from app.pages.request import PageRequest
from auctions.listing.tables import Level
from clearing.netting.tables import State
from core.base.text import Text, _
from core.reference.securities.queries import KIND_NAMES, SecurityView, tradable_securities

SECTION = (_("Securities"), "/securities")
KINDS = KIND_NAMES
LEVEL_TONES = {Level.FIRST: "good", Level.SECOND: "info", Level.UNLISTED: "quiet", Level.REMOVED: "bad"}
NETTINGS: dict[State, tuple[Text, str]] = {
    State.AWAITS_MONEY: (_("Awaiting the buyers' money"), "info"),
    State.AWAITS_TITLE: (_("Awaiting the certificates"), "info"),
    State.AWAITS_LINK: (_("Awaiting the depository's confirmation"), "info"),
    State.AWAITS_ISSUER: (_("The issuer is to pay the sellers"), "info"),
    State.SETTLED: (_("Settled"), "good"),
}


async def security_picker(
    visit: PageRequest, fits: Callable[[SecurityView], bool] = lambda _one: True, *, needs: str = "securities"
) -> Choice:
    markets = await visit.ask(markets_with, needs)
    options = {
        one.code: f"{one.trading_code} · {one.name}"
        for one in await visit.ask(tradable_securities)
        if one.market in markets and fits(one)
    }
    return picker("security", _("Security"), options)
