"""How a contract stands."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from clearing.deals import DealView, Side
from clearing.performance.tables import Performance, State
from core import files
from core.access import Mode
from core.files import Download
from core.members.parties import visible_accounts
from core.members.tables import Account, User
from core.store.context import Context
from core.text import Text
from reporting.certificates import UserCertificate
from reporting.contracts.case import PARTIES, Case, number_of_contract
from reporting.contracts.tables import Contract, ContractSignature


class SignatureView(Struct):
    side: Side
    at: datetime
    by: str
    fingerprint: str
    held: bool
    """Whether it was made with a key that the exchange holds."""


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


def show_contract(context: Context, deal_id: int) -> ContractView:
    def signature(row: ContractSignature) -> SignatureView:
        certificate = context.get(UserCertificate, row.certificate_id)
        name = context.get(User, certificate.user_id).name
        return SignatureView(row.side, row.at, name, certificate.fingerprint, certificate.held)

    case, actor = Case.of(context, deal_id), context.actor
    hindrance = case.hindrance if case.unsigned else None
    can_act = actor.role in PARTIES and actor.mode is Mode.TRADE and not hindrance
    return ContractView(
        number=number_of_contract(deal_id),
        deal=case.deal,
        has_file=bool(case.file_id) or not hindrance,
        signatures=[signature(row) for row in case.signatures],
        issued_at=case.document.issued_at if case.document else None,
        may_sign=[side for side in case.deal.own_sides if side in case.unsigned and can_act],
        hindrance=hindrance.text if hindrance else None,
        duplicates=[DuplicateView(row.id, row.at, row.reason) for row in case.duplicates],
    )


def latest_file(context: Context, deal_id: int) -> tuple[int, Download] | None:
    """With its id. None if the contract is still to be drawn up."""
    case = Case.of(context, deal_id)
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
    return [Case.of(context, deal_id).deal for deal_id in sorted(found)[:most]]
