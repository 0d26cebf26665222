import pytest

from tests.support.trading import open_book


@pytest.fixture
def market(sqlite_world):
    """Wheat at about 100.00, just after the opening."""
    open_book(sqlite_world)
    return sqlite_world
