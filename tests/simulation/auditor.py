"""Checks a database against the rules with nothing but SQL, which SQLite and PostgreSQL both take."""

import heapq
import json
from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from math import floor

from sqlalchemy import text

MUST_BE_EMPTY = {
    "a balance is not the sum of its transfers": """
        SELECT account, asset FROM (
            SELECT to_account_id AS account, asset, units FROM transfer
            UNION ALL SELECT from_account_id, asset, -units FROM transfer
            UNION ALL SELECT account_id, asset, -total_units FROM balance
        ) AS parts GROUP BY 1, 2 HAVING sum(units) <> 0""",
    "an asset does not sum to zero": "SELECT asset FROM balance GROUP BY 1 HAVING sum(total_units) <> 0",
    "an account is overdrawn": """
        SELECT code, asset FROM balance JOIN account ON id = account_id
        WHERE code <> 'BANK' AND held_units NOT BETWEEN 0 AND total_units""",
    "what is held is not the sum of the holds": """
        SELECT account_id, asset FROM (
            SELECT account_id, asset, remaining_units AS units FROM hold
            UNION ALL SELECT account_id, asset, -held_units FROM balance
        ) AS parts GROUP BY 1, 2 HAVING sum(units) <> 0""",
    "a hold has outlived what it backs": """
        SELECT backs FROM hold WHERE remaining_units > 0 AND backs IN (
            SELECT 'session:' || id FROM trading_session WHERE state = 'closed'
            UNION SELECT 'auction:' || id FROM auction WHERE ending IS NOT NULL OR deal_id IS NOT NULL
            UNION SELECT 'placement:' || id FROM placement WHERE state IN ('settled', 'cancelled')
            UNION SELECT 'escrow:' || id FROM performance WHERE state <> 'open'
            UNION SELECT 'deal:' || id FROM performance WHERE state <> 'open'
                AND id NOT IN (SELECT deal_id FROM collateral_freeze WHERE thawed_at IS NULL)
            UNION SELECT 'orders:' || code FROM account
                WHERE id NOT IN (SELECT account_id FROM book_order WHERE ending IS NULL))""",
    "an open deal in the book has less than 1 % from each side": """
        SELECT d.id FROM deal d JOIN performance p ON p.id = d.id
        LEFT JOIN (SELECT backs, sum(remaining_units) AS held FROM hold GROUP BY 1) AS h
            ON backs = 'deal:' || d.id
        WHERE regime = 'book' AND p.state = 'open' AND 50 * coalesce(held, 0) < total_minor""",
    "an order was filled by other than its deals": """
        SELECT id FROM (
            SELECT id, -filled_units AS units FROM book_order WHERE filled_units > 0
            UNION ALL SELECT buy_order_id, quantity_units FROM deal WHERE regime = 'book'
            UNION ALL SELECT sell_order_id, quantity_units FROM deal WHERE regime = 'book'
        ) AS parts GROUP BY 1 HAVING sum(units) <> 0""",
    "a deal is worse than an order's limit": """
        SELECT d.id FROM deal d JOIN book_order b ON b.id = buy_order_id
            JOIN book_order s ON s.id = sell_order_id
        WHERE d.price_units > b.price_units OR d.price_units < s.price_units
            OR b.account_id = s.account_id""",
    "an auction was not won by its best and earliest bid": """
        SELECT a.id FROM auction a JOIN auction_terms t ON t.id = terms_id
        JOIN auction_bid won ON won.id = winning_bid_id JOIN auction_bid other ON other.auction_id = a.id
        LEFT JOIN deal d ON d.id = deal_id
        WHERE d.total_minor <> won.price_minor
            OR (CASE direction WHEN 'descending' THEN 1 ELSE -1 END * (other.price_minor - won.price_minor),
                other.id) < (0, won.id)""",
    "a lot's start price is not the sum of its items": """
        SELECT l.id FROM purchase_lot l JOIN auction a ON a.id = l.auction_id
        JOIN auction_terms t ON t.id = terms_id WHERE start_minor <> (
            SELECT sum(total_minor) FROM purchase_item i
            WHERE i.purchase_id = l.purchase_id AND lot = number)""",
    "a lot has two deals that stand, or one at another price than its bid": """
        SELECT w.auction_id FROM lot_award w JOIN auction_bid b ON b.id = bid_id JOIN deal d ON d.id = deal_id
        JOIN performance p ON p.id = d.id WHERE p.state IN ('open', 'performed') GROUP BY 1
        HAVING count(*) > 1
            OR max(abs(d.total_minor - b.price_minor) + abs(d.seller_account_id - b.account_id)) > 0""",
    "a lot was offered past a better bidder": """
        SELECT w.id FROM lot_award w JOIN auction_bid taken ON taken.id = bid_id
        JOIN auction_bid better ON better.auction_id = w.auction_id AND better.price_minor < taken.price_minor
        WHERE better.account_id NOT IN (
            SELECT account_id FROM lot_award e JOIN auction_bid b ON b.id = e.bid_id
            WHERE e.auction_id = w.auction_id AND e.id < w.id)""",
    "a plan's item was bought twice": """
        SELECT plan_item_id FROM purchase_item i
        JOIN purchase_lot l ON l.purchase_id = i.purchase_id AND number = lot
        JOIN lot_award w ON w.auction_id = l.auction_id JOIN performance p ON p.id = deal_id
        WHERE p.state IN ('open', 'performed') GROUP BY 1 HAVING count(plan_item_id) > 1""",
    "a lot went on while a complaint was open": """
        SELECT c.id FROM auction_complaint c JOIN auction_step s ON s.auction_id = c.auction_id
        WHERE move IN ('open', 'end_review', 'accept') AND s.seq > c.seq
            AND (decided_at IS NULL OR s.at < decided_at)""",
    "a complaint was decided by the officer who announced": """
        SELECT c.id FROM auction_complaint c JOIN auction_step s ON s.auction_id = c.auction_id
        WHERE move = 'announce' AND user_id = decided_by""",
    "a committee's member decided alone": """
        SELECT v.id FROM admission_vote v WHERE by_committee AND admitted || refused <> '' AND 2 > (
            SELECT count(DISTINCT user_id) FROM admission_vote e
            WHERE (e.purchase_id, e.applicant_id) = (v.purchase_id, v.applicant_id) AND e.id <= v.id)""",
    "somebody bid who was not admitted": """
        SELECT id FROM auction_bid b WHERE account_id NOT IN (
            SELECT account_id FROM auction_application
            WHERE auction_id = b.auction_id AND standing = 'admitted')""",
    "the register of defaulters is not the winners in default": """
        SELECT auction, account FROM (
            SELECT auction_id AS auction, account_id AS account, 1 AS entries FROM defaulter
            UNION ALL SELECT w.auction_id, seller_account_id, -1 FROM lot_award w
                JOIN deal d ON d.id = w.deal_id
                JOIN performance_step s ON s.deal_id = d.id WHERE kind = 'defaulted' AND side = 'seller'
        ) AS parts GROUP BY 1, 2 HAVING sum(entries) <> 0""",
    "more of an item was delivered than was bought": """
        SELECT item_id FROM delivered_item d JOIN purchase_item i ON i.id = item_id
        JOIN performance_step s ON s.id = step_id
        WHERE step_id NOT IN (SELECT about_id FROM performance_step WHERE kind = 'rejected')
        GROUP BY 1, s.deal_id HAVING sum(d.quantity_units) > max(i.quantity_units)""",
    "a placement passed over a better bid, or placed more than its volume": """
        SELECT p.id FROM placement p JOIN placement_bid b ON b.placement_id = p.id
        LEFT JOIN placement_fill f ON f.bid_id = b.id
        WHERE p.regime = 'placement' AND standing = 'stands' AND (
            coalesce(f.lots, 0) < b.lots AND b.price > (
                SELECT min(o.price) FROM placement_fill JOIN placement_bid o ON o.id = bid_id
                    WHERE o.placement_id = p.id)
            OR volume_lots < (SELECT sum(lots) FROM placement_fill WHERE placement_id = p.id))""",
    "a side of a deal has no report, or two": """
        WITH side AS (
            SELECT id, buyer_account_id AS account, buy_order_id AS order_id FROM deal
            UNION ALL SELECT id, seller_account_id, sell_order_id FROM deal
        ), summary AS (
            SELECT b.id AS day_id, member_id FROM document JOIN account a ON a.id = account_id
            JOIN book_day b ON subject = 'session:' || b.session_id WHERE kind = 'session_summary')
        SELECT subject, account FROM (
            SELECT 'deal:' || side.id AS subject, account, 1 AS reports FROM side
                LEFT JOIN book_order o ON o.id = order_id
                WHERE o.id IS NULL OR (day_id, member_id) NOT IN (SELECT day_id, member_id FROM summary)
            UNION ALL SELECT subject, account_id, -1 FROM document WHERE kind = 'deal_report'
        ) AS parts GROUP BY 1, 2 HAVING sum(reports) <> 0""",
    "long does not equal short": """
        SELECT derivative_id FROM derivative_position GROUP BY 1 HAVING sum(units) <> 0""",
    "a day's variation margin does not sum to zero": """
        SELECT derivative_id, day FROM derivative_mark GROUP BY 1, 2 HAVING sum(amount_minor) <> 0""",
    "a closed position's margin is not its price difference": """
        SELECT contract, account FROM (
            SELECT c.id AS contract, buyer_account_id AS account, quantity_units AS units,
                -total_minor AS gain FROM deal JOIN derivative c USING (instrument_id)
            UNION ALL SELECT c.id, seller_account_id, -quantity_units, total_minor
                FROM deal JOIN derivative c USING (instrument_id)
            UNION ALL SELECT derivative_id, account_id, units, -units * price_units / 100000
                FROM derivative_change
            UNION ALL SELECT derivative_id, account_id, 0, -amount_minor FROM derivative_mark
        ) AS parts JOIN derivative c ON c.id = contract
        WHERE kind = 'future' GROUP BY 1, 2 HAVING sum(units) = 0 AND sum(gain) <> 0""",
    "variation margin was neither paid, nor on its way, nor owed": """
        WITH paid AS (
            SELECT subject, from_account_id, to_account_id, units, kind FROM transfer
            UNION ALL SELECT subject, from_account_id, to_account_id, units, kind FROM settlement_leg
                JOIN settlement_instruction i ON i.id = instruction_id WHERE state IN ('sent', 'rejected'))
        SELECT subject, account FROM (
            SELECT 'margin-day:' || day AS subject, account_id AS account, amount_minor AS minor
                FROM derivative_mark
            UNION ALL SELECT subject, from_account_id, units FROM paid WHERE kind = 'variation_margin'
            UNION ALL SELECT subject, to_account_id, -units FROM paid WHERE kind = 'variation_margin'
            UNION ALL SELECT subject, debtor_id, minor FROM debt
            UNION ALL SELECT subject, creditor_id, -minor FROM debt
        ) AS parts WHERE subject LIKE 'margin-day:%' GROUP BY 1, 2 HAVING sum(minor) <> 0""",
    "a position or its cover has outlived the contract": """
        SELECT code FROM derivative c WHERE expired AND (
            id IN (SELECT derivative_id FROM derivative_position WHERE units <> 0)
            OR 'margin:' || code IN (SELECT backs FROM hold WHERE remaining_units > 0))""",
    "a register's holdings are more than the issue": """
        SELECT asset FROM transfer WHERE kind = 'issue' AND units < (
            SELECT sum(total_units) FROM balance b WHERE b.asset = transfer.asset AND total_units > 0)""",
    "a decision was carried out twice": """
        SELECT dispute_id FROM dispute_entry WHERE move = 'carry_out' GROUP BY 1 HAVING count(*) > 1""",
    "time ran backwards": (
        "SELECT j.id FROM journal j JOIN journal earlier ON earlier.id = j.id - 1 WHERE j.at < earlier.at"
    ),
}


