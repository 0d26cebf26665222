"""What a rulebook file may say."""

import re
import tomllib
from datetime import date, datetime, timedelta
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from core.base.i18n import Language
from core.base.money import RATE
from core.base.refusal import Refusal, conflict
from core.base.sheets.decoding import decode
from core.base.text import Text, _
from core.reference.rulebooks.oversight import (
    ArbitrationRules,
    DisciplineRules,
    MembershipRules,
    SurveillanceRules,
)
from core.reference.rulebooks.section import (
    LocalTime,
    Minutes,
    Section,
    WorkingDays,
    check_money,
    check_percent,
)
from core.reference.rulebooks.securities import (
    FailureRules,
    ListingRules,
    NettingRules,
    PlacementRules,
    PledgeRules,
    RepoRules,
    SecuritiesRules,
)
from core.reference.rulebooks.signatures import SignatureRules

LONGEST_SOURCE = 100_000
LONGEST_BIDDING_MINUTES = 24 * 60


class VatRate(Section, frozen=True):
    since: date = msgspec.field(name="from")
    percent: Decimal

    def __post_init__(self) -> None:
        check_percent("percent", self.percent)


class SessionRules(Section, frozen=True):
    opens_at: LocalTime
    closes_at: LocalTime
    least_hours: Annotated[int, Meta(ge=0, le=23)]
    break_from: LocalTime | None = None
    break_until: LocalTime | None = None
    short_halt_minutes: Minutes | None = None
    longest_halt_minutes: Minutes | None = None

    def __post_init__(self) -> None:
        if (self.break_from is None) != (self.break_until is None):
            raise ValueError("give both `break_from` and `break_until`, or neither")
        edges = [
            t for t in (self.opens_at, self.break_from, self.break_until, self.closes_at) if t is not None
        ]
        if any(earlier >= later for earlier, later in pairwise(edges)):
            raise ValueError("`opens_at`, the break and `closes_at` must follow one another")
        opens_at, closes_at = (datetime.combine(date.min, edge) for edge in (self.opens_at, self.closes_at))
        if closes_at - opens_at < timedelta(hours=self.least_hours):
            raise ValueError("from `opens_at` to `closes_at` is less than `least_hours`")


class BookRules(Section, frozen=True):
    fee_percent: Decimal
    self_trade: Literal["member", "account"]
    lowering_keeps_place: bool
    signed_orders: bool = False
    collateral_percent: Decimal = Decimal(100)
    state_purchase_notice_days: Annotated[int, Meta(ge=1, le=365)] = 10
    most_deals_with_reports: Annotated[int, Meta(ge=0, le=10**9)] = 1000
    """After a session with more, each member gets a summary at once, and a report when it asks (DOC-2)."""

    def __post_init__(self) -> None:
        check_percent("collateral_percent", self.collateral_percent)
        check_percent("fee_percent", self.fee_percent)


class DirectRules(Section, frozen=True):
    dealer_may_face_client: bool
    contract_working_days: WorkingDays
    registration_working_days: WorkingDays


class Method(StrEnum):
    """How a commodity deal is performed (CLR-4)."""

    ESCROW = "escrow"
    AGAINST_RECEIPT = "delivery_against_payment"
    PREPAYMENT = "prepayment"
    DELIVERY_FIRST = "delivery_first"


class PerformanceRules(Section, frozen=True):
    methods: Annotated[tuple[Method, ...], Meta(min_length=1)]
    first_working_days: WorkingDays
    second_working_days: WorkingDays
    confirmation_working_days: WorkingDays
    whole_pieces: bool = False

    def __post_init__(self) -> None:
        if self.second_working_days < self.first_working_days:
            raise ValueError("`second_working_days` must not be less than `first_working_days`")


class ExtensionRules(Section, frozen=True):
    window_minutes: Minutes
    added_minutes: Minutes
    most: Annotated[int, Meta(ge=0, le=100)]


class ProcurementRules(Section, frozen=True):
    decision_working_days: WorkingDays
    notice_working_days: WorkingDays
    list_working_days: WorkingDays
    opens_at: LocalTime
    bidding_minutes: Annotated[int, Meta(ge=1, le=LONGEST_BIDDING_MINUTES)]
    review_minutes: Minutes
    acceptance_minutes: Minutes
    far_bid_percent: Annotated[int, Meta(ge=1, le=100)]
    tolerated_outage_seconds: Annotated[int, Meta(ge=0, le=3600)]
    extension: ExtensionRules
    names_public: Literal["with_list", "after_close", "never"] | None = None
    """By default only where an auction's terms show names (TND-5)."""
    application_working_days: Annotated[int, Meta(ge=0, le=60)] = 0
    """The least from the announcement to the deadline for applications (TND-5)."""
    complaint_working_days: WorkingDays = 3
    offer_working_days: WorkingDays = 2
    defaulters_days: Annotated[int, Meta(ge=1, le=3660)] = 730

    def __post_init__(self) -> None:
        if self.list_working_days >= self.notice_working_days:
            raise ValueError("`list_working_days` must be less than `notice_working_days`")


