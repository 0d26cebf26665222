"""Templates. Whatever they print is put in the reader's language and format, and then escaped."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.pages import names
from core.i18n import LANGUAGES, Reader
from core.subjects import number_of
from core.text import Text, _

_reader: ContextVar[Reader] = ContextVar("reader")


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


def path_of(subject: str) -> str:
    """The page of a record such as `auction:12`."""
    kind, _colon, key = subject.partition(":")
    return f"/{kind}s/{key}"


templates = Environment(
    loader=PackageLoader("app"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.globals.update(_=_, names=names, languages=LANGUAGES)
templates.filters.update(
    seconds=_to_the_second, time_of_day=_time_of_day, file_size=_file_size, number=number_of, path=path_of
)


@contextmanager
def _reading(reader: Reader) -> Iterator[None]:
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


def render(template: str, reader: Reader, **values: object) -> str:
    with _reading(reader):
        return templates.get_template(template).render(reader=reader, **values)
