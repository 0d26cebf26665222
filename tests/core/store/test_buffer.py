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


PLAIN_WORDS = ["null", "", "a,b", "],[", " x ", "Қазақ 🙂", "N", "true", "'", "."]


@pytest.mark.parametrize(
    "words", [PLAIN_WORDS, [*PLAIN_WORDS, "]\n[", "\\.", '"', "\r"]], ids=["plain", "escaped"]
)
def test_new_rows_are_written_apart_and_in_their_last_state(world, words):
    user, moment = world.user(ALPHA.trader), datetime(2026, 3, 16, 9, tzinfo=UTC)
    first = SessionRow(0, user.id, user.member_id, "", 0, 1, -1, True, False, moment, "", None, 0, False)
    rows = {
        n: replace(
            first,
            id=n,
            comp_id=str(n),
            address=words[n % len(words)],
            logged_on_at=moment + timedelta(microseconds=n % 3 * 10 ** (n % 7)),
        )
        for n in range(1, 301)
    }
    with world.engine.connect() as connection:
        connection.begin()
        buffer = RowBuffer()
        for ids in (range(1, 11), range(11, 301)):
            own = RowBuffer()
            own.saved[SessionRow] |= {n: rows[n] for n in ids}
            own.note_new(SessionRow, ids)
            buffer.extend(own)
            rows |= (later := {n: replace(rows[n], next_in=ids[0]) for n in (1, ids[-1])})
            buffer.saved[SessionRow] |= later
            buffer.write(connection)
        assert read_back(connection, FixSession) == list(map(asdict, rows.values()))
        # SQLite compares times as text, so they must be spelled exactly as SQLAlchemy spells them.
        for row in rows.values():
            same = select(FixSession.id).where(
                FixSession.id == row.id, FixSession.logged_on_at == row.logged_on_at
            )
            assert connection.execute(same).scalar() == row.id