def faults(connection, today, first_entry, answered):
    """For just after a midnight. `answered` has the user and key of each command since `first_entry`."""

    def rows(query, **values):
        return connection.execute(text(query), values).all()

    return [
        *(f"{fault}: {tuple(row)}" for fault, query in MUST_BE_EMPTY.items() for row in rows(query)[:2]),
        *_priority(rows),
        *_published(rows, today),
        *_once_each(rows, first_entry, answered),
    ]


_CLOSES = {
    "auction": """
        SELECT closes_at FROM auction_timetable WHERE auction_id = :id AND seq < :seq ORDER BY id DESC""",
    "session": "SELECT closes_at FROM trading_session WHERE id = :id",
}
_ANSWER = """
    SELECT j.id, j.at, refused, CAST(outcome AS text) AS outcome
    FROM idempotency_key k JOIN journal j ON j.id = k.seq WHERE k.key = :key"""


def unfair_timing(connection, sent):
    """`sent` has the user, key, subject and moment of each bid or order that was sent to a stalled writer."""
    for user, key, (kind, subject_id), sent_at in sent:
        entry = connection.execute(text(_ANSWER), {"key": sha256(f"{user}:{key}".encode()).hexdigest()}).one()
        closes_at = connection.execute(text(_CLOSES[kind]), {"id": subject_id, "seq": entry.id}).first()[0]
        code = json.loads(entry.outcome)["code"] if entry.refused else None
        if code in (None, "bid_late", "market_closed") and (code is None) != (sent_at < _instant(closes_at)):
            yield f"a command was not judged by its arrival: {kind} {subject_id}, sent at {sent_at}"
        elif _instant(entry.at) != sent_at:
            yield f"a command was not timed by its arrival: {kind} {subject_id}, sent at {sent_at}"


