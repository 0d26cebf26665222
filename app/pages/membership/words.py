"""What the pages call the things of membership."""

from collections.abc import Iterable

from app.pages.fields import Day, Field
from app.pages.names import market_name
from app.pages.request import PageRequest
from arbitration.membership.registers import Status
from arbitration.membership.tables import Cause, Change, RequestState
from core.base.text import Text, _
from core.reference.members.applications import PaperKind, State
from core.reference.members.tables import Business

PAPERS: dict[PaperKind, Text] = {
    PaperKind.REGISTRATION: _("Certificate of registration"),
    PaperKind.CHARTER: _("Charter"),
    PaperKind.LICENCE: _("Licence"),
    PaperKind.ENTRY_FEE: _("Receipt for the entry fee"),
    PaperKind.CLEARING_AGREEMENT: _("Clearing agreement"),
}
BUSINESSES: dict[Business, Text] = {
    Business.TRADING_FIRM: _("Trading firm"),
    Business.BANK: _("Bank"),
    Business.INSURER: _("Insurer"),
    Business.FUND: _("Fund"),
}
STATES: dict[State, tuple[Text, str]] = {
    State.WAITING: (_("Awaiting a decision"), "info"),
    State.ADMITTED: (_("Admitted"), "good"),
    State.REFUSED: (_("Not admitted"), "bad"),
}
STATUSES: dict[Status, tuple[Text, str]] = {
    Status.ACTIVE: (_("In good standing"), "good"),
    Status.SUSPENDED: (_("Suspended"), "bad"),
    Status.FORMER: (_("No longer a member"), "quiet"),
}
CHANGES: dict[Change, Text] = {Change.SUSPENSION: _("Suspension"), Change.EXIT: _("End of membership")}
CAUSES: dict[Cause, Text] = {
    Cause.OWN_REQUEST: _("Its own request"),
    Cause.LICENCE: _("Its licence is suspended"),
    Cause.LATE_PAYMENT: _("Repeated late payment"),
    Cause.BREACH: _("A breach of the rules"),
    Cause.LIQUIDATION: _("Liquidation"),
}
REQUESTS: dict[RequestState, Text] = {
    RequestState.WAITING: _("Awaiting a decision"),
    RequestState.GRANTED: _("Granted, once it owes nothing"),
    RequestState.DONE: _("In force"),
    RequestState.REFUSED: _("Refused"),
    RequestState.LAPSED: _("Expired"),
}
DEPOSITORY_ACCOUNT = Field(
    "depository_account",
    _("Depository account"),
    hint=_("Needed for government securities."),
    optional=True,
    half=True,
)
PLACEMENTS_ONLY = Day(
    "placements_only_until",
    _("Placements only until"),
    hint=_("For a bank, an insurer or a fund in government securities."),
    optional=True,
    half=True,
)


def market_options(markets: Iterable[str]) -> dict[str, Text | str]:
    return {market: market_name(market) for market in markets}


def listed(visit: PageRequest, items: Iterable[Text | str]) -> str:
    return "; ".join(map(visit.reader.say, items))