class DealFee(Section, frozen=True):
    percent: Decimal
    least: Decimal = Decimal(0)
    largest: Decimal | None = None

    def __post_init__(self) -> None:
        check_percent("percent", self.percent)
        check_money("least", self.least)
        if self.largest is not None:
            check_money("largest", self.largest)
            if self.largest < self.least:
                raise ValueError("`largest` must not be less than `least`")


InvoicedRegime = Literal[
    "descending_auction",
    "ascending_auction",
    "addressed",
    "cross",
    "voice",
    "placement",
    "pledge_sale",
    "repo_negotiated",
    "repo_book",
    "repo_auction",
]


class Tariff(Section, frozen=True):
    invoice_working_days: WorkingDays = 5
    monthly_membership: Decimal = Decimal(0)
    deals: dict[InvoicedRegime, DealFee] = msgspec.field(default_factory=dict)

    def __post_init__(self) -> None:
        check_money("monthly_membership", self.monthly_membership)

    def fee_of(self, regime: str) -> DealFee | None:
        return next((fee for name, fee in self.deals.items() if name == regime), None)


class ReportPeriod(StrEnum):
    QUARTER = "quarter"
    MONTH = "month"


class ReportingRules(Section, frozen=True):
    period: ReportPeriod
    language: Language
    also_covers: tuple[str, ...] = ()


class DerivativesRules(Section, frozen=True):
    call_until: LocalTime
    least_contribution: Decimal = Decimal(0)
    exercises_at_expiry: bool = False

    def __post_init__(self) -> None:
        check_money("least_contribution", self.least_contribution)


class Rulebook(Section, frozen=True):
    market: Annotated[str, Meta(pattern=r"^[a-z][a-z0-9-]{1,39}\Z")]
    title: Annotated[str, Meta(min_length=1, max_length=100)]
    change_notice_working_days: WorkingDays
    vat: Annotated[tuple[VatRate, ...], Meta(min_length=1)]
    procurement: ProcurementRules | None = None
    session: SessionRules | None = None
    book: BookRules | None = None
    direct: DirectRules | None = None
    performance: PerformanceRules | None = None
    securities: SecuritiesRules | None = None
    listing: ListingRules | None = None
    placement: PlacementRules | None = None
    repo: RepoRules | None = None
    failure: FailureRules | None = None
    netting: NettingRules | None = None
    pledges: PledgeRules | None = None
    derivatives: DerivativesRules | None = None
    arbitration: ArbitrationRules | None = None
    membership: MembershipRules = msgspec.field(default_factory=MembershipRules)
    discipline: DisciplineRules = msgspec.field(default_factory=DisciplineRules)
    surveillance: SurveillanceRules = msgspec.field(default_factory=SurveillanceRules)
    reporting: ReportingRules | None = None
    tariff: Tariff = msgspec.field(default_factory=Tariff)
    signatures: SignatureRules = msgspec.field(default_factory=SignatureRules)

    def __post_init__(self) -> None:
        if any(earlier.since >= later.since for earlier, later in pairwise(self.vat)):
            raise ValueError("the dates of `vat` must rise")
        if self.securities and (self.performance or self.procurement):
            raise ValueError("a market with `securities` has no `performance` or `procurement`")
        if self.netting and (self.direct or self.repo or not self.securities):
            raise ValueError("a market with `netting` has `securities`, and no `direct` or `repo`")
        if self.derivatives and (self.securities or self.direct or self.performance or not self.book):
            raise ValueError(
                "a market with `derivatives` has `book`, and no `securities`, `direct` or `performance`"
            )
        if self.pledges and not (self.placement and self.placement.later):
            raise ValueError("a market with `pledges` needs `placement.later`")

    @property
    def is_for_commodities(self) -> bool:
        return self.securities is None and self.derivatives is None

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
    shipped = (file for file in files("core.reference.rulebooks").iterdir() if file.name.endswith(".toml"))
    return [file.read_text("utf-8") for file in sorted(shipped, key=lambda file: file.name)]
