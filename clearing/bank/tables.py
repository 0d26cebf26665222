from datetime import date, datetime
from enum import StrEnum
from typing import ClassVar

from sqlalchemy import Index, UniqueConstraint
from sqlmodel import Field

import core.store.files  # noqa: F401  The table that these refer to.
from clearing.bank.formats.values import Format
from core.base.subjects import Subject
from core.store.columns import Record, Sealed, big, instant, one_of, refers


class StatementState(StrEnum):
    UNMAPPED = "unmapped"
    """A table that waits for an officer to say what its columns mean."""
    PREVIEW = "preview"
    POSTING = "posting"
    POSTED = "posted"
    DISCARDED = "discarded"
    REPLACED = "replaced"
    """Its file was read again by a mapping, as a new statement."""


class EntryState(StrEnum):
    BOOKED = "booked"
    """To a member's or a client's account."""
    WAITING = "waiting"
    WITHDRAWAL = "withdrawal"
    """It paid a withdrawal, or brought one back."""
    OWN = "own"
    SENT_BACK = "sent_back"
    REVERSED = "reversed"
    """Either of an entry and the bank's reversal of it."""
    VOID = "void"


class Basis(StrEnum):
    """Why an entry is where it is."""

    CODE = "code"
    PAYER = "payer"
    WITHDRAWAL = "withdrawal"
    REVERSAL = "reversal"
    OFFICER = "officer"
    UNKNOWN_PAYER = "unknown_payer"
    SEVERAL_CODES = "several_codes"
    SEVERAL_ACCOUNTS = "several_accounts"
    UNKNOWN_PAYMENT = "unknown_payment"
    UNKNOWN_REVERSAL = "unknown_reversal"
    MAY_REPEAT = "may_repeat"
    BATCH = "batch"
    FUTURE = "future"
    SPENT = "spent"
    NOT_SENT_BACK = "not_sent_back"


class Decision(StrEnum):
    ASSIGN = "assign"
    UNASSIGN = "unassign"
    SEND_BACK = "send_back"
    OWN = "own"
    CLOSE_WITHDRAWAL = "close_withdrawal"
    VOID = "void"


class WithdrawalState(StrEnum):
    REQUESTED = "requested"
    APPROVED = "approved"
    EXPORTED = "exported"
    PAID = "paid"
    REFUSED = "refused"
    CANCELLED = "cancelled"
    REJECTED = "rejected"
    """The bank would not pay."""
    RETURNED = "returned"
    """The bank paid, and the money came back."""


class BankAccount(Record, table=True):
    """The exchange's own, at its bank."""

    __tablename__ = "bank_account"
    watched = True

    iban: str = Field(unique=True)
    bank: str
    bic: str
    in_use: bool
    kbe: str | None = None
    knp: str | None = None
    """For a payment order whose payee has none on record."""


class BankStatement(Sealed, table=True):
    """One uploaded file."""

    __tablename__ = "bank_statement"
    unsealed: ClassVar[frozenset[str]] = frozenset({"state", "turn", "sweep", "position", "repeats"})

    at: datetime = instant()
    user_id: int = refers("users")
    name: str
    file_id: int = refers("stored_file")
    """The original, gzipped."""
    format: Format = one_of(Format)
    warnings: str
    count: int
    in_minor: int = big()
    out_minor: int = big()
    state: StatementState = one_of(StatementState, index=True)
    turn: int = big(default=0)
    """Statements are posted one after another, in this order."""
    sweep: int = 0
    position: int = 0
    """How far posting has come: which sweep over the lines, and which line in it."""
    repeats: int = 0
    iban: str | None = None
    """The account that was chosen for it at the upload."""
    layout_key: str | None = None
    mapping: str | None = None
    """As JSON: what an officer confirmed with it, for every table of that layout."""


class StatementPeriod(Sealed, table=True):
    __tablename__ = "bank_period"
    __table_args__ = (Index("ix_bank_period_last_day", "bank_account_id", "last_day"),)

    statement_id: int = refers("bank_statement", index=True)
    bank_account_id: int = refers("bank_account")
    first_day: date
    last_day: date
    opening_minor: int | None = big()
    closing_minor: int | None = big()


