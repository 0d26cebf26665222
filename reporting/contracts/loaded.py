"""A deal's contract with its signatures, loaded for a command or a query."""

from dataclasses import dataclass, field
from functools import cached_property

from sqlmodel import col, select

from auctions.tenders.progress import FALLEN
from clearing.deals import DealView, Side, account_id_of, deal_view, show_deal
from clearing.performance.tables import Performance
from clearing.tables import Deal
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.rulebooks.signatures import SignableKind
from core.reference.securities.tables import security_of
from reporting.contracts.sharing import Cover, cover_of, latest_draft
from reporting.contracts.tables import Contract, ContractDraft, ContractSignature, Duplicate
from reporting.documents import Document
from reporting.issuing import issued

PARTIES = (Role.TRADER, Role.CLIENT)
FIELDS = {Side.BUYER: "Buyer", Side.SELLER: "Seller"}
"""The names of their signature fields in the file."""


def number_of_contract(deal_id: int) -> str:
    return f"{number_of(f'deal:{deal_id}')}-C"


@dataclass
class LoadedContract:
    context: Context
    deal: DealView
    """The first that it covers."""
    cover: Cover = field(default_factory=lambda: Cover([]))

    @classmethod
    def of(cls, context: Context, deal_id: int) -> "LoadedContract":
        """For the deal's parties, the staff and the exchange itself."""
        is_exchange = context.actor.role is Role.SYSTEM
        deal = deal_view(context, context.get(Deal, deal_id)) if is_exchange else show_deal(context, deal_id)
        cover = cover_of(context, deal_id)
        return (
            cls(context, deal, cover) if cover.deal_ids[0] == deal_id else cls.of(context, cover.deal_ids[0])
        )

    @cached_property
    def contract(self) -> Contract | None:
        return self.context.session.exec(select(Contract).where(Contract.deal_id == self.deal.id)).first()

    @cached_property
    def draft(self) -> Contract | ContractDraft | None:
        """What it says before anybody has signed. None if it is to be drawn up, or drawn up anew."""
        if not self.cover.basis:
            return self.contract
        latest = latest_draft(self.context, self.deal.id)
        return latest if latest and latest.basis == self.cover.basis else None

    @cached_property
    def signatures(self) -> list[ContractSignature]:
        query = select(ContractSignature).join(Contract).where(Contract.deal_id == self.deal.id)
        return list(self.context.session.exec(query.order_by(col(ContractSignature.id))))

    @cached_property
    def duplicates(self) -> list[Duplicate]:
        query = select(Duplicate).join(Contract).where(Contract.deal_id == self.deal.id)
        return list(self.context.session.exec(query.order_by(col(Duplicate.id))))

    @cached_property
    def document(self) -> Document | None:
        """Once the exchange has signed too."""
        return issued(self.context, number_of_contract(self.deal.id))

    @property
    def file_id(self) -> int:
        """Of the latest file; 0 before there is one."""
        latest = self.document or (self.signatures[-1] if self.signatures else self.draft)
        return latest.file_id if latest else 0

    @property
    def unsigned(self) -> list[Side]:
        return [side for side in Side if all(one.side is not side for one in self.signatures)]

    @property
    def hindrance(self) -> Refusal | None:
        """Why nobody can sign now."""
        performance = self.context.session.get(Performance, self.deal.id)
        if performance is None and security_of(
            self.context.session, self.context.get(Deal, self.deal.id).instrument_id
        ):
            return conflict(
                "no_contract",
                _("The exchange alone signs the contract for a deal in securities."),
                rule="DOC-3",
            )
        if performance is None:
            return conflict(
                "session_open",
                _("A contract can be signed once the deal's session has closed."),
                rule="DOC-3",
            )
        if all(one.state in FALLEN for one in self.context.get_all(Performance, self.cover.deal_ids)):
            return conflict(
                "deal_ended",
                _("The deal has fallen through, so its contract cannot be signed."),
                rule="DOC-3",
            )
        return None

    def needs_national_key(self, side: Side) -> bool:
        deal = self.context.get(Deal, self.deal.id)
        rules = self.context.reference.versions[deal.rulebook_id].rules.signatures
        country = party_of(self.context, account_id_of(deal, side)).company.country
        return rules.requires(SignableKind.CONTRACT, country)

    def side_to_sign(self, side: Side | None) -> Side:
        """Without `side`, the actor's first that has not signed."""
        self.context.actor.require(PARTIES)
        if self.hindrance:
            raise self.hindrance
        open_sides = [one for one in self.deal.own_sides if one in self.unsigned and side in (None, one)]
        if not open_sides:
            raise conflict(
                "nothing_to_sign",
                _("Your side has signed this contract, or it is not your side."),
                rule="DOC-3",
            )
        return open_sides[0]
