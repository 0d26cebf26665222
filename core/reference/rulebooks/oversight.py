"""The sections of a rulebook on members and their conduct. commodities.toml explains their keys."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta

from core.reference.rulebooks.section import Section, WorkingDays, check_money, check_percent

Days = Annotated[int, Meta(ge=1, le=365)]
Positive = Annotated[int, Meta(ge=1, le=100_000)]


class MembershipRules(Section, frozen=True):
    decision_working_days: WorkingDays = 10
    request_working_days: WorkingDays = 10
    least_members: Annotated[int, Meta(ge=0, le=1000)] = 0
    needs_depository_account: bool = False
    limits_investors: bool = False
    cure_days: Days | None = None
    reapply_months: Annotated[int, Meta(ge=0, le=120)] = 0
    needs_service_agreement: bool = False


class DisciplineRules(Section, frozen=True):
    answer_working_days: WorkingDays = 10
    appeal_working_days: WorkingDays = 10
    report_working_days: WorkingDays = 5
    longest_suspension_days: Days = 30
    longest_bar_months: Annotated[int, Meta(ge=1, le=120)] = 12


class ArbitrationRules(Section, frozen=True):
    needs_agreement: bool
    hears_state_bodies: bool
    amicable_days: Days
    claim_days: Days
    response_days: Days
    panel_days: Days
    challenge_days: Days
    hearing_days: Days
    award_days: Days


class SurveillanceRules(Section, frozen=True):
    wash_deals: Positive = 2
    large_order_times: Positive = 10
    quick_cancel_seconds: Positive = 5
    close_minutes: Positive = 10
    close_move_percent: Decimal = Decimal(2)
    close_share_percent: Decimal = Decimal(60)
    rotation_auctions: Positive = 3
    rotation_days: Annotated[int, Meta(ge=1, le=3660)] = 365
    large_sum: Decimal = Decimal(100_000_000)

    def __post_init__(self) -> None:
        check_percent("close_move_percent", self.close_move_percent)
        check_percent("close_share_percent", self.close_share_percent)
        check_money("large_sum", self.large_sum)
