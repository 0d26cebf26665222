"""How a contract ends: a future in money or in commodity deals, and an option by exercise or lapse."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from auctions.derivatives import calls, positions, rules
from auctions.derivatives.listing import contract_by_code, derivatives_rules, goods_of
from auctions.derivatives.positions import Positions
from auctions.derivatives.tables import Cause, ContractKind, Derivative
from auctions.derivatives.trading import too_few_receipts
from auctions.standing_days import traded_days
from clearing import ledger
from clearing.deals import Agreed, register_deal
from clearing.ledger import Ledger
from clearing.securities.delivery import require_free
from clearing.settlement.instructions import Leg, discharge
from clearing.tables import Regime, TransferKind
from core.base.access import Role, Scope
from core.base.money import divide_half_up, quantity_of
from core.base.refusal import conflict
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Transaction
from core.reference.instruments.prices import whole_lots
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import trading_party
from core.store.command import Command

_Made = tuple[int, int, int]
"""A deal's id, and its two accounts."""


def expire(tx: Transaction, contract: Derivative, day: date, price_units: int) -> None:
    """A future has just been marked to this price."""
    known, is_future = tx.memory(Positions), contract.kind is ContractKind.FUTURE
    holders = [row.account_id for row in known.in_contract(contract) if row.units]
    # Its deals count on the day of expiry, also when that closes at midnight.
    at = min(tx.now, tx.calendar.end_of(day) - timedelta(seconds=1))
    made = [] if is_future else _exercise_in_the_money(tx, contract, at)
    longs, shorts = known.side_of(contract, 1), known.side_of(contract, -1)
    for row in known.in_contract(contract):
        if row.units:
            positions.close_out(
                tx, contract, row.account_id, -row.units, Cause.EXPIRY, price_units if is_future else 0
            )
    if is_future and contract.delivered:
        made = [
            _deliver(tx, contract, (buyer, seller), units, price_units, at)
            for buyer, seller, units in rules.pair_off(longs, shorts)
        ]
    for account_id in holders:
        numbers = ", ".join(
            number_of(Subject.DEAL.of(deal_id)) for deal_id, *sides in made if account_id in sides
        )
        with_deals = _(
            "{code} has expired, and has made these deals: {numbers}.", code=contract.code, numbers=numbers
        )
        calls.tell(tx, account_id, with_deals if numbers else _("{code} has expired.", code=contract.code))


def _deliver(
    tx: Transaction, contract: Derivative, sides: tuple[int, int], units: int, price_units: int, at: datetime
) -> _Made:
    rulebook_id = tx.reference.in_force(
        tx.get(Instrument, contract.underlying_id).market, tx.calendar.day_of(at)
    ).id
    deal_id = register_deal(
        tx, _deal(tx, contract, Regime.DELIVERY, rulebook_id, sides, units, price_units), at=at
    )
    for account_id in sides:
        # The initial margin stays, as the deal's collateral.
        margin = units // contract.lot_units * (contract.margin_minor or 0)
        if minor := min(margin, tx.memory(Ledger).free_units(account_id, tx.reference.currency)):
            ledger.hold(tx, account_id, tx.reference.currency, minor, Subject.DEAL.of(deal_id))
    return deal_id, *sides


def _exercise_in_the_money(tx: Transaction, contract: Derivative, at: datetime) -> list[_Made]:
    """Against the goods' reference price, for as many whole contracts as each holder has the means for."""
    traded, strike = next(traded_days(tx, contract.underlying_id), None), contract.strike_units or 0
    goods = tx.get(Specification, tx.get(Instrument, contract.underlying_id).specification_id)
    price = divide_half_up(traded.weighted_units, traded.quantity_units) if traded else goods.opening_units
    is_call, made = contract.kind is ContractKind.CALL, list[_Made]()
    if not (
        derivatives_rules(tx, contract).exercises_at_expiry
        and price
        and (price > strike if is_call else price < strike)
    ):
        return made
    for holder, held in tx.memory(Positions).side_of(contract, 1).items():
        if is_call:
            means = tx.memory(Ledger).free_units(holder, tx.reference.currency) // rules.worth_minor(
                contract.lot_units, strike
            )
        else:
            means = sum(_free_receipts(tx, contract, holder).values()) // contract.lot_units
        if units := min(held, means * contract.lot_units):
            made += _exercise(tx, contract, holder, units, at)
        if units < held:
            text = _(
                "{quantity} of {code} lapsed in the money, as the account lacked the money or the "
                "receipts to exercise it.",
                quantity=quantity_of(held - units),
                code=contract.code,
            )
            calls.tell(tx, holder, text)
    return made


