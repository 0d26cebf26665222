"""A member is admitted market by market (MEM-4, MEM-6)."""

from datetime import date
from typing import Any

from msgspec import Struct
from sqlmodel import col, select

from core.base import inputs
from core.base.calendar import add_months
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.tables import Admission, Business, Member

_INVESTORS = (Business.BANK, Business.INSURER, Business.FUND)


class AdmissionTerms(Struct, forbid_unknown_fields=True):
    market: str
    business: Business = Business.TRADING_FIRM
    depository_account: str = ""
    placements_only_until: date | None = None


def open_markets(context: Context) -> list[str]:
    """Those that hold sessions or auctions of their own."""
    versions = context.reference.all_in_force(context.today)
    return [one.market for one in versions if one.rules.session or one.rules.procurement]


def standing_admissions(context: Context, member_id: int) -> list[Admission]:
    query = select(Admission).where(Admission.member_id == member_id, col(Admission.ended_at).is_(None))
    return list(context.session.exec(query.order_by(Admission.market)))


def checked_admission(tx: Transaction, member: Member, terms: AdmissionTerms) -> Admission:
    """Not yet stored."""
    if terms.market not in open_markets(tx):
        raise Refusal("no_such_market", _("No rulebook is in force for this market."), field="market")
    rules, until = tx.reference.in_force(terms.market, tx.today).rules.membership, terms.placements_only_until
    earlier = select(Admission).where(Admission.member_id == member.id, Admission.market == terms.market)
    if (last := tx.session.exec(earlier.order_by(col(Admission.id).desc()).limit(1)).first()) is not None:
        if last.ended_at is None:
            raise conflict(
                "already_admitted", _("The member is admitted to this market."), rule="MEM-4", field="market"
            )
        if last.annulled and tx.today < (
            again := add_months(tx.calendar.day_of(last.ended_at), rules.reapply_months)
        ):
            text = _("Its admission was annulled. It can be admitted again from {day}.", day=again)
            raise conflict("too_soon", text, rule="MEM-6", field="market")
    account = inputs.line(
        terms.depository_account,
        "depository_account",
        optional=not rules.needs_depository_account,
        longest=40,
    )
    is_limited = rules.limits_investors and terms.business in _INVESTORS
    if is_limited and until is None:
        text = _(
            "In this market a bank, an insurer or a fund bids only in placements at first. Say until when."
        )
        raise Refusal("required", text, rule="MEM-4", field="placements_only_until")
    columns: dict[str, Any] = {
        "business": terms.business,
        "depository_account": account if rules.needs_depository_account else "",
    }
    limited_until = (
        inputs.coming_day(until, "placements_only_until", tx.today) if is_limited and until else None
    )
    return Admission(
        member_id=member.id,
        market=terms.market,
        admitted_at=tx.now,
        placements_only_until=limited_until,
        **columns,
    )
