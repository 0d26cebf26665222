from datetime import UTC, datetime, timedelta, timezone

import pytest
from msgspec.structs import asdict, replace
from sqlmodel import col, select

from auctions.fix.tables import FixReports, FixSession, ReportsRow, SessionRow
from core.store.buffer import RowBuffer
from tests.support.world import ALPHA


def read_back(connection, table):
    rows = connection.execute(select(table.__table__).order_by(col(table.id)))
    return [dict(row._mapping) for row in rows]


@pytest.mark.parametrize("count", [1, 31, 32, 300])
def test_rows_come_back_as_they_were_written_however_many_there_are(world, count):
    user, words = world.user(ALPHA.trader), ["null", "", 'a "b" \\n\n\t%s ?', "Қазақ 🙂", "{1,2}"]
    moment = datetime(2026, 3, 16, 9, 0, 0, 1, timezone(timedelta(hours=5)))
    first = SessionRow(
        0, user.id, user.member_id, "", 0, 1, 2**63 - 1, True, False, moment, "", None, 0, False
    )
    sessions = [replace(first, id=n, comp_id=str(n), address=words[n % 5]) for n in range(1, count + 1)]
    changed = [replace(one, connection=-one.id, logged_on_at=moment.astimezone(UTC)) for one in sessions[::2]]
    reports = [ReportsRow(n, 1, 0, n, bytes(range(n % 257))[::-1]) for n in range(1, count + 1)]
    with world.engine.connect() as connection:
        connection.begin()
        for appended, saved in ((reports, sessions), ([], changed)):
            (buffer := RowBuffer()).take(appended, {(SessionRow, one.id): one for one in saved})
            buffer.write(connection)
        sessions[::2] = changed
        assert read_back(connection, FixSession) == list(map(asdict, sessions))
        assert read_back(connection, FixReports) == list(map(asdict, reports))
