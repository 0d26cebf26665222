"""A search for lots, as a page's address holds it and as a person reads it."""

from datetime import date
from decimal import Decimal

from app.pages.period import asked_period
from app.pages.request import PageRequest
from auctions.procurement.queries.listing import Phase
from auctions.search.regions import regions_of
from auctions.search.tables import LotCriteria
from core.base.numbers import parse_number
from core.base.text import _


def region_names(request: PageRequest) -> dict[str, str]:
    listed = regions_of(request.service.exchange.profile.country)
    return dict(
        sorted(
            ((code, one.name_in(request.reader.language)) for code, one in listed.items()),
            key=lambda one: one[1],
        )
    )


def asked_criteria(request: PageRequest, phase: Phase = Phase.ANY) -> LotCriteria:
    asked = request.query_params
    least, largest = (asked.get(name, "").strip() for name in ("least_price", "largest_price"))
    prices = (parse_number(least) if least else None, parse_number(largest) if largest else None)
    return LotCriteria(
        asked.get("search", ""), asked.get("region", ""), *prices, *asked_period(request), phase
    )


def criteria_in_words(request: PageRequest, criteria: LotCriteria) -> str:
    say = request.reader.say

    def span(first: Decimal | date | None, last: Decimal | date | None) -> str:
        return f"{say(first or '…')} – {say(last or '…')}" if first or last else ""

    parts = (
        criteria.search,
        region_names(request).get(criteria.region, ""),
        span(criteria.least_price, criteria.largest_price),
        span(criteria.first_day, criteria.last_day),
    )
    return " · ".join(filter(None, parts)) or say(_("All lots"))