class ExerciseOption(Command[list[int]]):
    """At any time until its last day closes. Returns the deals, one with each writer that is assigned."""

    caption = _("Exercise the option")
    roles = (Role.TRADER, Role.CLIENT)
    scope = Scope.TRADE

    code: str
    quantity: Decimal
    account: str | None = None

    def run(self, tx: Transaction) -> list[int]:
        party, contract = trading_party(tx, self.account), contract_by_code(tx, self.code)
        if contract.kind is ContractKind.FUTURE or contract.expired:
            raise conflict(
                "not_exercisable", _("Only an option that has not expired can be exercised."), rule="DER-3"
            )
        known = tx.memory(Positions)
        holder = party.account.id
        units = whole_lots(self.quantity, contract.lot_units)
        row = known.of(contract, holder)
        if units > (free := max(row.units - row.selling_units, 0)):
            text = _(
                "The account can exercise {free}: what it holds and is not selling.", free=quantity_of(free)
            )
            raise conflict("over_the_position", text, rule="DER-3", field="quantity")
        _require_means(tx, contract, holder, units)
        return [deal_id for deal_id, _holder, _writer in _exercise(tx, contract, holder, units, tx.now)]


def _exercise(tx: Transaction, contract: Derivative, holder: int, units: int, at: datetime) -> list[_Made]:
    assigned = rules.shares(tx.memory(Positions).side_of(contract, -1), units, contract.lot_units)
    positions.close_out(tx, contract, holder, -units, Cause.EXERCISE)
    return [
        (_assign(tx, contract, holder, writer, part, at), holder, writer) for writer, part in assigned.items()
    ]


def _require_means(tx: Transaction, contract: Derivative, holder: int, units: int) -> None:
    if contract.kind is ContractKind.CALL:
        require_free(
            tx, holder, tx.reference.currency, rules.worth_minor(units, contract.strike_units or 0), "DER-3"
        )
    elif (free := sum(_free_receipts(tx, contract, holder).values())) < units:
        raise too_few_receipts(units, free)


def _assign(tx: Transaction, contract: Derivative, holder: int, writer: int, units: int, at: datetime) -> int:
    """The writer's cover is freed, and pays or is delivered at once."""
    positions.close_out(tx, contract, writer, units, Cause.ASSIGNMENT)
    buyer, seller = (holder, writer) if contract.kind is ContractKind.CALL else (writer, holder)
    version = tx.reference.in_force(tx.get(Instrument, contract.instrument_id).market, tx.today)
    deal = _deal(
        tx, contract, Regime.EXERCISE, version.id, (buyer, seller), units, contract.strike_units or 0
    )
    # The goods bear their own market's VAT.
    vat_from = tx.reference.in_force(tx.get(Instrument, contract.underlying_id).market, tx.today).id
    deal_id = register_deal(tx, deal, at=at, vat_rulebook_id=vat_from)
    legs = [Leg(buyer, seller, tx.reference.currency, deal.total_minor, TransferKind.PAYMENT)]
    for asset, free in _free_receipts(tx, contract, seller).items():
        legs.append(Leg(seller, buyer, asset, part := min(free, units), TransferKind.DELIVERY))
        units -= part
    discharge(tx, Subject.DEAL.of(deal_id), legs)
    calls.tell(
        tx,
        writer,
        _(
            "{quantity} of {code} is exercised against this account.",
            quantity=quantity_of(deal.quantity_units),
            code=contract.code,
        ),
    )
    return deal_id


def _free_receipts(tx: Transaction, contract: Derivative, account_id: int) -> dict[str, int]:
    return {
        asset: tx.memory(Ledger).free_units(account_id, asset)
        for asset in positions.receipts_for(tx, contract)
    }


def _deal(
    tx: Transaction,
    contract: Derivative,
    regime: Regime,
    rulebook_id: int,
    sides: tuple[int, int],
    units: int,
    price_units: int,
) -> Agreed:
    goods = goods_of(tx, contract)
    settled = "DvP" if regime is Regime.EXERCISE else None
    return Agreed(
        rulebook_id=rulebook_id,
        regime=regime,
        origin=contract.subject,
        buyer_account_id=sides[0],
        seller_account_id=sides[1],
        goods=goods.name,
        unit=goods.unit,
        quantity_units=units,
        price_units=price_units,
        total_minor=rules.worth_minor(units, price_units),
        payment_terms=settled,
        delivery_terms=settled,
        instrument_id=goods.instrument_id,
        specification_id=goods.id,
        # A tax is no term of the contract, so the goods bear their rate of today.
        vat_rate_units=tx.get(
            Specification, tx.get(Instrument, goods.instrument_id).specification_id
        ).vat_rate_units,
    )
