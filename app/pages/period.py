"""The period that a page's address asks for. parts/period.html is its form."""

from datetime import date

from app.pages.request import PageRequest
from core.base.dates import parse_day


def asked_period(visit: PageRequest) -> tuple[date | None, date | None]:
    first, last = (visit.query_params.get(name, "").strip() for name in ("first_day", "last_day"))
    return parse_day(first) if first else None, parse_day(last) if last else None
