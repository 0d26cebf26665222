"""The list of members in the regulator's form: head and staff, contacts, years in the trade (PUB-8)."""

from collections.abc import Collection
from datetime import date
from functools import partial

from msgspec import Struct
from sqlmodel import col, select

from arbitration.membership.registers import FORMER
from arbitration.membership.tables import MemberProfile
from core.base import inputs
from core.base.access import MEMBER_STAFF, Role
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.standing import current_member
from core.reference.members.tables import Admission, Member, User
from core.store.command import Command
from core.store.paging import Page, PageQuery, page_of


class MemberInForm(Struct):
    code: str
    name: str
    head: str
    staff: list[str]
    """Its administrators and traders, and those whom it has named besides."""
    other_staff: str
    address: str
    contacts: str
    in_trade_since: date | None
    years_in_trade: int | None


class SetMemberProfile(Command[None]):
    """It is public at once."""

    caption = _("Fill in the public details")
    roles = (Role.OPERATOR, Role.MEMBER_ADMIN)

    member: str
    head: str
    contacts: str
    in_trade_since: date
    other_staff: str = ""
    """One on each line."""

    def run(self, tx: Transaction) -> None:
        member, first = current_member(tx, self.member), date(1900, 1, 1)
        if not first <= self.in_trade_since <= tx.today:
            text = _("The date must be from {first} to {last}.", first=first, last=tx.today)
            raise Refusal("date_out_of_range", text, rule="PUB-8", field="in_trade_since")
        tx.append(
            MemberProfile,
            member_id=member.id,
            at=tx.now,
            head=inputs.line(self.head, "head"),
            other_staff=inputs.paragraph(self.other_staff, "other_staff", optional=True),
            contacts=inputs.line(self.contacts, "contacts"),
            in_trade_since=self.in_trade_since,
        )


def member_in_form(context: Context, member: Member) -> MemberInForm:
    latest = (
        select(MemberProfile)
        .where(MemberProfile.member_id == member.id)
        .order_by(col(MemberProfile.id).desc())
    )
    own, today = context.session.exec(latest.limit(1)).first(), context.today
    users = (
        select(User)
        .where(User.member_id == member.id, col(User.role).in_(MEMBER_STAFF))
        .order_by(col(User.id))
    )
    staff = [user.name for user in context.session.exec(users) if user.actor().has_access(today)]
    if own is None:
        return MemberInForm(member.code, member.name, "", staff, "", member.address, "", None, None)
    since = own.in_trade_since
    named = dict.fromkeys(filter(None, map(str.strip, (*staff, *own.other_staff.splitlines()))))
    return MemberInForm(
        code=member.code,
        name=member.name,
        head=own.head,
        staff=[name for name in named if name != own.head],
        other_staff=own.other_staff,
        address=member.address,
        contacts=own.contacts,
        in_trade_since=since,
        years_in_trade=today.year - since.year - ((today.month, today.day) < (since.month, since.day)),
    )


def members_in_form(context: Context, browse: PageQuery) -> Page[MemberInForm]:
    """Public. Former members are left out."""
    query = select(Member).where(
        col(Member.id).not_in(FORMER), browse.matches(Member.code, Member.name, Member.tax_id)
    )
    return page_of(context, Member, query, browse, partial(member_in_form, context))


def admitted_in_form(context: Context, markets: Collection[str]) -> list[MemberInForm]:
    admitted = select(Admission.member_id).where(
        col(Admission.market).in_(markets), col(Admission.ended_at).is_(None)
    )
    members = context.session.exec(
        select(Member).where(col(Member.id).in_(admitted)).order_by(col(Member.id))
    ).all()
    return [member_in_form(context, one) for one in members]
