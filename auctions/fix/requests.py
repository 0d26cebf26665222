"""A trader's requests by FIX. They pass the same checks as the API's, and each is answered by reports."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from msgspec.structs import replace
from sqlmodel import col, select

from auctions.book.execution import cancel_many
from auctions.book.matching import Kind
from auctions.book.open_books import OpenBooks
from auctions.book.orders import AmendOrder, CancelOrders, OrderRun
from auctions.book.signatures import find_signing_keys, look_up_nonces
from auctions.book.tables import BookOrder, Ending, OrderRow, StopState
from auctions.book.tickets import Ticket
from auctions.book_days import BookDay
from auctions.fix.messages import (
    AnyRequest,
    Cancel,
    MassCancel,
    MassCancelled,
    MassStatus,
    NewOrder,
    OrderReport,
    Refused,
    Replace,
    Report,
    Status,
)
from auctions.fix.reporting import status_report
from auctions.fix.sessions import Turn, take_turn
from auctions.fix.state import FixState
from auctions.fix.tables import ClientIdRow, FixClientId
from core.base.access import Role, Scope
from core.base.inputs import lookup_code
from core.base.money import QUANTITY, quantity_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument
from core.reference.members.holders import holder_by_id
from core.store.command import Command


class TakeFixRequests(Command[list[str]]):
    """From any of one trader's sessions. It returns the codes of the refusals."""

    caption = _("Take requests by FIX")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    parts: list[tuple[Turn, list[AnyRequest]]]

    @property
    def weight(self) -> int:
        return sum(len(requests) for _turn, requests in self.parts)

    def preparation(self) -> Callable[[Context], object] | None:
        return partial(find_signing_keys, tickets=signed) if (signed := self._signed()) else None

    def _signed(self) -> list[Ticket]:
        requests = (request for _turn, requests in self.parts for request in requests)
        return [one.ticket for one in requests if type(one) is NewOrder and one.ticket.signature]

    def run(self, tx: Transaction) -> list[str]:
        look_up_nonces(tx, self._signed())
        taker = _Requests(tx, self)
        for turn, requests in self.parts:
            if (row := take_turn(tx, taker.state, turn)) is None:
                continue
            if row.user_id != tx.user_id:
                raise not_found()
            for request in requests:
                taker.take(row.id, request)
        taker.run.finish()
        return taker.refusals