def _instant(stored):
    """SQLite gives text, in UTC."""
    return datetime.fromisoformat(stored).replace(tzinfo=UTC) if isinstance(stored, str) else stored


def _priority(rows):
    """No deal took an order while a better one, or an earlier one at its price, went on waiting."""
    for day in rows("SELECT id, first_order_id, last_order_id FROM book_day WHERE deals > 0"):
        orders = rows(
            "SELECT * FROM book_order WHERE id BETWEEN :first_order_id AND :last_order_id "
            "AND day_id = :id AND resting_units <> 0 ORDER BY id",
            **day._asdict(),
        )
        rested = {order.id: order for order in orders}
        # When a stop came to rest is not stored, so it can be the one taken, but not the one passed over.
        arriving = [order for order in reversed(orders) if order.stop_units is None]
        queues = defaultdict(list)
        for deal in rows(
            "SELECT d.* FROM deal d JOIN book_order o ON o.id = buy_order_id "
            "WHERE regime = 'book' AND day_id = :day ORDER BY d.id",
            day=day.id,
        ):
            while arriving and arriving[-1].seq < deal.seq:
                order = arriving.pop()
                heapq.heappush(queues[order.side], (_rank(order), order.id))
            both = (rested[one] for one in (deal.buy_order_id, deal.sell_order_id) if one in rested)
            taken = min(both, key=lambda order: order.place)
            queue = queues[taken.side]
            while queue and _has_gone(rested[queue[0][1]], deal):
                heapq.heappop(queue)
            if deal.price_units != taken.resting_units or (queue and queue[0][0] < _rank(taken)):
                yield f"a deal broke price-time priority: {deal.id}"


