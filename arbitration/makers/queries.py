"""Contracts and scores, for their member, the operator and the regulator."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from arbitration.makers.tables import MakerContract, MakerScore
from core.base.access import MEMBER_STAFF, Role
from core.base.money import RATE, percent_of, quantity_of
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.tables import Member
from core.store.paging import Page, PageQuery, page_of

_OVERSEERS = frozenset({Role.OPERATOR, Role.REGULATOR})


class MakerView(Struct):
    id: int
    number: str
    member: str
    name: str
    instrument: str
    first_day: date
    last_day: date
    spread_percent: Decimal
    size: Decimal
    share_percent: Decimal


class ScoreView(Struct):
    day: date
    trading_seconds: int
    quoted_seconds: int
    share_percent: Decimal
    kept: bool


def is_kept(contract: MakerContract, score: MakerScore) -> bool:
    return 100 * RATE.one * score.quoted_seconds >= contract.share_rate_units * score.trading_seconds


def list_makers(context: Context, browse: PageQuery) -> Page[MakerView]:
    context.actor.require(_OVERSEERS | MEMBER_STAFF)
    query = (
        select(MakerContract)
        .join(Member, col(Member.id) == MakerContract.member_id)
        .join(Instrument, col(Instrument.id) == MakerContract.instrument_id)
    )
    if context.actor.role not in _OVERSEERS:
        query = query.where(MakerContract.member_id == context.actor.member_id)
    return page_of(
        context,
        MakerContract,
        query.where(browse.matches(Member.name, Instrument.code)),
        browse,
        lambda row: show_maker(context, row.id),
    )


def show_maker(context: Context, contract_id: int) -> MakerView:
    row = context.get(MakerContract, contract_id)
    if not (context.actor.role in _OVERSEERS or context.actor.stands_for(row.member_id, None)):
        raise not_found()
    member, code = context.get(Member, row.member_id), context.get(Instrument, row.instrument_id).code
    terms = (
        RATE.trimmed(row.spread_rate_units),
        quantity_of(row.size_units),
        RATE.trimmed(row.share_rate_units),
    )
    return MakerView(
        row.id,
        number_of(Subject.MAKER.of(row.id)),
        member.code,
        member.name,
        code,
        row.first_day,
        row.last_day,
        *terms,
    )


def list_scores(context: Context, contract_id: int, browse: PageQuery) -> Page[ScoreView]:
    contract = context.get(MakerContract, show_maker(context, contract_id).id)

    def view(row: MakerScore) -> ScoreView:
        return ScoreView(
            row.day,
            row.trading_seconds,
            row.quoted_seconds,
            percent_of(row.quoted_seconds, row.trading_seconds),
            is_kept(contract, row),
        )

    return page_of(
        context, MakerScore, select(MakerScore).where(MakerScore.contract_id == contract.id), browse, view
    )
