"""Making and ending a contract, and keeping its scores."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlmodel import select

from arbitration.makers.measuring import Score
from arbitration.makers.queries import is_kept
from arbitration.makers.tables import MakerContract, MakerScore
from core.base import inputs
from core.base.access import Role
from core.base.money import QUANTITY, RATE
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.notices import notify, operators, staff_of
from core.reference.members.standing import current_member
from core.store.command import Command, Created


class MakerTerms(Struct, forbid_unknown_fields=True):
    member: str
    instrument: str
    first_day: date
    last_day: date
    spread_percent: Decimal
    """At most."""
    size: Decimal
    share_percent: Decimal
    """These two, at least."""


class AppointMaker(Command[Created]):
    caption = _("Appoint a market maker")
    roles = (Role.OPERATOR,)

    terms: MakerTerms

    def run(self, tx: Transaction) -> Created:
        terms = self.terms
        member = current_member(tx, terms.member, "member")
        instrument = instrument_by_code(tx, terms.instrument, "instrument")
        if tx.get(Specification, instrument.specification_id).lot_units is None:
            raise conflict(
                "not_in_book",
                _("This instrument does not trade in the order book at present."),
                field="instrument",
            )
        row = MakerContract(
            member_id=member.id,
            instrument_id=instrument.id,
            first_day=inputs.coming_day(terms.first_day, "first_day", tx.today),
            last_day=inputs.coming_day(terms.last_day, "last_day", terms.first_day),
            spread_rate_units=_percent(terms.spread_percent, "spread_percent"),
            size_units=QUANTITY.positive_units(terms.size, "size"),
            share_rate_units=_percent(terms.share_percent, "share_percent"),
        )
        same = (MakerContract.member_id == member.id, MakerContract.instrument_id == instrument.id)
        if tx.session.exec(
            select(MakerContract.id).where(
                *same, MakerContract.first_day <= row.last_day, MakerContract.last_day >= row.first_day
            )
        ).first():
            raise conflict(
                "contracts_overlap",
                _("The member has a contract for this instrument on some of these days."),
                rule="ARB-7",
                field="first_day",
            )
        _tell(tx, tx.add(row), _("The member is a market maker from {day}.", day=row.first_day))
        return Created(row.id)


def _percent(value: Decimal, field: str) -> int:
    if (units := RATE.positive_units(value, field)) > 100 * RATE.one:
        raise Refusal(
            "out_of_range", _("The number must be from {least} to {most}.", least=0, most=100), field=field
        )
    return units


class EndMakerContract(Command[None]):
    """Today is its last day."""

    caption = _("End the contract")
    roles = (Role.OPERATOR,)

    contract_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(MakerContract, self.contract_id)
        row.last_day = min(row.last_day, tx.today)
        _tell(tx, row, _("The market maker's contract ends on {day}.", day=row.last_day))


def keep_scores(tx: Transaction, day: date, scores: Iterable[Score]) -> None:
    for one in scores:
        row = tx.add(
            MakerScore(
                contract_id=one.contract_id,
                day=day,
                trading_seconds=one.trading_seconds,
                quoted_seconds=one.quoted_seconds,
            )
        )
        if not is_kept(contract := tx.get(MakerContract, one.contract_id), row):
            _tell(tx, contract, _("On {day} the market maker fell short of its contract.", day=day))


def _tell(tx: Transaction, row: MakerContract, text: Text) -> None:
    notify(
        tx,
        staff_of(tx, row.member_id) + operators(tx),
        Subject.MAKER.of(row.id),
        tx.get(Instrument, row.instrument_id).code,
        text,
    )
