"""A shortfall of margin is first a call, and then closing orders only. The day's close makes it a default."""

from datetime import date, time, timedelta

from msgspec import Struct
from sqlmodel import col, select

from auctions.derivatives.positions import Positions, top_up
from auctions.derivatives.tables import OPEN_CALLS, CallState, MarginCall
from core.base.access import Role
from core.base.money import MONEY
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import party_of, visible_party
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline


def raise_call(tx: Transaction, account_id: int, day: date, lacking_minor: int, until: time) -> None:
    # After an outage, the time counts from when the account can act.
    next_day = tx.calendar.add_working_days(max(day, tx.calendar.day_of(tx.now - timedelta(minutes=1))), 1)
    call = tx.add(
        MarginCall(
            account_id=account_id,
            day=day,
            amount_minor=lacking_minor,
            due_at=tx.calendar.moment(next_day, until),
            state=CallState.CALLED,
        )
    )
    _enter(tx, call, CallState.CALLED)
    set_deadline(tx, call.subject, call.due_at, AllowOnlyClosing(account_id))
    tell(
        tx,
        account_id,
        _(
            "Margin call: {amount} is lacking. Pay it in before {moment}.",
            amount=MONEY.decimal(lacking_minor),
            moment=call.due_at,
        ),
    )


def open_call(context: Context, account_id: int) -> MarginCall | None:
    query = select(MarginCall).where(
        MarginCall.account_id == account_id, col(MarginCall.state).in_(OPEN_CALLS)
    )
    return context.session.exec(query).first()


def review(tx: Transaction, account_id: int) -> int:
    """Ends the account's call if its margin is whole again. Returns what is still lacking."""
    if account_id not in tx.memory(Positions).calls:
        return 0
    if not (lacking := top_up(tx, account_id)):
        end_call(tx, account_id, CallState.MET)
        tell(tx, account_id, _("The margin call is met."))
    return lacking


def end_call(tx: Transaction, account_id: int, state: CallState) -> None:
    if call := open_call(tx, account_id):
        _enter(tx, call, state)
        clear_deadline(tx, call.subject)


def _enter(tx: Transaction, call: MarginCall, state: CallState) -> None:
    call.state = state
    tx.remember(tx.memory(Positions).calls, call.account_id, state if state in OPEN_CALLS else None)


class MeetMarginCall(Command[None]):
    """From money that has come in since."""

    caption = _("Meet the margin call")
    roles = (Role.TRADER, Role.CLIENT, Role.CLEARING_OFFICER)

    account: str

    def run(self, tx: Transaction) -> None:
        account_id = visible_party(tx, self.account, "account").account.id
        if account_id not in tx.memory(Positions).calls:
            raise conflict("no_margin_call", _("This account has no margin call."), rule="DER-2")
        if lacking := review(tx, account_id):
            text = _("Pay in {amount} more, or close positions.", amount=MONEY.decimal(lacking))
            raise conflict("insufficient_funds", text, rule="DER-2")


class OnlyClosingAllowed(Struct):
    """An event."""

    account_id: int


class AllowOnlyClosing(Command[None]):
    stored_name = "AllowOnlyClosing"
    roles = (Role.SYSTEM,)

    account_id: int

    def run(self, tx: Transaction) -> None:
        if review(tx, self.account_id) and (call := open_call(tx, self.account_id)):
            _enter(tx, call, CallState.CLOSING_ONLY)
            tell(
                tx,
                self.account_id,
                _("The margin call is not met. Unless it is by the day's close, the account defaults."),
            )
            tx.emit(OnlyClosingAllowed(self.account_id))


def tell(tx: Transaction, account_id: int, text: Text) -> None:
    party = party_of(tx, account_id)
    people = people_of(tx, party) + users_in(tx, Role.CLEARING_OFFICER)
    notify(tx, people, Subject.POSITIONS.of(party.account.code), party.company.name, text)
