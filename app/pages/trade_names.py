"""What the trading pages call things. A pair is a name and the class that colours it."""

from auctions.book.matching import Kind
from auctions.book.tables import Ending, StopState
from auctions.book.views import OrderView
from auctions.direct.states import NegotiationState, Reply
from auctions.direct.voice_queries import ContractState
from auctions.sides import OrderSide
from core.base.text import Text, _
from core.reference.members.restrictions import RESTRICTION_NAMES
from core.reference.sessions.hours import Phase
from core.reference.sessions.tables import SessionState

BARS = RESTRICTION_NAMES
SIDES: dict[OrderSide, Text] = {OrderSide.BUY: _("Purchase"), OrderSide.SELL: _("Sale")}
KINDS: dict[Kind, Text] = {
    Kind.LIMIT: _("Limit"),
    Kind.IOC: _("Limit, immediate or cancel"),
    Kind.FOK: _("Limit, fill or kill"),
    Kind.MARKET: _("Market, the remainder rests"),
    Kind.MARKET_IOC: _("Market, drop the remainder"),
    Kind.MARKET_FOK: _("Market, all or nothing"),
    Kind.MARKET_ONE_PRICE: _("Market, one price"),
    Kind.STOP: _("Stop"),
    Kind.STOP_LIMIT: _("Stop-limit"),
}
PHASES: dict[Phase, tuple[Text, str]] = {
    Phase.OPEN: (_("Trading"), "good"),
    Phase.BREAK: (_("Break"), "info"),
    Phase.HALTED: (_("Halted"), "warn"),
    Phase.CLOSED: (_("Closed"), "quiet"),
}
SESSIONS: dict[SessionState, tuple[Text, str]] = {
    SessionState.PLANNED: (_("Planned"), "info"),
    SessionState.OPEN: (_("Trading"), "good"),
    SessionState.CLOSED: (_("Closed"), "quiet"),
    SessionState.CANCELLED: (_("Called off"), "bad"),
    SessionState.MISSED: (_("Not held"), "bad"),
}
_ENDINGS: dict[Ending | None, tuple[Text, str]] = {
    None: (_("In the book"), "info"),
    Ending.FILLED: (_("Filled"), "good"),
    Ending.CANCELLED: (_("Taken off"), "quiet"),
    Ending.REPLACED: (_("Replaced"), "quiet"),
    Ending.REMOVED: (_("Removed by the exchange"), "warn"),
    Ending.SESSION_ENDED: (_("Ended with the session"), "quiet"),
    Ending.UNFILLED: (_("Not filled in full"), "quiet"),
    Ending.SELF_TRADE: (_("Stopped by an own order"), "warn"),
    Ending.PRICE_LIMIT: (_("Stopped by the price limit"), "warn"),
}
NEGOTIATIONS: dict[NegotiationState, tuple[Text, str]] = {
    NegotiationState.OPEN: (_("Awaiting an answer"), "info"),
    NegotiationState.ACCEPTED: (_("Deal made"), "good"),
    NegotiationState.DECLINED: (_("Offer declined"), "bad"),
    NegotiationState.WITHDRAWN: (_("Offer withdrawn"), "quiet"),
    NegotiationState.LAPSED: (_("Offer lapsed"), "quiet"),
}
STEPS: dict[Reply, Text] = {
    Reply.OFFER: _("Offer"),
    Reply.COUNTER: _("Counter-offer"),
    Reply.ACCEPT: _("Offer accepted"),
    Reply.DECLINE: _("Offer declined"),
    Reply.WITHDRAW: _("Offer withdrawn"),
    Reply.LAPSE: _("Offer lapsed"),
}
REPLIES: dict[Reply, Text] = {
    Reply.ACCEPT: _("Accept the offer"),
    Reply.COUNTER: _("Make a counter-offer"),
    Reply.DECLINE: _("Decline the offer"),
    Reply.WITHDRAW: _("Withdraw the offer"),
}
CONTRACTS: dict[ContractState, tuple[Text, str]] = {
    ContractState.AWAITED: (_("Contract awaited"), "info"),
    ContractState.BROUGHT: (_("Awaiting registration"), "info"),
    ContractState.REGISTERED: (_("Contract registered"), "good"),
}


def status_of(order: OrderView) -> tuple[Text, str]:
    if order.ending is None and order.stop_state in (StopState.WAITING, StopState.SET_OFF):
        return _("Waiting for its stop"), "info"
    return _ENDINGS[order.ending]


REPO_SIDES: dict[OrderSide, Text] = {OrderSide.BUY: _("Lend money"), OrderSide.SELL: _("Borrow money")}
