"""Halts of an instrument or a market. One lasts until it is ended, across sessions."""

from datetime import datetime, timedelta
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from core.base import inputs
from core.base.access import Role
from core.base.money import RATE
from core.base.refusal import Refusal, conflict, forbidden
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.tables import Instrument
from core.reference.members.notices import notify, operators, users_in
from core.reference.members.tables import User
from core.reference.outages import HaltEnded, HaltLasts, Outage
from core.reference.sessions.status import Status, StatusChanged
from core.reference.sessions.tables import Halt
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline


class LimitWidened(Struct):
    """An event, just before the instrument resumes."""

    instrument_id: int
    rate_units: int


class HaltTrading(Command[None]):
    """Without an instrument, the whole market. Orders stay, and can be cancelled."""

    caption = _("Halt trading")
    roles = (Role.OPERATOR, Role.REGULATOR)

    reason: str
    instrument: str | None = None
    market: str = "commodities"

    def run(self, tx: Transaction) -> None:
        market, instrument = _scope(tx, self.market, self.instrument)
        halted_by = halted_by_whom(tx, market, instrument)
        if halted_by in (tx.actor.role, Role.REGULATOR):
            raise conflict("already_halted", _("This is halted already."), rule="BOOK-11")
        reason = _reason(tx, self.reason)
        record_halt(tx, market, instrument, True, reason, tx.actor.user_id)


class ResumeTrading(Command[None]):
    """`limit_percent` sets a new price limit for the rest of the instrument's session (BOOK-11)."""

    caption = _("Resume trading")
    roles = (Role.OPERATOR, Role.REGULATOR)

    reason: str
    instrument: str | None = None
    limit_percent: Decimal | None = None
    market: str = "commodities"

    def run(self, tx: Transaction) -> None:
        market, instrument = _scope(tx, self.market, self.instrument)
        if (halted_by := halted_by_whom(tx, market, instrument)) is None:
            raise conflict("not_halted", _("This is not halted."), rule="BOOK-11")
        if halted_by is not tx.actor.role:
            text = _("The regulator lifts its own halts, and the operator all others.")
            raise forbidden(text, code="not_your_halt", rule="ARB-8")
        reason = _reason(tx, self.reason)
        if self.limit_percent is not None:
            tx.actor.require({Role.OPERATOR})
            if instrument is None:
                raise Refusal("required", _("A price limit is for one instrument."), field="instrument")
            tx.emit(LimitWidened(instrument.id, RATE.positive_units(self.limit_percent, "limit_percent")))
        record_halt(tx, market, instrument, False, reason, tx.actor.user_id)


def _reason(tx: Transaction, typed: str) -> Text:
    reason = inputs.line(typed, "reason")
    if tx.actor.role is Role.REGULATOR:
        return _("The regulator's reason: {reason}", reason=reason)
    return _("The operator's reason: {reason}", reason=reason)


def halted_by_whom(tx: Transaction, market: str, instrument: Instrument | None) -> Role | None:
    """The price limit's halts are the operator's. The regulator's halt takes the place of the operator's."""
    scope = (Halt.market == market, Halt.instrument_id == (instrument.id if instrument else None))
    latest = tx.session.exec(select(Halt).where(*scope).order_by(col(Halt.id).desc()).limit(1)).first()
    if latest is None or not latest.halted:
        return None
    return tx.get(User, latest.user_id).role if latest.user_id else Role.OPERATOR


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
    *,
    is_short: bool = False,
    is_told: bool = False,
) -> None:
    """`is_short` picks the rulebook's shorter cap. With `is_told`, the caller sends the notices."""
    instrument_id = instrument.id if instrument else None
    if not (halted or instrument):
        count_halt(tx, market)
    began_at = None if halted else _halted_since(tx, market, instrument_id)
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
    subject = Subject.INSTRUMENT.of(instrument.code) if instrument else Subject.MARKET.of(market)
    title = tx.reference.in_force(market, tx.today).rules.title
    if not is_told:
        notify(
            tx, users_in(tx, Role.TRADER) + operators(tx) + users_in(tx, Role.REGULATOR), subject, title, text
        )
    rules, watched = (
        tx.reference.in_force(market, tx.today).rules.session,
        Subject.HALT.of(f"{market}/{instrument_id}"),
    )
    if (
        halted
        and rules
        and (minutes := (rules.short_halt_minutes if is_short else None) or rules.longest_halt_minutes)
    ):
        set_deadline(
            tx, watched, tx.now + timedelta(minutes=minutes), WarnOfLongHalt(subject, title, minutes)
        )
    else:
        clear_deadline(tx, watched)
    tx.emit(StatusChanged(market))
    if began_at:
        tx.emit(HaltEnded(market, instrument_id, Outage(began_at, tx.now)))


def _halted_since(tx: Transaction, market: str, instrument_id: int | None) -> datetime | None:
    own = (Halt.market == market, Halt.instrument_id == instrument_id)
    resumed = tx.session.exec(select(func.max(Halt.id)).where(*own, ~col(Halt.halted))).one() or 0
    return tx.session.exec(
        select(Halt.at).where(*own, Halt.id > resumed).order_by(col(Halt.id)).limit(1)
    ).first()


def count_halt(tx: Transaction, market: str) -> None:
    """If the market is halted, its auctions learn how much time that has cost. Call
    it before one moves on."""
    if tx.memory(Status).halt_reason(market, None) is not None and (
        began_at := _halted_since(tx, market, None)
    ):
        tx.emit(HaltLasts(market, Outage(began_at, tx.now)))


def require_unhalted(tx: Transaction, market: str, instrument_id: int | None = None) -> None:
    if reason := tx.memory(Status).halt_reason(market, instrument_id):
        raise conflict("halted", _("Trading is halted. {reason}", reason=reason), rule="BOOK-9")


class WarnOfLongHalt(Command[None]):
    stored_name = "WarnOfLongHalt"
    roles = (Role.SYSTEM,)

    subject: str
    title: str
    minutes: int

    def run(self, tx: Transaction) -> None:
        notify(
            tx,
            operators(tx),
            self.subject,
            self.title,
            _("The halt has passed its cap of {minutes} min.", minutes=self.minutes),
        )
