"""Keeping a member from making new deals in a market (BOOK-9)."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import Self

from msgspec import Struct
from sqlmodel import Session, col, select

from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict, forbidden
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.companies import AdmissionsChanged, visible_member
from core.reference.members.notices import notify, staff_of
from core.reference.members.tables import Admission, Member
from core.reference.rulebooks.names import EVERY_MARKET
from core.store.columns import Record, instant, one_of, refers
from core.store.command import Command, Created


class RestrictionKind(StrEnum):
    NOT_ADMITTED = "not_admitted"
    SUSPENDED = "suspended"
    OVERDUE = "overdue"
    ENDED = "ended"


RESTRICTION_NAMES: dict[RestrictionKind, Text] = {
    RestrictionKind.NOT_ADMITTED: _("Not admitted to this market"),
    RestrictionKind.SUSPENDED: _("Suspended"),
    RestrictionKind.OVERDUE: _("Overdue on a payment"),
    RestrictionKind.ENDED: _("No longer a member"),
}


class Restriction(Record, table=True):
    __tablename__ = "restriction"
    watched = True

    member_id: int = refers("member", index=True)
    market: str
    ground: RestrictionKind = one_of(RestrictionKind)
    reason: str
    imposed_at: datetime = instant()
    lifted_at: datetime | None = instant(default=None)
    subject: str | None = None
    """The invoice or debt whose payment lifts it."""


class RestrictionView(Struct):
    id: int
    market: str
    ground: RestrictionKind
    reason: str
    imposed_at: datetime


class MemberRestricted(Struct):
    member_id: int
    market: str
    ground: RestrictionKind

    def covers(self, market: str) -> bool:
        return self.market in (market, EVERY_MARKET)


@dataclass(frozen=True)
class Restrictions:
    grounds: dict[tuple[int, str], RestrictionKind]
    admitted: dict[tuple[int, str], date | None]
    """By member and market, with the last day on which it may bid only in placements."""

    @classmethod
    def load(cls, session: Session) -> Self:
        standing = session.exec(
            select(Restriction).where(col(Restriction.lifted_at).is_(None)).order_by(col(Restriction.id))
        ).all()
        admissions = session.exec(select(Admission).where(col(Admission.ended_at).is_(None)))
        return cls(
            {
                (one.member_id, one.market): one.ground
                for one in sorted(standing, key=lambda one: one.ground is not RestrictionKind.OVERDUE)
            },
            {(one.member_id, one.market): one.placements_only_until for one in admissions},
        )

    def ground_of(self, member_id: int, market: str) -> RestrictionKind | None:
        found = self.grounds.get((member_id, EVERY_MARKET)) or self.grounds.get((member_id, market))
        return found or (None if (member_id, market) in self.admitted else RestrictionKind.NOT_ADMITTED)

    def is_only_overdue(self, member_id: int, market: str) -> bool:
        grounds = {self.grounds.get((member_id, one)) for one in (EVERY_MARKET, market)} - {None}
        return grounds == {RestrictionKind.OVERDUE} and (member_id, market) in self.admitted

    def is_shut_out(self, member_id: int, markets: Collection[str]) -> bool:
        """Whether it is suspended from all of these, or has left."""
        shut = {
            market
            for (member, market), bar in self.grounds.items()
            if member == member_id and bar in (RestrictionKind.SUSPENDED, RestrictionKind.ENDED)
        }
        return EVERY_MARKET in shut or (bool(markets) and shut.issuperset(markets))


def forget_restrictions(tx: Transaction, _event: AdmissionsChanged) -> None:
    tx.forget(Restrictions)


def require_unrestricted(tx: Transaction, member_id: int, market: str, *, in_placement: bool = False) -> None:
    known = tx.memory(Restrictions)
    if (ground := known.ground_of(member_id, market)) is not None:
        raise restricted(ground)
    if (until := known.admitted[member_id, market]) and tx.today <= until and not in_placement:
        text = _("Until {day} the member may only bid in placements here.", day=until)
        raise forbidden(text, code="placements_only", rule="MEM-4")


def restricted(ground: RestrictionKind) -> Refusal:
    text = _("The member cannot make new deals. {ground}.", ground=RESTRICTION_NAMES[ground])
    return forbidden(text, code=f"member_{ground}", rule="BOOK-9")


def require_counterparty_unrestricted(tx: Transaction, member_id: int, market: str) -> None:
    """The ground is that member's own affair (GEN-7)."""
    if tx.memory(Restrictions).ground_of(member_id, market):
        text = _("The other member cannot make new deals at present.")
        raise conflict("counterparty_restricted", text, rule="BOOK-9")


