import logging

import pytest

from tests.support.fix import gateway
from tests.support.trading import open_book


@pytest.fixture
def fix(site, caplog):
    open_book(site.world)
    with gateway(site) as running:
        yield running
    assert [one.getMessage() for one in caplog.get_records("call") if one.levelno >= logging.ERROR] == []
