import pytest

from tests.support.derivatives import open_contracts


@pytest.fixture
def market(world):
    """Whatever a test does, the audit must pass after it."""
    open_contracts(world)
    yield world
    assert world.exchange.audit() == []
