"""Receipts come into custody and leave it: a holder asks, and a clearing officer decides."""

import unicodedata
from decimal import Decimal

from sqlmodel import select

from clearing import ledger
from clearing.receipts.holders import HOLDERS, OFFICERS, acting_party, held_receipt, tell, tell_officers
from clearing.receipts.tables import Purpose, Receipt, ReceiptKind, ReceiptRequest, RequestState
from clearing.tables import TransferKind
from core.base import inputs
from core.base.money import QUANTITY
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import commodity_by_code
from core.reference.instruments.tables import Specification
from core.reference.members.parties import party_of
from core.store import files
from core.store.command import Command, Created
from core.store.files import Upload

MOST_WAITING = 50
"""Requests of one account."""

_DESCRIPTION = {"kind", "warehouse", "warehouse_number", "instrument_id", "goods", "unit"}


class RequestDeposit(Command[Created]):
    """Names a listed instrument, or else the goods and their unit."""

    caption = _("Deposit a warehouse receipt")
    roles = HOLDERS

    kind: ReceiptKind
    warehouse: str
    warehouse_number: str
    quantity: Decimal
    scan: Upload
    instrument: str | None = None
    goods: str = ""
    unit: str = ""
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        party, (instrument_id, goods, unit) = acting_party(tx, self.account), self._goods(tx)
        warehouse = inputs.line(self.warehouse, "warehouse")
        number = inputs.line(self.warehouse_number, "warehouse_number", longest=60)
        paper = _paper(warehouse, number)
        _check_not_in_custody(tx, paper)
        # Another account's request is no bar, or anybody could keep the true holder out.
        if any(one.paper == paper for one in _waiting(tx, party.account.id)):
            text = _("A request for this receipt is already waiting.")
            raise conflict("already_requested", text, rule="DER-1", field="warehouse_number")
        request = ReceiptRequest(
            purpose=Purpose.DEPOSIT,
            account_id=party.account.id,
            kind=self.kind,
            warehouse=warehouse,
            warehouse_number=number,
            paper=paper,
            instrument_id=instrument_id,
            goods=goods,
            unit=unit,
            quantity_units=QUANTITY.positive_units(self.quantity, "quantity"),
            scan_id=files.store_file(tx, self.scan, "scan").id,
        )
        return _ask(tx, request)

    def _goods(self, tx: Transaction) -> tuple[int | None, str, str]:
        if not self.instrument:
            return None, inputs.line(self.goods, "goods"), inputs.line(self.unit, "unit", longest=20)
        instrument = commodity_by_code(tx, self.instrument, "instrument")
        specification = tx.get(Specification, instrument.specification_id)
        return instrument.id, specification.name, specification.unit


class RequestRedemption(Command[Created]):
    """The quantity is held until the request is decided."""

    caption = _("Take the goods out")
    roles = HOLDERS

    receipt_id: int
    quantity: Decimal
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        account_id = acting_party(tx, self.account).account.id
        receipt = held_receipt(tx, account_id, self.receipt_id)
        units = QUANTITY.positive_units(self.quantity, "quantity")
        ledger.change_pool(tx, account_id, receipt.asset, receipt.asset, units)
        request = ReceiptRequest(
            purpose=Purpose.REDEMPTION,
            account_id=account_id,
            paper=_paper(receipt.warehouse, receipt.warehouse_number),
            quantity_units=units,
            receipt_id=receipt.id,
            **{name: getattr(receipt, name) for name in _DESCRIPTION},
        )
        return _ask(tx, request)


