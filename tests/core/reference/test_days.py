import pytest

from app.service.reactions import REACTIONS
from core.reference.days import DayEnded
from tests.support.world import OPERATOR, at

ENDS = "SELECT content FROM journal WHERE command = 'EndDay' ORDER BY id"


@pytest.mark.rule("GEN-2", "GEN-3")
def test_each_local_day_ends_once_and_in_order_also_after_an_outage(world):
    def ended():
        return [content[8:18] for (content,) in world.sql(ENDS)]

    world.move_to(at("2026-03-16 23:59:59"))
    assert ended() == []
    world.move_to(at("2026-03-17 00:00"))
    world.restart(down_until=at("2026-03-19 08:00"))
    assert ended() == ["2026-03-16", "2026-03-17", "2026-03-18"]


@pytest.mark.rule("GEN-3")
def test_a_failing_reaction_falls_behind_alone_is_shown_to_the_operator_and_catches_up(site, monkeypatch):
    world, done, broken = site.world, [], [True]

    def fragile(tx, event):
        tx.session.connection().exec_driver_sql("SELECT * FROM no_such_table" if broken else "SELECT 1")
        done.append(str(event.day))

    monkeypatch.setitem(REACTIONS, DayEnded, [fragile, *REACTIONS[DayEnded]])
    for day in (17, 18, 19):
        world.move_to(at(f"2026-03-{day} 00:00"))
    assert (done, world.count("publication")) == ([], 3)
    operator = site.api(OPERATOR)
    [failing] = operator.get("/service").json()["deadlines"]
    assert (failing["day"], failing["failures"], "no_such_table" in failing["error"]) == (
        "2026-03-16",
        3,
        True,
    )
    assert "birzha_deadlines_failing 1.0" in operator.get(f"{site.address}/metrics").text
    page = site.reader(OPERATOR)
    assert "Scheduled steps that keep failing: 1" in page.get("/desk").text

    broken.clear()
    assert "In order" in page.send("/service/retry").text
    assert done == ["2026-03-16", "2026-03-17", "2026-03-18"]
    world.move_to(at("2026-03-20 00:00"))
    assert (len(done), world.count("publication"), world.exchange.audit()) == (4, 4, [])
