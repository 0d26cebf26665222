"""A signed report for each side of each deal (DOC-1), and a voice deal's sheet (DIR-5).

They are promised with the deal, or for the book when its session closes, and made by the outbox.
"""

from datetime import datetime
from functools import partial

from msgspec import Struct
from sqlmodel import select

from clearing.deals import (
    ANONYMOUS,
    REGIME_NAMES,
    DealRegistered,
    Side,
    account_id_of,
    deal_view,
    next_in_book_of,
    show_deal,
)
from clearing.tables import REPOS, Deal, Regime
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import PartyView, party_of
from core.reference.sessions.schedule import SessionClosing
from core.reference.sessions.tables import SessionState, TradingSession
from core.reference.terms.wording import terms_in_words
from core.store.files import Download
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, download_issued, issued, not_issued_yet
from reporting.printing.deal_report import DealReport, Party, print_deal_report
from reporting.printing.frame import Frame
from reporting.registers.summaries import IssueSummary, is_busy, summarised_members


class IssueDealReport(DocumentJob):
    stored_name = "IssueDealReport"

    deal_id: int
    side: Side | None
    """None for the sheet of a voice deal, which is for both."""

    @property
    def number(self) -> str:
        return f"{number_of(f'deal:{self.deal_id}')}-{self.side[0].upper() if self.side else 'V'}"

    @property
    def title(self) -> Text:
        return _("Exchange deal report") if self.side else _("Exchange deal sheet")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        return partial(print_deal_report, _report(context, self, frame))

    def filing(self, context: Context) -> Filing:
        deal = context.get(Deal, self.deal_id)
        if self.side is None:
            return Filing.for_both(DocumentKind.DEAL_SHEET, deal)
        return Filing(DocumentKind.DEAL_REPORT, Subject.DEAL.of(deal.id), account_id_of(deal, self.side))

    def announce(self, tx: Transaction) -> None:
        deal = tx.get(Deal, self.deal_id)
        # A notice for each of a session's deals would bury the inbox.
        if self.side and deal.regime is not Regime.BOOK:
            people = people_of(tx, party_of(tx, account_id_of(deal, self.side)))
            text = _("The signed report {number} is ready.", number=self.number)
            notify(tx, people, Subject.DEAL.of(deal.id), deal.goods, text)


class ReportView(Struct):
    side: Side | None
    number: str
    issued_at: datetime | None
    due: bool
    """False until the session of a deal in the book has closed. After that it is being signed, or issued."""


def enqueue_reports(tx: Transaction, event: DealRegistered) -> None:
    if event.regime is not Regime.BOOK:
        sides = (*Side, None) if event.regime is Regime.VOICE else tuple(Side)
        enqueue(tx, *(IssueDealReport(event.deal_id, side) for side in sides))


def enqueue_session_reports(tx: Transaction, event: SessionClosing) -> tuple[int, list[str]] | None:
    """A summary that takes their place (DOC-2) is queued after the last deal."""
    after_id, members = event.after or (0, [])
    some, last_id = next_in_book_of(tx, event.session_id, after_id)
    deals = sorted(
        tx.session.exec(select(Deal.id, Deal.buyer_account_id, Deal.seller_account_id).where(some))
    )
    sides = [(deal_id, *pair) for deal_id, *accounts in deals for pair in zip(Side, accounts, strict=True)]
    takers = summarised_members(tx, event.session_id, {account for _deal, _side, account in sides})
    members = sorted({*members, *takers.values()})
    enqueue(
        tx, *(IssueDealReport(deal_id, side) for deal_id, side, account in sides if account not in takers)
    )
    if last_id is not None:
        return last_id, members
    enqueue(tx, *(IssueSummary(event.session_id, member) for member in members))
    return None


def _report(context: Context, job: IssueDealReport, frame: Frame) -> DealReport:
    deal = deal_view(context, context.get(Deal, job.deal_id))
    own, other = (deal.seller, deal.buyer) if job.side is Side.SELLER else (deal.buyer, deal.seller)
    if own is None or other is None:
        raise ValueError("the exchange itself sees both sides")
    return DealReport(
        number=job.number,
        exchange_name=frame.exchange_name,
        zone=frame.zone,
        sandbox=frame.sandbox,
        officer=frame.officer,
        issued_at=frame.issued_at,
        side="both" if job.side is None else "buyer" if job.side is Side.BUYER else "seller",
        deal_number=deal.number,
        made_at=deal.at,
        regime=REGIME_NAMES[deal.regime],
        origin=number_of(deal.origin),
        party=_printed(own),
        counterparty=None if deal.regime in ANONYMOUS else _printed(other),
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
        priced_by_rate=deal.regime in REPOS,
        price_unit=deal.price_unit,
        site=frame.site,
        exchange_tax_id=frame.tax_id,
        vat_exempt=deal.vat_exempt,
        enforced=terms_in_words(deal.enforced),
        languages=frame.languages,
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


def list_reports(context: Context, deal_id: int) -> list[ReportView]:
    """The reader's own; for staff, all."""
    deal = show_deal(context, deal_id)
    sides: list[Side | None] = [*(deal.own_sides or Side), *([None] if deal.regime is Regime.VOICE else [])]
    due = deal.regime is not Regime.BOOK or _is_closed(context, deal.origin)
    jobs = [IssueDealReport(deal_id, side) for side in sides]
    documents = (issued(context, job.number) for job in jobs)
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


def report_on_request(context: Context, deal_id: int, side: Side | None) -> IssueDealReport | None:
    """The one that the reader asks for, if it is of a busy session and so waits for nothing but that."""
    asked = [one for one in list_reports(context, deal_id) if side in (None, one.side)][:1]
    session_id = Subject.SESSION.id_in((deal := context.get(Deal, deal_id)).origin)
    if asked and asked[0].due and not asked[0].issued_at and session_id and deal.regime is Regime.BOOK:
        return IssueDealReport(deal_id, asked[0].side) if is_busy(context, session_id) else None
    return None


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
    if not (reports[0].due or reports[0].issued_at):
        raise not_issued_yet(_("The report is issued when the session closes."))
    return download_issued(context, IssueDealReport(deal_id, reports[0].side))
