"""A subject, such as `auction:12`, lets a hold, notice or deadline point at a record of a higher package."""

import re
from enum import StrEnum


class Subject(StrEnum):
    """The kinds. Their values are stored, so none may change."""

    ACCOUNT = "account"
    AGREEMENT = "agreement"
    ALERT = "alert"
    APPLICATION = "application"
    AUCTION = "auction"
    BLOCK = "block"
    CALENDAR = "calendar"
    CASE = "case"
    CLOCK = "clock"
    COMMISSION = "commission"
    CONTRACT = "contract"
    CURE = "cure"
    DEAL = "deal"
    DEBT = "debt"
    DEFAULTER = "defaulter"
    DERIVATIVE = "derivative"
    DOCUMENT = "document"
    DUTIES = "duties"
    ENTRY = "entry"
    ESCROW = "escrow"
    FEE_REFUND = "fee-refund"
    FILING = "filing"
    HALT = "halt"
    IMPORT = "import"
    INCIDENT = "incident"
    INSTRUCTION = "instruction"
    INSTRUMENT = "instrument"
    INVOICE = "invoice"
    LEGAL = "legal"
    MAKER = "maker"
    MARGIN = "margin"
    MARGIN_CALL = "margin-call"
    MARGIN_DAY = "margin-day"
    MARKET = "market"
    MEMBER = "member"
    MONEY_MOVE = "money-move"
    NEGOTIATION = "negotiation"
    NETTING = "netting"
    ORDER = "order"
    ORDERS = "orders"
    PAPERS = "papers"
    PAPER_STORE = "paper-store"
    PAYOUT = "payout"
    PERFORMANCE = "performance"
    PLACEMENT = "placement"
    PLACEMENT_REQUEST = "placement-request"
    PLAN = "plan"
    PLEDGE = "pledge"
    POSITIONS = "positions"
    PROCEEDING = "proceeding"
    PURCHASE = "purchase"
    RECEIPT = "receipt"
    RECEIPT_REQUEST = "receipt-request"
    REPO = "repo"
    REPO_ORDER = "repo-order"
    RESTRICTION = "restriction"
    RESULTS = "results"
    RULEBOOK = "rulebook"
    SEARCH = "search"
    SECURITY = "security"
    SECURITY_PLEDGE = "security-pledge"
    SESSION = "session"
    SETTLEMENT = "settlement"
    SETTLEMENT_ANSWER = "settlement-answer"
    SETTLEMENT_COMPARISON = "settlement-comparison"
    STATEMENT = "statement"
    STATE_PURCHASE = "state-purchase"
    STATE_REQUEST = "state-request"
    TRANSFER = "transfer"
    VOICE = "voice"
    WEBHOOK = "webhook"
    WITHDRAWAL = "withdrawal"

    @property
    def prefix(self) -> str:
        return f"{self}:"

    def of(self, key: object) -> str:
        return f"{self._value_}:{key}"

    def id_in(self, subject: str) -> int | None:
        """None if it is of another kind."""
        kind, _colon, key = subject.partition(":")
        return int(key) if kind == self else None


_LETTERS: dict[str, str] = {
    Subject.AUCTION: "A",
    Subject.PURCHASE: "PU",
    Subject.DEAL: "D",
    Subject.TRANSFER: "T",
    Subject.ORDER: "O",
    Subject.NEGOTIATION: "N",
    Subject.SESSION: "S",
    Subject.VOICE: "V",
    Subject.PERFORMANCE: "D",
    Subject.ESCROW: "D",
    Subject.STATEMENT: "BS",
    Subject.ENTRY: "BE",
    Subject.WITHDRAWAL: "W",
    Subject.INVOICE: "I",
    Subject.RECEIPT: "WR",
    Subject.CONTRACT: "D",
    Subject.FILING: "RR",
    Subject.PLACEMENT: "PL",
    Subject.BLOCK: "BL",
    Subject.REPO: "R",
    Subject.REPO_ORDER: "RO",
    Subject.NETTING: "NS",
    Subject.SECURITY_PLEDGE: "SP",
    Subject.APPLICATION: "MA",
    Subject.CASE: "C",
    Subject.PROCEEDING: "DP",
    Subject.MAKER: "MM",
    Subject.ALERT: "AL",
    Subject.INCIDENT: "IN",
    Subject.PLEDGE: "P",
    Subject.SETTLEMENT: "SI",
    Subject.SEARCH: "SS",
    Subject.MONEY_MOVE: "MV",
    Subject.WEBHOOK: "WH",
    Subject.LEGAL: "LD",
    Subject.AGREEMENT: "SA",
    Subject.STATE_PURCHASE: "ST",
    Subject.STATE_REQUEST: "SR",
    Subject.PLACEMENT_REQUEST: "PR",
}


def number_of(subject: str) -> str:
    """What people call it: `auction:12` is A-000012."""
    kind, _colon, key = subject.partition(":")
    return f"{_LETTERS[kind]}-{key:0>6}" if kind in _LETTERS else key


def numbered(kind: str, typed: str) -> int:
    """The id that a typed number such as `a-12` stands for; 0, which no record has, if it is not one."""
    found = re.fullmatch(rf"(?:{_LETTERS[kind]}-?)?([0-9]{{1,12}})", typed.strip().upper())
    return int(found[1]) if found else 0
