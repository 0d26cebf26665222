"""A rulebook's settings in words."""

import json
import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal

from auctions.listing.levels import LEVEL_NAMES
from auctions.listing.tables import Level
from clearing.deals import REGIME_NAMES
from core.base.i18n import LANGUAGES
from core.base.text import Text, Value, _, joined, n_
from core.reference.rulebooks.differences import settings_of
from core.reference.rulebooks.names import market_name
from core.reference.rulebooks.schema import Method, parse_rulebook
from core.reference.securities.queries import KIND_NAMES
from core.reference.terms.wording import method_in_words

_SECTIONS: dict[str, Text] = {
    "": _("General"),
    "procurement": _("Auctions"),
    "session": _("Sessions"),
    "book": _("The order book"),
    "direct": _("Addressed, cross and voice deals"),
    "performance": _("Payment and delivery"),
    "securities": _("Securities"),
    "listing": _("Listing"),
    "placement": _("Placements"),
    "repo": _("REPO"),
    "failure": _("Failed settlement"),
    "netting": _("Net settlement"),
    "pledges": _("Pledges to the exchange"),
    "derivatives": _("Futures and options"),
    "arbitration": _("Arbitration"),
    "membership": _("Membership"),
    "discipline": _("Sanctions"),
    "surveillance": _("Alerts"),
    "reporting": _("Reports to the regulator"),
    "tariff": _("Tariff"),
    "signatures": _("Signatures"),
}
LABELS: dict[str, Text] = {
    "market": _("Code"),
    "title": _("Title"),
    "change_notice_working_days": _("Notice of a change"),
    "vat": _("VAT rate"),
    "decision_working_days": _("Time for the exchange's decision"),
    "notice_working_days": _("Least notice of an auction"),
    "list_working_days": _("The admitted list is due before the auction by"),
    "opens_at": _("Opening"),
    "closes_at": _("Closing"),
    "bidding_minutes": _("Bidding"),
    "review_minutes": _("Review of bids"),
    "acceptance_minutes": _("Time to accept the winning bid"),
    "far_bid_percent": _("A bidder is warned when it beats the best price by"),
    "tolerated_outage_seconds": _("Longest outage that does not interrupt an auction"),
    "window_minutes": _("A late bid extends the auction within"),
    "added_minutes": _("An extension adds"),
    "most": _("Most extensions"),
    "names_public": _("Applicants' names become public"),
    "application_working_days": _("Least time for applications"),
    "complaint_working_days": _("Time to decide on a complaint"),
    "offer_working_days": _("Time for the next bidder to take a lot"),
    "defaulters_days": _("Time in the register of defaulters"),
    "least_hours": _("Shortest session, in hours"),
    "break_from": _("The break begins"),
    "break_until": _("The break ends"),
    "short_halt_minutes": _("Longest halt for a failed server or terminal"),
    "longest_halt_minutes": _("Longest halt for another cause"),
    "fee_percent": _("Fee"),
    "self_trade": _("Level at which self-trading is prevented"),
    "lowering_keeps_place": _("A lowered order keeps its place"),
    "signed_orders": _("Orders must be signed"),
    "collateral_percent": _("Collateral"),
    "state_purchase_notice_days": _("Least notice of a state purchase"),
    "most_deals_with_reports": _("Most deals in a session for which every report is issued at once"),
    "dealer_may_face_client": _("A dealer may deal with its own client"),
    "contract_working_days": _("Time to bring a voice deal's contract"),
    "registration_working_days": _("Time to register that contract"),
    "methods": _("Method"),
    "first_working_days": _("Time for the side that goes first"),
    "second_working_days": _("Time for the other side"),
    "confirmation_working_days": _("Time to confirm a delivery"),
    "kinds": _("Kind"),
    "official_price_deals": _("Least deals for an official price"),
    "only_state": _("Only the state's securities"),
    "certificates": _("Deals that get an exchange certificate"),
    "measured_months": _("Deals and turnover are measured over"),
    "trading_months": _("Least time since the first deal"),
    "months_on_second": _("Least time on the second level"),
    "idle_days": _("Time without a deal before removal"),
    "issuer_years": _("The issuer's age, in years"),
    "profitable_years": _("Years with a profit"),
    "shareholders": _("Shareholders"),
    "monthly_deals": _("Deals a month"),
    "net_assets": _("Net assets"),
    "revenue": _("Revenue"),
    "capitalisation": _("Capitalisation"),
    "issue_value": _("Value of the issue"),
    "monthly_turnover": _("Turnover a month"),
    "notice_days": _("Least notice of an auction"),
    "notice_in_working_days": _("That notice counts working days"),
    "funds_minutes": _("Time to cover bids after the close"),
    "settlement_working_days": _("Latest settlement after the auction"),
    "tie": _("Bids at the cut-off are filled"),
    "rollover": _("The unused non-competitive quota goes to competitive bids"),
    "average_decimals": _("Decimals of the weighted average"),
    "issuer_sees_names": _("The issuer sees the bidders' names"),
    "told_working_days": _("The issuer tells the exchange ahead by"),
    "decision_minutes": _("Time for the issuer's decision"),
    "pay_by": _("Winners pay by"),
    "penalty_percent": _("Penalty for not paying"),
    "working_days": _("Time to pay after the auction"),
    "delivery_working_days": _("Time to deliver after payment"),
    "issuer_fee_percent": _("The issuer's fee"),
    "basis": _("Days in a year"),
    "terms": _("Terms of the books"),
    "whole_orders": _("An order is filled whole or not at all"),
    "securities_by": _("Securities are due by"),
    "money_by": _("Money is due by"),
    "confirmed_by": _("The depository confirms by"),
    "penalty_times": _("Penalty, in times the central bank's rate"),
    "grace_days": _("Time before the lender keeps the securities"),
    "barred_days": _("Bar after a second default"),
    "auction_notice_days": _("Least notice of an auction"),
    "clear_days": _("Time without income after the second leg"),
    "indices": _("Penalty, in calculation indices"),
    "repeat_months": _("A failure counts as repeated within"),
    "suspension_months": _("Suspension"),
    "title_by": _("Title is registered by"),
    "unperformed_percent": _("Penalty for an unperformed deal"),
    "late_payment_percent": _("Penalty for each day of late payment"),
    "late_registration_percent": _("Penalty for each day of late registration"),
    "refusal_percent": _("Penalty for refusing to register"),
    "refusal_least_usd": _("Least such penalty, in US dollars"),
    "refusal_largest_usd": _("Largest such penalty, in US dollars"),
    "markets": _("Markets"),
    "whole_pieces": _("Goods in pieces are delivered only whole"),
    "exercises_at_expiry": _("Options in the money are exercised at expiry"),
    "call_until": _("A margin call is met on the next working day by"),
    "least_contribution": _("Least contribution to the guarantee fund"),
    "needs_agreement": _("A claim needs a written agreement"),
    "hears_state_bodies": _("Cases with state bodies are heard"),
    "amicable_days": _("Time to settle amicably"),
    "claim_days": _("Time to bring a claim"),
    "response_days": _("Time to respond"),
    "panel_days": _("Time to appoint the panel"),
    "challenge_days": _("Time to challenge an arbitrator"),
    "hearing_days": _("Time for the hearing"),
    "award_days": _("Time for the award"),
    "request_working_days": _("Time to answer a member's request"),
    "least_members": _("Least number of members"),
    "needs_depository_account": _("A member needs a depository account"),
    "needs_service_agreement": _("A new member trades only after signing its service agreement"),
    "limits_investors": _("Banks, insurers and funds bid only in placements at first"),
    "cure_days": _("Time to cure a breach"),
    "reapply_months": _("Wait after an annulled admission"),
    "answer_working_days": _("Time to answer a charge"),
    "appeal_working_days": _("Time to appeal"),
    "report_working_days": _("Time to tell the regulator"),
    "longest_suspension_days": _("Longest suspension"),
    "longest_bar_months": _("Longest bar"),
    "wash_deals": _("Deals in a day between related accounts"),
    "large_order_times": _("A large order, in times the day's median"),
    "quick_cancel_seconds": _("A quick cancellation is one within"),
    "close_minutes": _("The end of a session that is watched"),
    "close_move_percent": _("Move of the price in that time"),
    "close_share_percent": _("One account's share of that move"),
    "rotation_auctions": _("Auctions in which two suppliers take turns"),
    "rotation_days": _("Time over which those are counted"),
    "large_sum": _("A large sum"),
    "period": _("Period"),
    "language": _("Language"),
    "also_covers": _("Other markets in the report"),
    "invoice_working_days": _("Time to pay an invoice"),
    "monthly_membership": _("Monthly fee of a member"),
    "percent": _("Fee"),
    "least": _("Least fee"),
    "largest": _("Largest fee"),
    "national": _("What must be signed with a national key"),
}
"""By the last part of a key."""
_WORDS: dict[str, Text | str] = {
    "true": _("Yes"),
    "false": _("No"),
    "with_list": _("With the admitted list"),
    "after_close": _("After the close"),
    "never": _("Never"),
    "member": _("Member"),
    "account": _("Account"),
    "none": _("None"),
    "placements": _("Placements"),
    "all": _("All"),
    "pro-rata": _("In proportion"),
    "time": _("In order of time"),
    "quarter": _("Quarter"),
    "month": _("Month"),
    "first": LEVEL_NAMES[Level.FIRST],
    "second": LEVEL_NAMES[Level.SECOND],
    "contract": _("Exchange contract"),
    "protocol": _("Admission protocol"),
    "application": _("Applications"),
    "membership": _("Applications for membership"),
    "award": _("Award of the exchange's arbitration"),
    "report": _("Report on exchange trading"),
    **{str(one): name for names in (REGIME_NAMES, KIND_NAMES, LANGUAGES) for one, name in names.items()},
    **{str(one): method_in_words(one) for one in Method},
}
_UNITS: dict[str, Callable[[int], Text]] = {
    "working_days": lambda days: n_("{days} working day", "{days} working days", days=days),
    "days": lambda days: n_("{days} calendar day", "{days} calendar days", days=days),
    "months": lambda months: n_("{months} month", "{months} months", months=months),
    "minutes": lambda minutes: _("{minutes} min", minutes=minutes),
    "seconds": lambda seconds: _("{seconds} s", seconds=seconds),
}


