"""A signed report for each side of each deal (DOC-1): promised with the deal, made by the outbox."""

from datetime import datetime
from pathlib import Path

from msgspec import Struct
from sqlmodel import select

from clearing.deals import REGIME_NAMES, DealRegistered, Side, deal_view, show_deal
from clearing.tables import Deal
from core import files
from core.access import Role
from core.files import Download, Upload
from core.members.parties import PartyView, party_of
from core.notices import notify, people_of
from core.refusal import Ground, Refusal, not_found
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
    side: Side

    @property
    def number(self) -> str:
        return f"{number_of(f'deal:{self.deal_id}')}-{self.side[0].upper()}"


class ReportView(Struct):
    side: Side
    number: str
    issued_at: datetime | None
    """Null while it is being signed."""


def promise_reports(tx: Transaction, event: DealRegistered) -> None:
    for side in Side:
        enqueue(tx, IssueDealReport(event.deal_id, side))


def draw_up(context: Context, job: IssueDealReport, officer: str) -> DealReport:
    context.actor.require({Role.SYSTEM})
    deal, profile = deal_view(context, context.get(Deal, job.deal_id)), context.reference.profile
    own, other = (deal.buyer, deal.seller) if job.side is Side.BUYER else (deal.seller, deal.buyer)
    return DealReport(
        number=job.number,
        exchange_name=profile.name,
        zone=profile.timezone,
        sandbox=profile.sandbox,
        officer=officer,
        issued_at=context.now,
        side="buyer" if job.side is Side.BUYER else "seller",
        deal_number=deal.number,
        made_at=deal.at,
        regime=REGIME_NAMES[deal.regime],
        origin=number_of(deal.origin),
        party=_printed(own),
        counterparty=_printed(other),
        goods=deal.goods,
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
    """A job that was done twice, around a crash, stores its report once."""

    roles = (Role.SYSTEM,)

    job_id: int
    job: IssueDealReport
    issued_at: datetime
    pdf: Upload

    def run(self, tx: Transaction) -> None:
        if not finish_job(tx, self.job_id):
            return
        deal = tx.get(Deal, self.job.deal_id)
        document = Document(
            kind=DocumentKind.DEAL_REPORT,
            number=self.job.number,
            subject=f"deal:{deal.id}",
            account_id=deal.buyer_account_id if self.job.side is Side.BUYER else deal.seller_account_id,
            file_id=files.store_file(tx, self.pdf, "pdf").id,
            issued_at=self.issued_at,
        )
        people = people_of(tx, party_of(tx, tx.add(document).account_id or 0))
        text = _("The signed report {number} is ready.", number=document.number)
        notify(tx, people, document.subject, deal.goods, text)


def list_reports(context: Context, deal_id: int) -> list[ReportView]:
    """The reader's own; both for staff."""
    jobs = [IssueDealReport(deal_id, side) for side in _readable_sides(context, deal_id)]
    documents = (_document(context, job) for job in jobs)
    return [
        ReportView(job.side, job.number, document.issued_at if document else None)
        for job, document in zip(jobs, documents, strict=True)
    ]


def download_report(context: Context, deal_id: int, side: Side | None = None) -> Download:
    """Without `side`, the first that the reader may have."""
    sides = _readable_sides(context, deal_id)
    if side is not None and side not in sides:
        raise not_found()
    document = _document(context, IssueDealReport(deal_id, side or sides[0]))
    if document is None:
        text = _("The report is being signed. Try again in a moment.")
        raise Refusal("not_issued_yet", text, rule="DOC-1", ground=Ground.NOT_FOUND)
    return files.download(context, document.file_id)


def _readable_sides(context: Context, deal_id: int) -> list[Side]:
    return show_deal(context, deal_id).own_sides or list(Side)


def _document(context: Context, job: IssueDealReport) -> Document | None:
    return context.session.exec(select(Document).where(Document.number == job.number)).first()
