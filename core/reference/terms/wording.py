"""The sentences that announcements, offers, reports and contracts make from the figures (CLR-12)."""

from msgspec import Struct

from core.base.text import Text, _, joined, n_
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import PAID_BEFOREHAND, SettlementTerms, UsualTerms

METHOD_NAMES: dict[Method, Text] = {
    Method.ESCROW: _("Escrow"),
    Method.AGAINST_RECEIPT: _("Delivery against payment"),
    Method.PREPAYMENT: _("Prepayment"),
    Method.DELIVERY_FIRST: _("Delivery first"),
}
METHODS_EXPLAINED: dict[Method, Text] = {
    Method.ESCROW: _("The exchange holds the buyer's money, and passes it on as deliveries are confirmed."),
    Method.AGAINST_RECEIPT: _("The seller puts up a warehouse receipt, which goes to the buyer as it pays."),
    Method.PREPAYMENT: _("The buyer's money goes to the seller at once, and the goods follow."),
    Method.DELIVERY_FIRST: _("The seller delivers, and then the buyer pays."),
}
FIGURES_PREVAIL = _(
    "The exchange enforces the stated method, dates and penalty. They prevail over any note, "
    "draft contract or attached file that says otherwise."
)
NO_PENALTY = _("The exchange collects no penalty for delay.")


class TermLine(Struct, frozen=True):
    label: Text
    text: Text


def method_in_words(method: Method) -> Text:
    return _("{title}. {explanation}", title=METHOD_NAMES[method], explanation=METHODS_EXPLAINED[method])


def terms_in_words(terms: SettlementTerms | UsualTerms | None) -> list[TermLine]:
    """In the order in which the steps come."""
    if terms is None:
        return []
    method = method_in_words(terms.method)
    if isinstance(terms, UsualTerms):
        advance, (delivery, payment), penalty = [], _usual_steps(terms), NO_PENALTY
    else:
        advance, delivery, payment, penalty = (
            _advance(terms),
            _delivery(terms),
            _payment(terms),
            _penalty(terms),
        )
    if advance:
        method = _("An advance, then delivery, then the rest of the price.")
    steps = [TermLine(_("Delivery"), delivery), TermLine(_("Payment"), payment)]
    return [
        TermLine(_("Method"), method),
        *advance,
        *(reversed(steps) if terms.method in PAID_BEFOREHAND else steps),
        TermLine(_("Penalty for delay"), penalty),
    ]


def _usual_steps(terms: UsualTerms) -> tuple[Text, Text]:
    first, second = (
        n_("within {days} working day of the deal", "within {days} working days of the deal", days=days)
        for days in (terms.first_working_days, terms.second_working_days)
    )
    delivers, pays = (second, first) if terms.method in PAID_BEFOREHAND else (first, second)
    return _("The seller delivers {when}.", when=delivers), _("The buyer pays {when}.", when=pays)


def _period(days: int) -> Text:
    return n_("{days} calendar day", "{days} calendar days", days=days)


def _after_the_deal(days: int) -> Text:
    return _("within {period} of the deal", period=_period(days)) if days else _("on the day of the deal")


def _advance(terms: SettlementTerms) -> list[TermLine]:
    if not terms.advance_percent:
        return []
    text = _(
        "The buyer pays {percent} % {when}. It is set off against each delivery in proportion.",
        percent=terms.advance_percent,
        when=_after_the_deal(terms.advance_days or 0),
    )
    return [TermLine(_("Advance"), text)]


def _delivery(terms: SettlementTerms) -> Text:
    if not terms.deliveries:
        return _("The seller delivers {when}.", when=_after_the_deal(terms.delivery_days or 0))
    if terms.deliveries[0].share_percent is None:
        return _(
            "The seller delivers in equal parts, within these calendar days of the deal: {days}.",
            days=joined([one.days for one in terms.deliveries], ", "),
        )
    parts = [
        _("{percent} % {when}", percent=one.share_percent or 0, when=_after_the_deal(one.days))
        for one in terms.deliveries
    ]
    return _("The seller delivers in parts: {parts}.", parts=joined(parts, "; "))


def _payment(terms: SettlementTerms) -> Text:
    days = terms.payment_days
    when = _("within {period}", period=_period(days)) if days else _("on the same day")
    if terms.method in PAID_BEFOREHAND:
        first = _after_the_deal(days)
        if not terms.deliveries:
            return _("The buyer pays {when}.", when=first)
        return _(
            "The buyer pays for the first part {first}. Once a part is due and has been delivered, "
            "it pays for the next {when}.",
            first=first,
            when=when,
        )
    text = (
        _("Once a delivery is confirmed, the buyer pays for it {when}.", when=when)
        if terms.method is Method.DELIVERY_FIRST
        else _("Once a warehouse receipt is put up, the buyer pays for it {when}.", when=when)
    )
    early = _("For a part that comes before the previous one is due, the days count from that date.")
    return joined([text, early], " ") if terms.deliveries else text


def _penalty(terms: SettlementTerms) -> Text:
    if not terms.penalty_percent:
        return NO_PENALTY
    return _(
        "A side that is late pays the other {percent} % of the overdue value for each day, "
        "up to {cap} % of the deal's total.",
        percent=terms.penalty_percent,
        cap=terms.cap_percent,
    )
