"""What a rulebook file may say."""

import re
import tomllib
from datetime import date, time
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from core.money import RATE
from core.refusal import Refusal, conflict
from core.sheets.decoding import decode
from core.text import Text, _

LONGEST_SOURCE = 100_000
LONGEST_BIDDING_MINUTES = 24 * 60

WorkingDays = Annotated[int, Meta(ge=1, le=250)]
Minutes = Annotated[int, Meta(ge=1, le=14 * 24 * 60)]


class Section(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class VatRate(Section, frozen=True):
    since: date = msgspec.field(name="from")
    percent: Decimal

    def __post_init__(self) -> None:
        try:
            valid = 0 <= RATE.units(self.percent) <= 100 * RATE.one
        except Refusal:
            valid = False
        if not valid:
            raise ValueError("`percent` must be from 0 to 100, with at most 4 decimals")


class ExtensionRules(Section, frozen=True):
    window_minutes: Minutes
    added_minutes: Minutes
    most: Annotated[int, Meta(ge=0, le=100)]


class ProcurementRules(Section, frozen=True):
    decision_working_days: WorkingDays
    notice_working_days: WorkingDays
    list_working_days: WorkingDays
    opens_at: Annotated[time, Meta(tz=False)]
    bidding_minutes: Annotated[int, Meta(ge=1, le=LONGEST_BIDDING_MINUTES)]
    review_minutes: Minutes
    acceptance_minutes: Minutes
    far_bid_percent: Annotated[int, Meta(ge=1, le=100)]
    tolerated_outage_seconds: Annotated[int, Meta(ge=0, le=3600)]
    extension: ExtensionRules

    def __post_init__(self) -> None:
        if self.list_working_days >= self.notice_working_days:
            raise ValueError("`list_working_days` must be less than `notice_working_days`")


class Rulebook(Section, frozen=True):
    market: Annotated[str, Meta(pattern=r"^[a-z][a-z0-9-]{1,39}\Z")]
    title: Annotated[str, Meta(min_length=1, max_length=100)]
    change_notice_working_days: WorkingDays
    vat: Annotated[tuple[VatRate, ...], Meta(min_length=1)]
    procurement: ProcurementRules | None = None

    def __post_init__(self) -> None:
        if any(earlier.since >= later.since for earlier, later in pairwise(self.vat)):
            raise ValueError("the dates of `vat` must rise")

    def vat_rate_units(self, day: date) -> int:
        """The rate for a date, in percent (CLR-10)."""
        rates = [rate for rate in self.vat if rate.since <= day]
        if not rates:
            raise conflict(
                "no_vat_rate", _("The rulebook has no VAT rate for {day}.", day=day), rule="CLR-10"
            )
        return RATE.units(rates[-1].percent)


@lru_cache(maxsize=128)
def parse_rulebook(source: str) -> Rulebook:
    """A rulebook, or a refusal that names the key or the line at fault."""
    try:
        if len(source) > LONGEST_SOURCE:
            raise ValueError(f"it is longer than {LONGEST_SOURCE} characters")
        source.encode()  # TOML lets a comment hold half of a surrogate pair, which cannot be stored.
        return msgspec.convert(tomllib.loads(source, parse_float=_exact), Rulebook)
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise bad_rulebook(re.sub(r"`\$\.?", "`", str(error))) from None


def bad_rulebook(cause: str | Text) -> Refusal:
    return Refusal("bad_rulebook", _("The rulebook is not valid: {cause}", cause=cause), field="source")


def _exact(number: str) -> Decimal:
    try:
        return Decimal(number)
    except InvalidOperation:
        raise ValueError(f"the number {number} is out of range") from None


def rulebook_source(content: bytes) -> str:
    """The text of a rulebook file, in whatever encoding and with whatever line ends it was saved."""
    text, _warnings = decode(content)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def shipped_rulebooks() -> list[str]:
    shipped = (file for file in files("core.rulebooks").iterdir() if file.name.endswith(".toml"))
    return [file.read_text("utf-8") for file in sorted(shipped, key=lambda file: file.name)]
