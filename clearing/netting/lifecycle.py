"""A netting from its session's close to the sellers' money."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from clearing import ledger
from clearing.deals import in_book_of
from clearing.fees.charges import charge, take_fee
from clearing.fees.tables import ChargeKind
from clearing.ledger import Ledger
from clearing.netting.rules import FEES, MONEY_ASSET, Positions, Trade, cut_to_fit, net
from clearing.netting.tables import NettedDeal, Netting, State
from clearing.securities.failures import fail_deal, penalize_by_share
from clearing.settlement.instructions import Leg, ObligationSettled, discharge
from clearing.tables import Deal, TransferKind
from core.base.access import Role
from core.base.ids import present
from core.base.money import QUANTITY, RATE
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of_all
from core.reference.members.parties import party_of
from core.reference.members.tables import Account
from core.reference.outages import was_down_before
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import NettingRules
from core.reference.securities.issuers import issuer_with
from core.reference.securities.tables import Security
from core.reference.sessions.schedule import SessionClosing
from core.reference.sessions.tables import TradingSession
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline


class NettingOpened(Struct):
    netting_id: int


class NettingRedone(Struct):
    """An event: deals have been cut, so the net positions are not what the last statement says."""

    netting_id: int


def netting_rules(context: Context, rulebook_id: int) -> NettingRules:
    if (rules := context.reference.versions[rulebook_id].rules.netting) is None:
        raise no_such_regime()
    return rules


def netted_fee_percent(context: Context, rules: NettingRules, security: Security) -> Decimal:
    is_exempt = security.placed_rate_units and issuer_with(context, security.issuer_account_id).listed
    return Decimal(0) if is_exempt else rules.fee_percent


def lines_of(context: Context, netting: Netting) -> list[tuple[NettedDeal, Deal, Trade]]:
    """Oldest first."""
    query = (
        select(NettedDeal, Deal, Security)
        .join(Deal)
        .join(Security, col(Security.instrument_id) == Deal.instrument_id)
    )
    found = []
    for row, deal, security in context.session.exec(
        query.where(NettedDeal.netting_id == netting.id).order_by(col(Deal.id))
    ):
        sides = (deal.buyer_account_id, deal.seller_account_id, security.asset)
        terms = (deal.quantity_units // QUANTITY.one, deal.total_minor, RATE.decimal(row.fee_rate_units))
        found.append((row, deal, Trade(*sides, *terms, row.standing, row.buyer_short, row.seller_short)))
    return found


def positions_of(context: Context, netting: Netting) -> Positions:
    return net([trade for _row, _deal, trade in lines_of(context, netting)])


def open_for_session(tx: Transaction, event: SessionClosing) -> None:
    session = tx.get(TradingSession, event.session_id)
    if (rules := tx.reference.versions[present(session.rulebook_id)].rules.netting) is None:
        return
    query = select(Deal, Security).join(Security, col(Security.instrument_id) == Deal.instrument_id)
    by_issuer = defaultdict(list)
    for deal, security in tx.session.exec(
        query.where(in_book_of(tx, session.id)).order_by(col(Deal.id))
    ).all():
        by_issuer[security.issuer_account_id].append((deal, security))
    due_at = tx.calendar.moment(tx.calendar.add_working_days(session.day, 1), rules.money_by)
    for issuer_id, deals in by_issuer.items():
        netting = Netting(
            session_id=session.id,
            rulebook_id=present(session.rulebook_id),
            issuer_account_id=issuer_id,
            day=session.day,
            state=State.AWAITS_MONEY,
            due_at=due_at,
        )
        tx.add(netting)
        for deal, security in deals:
            fee = RATE.units(netted_fee_percent(tx, rules, security))
            figures = {"fee_rate_units": fee, "standing": deal.quantity_units // QUANTITY.one}
            tx.append(
                NettedDeal,
                netting_id=netting.id,
                deal_id=deal.id,
                buyer_short=False,
                seller_short=False,
                **figures,
            )
        tx.write_rows()
        set_deadline(tx, netting.subject, due_at, AdvanceNetting(netting.id))
        text = _("The net statement is ready. Money is due before {moment}.", moment=due_at)
        _tell(tx, netting, {issuer_id, *(account for account, _asset in positions_of(tx, netting))}, text)
        tx.emit(NettingOpened(netting.id))


class AdvanceNetting(Command[None]):
    stored_name = "AdvanceNetting"
    roles = (Role.SYSTEM,)

    netting_id: int

    def run(self, tx: Transaction) -> None:
        netting = tx.get(Netting, self.netting_id)
        if netting.state is State.AWAITS_ISSUER:
            _pay_sellers(tx, netting)
            return
        lines, rules, calendar = lines_of(tx, netting), netting_rules(tx, netting.rulebook_id), tx.calendar
        trades, day = [trade for _row, _deal, trade in lines], calendar.day_of(netting.due_at)
        cut = cut_to_fit(trades, _available(tx, netting))
        if cut != trades and was_down_before(tx, netting.due_at):
            netting.due_at = calendar.moment(
                calendar.add_working_days(tx.today, 1), netting.due_at.astimezone(calendar.zone).time()
            )
            set_deadline(tx, netting.subject, netting.due_at, self)
            return
        for (row, _deal, _trade), trade in zip(lines, cut, strict=True):
            row.standing = trade.standing
            row.buyer_short = trade.buyer_short
            row.seller_short = trade.seller_short
        if [one.standing for one in cut] != [one.standing for one in trades]:
            _redo(tx, netting, trades)
        ledger.release_pools(tx, netting.subject)
        if netting.state is State.AWAITS_MONEY:
            netting.state, netting.due_at = State.AWAITS_TITLE, calendar.moment(day, rules.title_by)
        elif discharge(tx, netting.subject, _legs(tx, netting)):
            netting.state = State.AWAITS_LINK
            return
        else:
            _record_title(tx, netting)
        _await_next_stage(tx, netting)


def _await_next_stage(tx: Transaction, netting: Netting) -> None:
    for account_id, minor in needed_holds(tx, netting):
        ledger.change_pool(tx, account_id, tx.reference.currency, netting.subject, minor)
    set_deadline(tx, netting.subject, netting.due_at, AdvanceNetting(netting.id))


def go_on_after_link(tx: Transaction, event: ObligationSettled) -> None:
    netting_id = Subject.NETTING.id_in(event.subject)
    if netting_id and (netting := tx.get(Netting, netting_id)).state is State.AWAITS_LINK:
        _record_title(tx, netting)
        _await_next_stage(tx, netting)


def _redo(tx: Transaction, netting: Netting, trades: Iterable[Trade]) -> None:
    netting.redone = (netting.redone or 0) + 1
    dealers = {account for one in trades for account in (one.buyer, one.seller)}
    text = _("Deals that were not covered have been cut, and the net statement is redone.")
    _tell(tx, netting, {netting.issuer_account_id, *dealers}, text)
    tx.emit(NettingRedone(netting.id))


class PaySellers(Command[None]):
    """Before the time at which the exchange does it for the issuer."""

    caption = _("Pay the sellers")
    roles = (Role.ISSUER, Role.CLEARING_OFFICER)

    netting_id: int

    def run(self, tx: Transaction) -> None:
        netting = tx.get(Netting, self.netting_id)
        if not (tx.actor.is_staff or party_of(tx, netting.issuer_account_id).is_own(tx.actor)):
            raise not_found()
        if netting.state is not State.AWAITS_ISSUER:
            raise conflict("wrong_stage", _("You cannot do this now."), rule="CLR-7")
        _pay_sellers(tx, netting)


def needed_holds(context: Context, netting: Netting) -> list[tuple[int, int]]:
    """The buyers' money until the title moves, and then the sellers' in the issuer's account."""
    money = _money(positions_of(context, netting))
    if netting.state is State.AWAITS_TITLE:
        return [(account, -minor) for account, minor in money if minor < 0]
    owed = sum(minor for _account, minor in money if minor > 0)
    return [(netting.issuer_account_id, owed)] if owed and netting.state is State.AWAITS_ISSUER else []


