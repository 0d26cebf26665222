from contextlib import closing

import pytest

from app.service.folder import DataFolder
from tests.support.nodes import Deployment
from tests.support.postgres import programs, running_cluster


@pytest.fixture
def own_postgres():
    """One that syncs, for a test to crash."""
    if programs() is None:
        pytest.skip("PostgreSQL is not installed")
    with running_cluster(durable=True) as cluster:
        yield cluster


@pytest.fixture
def shared(own_postgres, tmp_path):
    with closing(
        Deployment(DataFolder(tmp_path / "data", own_postgres.url(own_postgres.create())))
    ) as deployment:
        yield deployment


@pytest.fixture
def alone(tmp_path):
    with closing(Deployment(DataFolder(tmp_path / "data"))) as deployment:
        yield deployment
