"""What the operator does in the book on a member's request (BOOK-12)."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.execution import cancel_many
from auctions.book.open_books import OpenBooks
from auctions.book.orders import Removed, enter_order
from auctions.book.tables import Ending, Instruction
from auctions.book.tickets import Ticket, check_cover, check_ticket
from auctions.book.views import OrderView
from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, Mode, Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, users_in
from core.reference.members.tables import Member, User
from core.store.command import Command
from core.store.paging import Page, PageQuery, page_of


class RemoveMembersOrders(Command[Removed]):
    """`asked_by` is the user who asked; all orders of that user's member go."""

    caption = _("Remove a member's orders")
    roles = (Role.OPERATOR,)

    asked_by: int
    instruction: str

    def run(self, tx: Transaction) -> Removed:
        asker = _asker(tx, self.asked_by, *MEMBER_STAFF)
        text = inputs.paragraph(self.instruction, "instruction")
        own = (row for row in tx.memory(OpenBooks).orders.values() if row.member_id == asker.member_id)
        count = cancel_many(tx, own, Ending.REMOVED)
        told = _(
            "At the request of {name}, the operator has removed all orders: {count}.",
            name=asker.name,
            count=count,
        )
        _record(tx, asker, text, told, removed=count)
        return Removed(count)


class EnterOrderFor(Command[OrderView]):
    """It passes every check that the trader's own would, but the instruction replaces a signature."""

    caption = _("Enter an order for a member")
    roles = (Role.OPERATOR,)

    asked_by: int
    instruction: str
    ticket: Ticket

    def run(self, tx: Transaction) -> OrderView:
        asker = _asker(tx, self.asked_by, Role.TRADER)
        text = inputs.paragraph(self.instruction, "instruction")
        checked = check_ticket(tx, self.ticket, asker.member_id)
        check_cover(tx, checked)
        order = enter_order(tx, checked)
        told = _(
            "At the request of {name}, the operator has entered order {number}.",
            name=asker.name,
            number=order.id,
        )
        _record(tx, asker, text, told, order_id=order.id)
        return order


def _asker(tx: Transaction, user_id: int, *roles: Role) -> User:
    user = tx.get(User, user_id, "asked_by")
    if user.role not in roles or user.mode is Mode.VIEW or not user.actor().has_access(tx.today):
        text = _("This person has no authority to ask for this.")
        raise conflict("no_authority", text, rule="BOOK-12", field="asked_by")
    return user


def _record(tx: Transaction, asker: User, text: str, told: Text, **done: int) -> None:
    member = tx.get(Member, asker.member_id)
    row_id = tx.append(
        Instruction,
        at=tx.now,
        member_id=member.id,
        operator_id=tx.user_id,
        asked_by_id=asker.id,
        text=text,
        **done,
    )
    notify(
        tx,
        [asker.id, *users_in(tx, Role.TRADER, member.id)],
        Subject.INSTRUCTION.of(row_id),
        member.name,
        told,
    )


class InstructionView(Struct):
    id: int
    at: datetime
    member: str
    asked_by: str
    operator: str
    text: str
    order_id: int | None
    removed: int | None


def list_instructions(context: Context, browse: PageQuery) -> Page[InstructionView]:
    actor = context.actor
    actor.require(STAFF | MEMBER_STAFF)
    query = select(Instruction).join(Member, col(Member.id) == Instruction.member_id)
    query = query.where(browse.matches(Instruction.text, Member.name, Member.code))

    def view(row: Instruction) -> InstructionView:
        people = (context.get(User, user_id).name for user_id in (row.asked_by_id, row.operator_id))
        member = context.get(Member, row.member_id).name
        return InstructionView(
            row.id, row.at, member, next(people), next(people), row.text, row.order_id, row.removed
        )

    visible = query if actor.is_staff else query.where(Instruction.member_id == actor.member_id)
    return page_of(context, Instruction, visible, browse, view)


class Asker(Struct):
    id: int
    name: str
    role: Role
    member: str


def possible_askers(context: Context) -> list[Asker]:
    context.actor.require({Role.OPERATOR})
    query = select(User, Member).join(Member, col(Member.id) == User.member_id)
    found = context.session.exec(
        query.where(col(User.role).in_(MEMBER_STAFF)).order_by(Member.name, User.name)
    )
    return [
        Asker(user.id, user.name, user.role, member.name)
        for user, member in found
        if user.mode is Mode.TRADE and user.actor().has_access(context.today)
    ]
