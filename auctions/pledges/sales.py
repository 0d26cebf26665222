"""Securities pledged to the exchange, and their special auction when the member has not paid it (PLC-11)."""

from datetime import date, time
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import asdict
from sqlmodel import col, select

from auctions.placement.announcing import announce
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import PlacementDue, PlacementEnded, cancel
from auctions.placement.payments import FillPaid
from auctions.placement.states import MOVES, State
from auctions.placement.terms import PlacementTerms
from clearing import ledger
from clearing.fees.invoices import InvoiceClosed, overdue_invoices, pay_overdue
from clearing.securities.tables import SecurityPledge
from clearing.tables import Regime
from core.base.access import MEMBER_STAFF, Role
from core.base.ids import NO_ID
from core.base.money import MONEY
from core.base.refusal import conflict
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.data import RulebookVersion
from core.reference.instruments.tables import Instrument
from core.reference.members.notices import notify, staff_of, users_in
from core.reference.members.parties import Party, party_of, visible_party
from core.reference.members.tables import Account, Member
from core.reference.securities.admission import security_by_code, whole_securities
from core.reference.securities.tables import Security
from core.store.command import Command, Created


class PledgeSecurities(Command[Created]):
    """From the member's own account, never from a client's."""

    caption = _("Pledge securities")
    roles = tuple(MEMBER_STAFF)

    security: str
    quantity: Decimal

    def run(self, tx: Transaction) -> Created:
        party = visible_party(tx, tx.get(Member, tx.actor.member_id).code)
        security = security_by_code(tx, self.security, "security")
        units = whole_securities(self.quantity, "quantity")
        sale_rulebook(tx, security)
        row = tx.add(
            SecurityPledge(
                at=tx.now, account_id=party.account.id, security_id=security.id, units=units, held_units=0
            )
        )
        _hold(tx, row, units)
        return Created(row.id)


class ReleaseSecurityPledge(Command[None]):
    caption = _("Release the pledge")
    roles = (Role.CLEARING_OFFICER,)

    pledge_id: int

    def run(self, tx: Transaction) -> None:
        row = _idle(tx, self.pledge_id)
        # One that has matured cannot be sold, and would hold up every holder's redemption.
        if debt_minor(tx, row) and tx.get(Security, row.security_id).lives_on(tx.today):
            raise conflict("member_overdue", _("The member has an overdue invoice."), rule="PLC-11")
        _hold(tx, row, -row.held_units)
        _tell(tx, row, _("The pledge is released."))


class SaleTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    volume: Decimal
    lowest_price: Decimal
    highest_price: Decimal
    day: date
    opens: time
    closes: time
    settles_on: date
    pay_by: time


class SellPledge(Command[Created]):
    """Returns the auction's id."""

    caption = _("Sell the pledge")
    roles = (Role.CLEARING_OFFICER,)

    pledge_id: int
    terms: SaleTerms

    def run(self, tx: Transaction) -> Created:
        row, units = _idle(tx, self.pledge_id), whole_securities(self.terms.volume, "volume")
        if not (debt := debt_minor(tx, row)):
            raise conflict(
                "no_default",
                _("The member has no overdue invoice, so its pledge cannot be sold."),
                rule="PLC-11",
            )
        if units > row.held_units:
            raise ledger.too_few(units, row.held_units, "PLC-11")
        _hold(tx, row, -units)
        security = tx.get(Security, row.security_id)
        terms = PlacementTerms(
            security=security.code,
            account=_pledgor(tx, row).account.code,
            delegated=True,
            **asdict(self.terms),
        )
        sale = announce(tx, terms, sale_rulebook(tx, security), Regime.PLEDGE_SALE)
        row.placement_id, row.sale_proceeds_minor, row.sale_applied_minor = sale.id, 0, 0
        _tell(
            tx,
            row,
            _(
                "The pledge is sold for a debt of {amount}. Bidding opens on {moment}.",
                amount=MONEY.decimal(debt),
                moment=sale.opens_at,
            ),
        )
        return Created(sale.id)


