"""Halts of an instrument or a market. One lasts until the operator ends it, across sessions."""

from decimal import Decimal

from msgspec import Struct

from core import inputs
from core.access import Role
from core.instruments.listing import instrument_by_code
from core.instruments.tables import Instrument
from core.money import RATE
from core.notices import notify, operators, users_in
from core.refusal import Refusal, conflict
from core.sessions.status import Status, StatusChanged
from core.sessions.tables import Halt
from core.store.command import Command
from core.store.transaction import Transaction
from core.text import Text, _


class LimitWidened(Struct):
    """An event, just before the instrument resumes."""

    instrument_id: int
    rate_units: int


class HaltTrading(Command[None]):
    """Without an instrument, the whole market. Orders stay, and can be cancelled."""

    caption = _("Halt trading")
    roles = (Role.OPERATOR,)

    reason: str
    instrument: str | None = None
    market: str = "commodities"

    def run(self, tx: Transaction) -> None:
        market, instrument = _scope(tx, self.market, self.instrument)
        if (market, instrument.id if instrument else None) in tx.memory(Status).halts:
            raise conflict("already_halted", _("This is halted already."), rule="BOOK-11")
        reason = _("The operator's reason: {reason}", reason=inputs.line(self.reason, "reason"))
        record_halt(tx, market, instrument, True, reason, tx.actor.user_id)


class ResumeTrading(Command[None]):
    """`limit_percent` sets a new price limit for the rest of the instrument's session (BOOK-11)."""

    caption = _("Resume trading")
    roles = (Role.OPERATOR,)

    reason: str
    instrument: str | None = None
    limit_percent: Decimal | None = None
    market: str = "commodities"

    def run(self, tx: Transaction) -> None:
        market, instrument = _scope(tx, self.market, self.instrument)
        if (market, instrument.id if instrument else None) not in tx.memory(Status).halts:
            raise conflict("not_halted", _("This is not halted."), rule="BOOK-11")
        reason = _("The operator's reason: {reason}", reason=inputs.line(self.reason, "reason"))
        if self.limit_percent is not None:
            if instrument is None:
                raise Refusal("required", _("A price limit is for one instrument."), field="instrument")
            tx.emit(LimitWidened(instrument.id, RATE.positive_units(self.limit_percent, "limit_percent")))
        record_halt(tx, market, instrument, False, reason, tx.actor.user_id)


def _scope(tx: Transaction, market: str, code: str | None) -> tuple[str, Instrument | None]:
    if code is None:
        return tx.reference.in_force(market, tx.today).market, None
    instrument = instrument_by_code(tx, code, "instrument")
    return instrument.market, instrument


def record_halt(
    tx: Transaction,
    market: str,
    instrument: Instrument | None,
    halted: bool,
    reason: Text,
    user_id: int | None,
) -> None:
    instrument_id = instrument.id if instrument else None
    tx.add(
        Halt(
            at=tx.now,
            market=market,
            instrument_id=instrument_id,
            halted=halted,
            user_id=user_id,
            reason=reason,
        )
    )
    tx.forget(Status)
    text = (
        _("Trading is halted. {reason}", reason=reason)
        if halted
        else _("Trading resumes. {reason}", reason=reason)
    )
    subject = f"instrument:{instrument.code}" if instrument else f"market:{market}"
    title = tx.reference.in_force(market, tx.today).rules.title
    notify(tx, users_in(tx, Role.TRADER) + operators(tx), subject, title, text)
    tx.emit(StatusChanged(market))
