from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.i18n import Localizer
from core.reference.rulebooks.schema import parse_rulebook
from core.reference.terms.figures import checked_settlement, usual_terms_of
from core.reference.terms.wording import terms_in_words
from tests.support.terms import MONTHLY, PENALTY, figures
from tests.support.trading import shipped
from tests.support.world import refusal_of

pytestmark = pytest.mark.rule("CLR-12")
RULEBOOK = parse_rulebook(shipped())


def parts(*pairs):
    return [{"days": days, "share_percent": share} for days, share in pairs]


@pytest.mark.parametrize(
    ("stated", "code", "field"),
    [
        ({"delivery_days": None}, "required", "delivery_days"),
        ({"delivery_days": 3661}, "out_of_range", "delivery_days"),
        ({"payment_days": -1}, "out_of_range", "payment_days"),
        ({"method": "escrow", "payment_days": 91}, "dates_out_of_order", "payment_days"),
        (
            {"method": "prepayment", "payment_days": 31, "deliveries": MONTHLY},
            "dates_out_of_order",
            "payment_days",
        ),
        ({"deliveries": [{"days": day} for day in range(61)]}, "too_many_deliveries", "deliveries"),
        ({"deliveries": parts((30, "50"), (30, "50"))}, "dates_out_of_order", "deliveries"),
        ({"deliveries": parts((30, "50"), (60, "49.9999"))}, "shares_not_whole", "deliveries"),
        ({"deliveries": parts((30, "100"), (60, None))}, "share_missing", "deliveries"),
        ({"deliveries": parts((30, "0"), (60, "0"))}, "share_missing", "deliveries"),
        ({"deliveries": MONTHLY, "delivery_days": 365}, "other_last_day", "delivery_days"),
        ({"advance_percent": "30"}, "required", "advance_days"),
        ({"advance_percent": "100", "advance_days": 1}, "advance_unfit", "advance_percent"),
        (
            {"advance_percent": "30", "advance_days": 1, "method": "escrow"},
            "advance_unfit",
            "advance_percent",
        ),
        ({"advance_percent": "30", "advance_days": 91}, "dates_out_of_order", "advance_days"),
        ({"penalty_percent": "0.00001"}, "too_many_decimals", "penalty_percent"),
        ({"penalty_percent": "NaN"}, "not_a_number", "penalty_percent"),
        ({"penalty_percent": "1", "penalty_cap_percent": "100.0001"}, "out_of_range", "penalty_cap_percent"),
        ({"penalty_cap_percent": "10"}, "required", "penalty_percent"),
    ],
)
def test_figures_that_cannot_be_enforced_are_refused_by_their_field(stated, code, field):
    refusal = refusal_of(checked_settlement, figures(**stated), RULEBOOK)
    assert (refusal.code, refusal.field) == (code, field)


def test_the_limits_themselves_are_allowed_and_figures_have_one_spelling():
    for stated in (figures("escrow", 90), figures(delivery_days=3660, payment_days=0)):
        assert checked_settlement(stated, RULEBOOK) == stated
    loose = figures(
        deliveries=parts((90, "100.0")), advance_percent="0", advance_days=4, penalty_percent="0.100"
    )
    assert repr(checked_settlement(loose, RULEBOOK)) == repr(figures(penalty_percent="0.1"))


def test_a_market_takes_only_the_methods_of_its_rulebook():
    narrow = parse_rulebook(shipped().replace(', "delivery_first"]', "]"))
    for rulebook in (narrow, parse_rulebook(shipped("securities"))):
        assert refusal_of(checked_settlement, figures(), rulebook).code == "no_such_method"


@given(st.integers(1, 10**12), st.lists(st.integers(1, 1000), min_size=1, max_size=60))
def test_deliveries_add_up_and_keep_to_their_shares(units, weights):
    stated = figures(deliveries=parts(*((day, Decimal(weight)) for day, weight in enumerate(weights))))
    split = stated.split(units)
    step = 1000 if all(part % 1000 == 0 for part in split) else 1
    assert sum(split) == units
    assert all(
        abs(part * sum(weights) - units * weight) <= step * sum(weights)
        for part, weight in zip(split, weights, strict=True)
    )


def test_whole_goods_come_in_whole_parts_where_they_can():
    assert figures(deliveries=MONTHLY).split(100_000) == [8000, 9000, 8000] * 4
    assert figures(deliveries=MONTHLY).split(3000) == [250] * 12


def test_the_sentences_come_from_the_figures():
    stated = figures(
        payment_days=1,
        deliveries=parts((0, "12.5"), (45, "87.5")),
        advance_percent="30",
        advance_days=0,
        **PENALTY,
    )
    assert [str(line.text) for line in terms_in_words(stated)][1:] == [
        "The buyer pays 30 % on the day of the deal. It is set off against each delivery in proportion.",
        "The seller delivers in parts: 12.5 % on the day of the deal; "
        "87.5 % within 45 calendar days of the deal.",
        "Once a delivery is confirmed, the buyer pays for it within 1 calendar day. "
        "For a part that comes before the previous one is due, the days count from that date.",
        "A side that is late pays the other 0.1 % of the overdue value for each day, "
        "up to 10 % of the deal's total.",
    ]
    assert "12,5 % в день сделки" in Localizer("ru").say(terms_in_words(stated)[2].text)
    assert [str(line.text) for line in terms_in_words(usual_terms_of(RULEBOOK))][1:3] == [
        "The buyer pays within 5 working days of the deal.",
        "The seller delivers within 15 working days of the deal.",
    ]