def apply_proceeds(tx: Transaction, event: FillPaid) -> None:
    """What the debt does not take stays free in the member's account."""
    if row := _sold_in(tx, event.placement_id):
        applied, (proceeds_so_far, applied_so_far) = (
            pay_overdue(tx, _pledgor(tx, row).member.id, event.minor),
            _of_sale(row),
        )
        row.sale_proceeds_minor, row.sale_applied_minor = (
            proceeds_so_far + event.minor,
            applied_so_far + applied,
        )
        row.proceeds_minor += event.minor
        row.applied_minor += applied


def _of_sale(row: SecurityPledge) -> tuple[int, int]:
    """A sale that an earlier release began has no sums of its own."""
    if row.sale_proceeds_minor is None or row.sale_applied_minor is None:
        return row.proceeds_minor, row.applied_minor
    return row.sale_proceeds_minor, row.sale_applied_minor


def call_off_paid_sales(tx: Transaction, event: InvoiceClosed) -> None:
    own = select(Account.id).where(Account.member_id == event.member_id)
    on_sale = (col(SecurityPledge.account_id).in_(own), col(SecurityPledge.placement_id).is_not(None))
    for row in tx.session.exec(select(SecurityPledge).where(*on_sale).order_by(col(SecurityPledge.id))).all():
        _call_off_if_paid(tx, row)


def call_off_before_next_stage(tx: Transaction, event: PlacementDue) -> None:
    """For a debt that was paid under a release which did not call sales off."""
    if not event.after and (row := _sold_in(tx, event.placement_id)):
        _call_off_if_paid(tx, row)


def _call_off_if_paid(tx: Transaction, row: SecurityPledge) -> None:
    """Once the bids are allotted there are deals, and the sale goes on."""
    case = LoadedPlacement.of(tx, row.placement_id or NO_ID)
    if State.CANCELLED in MOVES.get(case.row.state, ()) and not debt_minor(tx, row):
        cancel(tx, case, _("The debt is paid."))


def pledge_unsold_again(tx: Transaction, event: PlacementEnded) -> None:
    """What was not sold is pledged as before."""
    if row := _sold_in(tx, event.placement_id):
        row.placement_id, (proceeds, applied) = None, _of_sale(row)
        if event.unsold_units:
            _hold(tx, row, event.unsold_units)
        sold = _(
            "The sale has ended. {applied} has gone to the debt, and {surplus} to the member.",
            applied=MONEY.decimal(applied),
            surplus=MONEY.decimal(proceeds - applied),
        )
        _tell(tx, row, sold if proceeds else _("Nothing was sold. The securities are pledged as before."))


def sale_rulebook(context: Context, security: Security) -> RulebookVersion:
    market = context.get(Instrument, security.instrument_id).market
    for version in context.reference.all_in_force(context.today):
        if (
            version.rules.pledges
            and market in version.rules.pledges.markets
            and security.lives_on(context.today)
        ):
            return version
    raise conflict(
        "not_eligible",
        _("The exchange does not take this security as a pledge."),
        rule="PLC-11",
        field="security",
    )


def debt_minor(context: Context, row: SecurityPledge) -> int:
    return sum(
        invoice.payable_minor for invoice in overdue_invoices(context, _pledgor(context, row).member.id)
    )


def _pledgor(context: Context, row: SecurityPledge) -> Party:
    return party_of(context, row.account_id)


def _idle(tx: Transaction, pledge_id: int) -> SecurityPledge:
    row = tx.get(SecurityPledge, pledge_id)
    if row.placement_id or not row.held_units:
        raise conflict("not_offered", _("You cannot do this now."), rule="PLC-11")
    return row


def _sold_in(tx: Transaction, placement_id: int) -> SecurityPledge | None:
    return tx.session.exec(select(SecurityPledge).where(SecurityPledge.placement_id == placement_id)).first()


def _hold(tx: Transaction, row: SecurityPledge, by_units: int) -> None:
    ledger.change_pool(tx, row.account_id, tx.get(Security, row.security_id).asset, row.subject, by_units)
    row.held_units += by_units


def _tell(tx: Transaction, row: SecurityPledge, text: Text) -> None:
    member = _pledgor(tx, row).member
    notify(tx, staff_of(tx, member.id) + users_in(tx, Role.CLEARING_OFFICER), row.subject, member.name, text)
