"""Checks FIX reports, the bank's money and the link's instructions, from the database alone."""

from collections import Counter

from msgspec import msgpack
from sqlalchemy import text

MUST_BE_EMPTY = {
    "a ClOrdID has placed two orders": """
        SELECT session_id, client_id FROM fix_client_id c JOIN book_order o ON o.id = order_id
        WHERE replaces_id IS NULL GROUP BY 1, 2 HAVING count(DISTINCT order_id) > 1""",
    "a withdrawal was paid twice": """
        SELECT subject FROM transfer WHERE kind = 'withdrawal' GROUP BY 1 HAVING count(*) > 1""",
    "an instruction was confirmed by other than one answer": """
        SELECT instruction FROM (
            SELECT id AS instruction, 1 AS answers FROM settlement_instruction WHERE state = 'confirmed'
            UNION ALL SELECT instruction_id, -1 FROM settlement_answer WHERE verdict = 'applied' AND settled
        ) AS parts GROUP BY 1 HAVING sum(answers) <> 0""",
    "a deal's securities moved otherwise than its instruction says": """
        SELECT subject FROM (
            SELECT subject, asset, kind, CASE state WHEN 'confirmed' THEN units ELSE 0 END AS units
                FROM settlement_leg JOIN settlement_instruction i ON i.id = instruction_id
            UNION ALL SELECT subject, asset, kind, -units FROM transfer
                WHERE subject IN (SELECT subject FROM settlement_instruction)
        ) AS parts WHERE kind = 'delivery' AND asset LIKE 'security:%'
            AND subject IN (SELECT 'deal:' || id FROM deal WHERE regime = 'book')
        GROUP BY subject, asset HAVING sum(units) <> 0""",
}
_DUE = """
    WITH side AS (
        SELECT id, buy_order_id AS order_id FROM deal WHERE regime = 'book'
        UNION ALL SELECT id, sell_order_id FROM deal WHERE regime = 'book')
    SELECT session_id, side.order_id, side.id FROM side JOIN fix_client_id c ON c.order_id = side.order_id
    UNION SELECT s.id, order_id, side.id FROM side JOIN book_order o ON o.id = order_id
        JOIN fix_session s ON s.member_id = o.member_id AND drop_copy"""
_RECEIVED = """
    SELECT code, sum(units) FROM transfer JOIN account a ON a.id = to_account_id
    WHERE kind = 'bank_receipt' GROUP BY 1"""
_OPEN = """
    SELECT DISTINCT session_id, order_id, remaining_units FROM fix_client_id
    JOIN book_order o ON o.id = order_id WHERE ending IS NULL"""
_HAPPENING, _ORDER, _CLIENT_ID, _LEAVES, _DEAL, _ORIGINAL_ID, _IS_COPY = 1, 4, 5, 14, 16, 17, 19
"""Places in a stored report."""


def faults(connection, paid_in):
    """`paid_in` is what the bank took for each account."""

    def rows(query):
        return connection.execute(text(query))

    for fault, query in MUST_BE_EMPTY.items():
        yield from (f"{fault}: {tuple(row)}" for row in rows(query).fetchmany(2))
    if (received := dict(rows(_RECEIVED).all())) != paid_in:
        yield f"the bank took {dict(paid_in)}, and the accounts got {received}"
    told, last_numbers, believed = Counter(), Counter(), {}
    for session, last, packed in rows("SELECT session_id, last_number, packed FROM fix_reports ORDER BY id"):
        reports = msgpack.decode(packed)
        if last - len(reports) < last_numbers[session]:
            yield f"two reports have one number: session {session}, {last}"
        last_numbers[session] = last
        told.update((session, one[_ORDER], one[_DEAL][0]) for one in reports if one[_HAPPENING] == "traded")
        _believe(believed, session, reports)
    wrong = set(believed.values()) ^ set(map(tuple, rows(_OPEN)))
    yield from [
        f"a session's reports and the book differ on an open order: {one}" for one in sorted(wrong)[:2]
    ]
    told.subtract(map(tuple, rows(_DUE)))
    yield from [f"an execution was not reported once: {key}" for key, times in told.items() if times][:2]


def _believe(open_orders, session, reports):
    """What a client holds to be open, by its ClOrdIDs, if it goes by its reports alone."""
    for one in (one for one in reports if one[0] == "order" and not one[_IS_COPY]):
        open_orders.pop((session, one[_ORIGINAL_ID]), None)
        open_orders.pop((session, one[_CLIENT_ID]), None)
        if one[_LEAVES]:
            open_orders[session, one[_CLIENT_ID]] = (session, one[_ORDER], one[_LEAVES])
