import pytest

from tests.support.world import at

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