def _money(positions: Positions) -> list[tuple[int, int]]:
    return [
        (account, minor)
        for (account, asset), minor in sorted(positions.items())
        if asset == MONEY_ASSET and account != FEES
    ]


def _available(tx: Transaction, netting: Netting) -> Callable[[int, str], int | None]:
    held = {pool.account_id: pool.remaining_units for pool in ledger.pools_for(tx, netting.subject)}

    def available(account_id: int, asset: str) -> int | None:
        if asset == MONEY_ASSET:
            return tx.memory(Ledger).free_units(account_id, tx.reference.currency) + held.get(account_id, 0)
        return (
            tx.memory(Ledger).free_units(account_id, asset) // QUANTITY.one
            if netting.state is State.AWAITS_TITLE
            else None
        )

    return available


def _legs(context: Context, netting: Netting) -> list[Leg]:
    """Everything goes to the issuer first, and the certificates go straight on."""
    legs = []
    for (account_id, asset), units in sorted(positions_of(context, netting).items(), key=lambda one: one[1]):
        if asset != MONEY_ASSET:
            legs += _leg(context, netting, account_id, asset, units * QUANTITY.one)
        elif units < 0:
            legs += _leg(context, netting, account_id, context.reference.currency, units)
    return legs


def _record_title(tx: Transaction, netting: Netting) -> None:
    """The buyers' money and the certificates have moved. Fees and penalties follow."""
    lines, rules, calendar = lines_of(tx, netting), netting_rules(tx, netting.rulebook_id), tx.calendar
    moved_on = tx.today if netting.state is State.AWAITS_LINK else calendar.day_of(netting.due_at)
    netting.state, netting.due_at = (
        State.AWAITS_ISSUER,
        calendar.moment(calendar.add_working_days(moved_on, 1), rules.money_by),
    )
    for _row, deal, trade in lines:
        subject, fee = Subject.DEAL.of(deal.id), trade.fee_minor(trade.standing)
        take_fee(tx, trade.buyer, netting.rulebook_id, subject, fee, through=netting.issuer_account_id)
        at_fault = [
            account
            for account, short in ((trade.buyer, trade.buyer_short), (trade.seller, trade.seller_short))
            if short
        ]
        for account_id in at_fault:
            penalize_by_share(tx, deal, account_id, rules.unperformed_percent)
        if at_fault:
            if rest := trade.fee_minor(trade.agreed) - fee:
                charge(tx, tx.get(Account, at_fault[0]), netting.rulebook_id, ChargeKind.DEAL, subject, rest)
            fail_deal(tx, deal, whole=not trade.standing, standing_units=trade.standing * QUANTITY.one)


