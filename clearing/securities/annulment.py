"""Undoing a settled deal in securities, for a technical error (ARB-4)."""

from collections.abc import Sequence
from enum import StrEnum

from sqlmodel import col, select

from clearing.debts import owe
from clearing.ledger import Ledger
from clearing.securities.failures import cancel_unsettled, failed_deals
from clearing.securities.tables import Annulment, FailedDeal
from clearing.settlement.instructions import Leg, discharge
from clearing.tables import Deal, Transfer, TransferKind
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.securities.tables import security_of
from core.store import files
from core.store.command import Command
from core.store.files import Upload


class Authority(StrEnum):
    COURT = "court"
    COUNCIL = "council"


class AnnulDeal(Command[None]):
    """On the ruling, which is attached."""

    caption = _("Annul the deal")
    roles = (Role.CLEARING_OFFICER,)

    deal_id: int
    authority: Authority
    reason: str
    ruling: Upload

    def run(self, tx: Transaction) -> None:
        deal, reason = tx.get(Deal, self.deal_id), inputs.paragraph(self.reason, "reason")
        if (
            self.authority is Authority.COUNCIL
            and tx.reference.versions[deal.rulebook_id].rules.arbitration is None
        ):
            raise conflict(
                "court_only",
                _("In this market only a court can undo a deal."),
                rule="CLR-5",
                field="authority",
            )
        annul(tx, deal, Subject.DEAL.of(deal.id))
        tx.add(
            Annulment(
                deal_id=deal.id,
                at=tx.now,
                authority=self.authority,
                reason=reason,
                file_id=files.store_file(tx, self.ruling, "ruling").id,
            )
        )


def hindrance(context: Context, deal: Deal) -> Refusal | None:
    """Only a sale that has settled by itself, against payment, can be undone."""
    security, moved = security_of(context.session, deal.instrument_id), _moved(context, deal)
    has_failed = context.session.exec(failed_deals().where(FailedDeal.deal_id == deal.id)).first() is not None
    if (
        security is None
        or has_failed
        or {(one.kind, one.units) for one in moved}
        != {(TransferKind.PAYMENT, deal.total_minor), (TransferKind.DELIVERY, deal.quantity_units)}
    ):
        return conflict(
            "not_annullable",
            _("Only a sale of securities that has settled against payment can be annulled."),
            rule="ARB-4",
        )
    sold_on = (
        Deal.seller_account_id == deal.buyer_account_id,
        Deal.instrument_id == deal.instrument_id,
        Deal.id > deal.id,
    )
    if (
        not security.lives_on(context.today)
        or context.session.exec(select(Deal.id).where(*sold_on, col(Deal.id).not_in(failed_deals()))).first()
    ):
        return conflict(
            "traded_on", _("What the deal delivered has been traded on or redeemed."), rule="ARB-4"
        )
    return None


def annul(tx: Transaction, deal: Deal, subject: str) -> None:
    """The securities go back at once. What of the money the seller lacks is its debt."""
    security = security_of(tx.session, deal.instrument_id)
    if (refusal := hindrance(tx, deal)) or security is None:
        raise refusal or ValueError("not a deal in securities")
    if tx.memory(Ledger).free_units(deal.buyer_account_id, security.asset) < deal.quantity_units:
        raise conflict(
            "securities_held",
            _("Some of the securities are blocked, or on their way to a buyer."),
            rule="ARB-4",
        )
    accounts = (deal.buyer_account_id, deal.seller_account_id)
    discharge(tx, subject, [Leg(*accounts, security.asset, deal.quantity_units, TransferKind.REVERSAL)])
    owe(tx, subject, [(deal.seller_account_id, deal.buyer_account_id, deal.total_minor)])
    cancel_unsettled(tx, deal, _("The deal is annulled for a technical error."))


def _moved(context: Context, deal: Deal) -> Sequence[Transfer]:
    kinds = col(Transfer.kind).in_((TransferKind.PAYMENT, TransferKind.DELIVERY))
    return context.session.exec(
        select(Transfer).where(Transfer.subject == Subject.DEAL.of(deal.id), kinds).order_by(col(Transfer.id))
    ).all()
