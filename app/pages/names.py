"""What the pages call things."""

from typing import Protocol

from auctions.procurement.applications import GROUND_NAMES
from auctions.procurement.bidding import Direction
from auctions.procurement.queries.duties import Action
from auctions.procurement.states import ENDING_NAMES, STATE_NAMES, Move, State, has_ended
from auctions.procurement.tables import AttachmentKind, DepositState, RefusalGround, Standing
from auctions.procurement.terms import SECURITY_NAMES, Visibility
from clearing.deals import REGIME_NAMES, Side
from clearing.periods import TRANSFER_NAMES
from core.base.access import Mode
from core.base.subjects import number_of
from core.base.text import Text, _
from core.reference.members.tables import MemberKind
from core.reference.members.users import ROLE_NAMES
from core.reference.rulebooks.names import market_name as market_name
from core.reference.rulebooks.schema import ExtensionRules
from reporting.corrections.changes import ChangeKind

STATES = STATE_NAMES
ENDINGS = ENDING_NAMES
REGIMES = REGIME_NAMES
GROUNDS: dict[RefusalGround, Text] = GROUND_NAMES

ROLES = ROLE_NAMES
MODES: dict[Mode, Text] = {Mode.TRADE: _("May act"), Mode.VIEW: _("View only")}
MEMBER_KINDS: dict[MemberKind, Text] = {MemberKind.BROKER: _("Broker"), MemberKind.DEALER: _("Dealer")}
SIDES: dict[Side, Text] = {Side.BUYER: _("Buyer"), Side.SELLER: _("Seller")}
TRANSFERS = TRANSFER_NAMES

DIRECTIONS: dict[Direction, Text] = {
    Direction.DESCENDING: _("Purchase: the lowest price wins"),
    Direction.ASCENDING: _("Sale: the highest price wins"),
}
PURPOSES: dict[Direction, Text] = {Direction.DESCENDING: _("Purchase"), Direction.ASCENDING: _("Sale")}
VISIBILITIES: dict[Visibility, Text] = {
    Visibility.BEST_PRICE: _("The best price only"),
    Visibility.NAMES: _("Prices and names"),
    Visibility.SEALED: _("Nothing: sealed bids"),
}
SECURITIES = SECURITY_NAMES
ATTACHMENTS: dict[AttachmentKind, Text] = {
    AttachmentKind.CONTRACT: _("Draft contract"),
    AttachmentKind.SECURITY: _("Letter of commitment or guarantee"),
    AttachmentKind.OTHER: _("Other files"),
}
STANDINGS: dict[Standing, Text] = {
    Standing.PENDING: _("Awaiting a decision"),
    Standing.ADMITTED: _("Admitted"),
    Standing.REFUSED: _("Not admitted"),
    Standing.WITHDRAWN: _("Withdrawn"),
}
FATES: dict[DepositState, Text] = {
    DepositState.HELD: _("Deposit held"),
    DepositState.RELEASED: _("Deposit released"),
    DepositState.KEPT_FOR_DEAL: _("Deposit kept for the deal"),
    DepositState.FORFEITED: _("Forfeited deposit"),
}
NOTABLES: dict[Move, Text] = {
    Move.REFUSE: _("The request was refused"),
    Move.POSTPONE: _("The auction was postponed"),
    Move.CANCEL: _("The auction was cancelled"),
    Move.INTERRUPT: _("An outage interrupted the auction"),
    Move.RESUME: _("The lost time was given back"),
    Move.WITHDRAW: _("The initiator withdrew the request"),
    Move.DELAY: _("The deadlines moved because of a complaint"),
}
STAGES: dict[State, tuple[Text, Text]] = {
    State.DRAFT: (_("Request"), _("The initiator and its broker")),
    State.FILED: (_("Decision"), _("The exchange")),
    State.ANNOUNCED: (_("Applications"), _("Participants and the initiator")),
    State.LISTED: (_("Preparation"), _("Participants' brokers")),
    State.BIDDING: (_("Bidding"), _("Participants' brokers")),
    State.REVIEW: (_("Review of bids"), _("The initiator")),
    State.ACCEPTANCE: (_("Acceptance and reports"), _("The initiator's broker")),
}
"""What happens in each stage, and who acts."""

