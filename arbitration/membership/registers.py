"""The public registers of members, traders and market makers (MEM-7)."""

from datetime import date
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, select

from arbitration.makers.tables import MakerContract
from arbitration.sanctions.queries import sanctions_of
from core.base.access import Role
from core.base.text import Text
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.admissions import standing_admissions
from core.reference.members.restrictions import Restriction, RestrictionKind
from core.reference.members.standing import is_barred
from core.reference.members.tables import Member, MemberKind, User
from core.store.paging import Page, PageQuery, page_of

FORMER = select(Restriction.member_id).where(
    Restriction.ground == RestrictionKind.ENDED, col(Restriction.lifted_at).is_(None)
)


class Status(StrEnum):
    ACTIVE = "active"
    SUSPENDED = "suspended"
    FORMER = "former"


class RegisteredMember(Struct):
    code: str
    name: str
    kind: MemberKind
    tax_id: str
    address: str
    markets: list[str]
    status: Status
    sanctions: list[Text]


class RegisteredTrader(Struct):
    name: str
    member: str
    authority_until: date | None
    status: Status
    sanctions: list[Text]
    """Its member's."""


class RegisteredMaker(Struct):
    member: str
    instrument: str
    first_day: date
    last_day: date
    status: Status
    sanctions: list[Text]


def status_of(context: Context, member_id: int) -> Status:
    """Being overdue is a member's own affair."""
    if is_barred(context, member_id, RestrictionKind.ENDED):
        return Status.FORMER
    return Status.SUSPENDED if is_barred(context, member_id, RestrictionKind.SUSPENDED) else Status.ACTIVE


def register_of_members(context: Context, browse: PageQuery) -> Page[RegisteredMember]:
    def view(one: Member) -> RegisteredMember:
        markets = [admission.market for admission in standing_admissions(context, one.id)]
        return RegisteredMember(
            one.code,
            one.name,
            one.kind,
            one.tax_id,
            one.address,
            markets,
            status_of(context, one.id),
            sanctions_of(context, one.id),
        )

    return page_of(
        context,
        Member,
        select(Member).where(browse.matches(Member.code, Member.name, Member.tax_id)),
        browse,
        view,
    )


def register_of_traders(context: Context, browse: PageQuery) -> Page[RegisteredTrader]:
    """Those whose authority stands."""

    def view(one: User) -> RegisteredTrader:
        member = context.get(Member, one.member_id)
        return RegisteredTrader(
            one.name,
            member.name,
            one.authority_until,
            status_of(context, member.id),
            sanctions_of(context, member.id),
        )

    standing = (
        User.role == Role.TRADER,
        col(User.revoked_at).is_(None),
        col(User.authority_until) >= context.today,
    )
    query = (
        select(User)
        .join(Member, col(Member.id) == User.member_id)
        .where(*standing, col(Member.id).not_in(FORMER))
    )
    return page_of(context, User, query.where(browse.matches(User.name, Member.name)), browse, view)


def register_of_makers(context: Context, browse: PageQuery) -> Page[RegisteredMaker]:
    def view(one: MakerContract) -> RegisteredMaker:
        member, code = context.get(Member, one.member_id), context.get(Instrument, one.instrument_id).code
        return RegisteredMaker(
            member.name,
            code,
            one.first_day,
            one.last_day,
            status_of(context, member.id),
            sanctions_of(context, member.id),
        )

    query = (
        select(MakerContract)
        .join(Member, col(Member.id) == MakerContract.member_id)
        .join(Instrument, col(Instrument.id) == MakerContract.instrument_id)
    )
    query = query.where(MakerContract.last_day >= context.today, browse.matches(Member.name, Instrument.code))
    return page_of(context, MakerContract, query, browse, view)
