"""The initiator's side before the announcement: drafting, filing and repeating a request (PRO-1)."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from msgspec import Struct
from sqlmodel import select

from auctions.procurement import deposits, timetable
from auctions.procurement.moves import Moved, check_move, make_move, tell, tell_all, tell_operators
from auctions.procurement.procedure import MARKET, Procedure, procedure_of, rules_of
from auctions.procurement.states import REPEATABLE, Ending, Move, State
from auctions.procurement.tables import Attachment, AttachmentKind, Auction, TermsRevision
from auctions.procurement.terms import SAME_IN_STORE, Security, Terms, checked_columns
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY, QUANTITY, RATE
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import trading_party
from core.reference.members.restrictions import require_unrestricted
from core.reference.terms.figures import checked_settlement
from core.store import files
from core.store.command import Command
from core.store.files import Upload

DRAFTERS = (Role.CLIENT, Role.TRADER)


class NewAttachment(Struct):
    kind: AttachmentKind
    file: Upload


class LawfulDates(Struct):
    earliest: date
    """If the request is filed and announced today."""
    safe: date
    """If it is filed today and the exchange takes all its time to decide."""


def lawful_dates(context: Context) -> LawfulDates:
    rules = rules_of(context.reference.in_force(MARKET, context.today))
    calendar, today = context.calendar, context.today
    return LawfulDates(
        timetable.earliest_day(calendar, rules, today), timetable.safe_day(calendar, rules, today)
    )


def terms_of(row: TermsRevision) -> Terms:
    return Terms(
        quantity=QUANTITY.trimmed(row.quantity_units),
        start_price=MONEY.decimal(row.start_minor),
        deposit=MONEY.decimal(row.deposit_minor) if row.deposit_minor else None,
        step=MONEY.decimal(row.step_minor) if row.step_minor else None,
        settlement=row.settlement,
        vat_percent=None if row.vat_rate_units is None else RATE.trimmed(row.vat_rate_units),
        net_of_vat=bool(row.net_of_vat),
        **{name: getattr(row, name) for name in SAME_IN_STORE},
    )


class DraftRequest(Command[Moved]):
    """A trader names the `account` that it drafts for."""

    caption = _("New request")
    roles = DRAFTERS
    confidential = True

    terms: Terms
    account: str | None = None
    attachments: Sequence[NewAttachment] = ()

    def run(self, tx: Transaction) -> Moved:
        procedure = _new_draft(tx, trading_party(tx, self.account).account.id)
        return _revise(tx, procedure, self.terms, [], self.attachments)


class EditRequest(Command[Moved]):
    caption = _("Edit the draft")
    roles = DRAFTERS
    confidential = True

    auction_id: int
    terms: Terms
    attachments: Sequence[NewAttachment] = ()
    removed_files: Sequence[int] = ()

    def run(self, tx: Transaction) -> Moved:
        procedure = _own_draft(tx, self.auction_id, Move.EDIT)
        kept = [old for old in procedure.attachments() if old.file_id not in self.removed_files]
        return _revise(tx, procedure, self.terms, kept, self.attachments)


class DiscardRequest(Command[Moved]):
    caption = _("Discard the draft")
    roles = DRAFTERS

    auction_id: int

    def run(self, tx: Transaction) -> Moved:
        return make_move(tx, _own_draft(tx, self.auction_id, Move.DISCARD), Move.DISCARD)


class FileRequest(Command[Moved]):
    """With `revision`, it is refused if the draft has changed since the broker read it."""

    caption = _("File the request")
    roles = (Role.TRADER,)

    auction_id: int
    revision: int | None = None

    def run(self, tx: Transaction) -> Moved:
        procedure = _own_draft(tx, self.auction_id, Move.FILE)
        auction = procedure.auction
        if self.revision not in (None, auction.terms_id):
            raise conflict(
                "draft_changed", _("The draft has changed. Read it again before filing."), rule="PRO-1"
            )
        return _file(tx, procedure)


def _file(tx: Transaction, procedure: Procedure) -> Moved:
    auction = procedure.auction
    require_unrestricted(tx, procedure.initiator.member.id, MARKET)
    auction.rulebook_id = tx.reference.in_force(MARKET, tx.today).id
    checked_settlement(procedure.terms.settlement, procedure.rulebook)
    timetable.check_day(tx.calendar, procedure.terms.day, lawful_dates(tx).earliest)
    if procedure.terms.security is Security.DEPOSIT:
        deposits.take(tx, procedure, auction.account_id)
    auction.decision_due_at = tx.calendar.end_of(
        timetable.decision_day(tx.calendar, procedure.rules, tx.today)
    )
    text = _("The request is filed. The exchange decides before {moment}.", moment=auction.decision_due_at)
    tell_operators(tx, procedure, text)
    tell(tx, procedure, [procedure.initiator], text)
    return make_move(tx, procedure, Move.FILE)


def file_lot(
    tx: Transaction,
    purchase_id: int,
    account_id: int,
    terms: Terms,
    attached: Sequence[tuple[AttachmentKind, int]],
) -> Procedure:
    """A purchase's lot is drafted and filed at once, with files that are stored already."""
    procedure = _new_draft(tx, account_id)
    procedure.auction.purchase_id = purchase_id
    _revise(
        tx,
        procedure,
        terms,
        [Attachment(terms_id=0, file_id=file_id, kind=kind) for kind, file_id in attached],
        (),
    )
    _file(tx, procedure)
    return procedure