def _pay_sellers(tx: Transaction, netting: Netting) -> None:
    ledger.release_pools(tx, netting.subject)
    sellers = {account_id: minor for account_id, minor in _money(positions_of(tx, netting)) if minor > 0}
    legs = [
        leg for one, minor in sellers.items() for leg in _leg(tx, netting, one, tx.reference.currency, minor)
    ]
    discharge(tx, netting.subject, legs)
    netting.state, netting.due_at = State.SETTLED, tx.now
    clear_deadline(tx, netting.subject)
    _tell(tx, netting, sellers, _("The issuer has paid the sellers."))
    dealers = {one for _row, _deal, trade in lines_of(tx, netting) for one in (trade.buyer, trade.seller)}
    _tell(tx, netting, dealers - sellers.keys(), _("The net settlement is complete."))


def _leg(context: Context, netting: Netting, account_id: int, asset: str, units: int) -> list[Leg]:
    """From the issuer or, below zero, to it. None if there is nothing to move."""
    issuer_id = netting.issuer_account_id
    kind = TransferKind.PAYMENT if asset == context.reference.currency else TransferKind.DELIVERY
    accounts = (issuer_id, account_id) if units > 0 else (account_id, issuer_id)
    return [Leg(*accounts, asset, abs(units), kind)] if units and account_id != issuer_id else []


def _tell(tx: Transaction, netting: Netting, account_ids: Iterable[int], text: Text) -> None:
    people = people_of_all(tx, [account_id for account_id in account_ids if account_id != FEES])
    notify(tx, people, netting.subject, party_of(tx, netting.issuer_account_id).company.name, text)
