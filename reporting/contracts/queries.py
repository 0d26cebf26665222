"""How a contract stands."""

from datetime import datetime

import msgspec
from msgspec import Struct, field
from sqlmodel import col, select

from auctions.tenders.lot_queries import LotItemView
from clearing.deals import DealView, Side, deal_view
from clearing.performance.schedule import DueView
from clearing.performance.tables import Performance, State, Step, StepKind
from clearing.tables import Deal
from core.base.access import Mode
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import visible_accounts
from core.reference.members.tables import Account, User
from core.reference.terms.wording import TermLine, method_in_words, terms_in_words
from core.store import files
from core.store.columns import LARGEST_INTEGER
from core.store.files import Download
from reporting.certificates import UserCertificate
from reporting.contracts.content import Agreement, agreement_of
from reporting.contracts.loaded import PARTIES, LoadedContract, number_of_contract
from reporting.contracts.sharing import deals_to_share
from reporting.contracts.tables import Contract, ContractSignature
from reporting.national.records import digest_of
from reporting.national.tables import NationalSignature


class SignatureView(Struct):
    side: Side
    at: datetime
    by: str
    fingerprint: str
    held: bool
    """Whether it was made with a key that the exchange holds."""
    is_national: bool = False
    """The fingerprint is then the SHA-256 of the signature's file."""


class DuplicateView(Struct):
    id: int
    at: datetime
    reason: str


class ContractView(Struct):
    number: str
    deal: DealView
    has_file: bool
    signatures: list[SignatureView]
    issued_at: datetime | None
    """When the exchange signed."""
    may_sign: list[Side]
    hindrance: Text | None
    duplicates: list[DuplicateView]
    terms_in_words: list[TermLine] = field(default_factory=list)
    schedule: list[DueView] = field(default_factory=list)
    """These two are what it says, or would say if it were drawn up now."""
    terms_changed: bool = False
    """Since it was drawn up."""
    shared_with: list[DealView] = field(default_factory=list)
    """The further lots that it covers."""
    may_share: bool = False
    """Whether the reader can put more of the supplier's lots in it."""
    items: list[LotItemView] = field(default_factory=list)
    needs_national_key: bool = False
    """Whether the rulebook lets the reader sign with no other."""


def _agreement(case: LoadedContract) -> Agreement | None:
    if case.draft is not None:
        return msgspec.json.decode(case.draft.terms, type=Agreement)
    return None if case.hindrance else agreement_of(case.context, case.deal.id)


def _in_words(agreement: Agreement) -> list[TermLine]:
    terms = agreement.performance
    return terms_in_words(agreement.settlement) or [
        TermLine(_("Method"), method_in_words(terms.method)),
        TermLine(_("Payment"), _("by the end of {day}", day=terms.payment_due)),
        TermLine(_("Delivery"), _("by the end of {day}", day=terms.delivery_due)),
    ]


def _have_terms_changed(case: LoadedContract) -> bool:
    later = (
        Step.kind == StepKind.TERMS_CHANGED,
        Step.seq > (case.draft.seq if case.draft else LARGEST_INTEGER),
    )
    return (
        case.context.session.exec(
            select(Step.id).where(col(Step.deal_id).in_(case.cover.deal_ids), *later)
        ).first()
        is not None
    )


def show_contract(context: Context, deal_id: int) -> ContractView:
    def signature(row: ContractSignature) -> SignatureView:
        if row.national_id:
            national = context.get(NationalSignature, row.national_id)
            return SignatureView(row.side, row.at, national.name, digest_of(context, national), False, True)
        certificate = context.get(UserCertificate, row.certificate_id)
        name = context.get(User, certificate.user_id).name
        return SignatureView(row.side, row.at, name, certificate.fingerprint, certificate.held)

    case, actor = LoadedContract.of(context, deal_id), context.actor
    hindrance = case.hindrance if case.unsigned else None
    can_act = actor.role in PARTIES and actor.mode is Mode.TRADE and not hindrance
    agreement = _agreement(case)
    lots = [agreement, *agreement.others] if agreement else []
    return ContractView(
        number=number_of_contract(case.deal.id),
        deal=case.deal,
        has_file=bool(case.file_id) or not hindrance,
        signatures=[signature(row) for row in case.signatures],
        issued_at=case.document.issued_at if case.document else None,
        may_sign=[side for side in case.deal.own_sides if side in case.unsigned and can_act],
        hindrance=hindrance.text if hindrance else None,
        duplicates=[DuplicateView(row.id, row.at, row.reason) for row in case.duplicates],
        terms_in_words=_in_words(agreement) if agreement else terms_in_words(case.deal.enforced),
        schedule=(agreement.schedule if agreement else None) or [],
        terms_changed=_have_terms_changed(case),
        shared_with=[deal_view(context, context.get(Deal, one)) for one in case.cover.deal_ids[1:]],
        may_share=can_act and bool(set(deals_to_share(context, deal_id)) - set(case.cover.deal_ids)),
        items=[item for one in lots if one.auction for item in one.auction.items],
        needs_national_key=any(case.needs_national_key(side) for side in case.deal.own_sides),
    )


def latest_file(context: Context, deal_id: int) -> tuple[int, Download] | None:
    """With its id. None if the contract is still to be drawn up."""
    case = LoadedContract.of(context, deal_id)
    if not case.file_id and case.hindrance:
        raise case.hindrance
    return (case.file_id, files.download(context, case.file_id)) if case.file_id else None


def awaiting_signature(context: Context, most: int) -> list[DealView]:
    """The deals whose other side has signed."""
    own = select(Account.id).where(visible_accounts(context.actor))
    found: list[int] = []
    for side, account in (
        (Side.BUYER, Performance.buyer_account_id),
        (Side.SELLER, Performance.seller_account_id),
    ):
        signed = select(ContractSignature.contract_id)
        query = (
            select(Contract.deal_id)
            .join(Performance, col(Performance.id) == Contract.deal_id)
            .where(
                col(account).in_(own),
                col(Performance.state).in_((State.OPEN, State.PERFORMED)),
                col(Contract.id).in_(signed.where(ContractSignature.side == side.other)),
                col(Contract.id).not_in(signed.where(ContractSignature.side == side)),
            )
        )
        found += context.session.exec(query.order_by(col(Contract.deal_id)).limit(most))
    return [LoadedContract.of(context, deal_id).deal for deal_id in sorted(found)[:most]]
