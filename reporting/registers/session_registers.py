"""The register of all deals of a session, which the registrar signs."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any

from msgspec import Struct
from sqlmodel import col, select

from clearing.deals import REGIME_NAMES, in_book_of
from clearing.tables import NOT_IN_BOOK, Deal
from core.base.access import MEMBER_STAFF, STAFF, Role
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.tables import User
from core.reference.sessions.tables import SessionState, TradingSession
from core.store.command import Command
from core.store.outbox import enqueue
from core.store.paging import Page, PageQuery, page_of
from core.store.tables import JournalEntry
from reporting.certificates import UserCertificate, held_fingerprint, own_certificate
from reporting.deal_lines import DealLine, deal_lines, deals_where, page_of_lines
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, Signers
from reporting.printing.blocks import Block, Cell, Clause, Column, Facts, Note, Section, Table, print_blocks
from reporting.printing.frame import Frame
from reporting.registers.summaries import closed_session, session_heading
from reporting.registers.tables import RegisterSigning

_COLUMNS = (
    Column(_("Deal"), 9),
    Column(_("Date and time"), 10),
    Column(_("Goods"), 18),
    Column(_("Quantity"), 9, figures=True),
    Column(_("Unit"), 7),
    Column(_("Unit price"), 12, figures=True),
    Column(_("Total"), 15, figures=True),
    Column(_("Buyer"), 21),
    Column(_("Seller"), 21),
    Column(_("Trading regime"), 23),
)


class ClosedSession(Struct):
    id: int
    number: str
    day: date
    opens_at: datetime
    closes_at: datetime
    register_signed_at: datetime | None
    market: str


class SignRegister(Command[None]):
    """Sent for a registrar whose password has been checked."""

    caption = _("Sign the register")
    roles = (Role.REGISTRAR,)

    session_id: int

    def run(self, tx: Transaction) -> None:
        if _signing(tx, closed_session(tx, self.session_id).id) is not None:
            raise conflict("register_signed", _("This register has been signed."), rule="DOC-2")
        certificate = own_certificate(tx, held_fingerprint(tx) or "")
        signing = RegisterSigning(session_id=self.session_id, at=tx.now, certificate_id=certificate.id)
        tx.add(signing)
        enqueue(tx, IssueRegister(self.session_id))


class IssueRegister(DocumentJob):
    stored_name = "IssueRegister"

    session_id: int

    @property
    def number(self) -> str:
        return f"{number_of(f'session:{self.session_id}')}-R"

    @property
    def title(self) -> Text:
        return _("Register of exchange deals")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        lines = deal_lines(context, deals_where(*_in_session(context, self.session_id)))
        rows: list[Sequence[Cell]] = [
            (
                one.number,
                one.at,
                one.goods,
                one.quantity,
                one.unit,
                one.price,
                one.total,
                *(f"{party.name}\n{party.broker}" for party in (one.buyer, one.seller)),
                REGIME_NAMES[one.regime],
            )
            for one in lines
        ]
        total = (
            None,
            None,
            _("Total"),
            None,
            None,
            None,
            sum((one.total for one in lines), Decimal(0)),
            None,
            None,
            None,
        )
        registrar = context.get(User, self._certificate(context).user_id).name
        parts: list[Block] = [
            *session_heading(context, self.session_id),
            Section(_("Deals")),
            Table(_COLUMNS, rows, total) if rows else Clause(_("There were no deals in this period.")),
            Note(_("Sums are in {currency}, with VAT.", currency=context.reference.currency)),
            Facts([(_("Signed by the registrar"), registrar)]),
        ]
        return partial(print_blocks, frame, parts, landscape=True)

    def signers(self, context: Context) -> Signers:
        return Signers(to_sign=[self._certificate(context).fingerprint])

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.SESSION_REGISTER, Subject.SESSION.of(self.session_id))

    def _certificate(self, context: Context) -> UserCertificate:
        signing = _signing(context, self.session_id)
        return context.get(UserCertificate, signing.certificate_id if signing else 0)


def register_to_issue(context: Context, session_id: int) -> IssueRegister:
    context.actor.require(STAFF)
    if _signing(context, closed_session(context, session_id).id) is None:
        raise not_found()
    return IssueRegister(session_id)


def list_register(context: Context, session_id: int, browse: PageQuery) -> Page[DealLine]:
    context.actor.require(STAFF)
    return page_of_lines(context, browse, *_in_session(context, closed_session(context, session_id).id))


def list_closed_sessions(
    context: Context, browse: PageQuery, only_unsigned: bool = False
) -> Page[ClosedSession]:
    context.actor.require(STAFF | MEMBER_STAFF)
    query = select(TradingSession).where(TradingSession.state == SessionState.CLOSED)
    if only_unsigned:
        query = query.where(col(TradingSession.id).not_in(select(RegisterSigning.session_id)))
    return page_of(context, TradingSession, query, browse, lambda row: show_closed_session(context, row.id))


def show_closed_session(context: Context, session_id: int) -> ClosedSession:
    context.actor.require(STAFF | MEMBER_STAFF)
    row, signing = closed_session(context, session_id), _signing(context, session_id)
    number, signed_at = number_of(Subject.SESSION.of(row.id)), signing.at if signing else None
    return ClosedSession(row.id, number, row.day, row.opens_at, row.closes_at, signed_at, row.market)


def _signing(context: Context, session_id: int) -> RegisterSigning | None:
    return context.session.exec(
        select(RegisterSigning).where(RegisterSigning.session_id == session_id)
    ).first()


def _in_session(context: Context, session_id: int) -> tuple[Any, ...]:
    """Its books' deals, and the market's others since the session before it, so that no deal is left out."""
    session = context.get(TradingSession, session_id)
    earlier = (
        TradingSession.market == session.market,
        TradingSession.state == SessionState.CLOSED,
        TradingSession.opens_at < session.opens_at,
    )
    before = context.session.exec(
        select(TradingSession).where(*earlier).order_by(col(TradingSession.opens_at).desc()).limit(1)
    ).first()
    versions = [one.id for one in context.reference.versions.values() if one.market == session.market]
    registered = select(JournalEntry.at).where(JournalEntry.id == Deal.seq).scalar_subquery()
    since = [registered >= before.closes_at] if before else []
    others = select(Deal.id).where(
        NOT_IN_BOOK, col(Deal.rulebook_id).in_(versions), registered < session.closes_at, *since
    )
    in_book = select(Deal.id).where(in_book_of(context, session_id), Deal.day == session.day)
    return (col(Deal.id).in_(others.union_all(in_book)),)