class _Requests:
    """A request is refused before it has changed anything, so the others of its command stand."""

    def __init__(self, tx: Transaction, command: TakeFixRequests) -> None:
        self.state, self.run, self.refusals = tx.memory(FixState), OrderRun(tx), list[str]()
        self._tx, self._command, self._today, self._session_id = tx, command, tx.today, 0

    def take(self, session_id: int, request: AnyRequest) -> None:
        self._session_id = session_id
        if type(request) is NewOrder and request.is_surely_new:
            self._place(request)
        elif isinstance(request, Status | MassStatus):
            self.run.finish()
            self._tell(self._status(request) if isinstance(request, Status) else self._statuses(request))
        elif not request.is_surely_new and (earlier := self._named(request.client_id)):
            if not request.may_be_repeat:
                text = _("This ClOrdID has been used today.")
                self._refuse(request, conflict("duplicate_order", text, rule="GEN-9"), earlier, is_new=False)
        elif isinstance(request, NewOrder):
            self._place(request)
        else:
            self.run.finish()
            self._cancel_all(request) if isinstance(request, MassCancel) else self._change(request)

    def _place(self, request: NewOrder) -> None:
        if isinstance(checked := self.run.check(request.ticket), Refusal):
            self._refuse(request, checked)
        else:
            self.run.enter_noting(checked, partial(self._use, request))

    def _use(self, request: AnyRequest, order_id: int | None) -> None:
        row = ClientIdRow(
            self._tx.next_id(FixClientId), self._session_id, self._today, request.client_id, order_id
        )
        self.state.name(self._tx, row)

    def _change(self, request: Cancel | Replace) -> None:
        tx, order_id = self._tx, self.state.order_ids[self._session_id].get(request.original_id)
        if order_id is None:
            named = self._named(request.original_id)
            ended = conflict("order_ended", _("The order is no longer open."), rule="BOOK-6")
            self._refuse(request, ended if named and named.order_id else not_found(), named)
            return
        row, named = tx.memory(OpenBooks).orders[order_id], self.state.orders[order_id]
        try:
            change = self._checked(request, row, named)
        except Refusal as refusal:
            self._refuse(request, refusal, named)
            return
        with self._asking(order_id, request.client_id):
            change()

    def _checked(self, request: Cancel | Replace, row: OrderRow, named: ClientIdRow) -> Callable[[], object]:
        tx, stated = self._tx, request.ticket if isinstance(request, Replace) else request
        is_same = (lookup_code(stated.instrument), stated.side) == (
            tx.memory(OpenBooks).by_day[row.day_id].code,
            row.side,
        )
        if isinstance(stated, Ticket):
            rests = row.stop_state in (None, StopState.FIRED)
            is_same &= stated.type is Kind.LIMIT if rests else stated.type is row.kind
            is_same &= lookup_code(stated.account) in ("", holder_by_id(tx, row.account_id).code)
        if not is_same:
            text = _("The instrument, the side, the account and the type must be those of the order.")
            raise Refusal("not_that_order", text, rule="BOOK-6")
        if not isinstance(stated, Ticket):
            return partial(cancel_many, tx, [row], Ending.CANCELLED)
        if (
            left := QUANTITY.units(stated.quantity, "quantity") - named.carried_units - row.filled_units
        ) <= 0:
            raise conflict(
                "already_filled", _("That much has traded already. Cancel the order instead."), rule="BOOK-6"
            )
        return AmendOrder(row.id, stated.price, quantity_of(left), stated.stop_price).checked(tx)

    @contextmanager
    def _asking(self, order_id: int, client_id: str) -> Iterator[None]:
        self._tx.remember(self.state.asked, order_id, client_id)
        yield
        self._tx.remember(self.state.asked, order_id, None)

    def _cancel_all(self, request: MassCancel) -> None:
        try:
            rows = CancelOrders(request.instrument, side=request.side).chosen(self._tx)
        except Refusal as refusal:
            self._refuse(request, refusal)
            return
        self._use(request, None)
        self._tell([MassCancelled(self._tx.now, request, len(rows))])
        cancel_many(self._tx, rows, Ending.CANCELLED)

    def _status(self, request: Status) -> list[Report]:
        if (report := self._report_on(self._named(request.client_id))) is None:
            return [Refused(self._tx.now, request, "not_found", str(not_found().text))]
        return [replace(report, client_id=request.client_id, asked=(request.request_id, 0, 0))]

    def _statuses(self, request: MassStatus) -> list[Report]:
        own = (self.state.orders[order_id] for order_id in self.state.open_order_ids(self._session_id))
        wanted = [lookup_code(code) if code else None for code in (request.instrument, request.account)]
        found = [
            one
            for one in map(self._report_on, own)
            if one and wanted[0] in (None, one.instrument) and wanted[1] in (None, one.account)
            if request.side in (None, one.side)
        ]
        reports: list[Report] = [
            replace(one, asked=(request.client_id, place, len(found)))
            for place, one in enumerate(found, start=1)
        ]
        return reports or [
            Refused(self._tx.now, request, "not_found", str(_("There are no such open orders.")))
        ]

    def _named(self, client_id: str) -> ClientIdRow | None:
        """The latest use of a client id today, or by an order that is still open."""
        self.run.finish()
        if (order_id := self.state.order_ids[self._session_id].get(client_id)) is not None:
            return self.state.orders[order_id]
        self._tx.write_rows()
        same = (
            FixClientId.session_id == self._session_id,
            FixClientId.day == self._today,
            FixClientId.client_id == client_id,
        )
        row = self._tx.session.exec(
            select(FixClientId).where(*same).order_by(col(FixClientId.id).desc())
        ).first()
        return ClientIdRow(**row.model_dump()) if row else None

    def _report_on(self, named: ClientIdRow | None) -> OrderReport | None:
        tx, books = self._tx, self._tx.memory(OpenBooks)
        if named is None or named.order_id is None:
            return None
        if (row := books.orders.get(named.order_id)) is not None:
            return status_report(tx, books.by_day[row.day_id].code, row, named)
        ended = tx.get(BookOrder, named.order_id)
        return status_report(
            tx, tx.get(Instrument, tx.get(BookDay, ended.day_id).instrument_id).code, ended, named
        )

    def _refuse(
        self, request: AnyRequest, refusal: Refusal, named: ClientIdRow | None = None, *, is_new: bool = True
    ) -> None:
        self.run.finish()
        self._tx.register_refusal(self._command, refusal)
        self.refusals.append(refusal.code)
        if is_new:
            self._use(request, None)
        order, rule = self._report_on(named), f" ({refusal.rule})" if refusal.rule else ""
        refused = Refused(self._tx.now, request, refusal.code, f"{refusal.text}{rule}")
        self._tell([replace(refused, order_id=order.order_id, standing=order.standing) if order else refused])

    def _tell(self, reports: list[Report]) -> None:
        self.state.report(self._tx, self._session_id, reports)