class WithdrawRequest(Command[Moved]):
    """Until bidding opens. The reason is published, and `RepeatRequest` drafts its replacement (TND-7)."""

    caption = _("Withdraw the request")
    roles = (Role.TRADER,)

    auction_id: int
    reason: str

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_initiator()
        return withdraw(tx, procedure, inputs.paragraph(self.reason, "reason"))


def withdraw(tx: Transaction, procedure: Procedure, reason: str) -> Moved:
    check_move(procedure, Move.WITHDRAW, "TND-7")
    if procedure.bids():
        raise conflict(
            "bidding_begun", _("Bidding has opened, so the request can no longer be withdrawn."), rule="TND-7"
        )
    procedure.auction.ending = Ending.WITHDRAWN
    tell_all(tx, procedure, _("The initiator has withdrawn the request: {reason}", reason=reason))
    return make_move(tx, procedure, Move.WITHDRAW, reason)


class RepeatRequest(Command[Moved]):
    """A new draft with the old terms and attachments, and a new date (PRO-14)."""

    caption = _("Repeat the auction")
    roles = DRAFTERS

    auction_id: int

    def run(self, tx: Transaction) -> Moved:
        old = procedure_of(tx, self.auction_id)
        old.require_initiator()
        old.require_alone()
        old.require_state(*REPEATABLE, rule="PRO-14")
        if (repeat := repeat_of(old)) is not None:
            text = _("This auction is already repeated as {number}.", number=repeat.number)
            raise conflict("already_repeated", text, rule="PRO-14")
        procedure = _new_draft(tx, old.auction.account_id)
        procedure.auction.repeats_id = old.auction.id
        terms = terms_of(old.terms)
        terms.day = lawful_dates(tx).safe
        return _revise(tx, procedure, terms, old.attachments(), ())


def repeat_of(procedure: Procedure) -> Procedure | None:
    query = select(Auction).where(
        Auction.repeats_id == procedure.auction.id, Auction.state != State.DISCARDED
    )
    repeat = procedure.context.session.exec(query).first()
    return Procedure(procedure.context, repeat) if repeat else None


def _new_draft(tx: Transaction, account_id: int) -> Procedure:
    rulebook_id = tx.reference.in_force(MARKET, tx.today).id
    return Procedure(tx, tx.add(Auction(account_id=account_id, state=State.DRAFT, rulebook_id=rulebook_id)))


def _own_draft(tx: Transaction, auction_id: int, move: Move) -> Procedure:
    procedure = procedure_of(tx, auction_id)
    procedure.require_initiator()
    check_move(procedure, move, "PRO-1")
    return procedure


def _revise(
    tx: Transaction,
    procedure: Procedure,
    terms: Terms,
    kept: list[Attachment],
    added: Sequence[NewAttachment],
) -> Moved:
    columns = checked_columns(terms, tx.reference.in_force(MARKET, tx.today).rules) | _parties(procedure)
    timetable.check_day(tx.calendar, inputs.coming_day(terms.day, "day", tx.today), lawful_dates(tx).earliest)
    files.check_count(len(kept) + len(added), "attachments")
    attached = [(old.kind, old.file_id) for old in kept]
    attached += [(new.kind, files.store_file(tx, new.file, "attachments").id) for new in added]
    revision = TermsRevision(auction_id=procedure.auction.id, **columns)
    _check_papers(revision, {kind for kind, _file_id in attached})
    procedure.terms = tx.add(revision)
    procedure.auction.terms_id = revision.id
    for kind, file_id in attached:
        tx.add(Attachment(terms_id=revision.id, file_id=file_id, kind=kind))
    tell(tx, procedure, [procedure.initiator], _("A draft request is ready for the broker to file."))
    return make_move(tx, procedure, Move.EDIT)


def _parties(procedure: Procedure) -> dict[str, Any]:
    company = procedure.initiator.company
    if not company.iban:
        text = _("A request states the initiator's bank details. Ask the broker's administrator to add them.")
        raise conflict("no_bank_details", text, rule="PRO-1")
    return {
        "initiator_name": company.name,
        "initiator_address": company.address,
        "initiator_iban": company.iban,
        "initiator_bank": company.bank,
        "broker_name": procedure.initiator.member.name,
    }


def _check_papers(terms: TermsRevision, attached: set[AttachmentKind]) -> None:
    if not terms.contract and AttachmentKind.CONTRACT not in attached:
        text = _("Attach the draft contract, or write its main terms here.")
        raise Refusal("required", text, rule="PRO-1", field="contract")
    if terms.security in (Security.LETTER, Security.GUARANTEE) and AttachmentKind.SECURITY not in attached:
        text = _("Attach the letter of commitment or the guarantee.")
        raise Refusal("required", text, rule="PRO-8", field="security")
