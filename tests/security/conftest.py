from contextlib import closing

import pytest

from app.service.exchange import last_alive_at
from app.service.folder import DataFolder
from app.service.limits import Limits
from core.store.database import open_database
from tests.support.site import served
from tests.support.world import World

UNLIMITED = Limits(**dict.fromkeys(vars(Limits()), 10**6))


@pytest.fixture
def sandbox_site(sandbox_folder):
    """The sandbox's records, served as a real exchange would serve them."""
    folder = DataFolder.at(sandbox_folder)
    engine = open_database(folder.database)
    with closing(World(folder, last_alive_at(engine), engine)) as world, served(world, UNLIMITED) as site:
        yield site
    engine.dispose()
