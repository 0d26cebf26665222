import pytest

from tests.support.trading import open_book


@pytest.fixture
def market(one_world):
    """Wheat at about 100.00, just after the opening."""
    open_book(one_world)
    return one_world