def _rank(order):
    return (order.resting_units if order.side == "sell" else -order.resting_units, order.place)


def _has_gone(order, deal):
    return order.ended_seq is not None and order.ended_seq <= deal.seq and (order.last_deal_id or 0) < deal.id


def _published(rows, today):
    for (day,) in rows(
        "SELECT day FROM deal WHERE day < :today EXCEPT SELECT day FROM publication", today=str(today)
    ):
        yield f"a past day with deals was not published: {day}"
    for day, written in dict(
        rows("SELECT day, CAST(figures AS text) FROM publication ORDER BY version")
    ).items():
        figures = json.loads(written)
        deals = rows(
            "SELECT total_minor, regime, (SELECT code FROM instrument i WHERE i.id = instrument_id) AS code, "
            "quantity_units, COALESCE(standing_units, quantity_units) AS standing_units "
            "FROM deal d LEFT JOIN deal_failure f ON f.deal_id = d.id "
            "WHERE day = :day AND COALESCE(fate, '') <> 'annulled'",
            day=day,
        )
        if not _add_up_to(deals, figures["deal_count"], figures["turnover"]):
            yield f"the published totals differ from the deals: {day}"
        for line in figures["instruments"]:
            own = [deal for deal in deals if (deal.code, deal.regime) == (line["instrument"], line["regime"])]
            if not _add_up_to(own, line["deals"], line["turnover"]):
                yield f"the published totals differ from the deals: {day} {line['instrument']}"


def _add_up_to(deals, count, turnover):
    """A deal that was undone in part counts with the share that stands, rounded half up."""
    shares = (Fraction(deal.total_minor * deal.standing_units, deal.quantity_units) for deal in deals)
    total = sum(floor(share + Fraction(1, 2)) for share in shares)
    return (len(deals), total) == (count, 100 * Decimal(turnover))


def _once_each(rows, first_entry, answered):
    stored = {key for (key,) in rows("SELECT key FROM idempotency_key WHERE seq > :seq", seq=first_entry)}
    sent = {sha256(f"{user}:{key}".encode()).hexdigest() for user, key in answered}
    [(entries,)] = rows(
        "SELECT count(*) FROM journal WHERE user_id IS NOT NULL AND id > :seq", seq=first_entry
    )
    if stored != sent or entries != len(answered):
        yield f"a command was lost or doubled: {len(answered)} were answered, and the journal has {entries}"
