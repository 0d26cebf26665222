"""A signed report for each side of each deal (DOC-1), and a voice deal's sheet (DIR-5).

They are promised with the deal, or for the book when its session closes, and made by the outbox.
"""

from datetime import datetime
from pathlib import Path

from msgspec import Struct
from sqlmodel import select

from clearing.deals import REGIME_NAMES, DealRegistered, Side, deal_view, show_deal
from clearing.tables import Deal, Regime
from core import files
from core.access import Role
from core.files import Download, Upload
from core.members.parties import PartyView, party_of
from core.notices import notify, people_of
from core.refusal import Ground, Refusal, not_found
from core.sessions.schedule import SessionClosing
from core.sessions.tables import SessionState, TradingSession
from core.store.command import Command
from core.store.context import Context
from core.store.outbox import enqueue, finish_job
from core.store.transaction import Transaction
from core.subjects import number_of
from core.text import _
from reporting.documents import Document, DocumentKind
from reporting.printing.deal_report import DealReport, Party, print_deal_report
from reporting.signing.sign import sign_pdf


class IssueDealReport(Struct):
    """An outbox job."""

    deal_id: int
    side: Side | None
    """None for the sheet of a voice deal, which is for both."""

    @property
    def number(self) -> str:
        return f"{number_of(f'deal:{self.deal_id}')}-{self.side[0].upper() if self.side else 'V'}"


class ReportView(Struct):
    side: Side | None
    number: str
    issued_at: datetime | None
    due: bool
    """False until the session of a deal in the book has closed. After that it is being signed, or issued."""


def promise_reports(tx: Transaction, event: DealRegistered) -> None:
    if event.regime is not Regime.BOOK:
        sides = (*Side, None) if event.regime is Regime.VOICE else tuple(Side)
        enqueue(tx, *(IssueDealReport(event.deal_id, side) for side in sides))


def promise_session_reports(tx: Transaction, event: SessionClosing) -> None:
    first_day = tx.get(TradingSession, event.session_id).day
    of_session = (
        Deal.day >= first_day,
        Deal.origin == f"session:{event.session_id}",
        Deal.regime == Regime.BOOK,
    )
    deals = sorted(tx.session.exec(select(Deal.id).where(*of_session)))
    enqueue(tx, *(IssueDealReport(deal_id, side) for deal_id in deals for side in Side))


def draw_up(context: Context, job: IssueDealReport, officer: str) -> DealReport | None:
    """None if it has been issued."""
    context.actor.require({Role.SYSTEM})
    if _document(context, job) is not None:
        return None
    deal, profile = deal_view(context, context.get(Deal, job.deal_id)), context.reference.profile
    own, other = (deal.seller, deal.buyer) if job.side is Side.SELLER else (deal.buyer, deal.seller)
    if own is None or other is None:
        raise ValueError("the exchange itself sees both sides")
    return DealReport(
        number=job.number,
        exchange_name=profile.name,
        zone=profile.timezone,
        sandbox=profile.sandbox,
        officer=officer,
        issued_at=context.now,
        side="both" if job.side is None else "buyer" if job.side is Side.BUYER else "seller",
        deal_number=deal.number,
        made_at=deal.at,
        regime=REGIME_NAMES[deal.regime],
        origin=number_of(deal.origin),
        party=_printed(own),
        counterparty=None if deal.regime is Regime.BOOK else _printed(other),
        goods=f"{deal.goods} ({deal.instrument})" if deal.instrument else deal.goods,
        description=deal.description,
        quantity=deal.quantity,
        unit=deal.unit,
        unit_price=deal.price,
        priced_per_lot=deal.priced_per_lot,
        total=deal.total,
        currency=deal.currency,
        vat_percent=deal.vat_percent,
        vat=deal.vat,
        payment_terms=deal.payment_terms,
        delivery_terms=deal.delivery_terms,
    )


def _printed(party: PartyView) -> Party:
    return Party(
        member_name=party.member_name,
        member_code=party.member,
        client_name=party.name if party.is_client else None,
        account=party.account,
        tax_id=party.tax_id,
        address=party.address,
        iban=party.iban,
        bank=party.bank,
    )


def print_and_sign(report: DealReport, keys: Path) -> bytes:
    """The slow part, for another process."""
    return sign_pdf(print_deal_report(report), keys)


class StoreDealReport(Command[None]):
    """A report that was made twice, around a crash or because somebody asked for it early, is stored once."""

    roles = (Role.SYSTEM,)

    job_id: int | None
    job: IssueDealReport
    issued_at: datetime
    pdf: Upload

    def run(self, tx: Transaction) -> None:
        if self.job_id is not None:
            finish_job(tx, self.job_id)
        if _document(tx, self.job) is not None:
            return
        deal, side = tx.get(Deal, self.job.deal_id), self.job.side
        accounts = {Side.BUYER: deal.buyer_account_id, Side.SELLER: deal.seller_account_id}
        tx.append(
            Document,
            kind=DocumentKind.DEAL_REPORT if side else DocumentKind.DEAL_SHEET,
            number=self.job.number,
            subject=f"deal:{deal.id}",
            account_id=accounts[side] if side else None,
            file_id=files.store_file(tx, self.pdf, "pdf").id,
            issued_at=self.issued_at,
        )
        # A notice for each of a session's deals would bury the inbox.
        if side and deal.regime is not Regime.BOOK:
            text = _("The signed report {number} is ready.", number=self.job.number)
            notify(tx, people_of(tx, party_of(tx, accounts[side])), f"deal:{deal.id}", deal.goods, text)


def list_reports(context: Context, deal_id: int) -> list[ReportView]:
    """The reader's own; for staff, all."""
    deal = show_deal(context, deal_id)
    sides: list[Side | None] = [*(deal.own_sides or Side), *([None] if deal.regime is Regime.VOICE else [])]
    due = deal.regime is not Regime.BOOK or _is_closed(context, deal.origin)
    jobs = [IssueDealReport(deal_id, side) for side in sides]
    documents = (_document(context, job) for job in jobs)
    return [
        ReportView(job.side, job.number, document.issued_at if document else None, due)
        for job, document in zip(jobs, documents, strict=True)
    ]


def _is_closed(context: Context, session: str) -> bool:
    return context.get(TradingSession, int(session.partition(":")[2])).state is SessionState.CLOSED


def awaited_reports(context: Context, deal_id: int) -> list[IssueDealReport]:
    """Those of the reader's that are due and not yet issued."""
    reports = list_reports(context, deal_id)
    return [
        IssueDealReport(deal_id, report.side) for report in reports if report.due and not report.issued_at
    ]


def download_report(context: Context, deal_id: int, side: Side | None = None) -> Download:
    """Without `side`, the first that the reader may have."""
    return _download(
        context, deal_id, [one for one in list_reports(context, deal_id) if side in (None, one.side)]
    )


def download_sheet(context: Context, deal_id: int) -> Download:
    return _download(context, deal_id, [one for one in list_reports(context, deal_id) if one.side is None])


def _download(context: Context, deal_id: int, reports: list[ReportView]) -> Download:
    if not reports:
        raise not_found()
    document = _document(context, IssueDealReport(deal_id, reports[0].side))
    if document is None:
        waiting = _("The report is being signed. Try again in a moment.")
        text = waiting if reports[0].due else _("The report is issued when the session closes.")
        raise Refusal("not_issued_yet", text, rule="DOC-1", ground=Ground.NOT_FOUND)
    return files.download(context, document.file_id)


def _document(context: Context, job: IssueDealReport) -> Document | None:
    return context.session.exec(select(Document).where(Document.number == job.number)).first()
