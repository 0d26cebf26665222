"""The sections of a rulebook that are for securities. The shipped rulebooks explain their keys."""

from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta

from core.reference.rulebooks.section import (
    LocalTime,
    Minutes,
    Section,
    WorkingDays,
    check_money,
    check_percent,
)

Count = Annotated[int, Meta(ge=0, le=1_000_000)]
Days = Annotated[int, Meta(ge=0, le=3660)]
FewDays = Annotated[int, Meta(ge=0, le=250)]
Months = Annotated[int, Meta(ge=1, le=120)]
Term = Annotated[str, Meta(pattern=r"^[1-9][0-9]?[dm]\Z")]


class SecurityKind(StrEnum):
    SHARE = "share"
    BILL = "bill"
    BOND = "bond"
    DEPOSIT_CERTIFICATE = "deposit_certificate"
    OPTION_CERTIFICATE = "option_certificate"


class SecuritiesRules(Section, frozen=True):
    kinds: Annotated[tuple[SecurityKind, ...], Meta(min_length=1)]
    official_price_deals: Annotated[int, Meta(ge=1)]
    only_state: bool = False
    certificates: Literal["none", "placements", "all"] = "none"


class Criteria(Section, frozen=True):
    issuer_years: Count = 0
    profitable_years: Count = 0
    shareholders: Count = 0
    monthly_deals: Count = 0
    net_assets: Decimal = Decimal(0)
    revenue: Decimal = Decimal(0)
    capitalisation: Decimal = Decimal(0)
    issue_value: Decimal = Decimal(0)
    monthly_turnover: Decimal = Decimal(0)

    def __post_init__(self) -> None:
        for key in ("net_assets", "revenue", "capitalisation", "issue_value", "monthly_turnover"):
            check_money(key, getattr(self, key))


class ListingRules(Section, frozen=True):
    measured_months: Months
    trading_months: Months
    months_on_second: Months
    idle_days: Annotated[int, Meta(ge=1, le=3660)]
    first: dict[SecurityKind, Criteria]
    second: dict[SecurityKind, Criteria]


class Tie(StrEnum):
    PRO_RATA = "pro-rata"
    TIME = "time"


class LaterPayment(Section, frozen=True):
    pay_by: LocalTime
    penalty_percent: Decimal
    working_days: FewDays | None = None
    delivery_working_days: FewDays = 0
    issuer_fee_percent: Decimal = Decimal(0)

    def __post_init__(self) -> None:
        check_percent("penalty_percent", self.penalty_percent)
        check_percent("issuer_fee_percent", self.issuer_fee_percent)


class PlacementRules(Section, frozen=True):
    notice_days: FewDays
    notice_in_working_days: bool
    opens_at: LocalTime
    closes_at: LocalTime
    funds_minutes: Annotated[int, Meta(ge=0, le=12 * 60)]
    settlement_working_days: FewDays
    tie: Tie
    rollover: bool
    average_decimals: Annotated[int, Meta(ge=4, le=6)]
    issuer_sees_names: bool
    told_working_days: FewDays = 0
    decision_minutes: Minutes | None = None
    later: LaterPayment | None = None


class RepoRules(Section, frozen=True):
    basis: Literal[360, 365]
    terms: tuple[Term, ...]
    whole_orders: bool
    securities_by: LocalTime
    money_by: LocalTime
    confirmed_by: LocalTime
    penalty_times: Annotated[int, Meta(ge=0, le=100)]
    grace_days: Days
    barred_days: Days
    auction_notice_days: WorkingDays | None = None
    clear_days: Days | None = None

    def __post_init__(self) -> None:
        if not self.securities_by <= self.money_by <= self.confirmed_by:
            raise ValueError("`securities_by`, `money_by` and `confirmed_by` must follow one another")


class FailureRules(Section, frozen=True):
    indices: Count
    repeat_months: Months
    suspension_months: Months


class NettingRules(Section, frozen=True):
    money_by: LocalTime
    title_by: LocalTime
    fee_percent: Decimal
    unperformed_percent: Decimal
    late_payment_percent: Decimal
    late_registration_percent: Decimal
    refusal_percent: Decimal
    refusal_least_usd: Decimal
    refusal_largest_usd: Decimal

    def __post_init__(self) -> None:
        for key in self.__struct_fields__[2:]:
            (check_percent if key.endswith("percent") else check_money)(key, getattr(self, key))
        if self.title_by < self.money_by:
            raise ValueError("`title_by` must not be before `money_by`")


class PledgeRules(Section, frozen=True):
    markets: tuple[str, ...]
