from datetime import date

import pytest

from core.reference.rulebook_versions import PublishRulebook
from core.reference.working_days import SetWorkingDay
from tests.support.trading import shipped
from tests.support.world import ALPHA, OPERATOR

pytestmark = pytest.mark.rule("GEN-13")


@pytest.mark.parametrize(("day", "is_short"), [("2026-03-27", True), ("2026-03-30", False)])
def test_a_day_off_with_under_seven_working_days_of_notice_is_marked(site, day, is_short):
    site.world.do(
        OPERATOR, SetWorkingDay(date.fromisoformat(day), False, "The government has moved a holiday")
    )
    [shown] = [one for one in site.api().get("/public/calendar/2026").json() if one["day"] == day]
    assert (shown["is_short_notice"], shown["reason"]) == (is_short, "The government has moved a holiday")
    assert ("hort notice" in site.reader().get("/calendar").text) == is_short
    assert "is made a day off" in site.world.notices(ALPHA.admin)[0]


@pytest.mark.parametrize(
    ("change", "is_short"),
    [
        (("closes_at = 17:00:00", "closes_at = 18:00:00"), True),
        (('monthly_membership = "0"', 'monthly_membership = "5"'), False),
    ],
)
def test_only_a_rulebook_that_changes_the_hours_is_marked(site, change, is_short):
    site.world.do(
        OPERATOR, PublishRulebook(shipped().replace(*change), date(2026, 3, 19), "A test of the systems")
    )
    page = site.reader().get("/rulebooks").text
    assert ("hort notice" in page, "A test of the systems" in page) == (is_short, True)