def section_of(key: str) -> Text:
    return _SECTIONS[key.rpartition(".")[0].partition(".")[0]]


def label_of(key: str) -> Text:
    *path, last = key.split(".")
    return joined([*(_WORDS[part] for part in path[1:] if part in _WORDS), LABELS[last]], " · ")


def value_of(key: str, value: str | None) -> Value:
    if value is None or value == "[]":
        return "—"
    if key in ("title", "market"):
        return value
    if key == "vat":
        rates = [(Decimal(one["percent"]), date.fromisoformat(one["from"])) for one in json.loads(value)]
        return joined([_("{percent} % from {day}", percent=percent, day=day) for percent, day in rates], "\n")
    if value.startswith("["):
        return joined(
            [_word(key, one) for one in json.loads(value)], "\n" if key.endswith("methods") else ", "
        )
    if unit := next((one for name, one in _UNITS.items() if key.endswith(name) and value.isdecimal()), None):
        # Whether this one counts working days is a setting of its own.
        return int(value) if key == "placement.notice_days" else unit(int(value))
    return _word(key, value)


def _word(key: str, value: str) -> Value:
    if key == "repo.terms":
        return _UNITS["days" if value.endswith("d") else "months"](int(value[:-1]))
    if key in ("pledges.markets", "reporting.also_covers"):
        return market_name(value)
    if re.fullmatch(r"[0-9:]{8}", value) and ":" in value:
        return value.removesuffix(":00")
    if re.fullmatch(r"[0-9.]+", value):
        return (
            joined([Decimal(value), "%"], "\N{NO-BREAK SPACE}") if key.endswith("percent") else Decimal(value)
        )
    return _WORDS.get(value, value)


def sections_of(source: str) -> list[tuple[Text, list[tuple[Text, Value]]]]:
    sections: dict[Text, list[tuple[Text, Value]]] = {}
    for key, value in settings_of(parse_rulebook(source)).items():
        if key not in ("title", "market") and not (key.startswith("listing.") and value == "0"):
            sections.setdefault(section_of(key), []).append((label_of(key), value_of(key, value)))
    return list(sections.items())
