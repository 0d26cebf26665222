"""Receipts as their holders see them. Nobody but the staff learns who else holds or held one (GEN-7)."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import String, cast, literal
from sqlmodel import col, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from clearing.receipts.custody import visible_request
from clearing.receipts.tables import Purpose, Receipt, ReceiptKind, ReceiptRequest, RequestState
from clearing.tables import IS_OPEN, Balance, Hold, Transfer, TransferKind
from core.base.access import USERS
from core.base.ids import NO_ID
from core.base.money import quantity_of
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_accounts, visible_party
from core.reference.members.tables import Account
from core.store import files
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of

_IS_OF_RECEIPT = col(Balance.asset) == literal("receipt:") + cast(col(Receipt.id), String)


class HoldingView(Struct):
    receipt_id: int
    number: str
    warehouse: str
    goods: str
    unit: str
    total: Decimal
    free: Decimal
    account: str
    holder: str


class ReceiptView(Struct):
    id: int
    number: str
    kind: ReceiptKind
    warehouse: str
    warehouse_number: str
    goods: str
    unit: str
    total: Decimal
    free: Decimal
    """These two are summed over the holdings that the reader may see."""
    holdings: list[HoldingView]


class ReceiptHold(Struct):
    account: str
    backs: str
    quantity: Decimal


class Movement(Struct):
    id: int
    at: datetime
    kind: TransferKind
    subject: str | None
    quantity: Decimal
    from_account: str | None
    to_account: str | None
    """Null for the outside world, and for an account that is not the reader's."""


class RequestView(Struct):
    id: int
    purpose: Purpose
    state: RequestState
    account: str
    holder: str
    asked_at: datetime
    kind: ReceiptKind
    warehouse: str
    warehouse_number: str
    goods: str
    unit: str
    quantity: Decimal
    has_scan: bool
    receipt_id: int | None
    closed_at: datetime | None
    note: str


def seen_accounts(context: Context) -> SelectOfScalar[int]:
    context.actor.require(USERS)
    return select(Account.id).where(visible_accounts(context.actor))


def holdings_of(context: Context, account_code: str) -> list[HoldingView]:
    """Oldest first."""
    own = Balance.account_id == visible_party(context, account_code).account.id
    query = select(Receipt, Balance).join(Balance, _IS_OF_RECEIPT).where(own, Balance.total_units > 0)
    return [_holding(context, *row) for row in context.session.exec(query.order_by(col(Receipt.id)))]


def list_receipts(context: Context, browse: PageQuery) -> Page[ReceiptView]:
    """With those that the reader once held."""
    held = select(Balance.asset).where(col(Balance.account_id).in_(seen_accounts(context)))
    query = select(Receipt).where(
        (literal("receipt:") + cast(col(Receipt.id), String)).in_(held),
        browse.matches(Receipt.warehouse, Receipt.warehouse_number, Receipt.goods),
    )
    return page_of(context, Receipt, query, browse, lambda row: show_receipt(context, row.id))


def show_receipt(context: Context, receipt_id: int) -> ReceiptView:
    seen, receipt = seen_accounts(context), context.get(Receipt, receipt_id)
    query = select(Balance).where(Balance.asset == receipt.asset, col(Balance.account_id).in_(seen))
    balances = context.session.exec(query.order_by(col(Balance.account_id))).all()
    if not balances:
        raise not_found()
    return ReceiptView(
        receipt.id,
        number_of(receipt.asset),
        receipt.kind,
        receipt.warehouse,
        receipt.warehouse_number,
        receipt.goods,
        receipt.unit,
        quantity_of(sum(one.total_units for one in balances)),
        quantity_of(sum(one.total_units - one.held_units for one in balances)),
        [_holding(context, receipt, one) for one in balances if one.total_units],
    )


def _holding(context: Context, receipt: Receipt, balance: Balance) -> HoldingView:
    party = party_of(context, balance.account_id)
    return HoldingView(
        receipt.id,
        number_of(receipt.asset),
        receipt.warehouse,
        receipt.goods,
        receipt.unit,
        quantity_of(balance.total_units),
        quantity_of(balance.total_units - balance.held_units),
        party.account.code,
        party.company.name,
    )


def holds_on(context: Context, receipt_id: int) -> list[ReceiptHold]:
    own = (
        Hold.asset == Subject.RECEIPT.of(receipt_id),
        col(Hold.account_id).in_(seen_accounts(context)),
        IS_OPEN,
    )
    return [
        ReceiptHold(
            party_of(context, one.account_id).account.code, one.backs, quantity_of(one.remaining_units)
        )
        for one in context.session.exec(select(Hold).where(*own).order_by(col(Hold.id))).all()
    ]


def list_movements(context: Context, receipt_id: int, browse: PageQuery) -> Page[Movement]:
    show_receipt(context, receipt_id)
    asset = Subject.RECEIPT.of(receipt_id)
    holders = select(Account.id, Account.code).join(Balance).where(Balance.asset == asset)
    codes = dict(context.session.exec(holders.where(visible_accounts(context.actor))).all())
    own = or_(col(Transfer.from_account_id).in_(codes), col(Transfer.to_account_id).in_(codes))

    def view(row: Transfer) -> Movement:
        sides = codes.get(row.from_account_id), codes.get(row.to_account_id)
        return Movement(row.id, row.at, row.kind, row.subject, quantity_of(row.units), *sides)

    return page_of(context, Transfer, select(Transfer).where(Transfer.asset == asset, own), browse, view)


def list_requests(
    context: Context, browse: PageQuery, state: RequestState | None = None
) -> Page[RequestView]:
    query = select(ReceiptRequest).where(
        col(ReceiptRequest.account_id).in_(seen_accounts(context)),
        browse.matches(ReceiptRequest.warehouse, ReceiptRequest.warehouse_number, ReceiptRequest.goods),
    )
    query = query.where(ReceiptRequest.state == state) if state else query
    return page_of(context, ReceiptRequest, query, browse, lambda row: show_request(context, row.id))


def show_request(context: Context, request_id: int) -> RequestView:
    row = visible_request(context, request_id)
    party = party_of(context, row.account_id)
    return RequestView(
        row.id,
        row.purpose,
        row.state,
        party.account.code,
        party.company.name,
        row.asked_at,
        row.kind,
        row.warehouse,
        row.warehouse_number,
        row.goods,
        row.unit,
        quantity_of(row.quantity_units),
        row.scan_id is not None,
        row.receipt_id,
        row.closed_at,
        row.note,
    )


def scan_of(context: Context, request_id: int) -> Download:
    """It names the depositor, so later holders do not get it."""
    return files.download(context, visible_request(context, request_id).scan_id or NO_ID)
