"""A day under review: read back from the tables, away from the writer."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cache

from arbitration.surveillance.patterns import Owner
from arbitration.surveillance.tables import Pattern
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.rulebooks.oversight import SurveillanceRules

Line = tuple[datetime, str, Text]
"""A piece of evidence: its time, its record, and what it says."""


@dataclass(frozen=True)
class Finding:
    pattern: Pattern
    scope: str
    """With the pattern and the accounts, it tells one alert from another."""
    market: str
    about: str
    account_ids: list[int]
    summary: Text
    evidence: list[Line]


class Review:
    def __init__(self, context: Context, day: date) -> None:
        self.context, self.rows, self.day = context, context.session.exec, day
        self.starts, self.ends = context.calendar.moment(day), context.calendar.end_of(day)
        self.owner = cache(self._read_owner)

    def rules(self, market: str) -> SurveillanceRules:
        return self.context.reference.in_force(market, self.day).rules.surveillance

    def code(self, owner: Owner) -> str:
        return party_of(self.context, owner.account_id).account.code

    def _read_owner(self, account_id: int) -> Owner:
        company = party_of(self.context, account_id).company
        return Owner(
            account_id,
            company.country + company.tax_id,
            company.iban,
            "".join(filter(str.isalnum, company.address.casefold())),
        )
