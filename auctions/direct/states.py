"""The life of a negotiation (DIR-1)."""

from enum import StrEnum


class NegotiationState(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class Reply(StrEnum):
    OFFER = "offer"
    COUNTER = "counter"
    ACCEPT = "accept"
    DECLINE = "decline"
    WITHDRAW = "withdraw"
    LAPSE = "lapse"


class By(StrEnum):
    """Whose move it is, as seen from the latest terms."""

    AUTHOR = "author"
    ADDRESSEE = "addressee"
    EXCHANGE = "exchange"


MOVES: dict[Reply, tuple[By, NegotiationState]] = {
    Reply.OFFER: (By.AUTHOR, NegotiationState.OPEN),
    Reply.COUNTER: (By.ADDRESSEE, NegotiationState.OPEN),
    Reply.ACCEPT: (By.ADDRESSEE, NegotiationState.ACCEPTED),
    Reply.DECLINE: (By.ADDRESSEE, NegotiationState.DECLINED),
    Reply.WITHDRAW: (By.AUTHOR, NegotiationState.WITHDRAWN),
    Reply.LAPSE: (By.EXCHANGE, NegotiationState.LAPSED),
}
"""Who may make each move in an open negotiation, and where it leads. An ended one has no moves."""