class StatementPart(Sealed, table=True):
    """As many packed lines as one short command can post."""

    __tablename__ = "bank_statement_part"
    __table_args__ = (UniqueConstraint("statement_id", "number"),)
    unsealed: ClassVar[frozenset[str]] = frozenset({"findings"})

    statement_id: int = refers("bank_statement")
    number: int
    content: bytes
    findings: str


class PaymentBatch(Sealed, table=True):
    __tablename__ = "payment_batch"

    at: datetime = instant()
    user_id: int = refers("users")
    bank_account_id: int = refers("bank_account")
    count: int
    total_minor: int = big()
    one_c_file_id: int = refers("stored_file")
    pain001_file_id: int = refers("stored_file")


class Withdrawal(Sealed, table=True):
    __tablename__ = "withdrawal"
    unsealed: ClassVar[frozenset[str]] = frozenset({"state", "batch_id", "payee_bic", "payee_kbe", "knp"})

    at: datetime = instant()
    user_id: int = refers("users")
    account_id: int = refers("account", index=True)
    amount_minor: int = big()
    payee: str
    payee_tax_id: str
    payee_iban: str
    payee_bank: str
    hold_id: int = big()
    entry_id: int | None = big()
    """The unmatched payment that it sends back."""
    state: WithdrawalState = one_of(WithdrawalState, index=True)
    batch_id: int | None = refers("payment_batch", default=None)
    payee_bic: str | None = None
    payee_kbe: str | None = None
    knp: str | None = None

    @property
    def subject(self) -> str:
        return Subject.WITHDRAWAL.of(self.id)


class WithdrawalStep(Sealed, table=True):
    __tablename__ = "withdrawal_step"

    withdrawal_id: int = refers("withdrawal", index=True)
    at: datetime = instant()
    user_id: int | None = refers("users")
    state: WithdrawalState = one_of(WithdrawalState)
    reason: str


class BankEntry(Sealed, table=True):
    """One booking at the bank, however many files have told of it. What the bank said never changes."""

    __tablename__ = "bank_entry"
    __table_args__ = (
        Index("ix_bank_entry_likeness", "bank_account_id", "amount_minor", "day", "seen_in_turn"),
        Index("ix_bank_entry_statement", "statement_id", "account_id"),
        Index("ix_bank_entry_holder", "account_id", "day"),
    )
    unsealed: ClassVar[frozenset[str]] = frozenset(
        {"state", "basis", "account_id", "debtor_id", "withdrawal_id", "seen_in_turn"}
    )

    statement_id: int = refers("bank_statement")
    bank_account_id: int = refers("bank_account")
    line: int
    day: date
    amount_minor: int = big()
    purpose: str
    reference: str
    document: str
    counterparty: str
    counterparty_tax_id: str
    counterparty_account: str
    is_reversal: bool
    shape: str
    exact_key: int = big(index=True)
    number_key: int | None = big(index=True)
    """These three are explained at `Line`."""
    related_id: int | None = big()
    """The entry that it reverses, or may repeat."""
    state: EntryState = one_of(EntryState, index=True)
    basis: Basis = one_of(Basis)
    account_id: int | None = refers("account")
    """Where the ledger has it; null if nowhere, as with money out that waits."""
    debtor_id: int | None = refers("account")
    """Who has spent the money that it waits for."""
    withdrawal_id: int | None = refers("withdrawal")
    seen_in_turn: int = big()
    """Of the last statement that held it. No statement can hold it twice."""


class EntryDecision(Sealed, table=True):
    __tablename__ = "bank_entry_decision"

    entry_id: int = refers("bank_entry", index=True)
    at: datetime = instant()
    user_id: int = refers("users")
    decision: Decision = one_of(Decision)
    account_id: int | None = refers("account")
    reason: str
    carried_out: bool
    """False if the money had been spent."""
