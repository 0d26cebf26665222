import pytest
from sqlalchemy import BigInteger, column, select, text

from core.store.columns import LARGEST_INTEGER
from core.store.sums import whole, wide_sum


@pytest.mark.parametrize("values", [[0], [2**31 - 1, 2**31, 7], [LARGEST_INTEGER] * 3])
def test_a_wide_sum_is_exact_beyond_the_databases_integers(world, values):
    rows = " UNION ALL ".join(f"SELECT CAST({value} AS bigint) AS units" for value in values)
    units = text(rows).columns(column("units", BigInteger)).subquery().c.units
    with world.engine.connect() as connection:
        assert whole(*connection.execute(select(*wide_sum(units))).one()) == sum(values)
