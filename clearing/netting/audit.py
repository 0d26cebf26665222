"""Checks what each netting holds and has moved against its net positions."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import select

from clearing.holds import hold_faults
from clearing.netting.lifecycle import needed_holds, positions_of
from clearing.netting.rules import FEES, MONEY_ASSET
from clearing.netting.tables import Netting, State
from clearing.settlement.instructions import legs_on_their_way
from clearing.settlement.tables import InstructionLeg, SettlementInstruction
from clearing.tables import Transfer
from core.base.money import QUANTITY
from core.reference.context import Context


def audit_nettings(context: Context) -> Iterator[str]:
    nettings, currency = context.session.exec(select(Netting)).all(), context.reference.currency
    needs = (
        (row.subject, account, currency, minor)
        for row in nettings
        for account, minor in needed_holds(context, row)
    )
    yield from hold_faults(context, "netting", needs)
    for row in (row for row in nettings if row.state is State.SETTLED):
        rest = Counter[tuple[int, str]]()
        for (account, asset), units in positions_of(context, row).items():
            rest[account, asset or currency] += units if asset == MONEY_ASSET else units * QUANTITY.one
        made = context.session.exec(select(Transfer).where(Transfer.subject == row.subject))
        legs: list[Transfer | InstructionLeg] = [
            *made,
            *legs_on_their_way(context, SettlementInstruction.subject == row.subject),
        ]
        for moved in legs:
            rest[moved.from_account_id, moved.asset] += moved.units
            rest[moved.to_account_id, moved.asset] -= moved.units
        if any(
            units for (account, _asset), units in rest.items() if account not in (FEES, row.issuer_account_id)
        ):
            yield f"netting: what moved for {row.subject} is not its net positions"
