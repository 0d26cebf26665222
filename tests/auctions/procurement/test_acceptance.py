from auctions.procurement.states import State
from tests.support.procurement import concluded, view
from tests.support.world import ALPHA, BETA


def test_a_deal(world):
    auction = concluded(world)
    assert view(world, auction).state is State.CONCLUDED
    assert world.money(ALPHA) == ("1000000.00", "0.00")
    assert world.money(BETA) == ("1000000.00", "100.00")
    assert world.exchange.audit() == []
