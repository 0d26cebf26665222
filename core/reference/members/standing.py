"""Suspending a member, ending its membership, and admitting it to another market (MEM-4 to MEM-6)."""

from datetime import datetime

from sqlmodel import col, select

from core.base.access import Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.admissions import AdmissionTerms, standing_admissions
from core.reference.members.companies import admit, visible_member
from core.reference.members.notices import notify, operators, staff_of
from core.reference.members.restrictions import (
    MemberRestricted,
    Restriction,
    RestrictionKind,
    Restrictions,
    lift,
    restrict,
)
from core.reference.members.tables import Member
from core.reference.rulebooks.names import EVERY_MARKET
from core.store.command import Command
from core.store.deadlines import set_deadline


class AdmitToMarket(Command[None]):
    caption = _("Admit to a market")
    roles = (Role.OPERATOR,)

    member: str
    terms: AdmissionTerms

    def run(self, tx: Transaction) -> None:
        admit(tx, current_member(tx, self.member), self.terms)


class LiftOnTime(Command[None]):
    stored_name = "LiftOnTime"
    roles = (Role.SYSTEM,)

    restriction_id: int

    def run(self, tx: Transaction) -> None:
        if (row := tx.get(Restriction, self.restriction_id)).lifted_at is None:
            lift(tx, row)


class AnnulUncured(Command[None]):
    """The time to cure a breach has run out, unless the suspension was lifted (MEM-6)."""

    stored_name = "AnnulUncured"
    roles = (Role.SYSTEM,)

    restriction_id: int
    market: str

    def run(self, tx: Transaction) -> None:
        row = tx.get(Restriction, self.restriction_id)
        for admission in standing_admissions(tx, row.member_id) if row.lifted_at is None else ():
            if admission.market == self.market:
                admission.ended_at, admission.annulled, member = tx.now, True, tx.get(Member, row.member_id)
                tx.forget(Restrictions)
                if row.market == self.market:
                    lift(tx, row)
                text = _("The breach was not cured in time. The admission to a market is annulled.")
                notify(
                    tx,
                    staff_of(tx, member.id) + operators(tx),
                    Subject.MEMBER.of(member.code),
                    member.name,
                    text,
                )
                tx.emit(MemberRestricted(member.id, self.market, RestrictionKind.NOT_ADMITTED))


def is_barred(context: Context, member_id: int, ground: RestrictionKind) -> bool:
    standing = (
        Restriction.member_id == member_id,
        Restriction.ground == ground,
        col(Restriction.lifted_at).is_(None),
    )
    return context.session.exec(select(Restriction.id).where(*standing)).first() is not None


def current_member(context: Context, code: str, field: str | None = None) -> Member:
    member = visible_member(context, code, field)
    if is_barred(context, member.id, RestrictionKind.ENDED):
        raise conflict(
            "membership_ended", _("This company is no longer a member."), rule="MEM-5", field=field
        )
    return member


def suspend(tx: Transaction, member: Member, market: str, reason: str, until: datetime | None = None) -> int:
    restriction_id = restrict(tx, member, market, RestrictionKind.SUSPENDED, reason)
    if until is not None:
        set_deadline(tx, Subject.RESTRICTION.of(restriction_id), until, LiftOnTime(restriction_id))
    return restriction_id


def end_membership(tx: Transaction, member: Member, reason: str) -> int:
    """Its users can still log in, to perform its deals and take its money out."""
    for admission in standing_admissions(tx, member.id):
        admission.ended_at = tx.now
    return restrict(tx, member, EVERY_MARKET, RestrictionKind.ENDED, reason)
