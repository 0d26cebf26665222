"""From what was typed to a condition on lots. Both databases get the same terms, and only intersect them."""

import re
from collections.abc import Sequence
from typing import Any

import sqlalchemy
from sqlalchemy import BigInteger, ColumnElement, Select, column, literal_column, table
from sqlmodel import col, func, select

from auctions.procurement.queries.listing import in_phase
from auctions.procurement.tables import Auction, TermsRevision, TimetableRevision
from auctions.search import words
from auctions.search.regions import regions_of
from auctions.search.tables import LotCriteria, LotText, SearchTerm
from core.base import inputs
from core.base.money import MONEY
from core.base.refusal import Refusal
from core.base.subjects import Subject, numbered
from core.base.text import _
from core.reference.context import Context

MOST_WORDS = 12
_MOST_GUESSES, _FEW = 40, 2000
_YEARS = range(2000, 2200)
_ANY_ENDING = "*"
_FTS = table("lot_text_fts", column("rowid", BigInteger), column("lot_text_fts"))

Alternatives = Sequence[str]
"""Terms of which a lot must have one."""


def checked_criteria(context: Context, criteria: LotCriteria) -> LotCriteria:
    inputs.line(criteria.search, "search", optional=True)
    if criteria.region and criteria.region not in regions_of(context.reference.profile.country):
        raise Refusal("not_an_option", _("Choose one of the options."), field="region")
    for name in ("least_price", "largest_price"):
        if (price := getattr(criteria, name)) is not None:
            MONEY.units(price, name)
    for name in ("first_day", "last_day"):
        if (day := getattr(criteria, name)) is not None:
            inputs.within(day.year, name, _YEARS[0], _YEARS[-1])
    return criteria


def conditions_of(context: Context, criteria: LotCriteria) -> list[ColumnElement[bool]]:
    """On `Auction`."""
    checked_criteria(context, criteria)
    found = [col(Auction.published_at).is_not(None), in_phase(context, criteria.phase)]
    region = [[words.REGION_MARK + criteria.region]] if criteria.region else []
    if criteria.search.strip():
        found.append(col(Auction.id).in_(lots_with(context, criteria.search, region)))
    elif region:
        found.append(col(Auction.id).in_(_having(context, region)))
    start, opens_at = col(TermsRevision.start_minor), col(TimetableRevision.opens_at)
    least, largest, calendar = criteria.least_price, criteria.largest_price, context.calendar
    prices = [
        *([start >= MONEY.units(least)] if least is not None else []),
        *([start <= MONEY.units(largest)] if largest is not None else []),
    ]
    days = [
        *([opens_at >= calendar.moment(criteria.first_day)] if criteria.first_day else []),
        *([opens_at < calendar.end_of(criteria.last_day)] if criteria.last_day else []),
    ]
    for revision, current, wanted in (
        (TermsRevision.__table__, Auction.terms_id, prices),
        (TimetableRevision.__table__, Auction.timetable_id, days),
    ):
        if wanted:
            found.append(sqlalchemy.select(revision.c.id).where(revision.c.id == current, *wanted).exists())
            # Without this SQLite would try every lot, newest first, to find a few.
            having = select(revision.c.auction_id).where(*wanted).correlate(None)
            if len(few := context.session.exec(having.limit(_FEW)).all()) < _FEW:
                found.append(col(Auction.id).in_(few))
            elif wanted is days:
                # It excludes no match. It saves time because later days mostly have higher ids.
                newest = context.session.exec(select(func.max(revision.c.auction_id)).where(*wanted)).one()
                found.append(col(Auction.id) <= newest)
    return found


def lots_with(context: Context, search: str, more: Sequence[Alternatives] = ()) -> Any:
    """A query of the ids of the lots that have every word, or the number of an auction or a purchase."""
    search = inputs.line(search, "search", optional=True)
    groups = [group for typed in search.split()[:MOST_WORDS] for group in _groups(context, typed)]
    having = _having(context, [*groups[:MOST_WORDS], *more] if groups else [])
    auction_id, purchase_id = numbered(Subject.AUCTION, search), numbered(Subject.PURCHASE, search)
    if not (auction_id or purchase_id):
        return having
    numbers = Auction.id == auction_id if auction_id else Auction.purchase_id == purchase_id
    named = select(Auction.id).where(numbers).correlate(None)
    return having.union(named.where(col(Auction.id).in_(_having(context, more))) if more else named)


def _groups(context: Context, typed: str) -> list[Alternatives]:
    if not words.is_number(typed):
        return [_alternatives(context, word) for word in words.words_in(typed)]
    digits = words.digits_of(typed)
    return [[digits, *([words.CODE_MARK + digits + _ANY_ENDING] if len(digits) > 1 else [])]]


def _alternatives(context: Context, word: str) -> Alternatives:
    """A word that no lot has is taken for a part of a word, or for one with a wrong letter."""
    own = sorted(words.terms_of(word))
    if word.isdecimal() or _known(context, own):
        return own
    corrected = words.corrections_of(word)
    stems = {stem for stem in map(words.stem_of, corrected) if len(stem) >= words.SHORTEST_MISTYPED}
    guessed = _known(context, sorted(corrected | stems))
    # The words that lots have are terms too, and lead to the terms of their other forms.
    guesses = {*guessed, *(term for one in corrected.intersection(guessed) for term in words.terms_of(one))}
    if len(word) > 2 and not guesses:
        within = select(SearchTerm.term).where(col(SearchTerm.term).contains(word, autoescape=True))
        guesses.update(context.session.exec(within.order_by(col(SearchTerm.id)).limit(_MOST_GUESSES)))
    return [word + _ANY_ENDING, *sorted(guesses)]


def _known(context: Context, terms: list[str]) -> Sequence[str]:
    query = select(SearchTerm.term).where(col(SearchTerm.term).in_(terms)).order_by(col(SearchTerm.id))
    return context.session.exec(query.limit(_MOST_GUESSES)).all()


def _having(context: Context, groups: Sequence[Alternatives]) -> Select[Any]:
    """A term has only letters, digits and our marks, so quotes keep it from being read as an operator."""
    if not groups:
        return sqlalchemy.select(col(LotText.auction_id)).where(sqlalchemy.false())
    if context.session.get_bind().dialect.name == "sqlite":
        asked = _spelled(groups, '"', "*", " OR ", " AND ")
        return sqlalchemy.select(_FTS.c.rowid).where(_FTS.c.lot_text_fts.op("MATCH")(asked))
    stored = func.array_to_tsvector(func.string_to_array(LotText.terms, literal_column("' '")))
    wanted = sqlalchemy.text("CAST(:wanted AS tsquery)").bindparams(
        sqlalchemy.bindparam("wanted", _spelled(groups, "'", ":*", " | ", " & "), unique=True)
    )
    return sqlalchemy.select(col(LotText.auction_id)).where(stored.op("@@")(wanted)).correlate(None)


def _spelled(groups: Sequence[Alternatives], quote: str, any_ending: str, either: str, both: str) -> str:
    def one(term: str) -> str:
        return quote + re.sub(r"""[*"'\\]""", "", term) + quote + any_ending * term.endswith(_ANY_ENDING)

    return both.join(f"({either.join(map(one, group))})" for group in groups)
