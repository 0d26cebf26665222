from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import UniqueConstraint

from core.base.subjects import Subject
from core.base.text import Text
from core.store.columns import Sealed, big, instant, message, one_of, refers


class ReportState(StrEnum):
    PREPARED = "prepared"
    APPROVED = "approved"
    SIGNED = "signed"
    FILED = "filed"
    REPLACED = "replaced"
    """By a new version, before it was approved."""


UNFILED = (ReportState.PREPARED, ReportState.APPROVED, ReportState.SIGNED)


class Report(Sealed, table=True):
    """One version. It covers the deals and annulments that were known when it was prepared."""

    __tablename__ = "regulator_report"
    __table_args__ = (UniqueConstraint("market", "first_day", "last_day", "version"),)
    unsealed = frozenset({"state"})

    market: str
    first_day: date
    last_day: date
    version: int
    due_day: date
    prepared_at: datetime = instant()
    reason: Text | None = message()
    """Null for one that the schedule asked for."""
    last_deal_id: int = big()
    last_failure_id: int = big()
    state: ReportState = one_of(ReportState, index=True)

    @property
    def subject(self) -> str:
        return Subject.FILING.of(self.id)


class ReportStep(Sealed, table=True):
    __tablename__ = "regulator_report_step"

    report_id: int = refers("regulator_report", index=True)
    at: datetime = instant()
    state: ReportState = one_of(ReportState)
    user_id: int | None = big()
    note: str
    file_id: int | None = refers("stored_file")
    """The regulator's receipt."""