class RestrictMember(Command[Created]):
    caption = _("Restrict the member")
    roles = (Role.OPERATOR,)

    member: str
    ground: RestrictionKind
    reason: str
    market: str = "commodities"

    def run(self, tx: Transaction) -> Created:
        if self.ground is RestrictionKind.ENDED:
            raise Refusal("not_an_option", _("Choose one of the options."), field="ground")
        member, market = visible_member(tx, self.member), tx.reference.in_force(self.market, tx.today).market
        return Created(restrict(tx, member, market, self.ground, inputs.line(self.reason, "reason")))


class LiftRestriction(Command[None]):
    caption = _("Lift the restriction")
    roles = (Role.OPERATOR,)

    restriction_id: int

    def run(self, tx: Transaction) -> None:
        restriction = tx.get(Restriction, self.restriction_id)
        if restriction.lifted_at is not None:
            raise conflict("already_lifted", _("This restriction has been lifted."))
        if restriction.ground is RestrictionKind.ENDED:
            raise conflict("membership_ended", _("A former member must apply again."), rule="MEM-5")
        lift(tx, restriction)


def restrict(
    tx: Transaction,
    member: Member,
    market: str,
    ground: RestrictionKind,
    reason: str,
    subject: str | None = None,
) -> int:
    row = tx.add(
        Restriction(
            member_id=member.id,
            market=market,
            ground=ground,
            reason=reason,
            imposed_at=tx.now,
            subject=subject,
        )
    )
    _announce(tx, member, _("The member cannot make new deals. {ground}.", ground=RESTRICTION_NAMES[ground]))
    tx.emit(MemberRestricted(member.id, market, ground))
    return row.id


def lift_all(
    tx: Transaction,
    member_id: int,
    ground: RestrictionKind,
    reason: str | None = None,
    *,
    subject: str | None = None,
) -> None:
    """In any market. With a subject or a reason, only those that were imposed for it."""
    imposed = (
        Restriction.member_id == member_id,
        Restriction.ground == ground,
        *([Restriction.reason == reason] if reason else []),
        *([Restriction.subject == subject] if subject else []),
    )
    standing = select(Restriction).where(*imposed, col(Restriction.lifted_at).is_(None))
    for restriction in tx.session.exec(standing.order_by(col(Restriction.id))).all():
        lift(tx, restriction)


def lift(tx: Transaction, restriction: Restriction) -> None:
    restriction.lifted_at = tx.now
    text = _("A restriction is lifted: {ground}.", ground=RESTRICTION_NAMES[restriction.ground])
    _announce(tx, tx.get(Member, restriction.member_id), text)


def _announce(tx: Transaction, member: Member, text: Text) -> None:
    tx.forget(Restrictions)
    notify(tx, staff_of(tx, member.id), Subject.ACCOUNT.of(member.code), member.name, text)


def list_restrictions(context: Context, code: str) -> list[RestrictionView]:
    """Those in force."""
    query = select(Restriction).where(Restriction.member_id == visible_member(context, code).id)
    standing = context.session.exec(
        query.where(col(Restriction.lifted_at).is_(None)).order_by(col(Restriction.id))
    )
    return [RestrictionView(one.id, one.market, one.ground, one.reason, one.imposed_at) for one in standing]