ACTIONS: dict[Action, tuple[Text, str]] = {
    Action.EDIT: (_("Edit the draft"), "/edit"),
    Action.DISCARD: (_("Discard the draft"), "/discard"),
    Action.FILE: (_("File the request"), "/file"),
    Action.ANNOUNCE: (_("Announce the auction"), "/announce"),
    Action.REFUSE: (_("Refuse the request"), "/refuse"),
    Action.ASK: (_("Ask a question"), "/ask"),
    Action.ANSWER: (_("Answer the questions"), "#questions"),
    Action.APPLY: (_("Apply to take part"), "/apply"),
    Action.ADD_PAPERS: (_("Add papers"), "/papers"),
    Action.WITHDRAW: (_("Withdraw the application"), "/withdraw"),
    Action.QUALIFY: (_("Decide on the applications"), "#applications"),
    Action.FILE_LIST: (_("File the admitted list"), "/list"),
    Action.DEPOSIT: (_("Place the deposit"), "/deposit"),
    Action.BID: (_("Place a bid"), "/room"),
    Action.ACCEPT: (_("Accept the winning bid"), "/accept"),
    Action.POSTPONE: (_("Postpone the auction"), "/postpone"),
    Action.RESUME: (_("Give the lost time back"), "/resume"),
    Action.CANCEL: (_("Cancel the auction"), "/cancel"),
    Action.REPEAT: (_("Repeat the auction"), "/repeat"),
    Action.WITHDRAW_REQUEST: (_("Withdraw the request"), "/withdraw-request"),
}
"""Each with where it is done, under the auction's page."""

LEADING_ACTIONS = frozenset(ACTIONS) - {
    Action.ASK,
    Action.WITHDRAW_REQUEST,
    Action.ADD_PAPERS,
    Action.POSTPONE,
    Action.CANCEL,
}
"""Those that bring an auction on, and so get the prominent button."""


class _Staged(Protocol):
    state: State
    interrupted: bool


_TONES = {State.BIDDING: "live", State.CONCLUDED: "good", State.DRAFT: "quiet", State.DISCARDED: "quiet"}


def stage_of(auction: _Staged) -> Text:
    return _("Interrupted") if auction.interrupted else STATES[auction.state]


def tone_of(auction: _Staged) -> str:
    """The class that colours an auction's stage."""
    if auction.interrupted:
        return "warn"
    return _TONES.get(auction.state, "bad" if has_ended(auction.state) else "info")


def extension_of(rules: ExtensionRules, visibility: Visibility | None = None) -> Text:
    if visibility is Visibility.SEALED:
        return _(
            "A bid that improves on the bidder's own in the last {window} min adds {added} min. "
            "Most extensions: {most}.",
            window=rules.window_minutes,
            added=rules.added_minutes,
            most=rules.most,
        )
    return _(
        "A new best price in the last {window} min adds {added} min. Most extensions: {most}.",
        window=rules.window_minutes,
        added=rules.added_minutes,
        most=rules.most,
    )


def hold_name(backs: str) -> Text | str:
    number = number_of(backs)
    known = {
        "orders": _("Open orders"),
        "margin": _("Margin or cover for {number}", number=number),
        "fund": _("Guarantee fund"),
        "session": _("Fees of the session"),
        "deal": _("Collateral for {number}", number=number),
        "auction": _("Deposit for {number}", number=number),
        "placement": _("Bids in {number}", number=number),
        "escrow": _("Payment for {number}", number=number),
        "withdrawal": _("Withdrawal {number}", number=number),
    }
    return known.get(backs.partition(":")[0], number)


CHANGES = {
    ChangeKind.ANNULLED: _("Annulled"),
    ChangeKind.CORRECTED: _("Corrected"),
    ChangeKind.REPLACED: _("Replaced by a newer version"),
}


def account_label(country: str) -> Text:
    return _("Bank account") if country == "KG" else _("IBAN")
