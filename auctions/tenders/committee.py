"""A buyer's committee, and how its members' votes decide (TND-6)."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlmodel import col, delete, select

from auctions.procurement.applications import Deciding
from auctions.procurement.tables import (
    Application,
    Auction,
    Standing,
)
from auctions.tenders import ranges
from auctions.tenders.tables import AdmissionVote, CommitteeSeat, ProtocolSignature, Purchase, PurchaseLot
from core.base import inputs
from core.base.access import Role
from core.base.refusal import forbidden, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import visible_party
from core.reference.members.tables import User
from core.store.command import Command

MOST_SEATS = 15


def committee_of(context: Context, account_id: int) -> list[int]:
    """Its members' user ids. One whose authority has ended no longer counts."""
    query = (
        select(User).join(CommitteeSeat).where(CommitteeSeat.account_id == account_id).order_by(col(User.id))
    )
    return [user.id for user in context.session.exec(query) if user.actor().has_access(context.today)]


class SetCommittee(Command[None]):
    """Of the buyer's own users. With none, any of them or the broker decides alone."""

    caption = _("Set the committee")
    roles = (Role.TRADER, Role.MEMBER_ADMIN)

    account: str
    users: list[int]

    def run(self, tx: Transaction) -> None:
        account = visible_party(tx, self.account, "account").account
        inputs.within(len(self.users), "users", 0, MOST_SEATS, rule="TND-6")
        for user in (tx.get(User, one, "users") for one in self.users):
            if user.role is not Role.CLIENT or user.client_id != account.client_id:
                raise not_found(field="users")
        tx.session.exec(delete(CommitteeSeat).where(col(CommitteeSeat.account_id) == account.id))
        for user_id in sorted(set(self.users)):
            tx.append(CommitteeSeat, account_id=account.id, user_id=user_id)


def leave_to_committee(tx: Transaction, event: Deciding) -> None:
    auction = tx.get(Auction, event.auction_id)
    if auction.purchase_id is not None and committee_of(tx, auction.account_id):
        raise forbidden(
            _("The buyer's committee decides this by vote."), code="committee_decides", rule="TND-6"
        )


def by_majority(
    tx: Transaction, cast: AdmissionVote, lots: list[int], seats: list[int]
) -> dict[tuple[Any, Any, str], list[int]]:
    """A refusal goes by the ground and the reason of the last member who voted for it."""
    on_applicant = (
        AdmissionVote.purchase_id == cast.purchase_id,
        AdmissionVote.applicant_id == cast.applicant_id,
    )
    earlier = tx.session.exec(select(AdmissionVote).where(*on_applicant).order_by(col(AdmissionVote.id)))
    votes = [one for one in (*earlier, cast) if one.user_id in seats]
    tied = {one.user_id for one in votes if one.admits is None}
    if cast.admits is not None and cast.user_id in tied:
        raise forbidden(
            _("You have declared a tie to this applicant, and do not vote on it."), code="tied", rule="TND-6"
        )
    query = select(PurchaseLot.number, Application.applied_at).join(
        Application, col(PurchaseLot.auction_id) == Application.auction_id
    )
    own = (
        PurchaseLot.purchase_id == cast.purchase_id,
        Application.account_id == cast.applicant_id,
        Application.standing == Standing.PENDING,
    )
    applied_at, latest = (
        dict(tx.session.exec(query.where(*own)).all()),
        defaultdict[int, dict[int, AdmissionVote]](dict),
    )
    for vote in (one for one in votes if one.user_id not in tied):
        for number in ranges.parsed(vote.lots):
            if number in applied_at and vote.at >= applied_at[number]:
                latest[number].pop(vote.user_id, None)
                latest[number][vote.user_id] = vote
    decided = defaultdict(list)
    for number in sorted(applied_at) if cast.admits is None else lots:
        for admits in (True, False):
            agreeing = [one for one in latest[number].values() if one.admits is admits]
            if 2 * len(agreeing) > len(seats) - len(tied):
                last = agreeing[-1]
                decided[admits, last.ground, last.reason].append(number)
    return decided


def yet_to_sign(context: Context, purchase: Purchase, last_vote_id: int) -> list[int]:
    """Those who voted and are still on the committee sign the protocol."""
    votes = (
        AdmissionVote.purchase_id == purchase.id,
        AdmissionVote.id <= last_vote_id,
        AdmissionVote.by_committee,
    )
    voters = set(context.session.exec(select(AdmissionVote.user_id).where(*votes).distinct()))
    signed = {one.user_id for one in signatures_of(context, purchase.id, last_vote_id)}
    return [one for one in committee_of(context, purchase.account_id) if one in voters - signed]


def signatures_of(context: Context, purchase_id: int, last_vote_id: int) -> Sequence[ProtocolSignature]:
    own = (ProtocolSignature.purchase_id == purchase_id, ProtocolSignature.last_vote_id == last_vote_id)
    return context.session.exec(
        select(ProtocolSignature).where(*own).order_by(col(ProtocolSignature.id))
    ).all()