class GrantReceiptRequest(Command[Created]):
    """The warehouse has vouched for the receipt, or has given the goods out. Returns the receipt's id."""

    caption = _("Confirm the request")
    roles = OFFICERS

    request_id: int
    note: str = ""

    def run(self, tx: Transaction) -> Created:
        request, outside = tx.get(ReceiptRequest, self.request_id), tx.memory(ledger.Ledger).bank_account_id
        _close(tx, request, RequestState.DONE, inputs.paragraph(self.note, "note", optional=True))
        if request.receipt_id is None:
            _check_not_in_custody(tx, request.paper)
            described = {name: getattr(request, name) for name in _DESCRIPTION}
            receipt = tx.add(Receipt(deposited_at=tx.now, quantity_units=request.quantity_units, **described))
            request.receipt_id = receipt.id
            way, kind = (outside, request.account_id), TransferKind.DEPOSIT
            text = _("The warehouse receipt is in custody.")
        else:
            receipt = tx.get(Receipt, request.receipt_id)
            way, kind = (request.account_id, outside), TransferKind.REDEMPTION
            text = _("The goods are given out.")
        ledger.transfer(tx, *way, receipt.asset, request.quantity_units, kind, subject=receipt.asset)
        tell(tx, [request.account_id], receipt.asset, receipt.goods, text)
        return Created(receipt.id)


class RefuseReceiptRequest(Command[None]):
    caption = _("Refuse the request")
    roles = OFFICERS

    request_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        request, reason = tx.get(ReceiptRequest, self.request_id), inputs.paragraph(self.reason, "reason")
        _close(tx, request, RequestState.REFUSED, reason)
        text = _("The request is refused: {reason}", reason=reason)
        tell(tx, [request.account_id], Subject.RECEIPT_REQUEST.of(request.id), request.goods, text)


class WithdrawReceiptRequest(Command[None]):
    """Of a deposit only: goods that were asked for may already be on their way out."""

    caption = _("Take the request back")
    roles = HOLDERS

    request_id: int

    def run(self, tx: Transaction) -> None:
        request = visible_request(tx, self.request_id)
        if request.purpose is Purpose.REDEMPTION:
            text = _("The warehouse may have given the goods out. Ask a clearing officer to refuse it.")
            raise conflict("officer_decides", text, rule="DER-1")
        _close(tx, request, RequestState.WITHDRAWN, "")


def visible_request(context: Context, request_id: int) -> ReceiptRequest:
    request = context.get(ReceiptRequest, request_id)
    if not (context.actor.is_staff or party_of(context, request.account_id).is_own(context.actor)):
        raise not_found()
    return request


def _paper(warehouse: str, number: str) -> str:
    name, number = (unicodedata.normalize("NFKC", part).casefold() for part in (warehouse, number))
    name, number = ("".join(filter(str.isalnum, part)) for part in (name, number))
    return f"{name}/{number}"


def _check_not_in_custody(tx: Transaction, paper: str) -> None:
    books = tx.memory(ledger.Ledger)
    earlier = select(Receipt).join(ReceiptRequest).where(ReceiptRequest.paper == paper)
    if any(books.free_units(books.bank_account_id, one.asset) for one in tx.session.exec(earlier)):
        text = _("This warehouse's receipt with this number is already in custody.")
        raise conflict("already_in_custody", text, rule="DER-1", field="warehouse_number")


def _waiting(tx: Transaction, account_id: int) -> list[ReceiptRequest]:
    own = (ReceiptRequest.account_id == account_id, ReceiptRequest.state == RequestState.WAITING)
    return list(tx.session.exec(select(ReceiptRequest).where(*own)))


def _ask(tx: Transaction, request: ReceiptRequest) -> Created:
    if len(_waiting(tx, request.account_id)) >= MOST_WAITING:
        text = _("At most {most} requests of one account can wait at a time.", most=MOST_WAITING)
        raise conflict("too_many_requests", text)
    request.state, request.asked_at = RequestState.WAITING, tx.now
    tx.add(request)
    text = _("A request about a warehouse receipt waits for a decision.")
    tell_officers(tx, Subject.RECEIPT_REQUEST.of(request.id), request.goods, text)
    return Created(request.id)


def _close(tx: Transaction, request: ReceiptRequest, state: RequestState, note: str) -> None:
    if request.state is not RequestState.WAITING:
        raise conflict("already_decided", _("This request is no longer waiting."), rule="DER-1")
    request.state, request.closed_at, request.note = state, tx.now, note
    if request.receipt_id is not None:
        asset = tx.get(Receipt, request.receipt_id).asset
        ledger.change_pool(tx, request.account_id, asset, asset, -request.quantity_units)
