"""Templates. Whatever they print is put in the reader's language and format, and then escaped."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.pages import names, trade_names
from app.service.limits import LARGEST_UPLOAD_BYTES
from app.service.paths import path_of
from auctions.book.market_data import PastDay
from auctions.repo.income import income_in_words
from core.base.i18n import LANGUAGES, Localizer
from core.base.subjects import number_of
from core.base.text import Text, _, n_, p_
from core.reference.terms.wording import FIGURES_PREVAIL, terms_in_words

_reader: ContextVar[Localizer] = ContextVar("reader")


def _shown(value: object) -> object:
    if isinstance(value, Text | Decimal | date):
        return _reader.get().say(value)
    return "" if value is None else value


def _to_the_second(moment: datetime) -> str:
    return _reader.get().moment(moment, seconds=True)


def _time_of_day(moment: datetime) -> str:
    return f"{moment.astimezone(_reader.get().zone):%H:%M:%S}"


def _file_size(size: int) -> Text:
    return _("{size} KB", size=Decimal(-(-size // 1024)))


def _candles(newest_first: list[PastDay]) -> list[list[str]]:
    """For the chart, one for each date: a special session is merged with its day's regular one."""
    candles = []
    for day, sessions in groupby(reversed(newest_first), lambda one: one.day):
        prices = [
            p
            for one in sessions
            for p in (one.figures.open, one.figures.high, one.figures.low, one.figures.last)
            if p
        ]
        candles.append([str(value) for value in (day, prices[0], max(prices), min(prices), prices[-1])])
    return candles


templates = Environment(
    loader=PackageLoader("app"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.globals.update(_=_, n_=n_, p_=p_, names=names, trade=trade_names, languages=LANGUAGES)
templates.globals.update(
    terms_in_words=terms_in_words, figures_prevail=FIGURES_PREVAIL, income_in_words=income_in_words
)
# One megabyte is left for the form's other fields.
templates.globals.update(largest_upload_mb=LARGEST_UPLOAD_BYTES // 2**20 - 1)
templates.filters.update(
    seconds=_to_the_second,
    time_of_day=_time_of_day,
    file_size=_file_size,
    candles=_candles,
    number=number_of,
    path=path_of,
)


@contextmanager
def _reading(reader: Localizer) -> Iterator[None]:
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


def render(template: str, reader: Localizer, **values: object) -> str:
    with _reading(reader):
        return templates.get_template(template).render(reader=reader, **values)
