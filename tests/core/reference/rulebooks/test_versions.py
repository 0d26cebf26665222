from datetime import date, timedelta

import pytest

from auctions.procurement.requests import lawful_dates
from clearing.deals import show_deal
from core.reference.rulebook_versions import PublishRulebook, rulebook_versions
from tests.support.procurement import concluded, view
from tests.support.trading import shipped
from tests.support.world import BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("GEN-8")

THURSDAY = date(2026, 3, 19)


def changed(world, *replacements):
    source = shipped()
    for old, new in replacements:
        source = source.replace(old, new)
    return source


def test_a_change_is_public_three_working_days_before_it_applies(world):
    source = changed(world, ("days = 8", "days = 4"), ("notice_working_days = 3", "notice_working_days = 1"))
    refusal = world.refused(OPERATOR, PublishRulebook(source, date(2026, 3, 18)))
    assert (refusal.code, refusal.rule) == ("notice_too_short", "GEN-8")
    assert world.refused(BUYER.admin, PublishRulebook(source, THURSDAY)).code == "forbidden"

    world.do(OPERATOR, PublishRulebook(source, THURSDAY))
    world.move_to(at("2026-03-18 23:59:59"))
    assert [
        version.in_force for version in world.ask(None, rulebook_versions) if version.market == "commodities"
    ] == [False, True]
    world.wait(seconds=1)
    assert [
        version.in_force for version in world.ask(None, rulebook_versions) if version.market == "commodities"
    ] == [True, False]
    assert world.ask(None, lawful_dates).earliest == date(2026, 3, 30)


@pytest.mark.rule("CLR-10")
def test_an_auction_keeps_its_rules_but_vat_follows_the_day_of_the_deal(one_world):
    world = one_world
    source = changed(world, ("review_minutes = 30", "review_minutes = 5"), ('"16"', '"25"'))
    world.do(OPERATOR, PublishRulebook(source, THURSDAY))
    auction = view(world, concluded(world))

    assert auction.timetable.review_ends_at - auction.timetable.closes_at == timedelta(minutes=30)
    deal = world.ask(OPERATOR, show_deal, auction.deal_id)
    assert (str(deal.vat_percent), str(deal.vat)) == ("25", "170.00")


@pytest.mark.rule("CLR-10")
def test_a_version_under_which_no_deal_could_be_made_is_refused(one_world):
    source = changed(one_world, ("2026-01-01", "2027-01-01"), ("2009-01-01", "2026-03-20"))
    refusal = one_world.refused(OPERATOR, PublishRulebook(source, THURSDAY))
    assert (refusal.code, refusal.field) == ("bad_rulebook", "source")
    assert "`vat`" in str(refusal)
    assert one_world.do(OPERATOR, PublishRulebook(source, date(2026, 3, 20))).id == one_world.count(
        "rulebook_version"
    )
