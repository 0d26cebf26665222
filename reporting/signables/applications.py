"""Applications, for membership and to take part in an auction, as things to sign."""

from collections.abc import Sequence
from hashlib import sha256

from sqlalchemy import ColumnElement
from sqlmodel import col, select

from auctions.procurement.applications import PARTICIPANTS, Admitting
from auctions.procurement.procedure import IS_LIVE, Procedure
from auctions.procurement.tables import Application, Auction, Paper, TermsRevision
from clearing.deals import Side
from core.base.access import Role
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.applications import (
    ApplicationDecided,
    MembershipApplication,
    MembershipPaper,
    State,
)
from core.reference.members.parties import party_of
from core.reference.rulebooks.names import market_name
from core.reference.rulebooks.signatures import SignableKind
from core.store.files import StoredFile
from reporting.printing.blocks import Block, Clause, Column, Facts, Section, Table
from reporting.signables.signable import Signable, Signatory, nothing_to_sign

_LOTS = (Column(_("Number"), 16), Column(_("Lot"), 50), Column(_("Note"), 34))
_PAPERS = (Column(_("File"), 40), Column(_("SHA-256 of the file"), 60))


class MembershipToSign(Signable):
    """The exchange reads and signs it for the visitor who has shown its secret."""

    kind = SignableKind.MEMBERSHIP
    title = _("Application for membership")

    def __init__(self, context: Context, record_id: int) -> None:
        super().__init__(context, record_id)
        context.actor.require({Role.OPERATOR, Role.SYSTEM})
        self._row = context.get(MembershipApplication, record_id)
        self.number, self.subject = number_of(self._row.subject), self._row.subject

    def signatory(self, side: Side | None) -> Signatory:
        self.context.actor.require({Role.SYSTEM})
        if self._row.state is not State.WAITING or self.signatures():
            raise nothing_to_sign()
        return Signatory(self._row.name, self._row.tax_id)

    def blocks(self) -> list[Block]:
        row = self._row
        facts = Facts(
            [
                (_("Company name"), row.name),
                (_("Tax number"), row.tax_id),
                (_("Address"), row.address),
                (_("Bank account"), row.iban),
                (_("Contacts"), row.contact),
                *((_("Market"), market_name(one)) for one in row.markets.split()),
                (_("Member's administrator"), row.admin_name),
                (_("Application filed"), row.at),
            ]
        )
        papers = select(MembershipPaper.file_id).where(MembershipPaper.application_id == row.id)
        asks = Clause(_("The company asks to be admitted as a member, and vouches for the papers below."))
        return [Section(_("Applicant")), facts, asks, *_papers(self.context, col(StoredFile.id).in_(papers))]


class ApplicationToSign(Signable):
    """By an application's id. One file covers all that the company has applied for in a purchase."""

    kind = SignableKind.APPLICATION
    title = _("Application to take part")

    def __init__(self, context: Context, record_id: int) -> None:
        row, actor = context.get(Application, record_id), context.actor
        auction = context.get(Auction, row.auction_id)
        self._party, self.procedure = party_of(context, row.account_id), Procedure(context, auction)
        # A broker reads only what it has filed itself (PRO-5).
        self._is_own = self._party.is_own(actor) and (row.by_broker or actor.role is Role.CLIENT)
        if not (self._is_own or actor.is_staff or actor.role is Role.SYSTEM or self.procedure.is_initiators):
            raise not_found()
        of_purchase = (
            Auction.purchase_id == auction.purchase_id if auction.purchase_id else Auction.id == auction.id
        )
        self._all = (
            select(Application.id).join(Auction).where(of_purchase, Application.account_id == row.account_id)
        )
        super().__init__(context, min(context.session.exec(self._all)))
        self.subject = (
            Subject.PURCHASE.of(auction.purchase_id)
            if auction.purchase_id
            else Subject.AUCTION.of(auction.id)
        )
        self.number = f"{number_of(self.subject)}-{self.record_id}"

    def signatory(self, side: Side | None) -> Signatory:
        self.context.actor.require(PARTICIPANTS)
        if not self._is_own or not self._live() or self.signatures():
            raise nothing_to_sign()
        return Signatory(self._party.company.name, self._party.company.tax_id)

    def _live(self) -> Sequence[int]:
        return self.context.session.exec(self._all.where(IS_LIVE)).all()

    def basis(self) -> str:
        """One more lot or paper calls for a new signature. A refusal or a withdrawal does not."""
        papers = select(Paper.id).where(col(Paper.application_id).in_(self._all))
        ids = [sorted(self.context.session.exec(query)) for query in (self._all, papers)]
        return sha256(repr(ids).encode()).hexdigest()

    def blocks(self) -> list[Block]:
        company, live = self._party.company, self._live()
        lots = (
            select(Auction.id, TermsRevision.lot, Application.note)
            .join(Application)
            .join(TermsRevision, col(TermsRevision.id) == Auction.terms_id)
            .where(col(Application.id).in_(live))
            .order_by(col(Auction.id))
        )
        rows = [(number_of(Subject.AUCTION.of(key)), *rest) for key, *rest in self.context.session.exec(lots)]
        papers = select(Paper.file_id).where(col(Paper.application_id).in_(live))
        return [
            Section(_("Applicant")),
            Facts(
                [
                    (_("Name"), company.name),
                    (_("Tax number"), company.tax_id),
                    (_("Broker"), self._party.member.name),
                ]
            ),
            Clause(_("The company applies for these lots, and vouches for the papers below.")),
            Table(_LOTS, rows),
            *_papers(self.context, col(StoredFile.id).in_(papers)),
        ]


def _papers(context: Context, chosen: ColumnElement[bool]) -> list[Block]:
    query = select(StoredFile.name, StoredFile.sha256).where(chosen).order_by(col(StoredFile.id))
    rows = [tuple(row) for row in context.session.exec(query)]
    return [Section(_("Papers")), Table(_PAPERS, rows)] if rows else []


def require_signed_membership(tx: Transaction, event: ApplicationDecided) -> None:
    row = tx.get(MembershipApplication, event.application_id)
    rules = (tx.reference.in_force(one, tx.today).rules.signatures for one in row.markets.split())
    if row.state is State.ADMITTED and any(
        one.requires(SignableKind.MEMBERSHIP, row.country) for one in rules
    ):
        _require_signed(MembershipToSign(tx, row.id), row.name)


def require_signed_application(tx: Transaction, event: Admitting) -> None:
    row = tx.get(Application, event.application_id)
    rules = tx.reference.versions[tx.get(Auction, row.auction_id).rulebook_id].rules.signatures
    if rules.national and rules.requires(
        SignableKind.APPLICATION, (company := party_of(tx, row.account_id).company).country
    ):
        _require_signed(ApplicationToSign(tx, row.id), company.name)


def _require_signed(application: Signable, name: str) -> None:
    if not application.signatures():
        text = _(
            "{name} has not signed its application with a national key, as the rulebook requires.", name=name
        )
        raise conflict("national_key_required", text, rule="DOC-7")
