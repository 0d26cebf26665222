"""National signatures, the rate of signing, and the documents of a day of 100,000 deals."""

import sqlite3
import time
from contextlib import closing
from datetime import datetime, timedelta
from statistics import median

from reporting.signing.national.check import Grounds, check_cms
from reporting.signing.national.status import request_for
from tests.bench.reporting import make_deals
from tests.support.national import authority, key_of, response, stamped
from tests.support.world import ALPHA, START

DEALS = 100_000


def check_ms():
    """Of a GOST signature over 1 MB, with a time stamp and an OCSP response."""
    content, times = bytes(2**20), []
    for _round in range(21):
        key = key_of(ALPHA)
        answer = response(request_for(key.parsed, authority().parsed), START)
        signed, started = stamped(key, content, START), time.perf_counter()
        (found,) = check_cms(signed, content, Grounds([authority().certificate], START, [answer]))
        times.append(1000 * (time.perf_counter() - started))
        assert (found.problems, found.questions, found.stamped_at) == ([], [], START)
    return median(times)


def _stored_mb(sandbox):
    with closing(sqlite3.connect(f"file:{sandbox.folder / 'birzha.sqlite'}?mode=ro", uri=True)) as database:
        return database.execute("SELECT sum(size) FROM stored_file").fetchone()[0] / 2**20


def busy_day(sandbox, report):
    make_deals(sandbox, DEALS)
    before, closes_at = _stored_mb(sandbox), sandbox.call("GET", "/public/market")["hours"]["closes_at"]
    started = time.perf_counter()
    sandbox.call(
        "POST", "/sandbox/clock", to=(datetime.fromisoformat(closes_at) + timedelta(seconds=1)).isoformat()
    )
    while sandbox.unsigned_reports():
        time.sleep(0.2)
    seconds, summaries = (
        time.perf_counter() - started,
        sandbox.count("document WHERE kind = 'session_summary'"),
    )
    report(
        f"From the close to {summaries} signed summaries", f"{seconds:.0f} s", "under 300 s", seconds < 300
    )
    size = _stored_mb(sandbox) - before
    report("The day's documents", f"{size:.1f} MB", "under 1 GB", size < 1024)
    last, times = sandbox.count("deal"), []
    for deal in range(last - 20, last):
        started = time.perf_counter()
        assert sandbox.fetch(f"/deals/{deal}/report.pdf").startswith(b"%PDF")
        times.append(time.perf_counter() - started)
    report("A report on request, the median", f"{median(times):.2f} s", "under 1 s", median(times) < 1)
    report("The slowest of 20", f"{max(times):.2f} s", "under 1 s", max(times) < 1)


def signing_rate(sandbox):
    """Reports a second, with no orders coming in."""
    make_deals(sandbox, 500)
    sandbox.go_to_next_session()
    reports = "document WHERE kind = 'deal_report'"
    time.sleep(5)
    started, before = time.perf_counter(), sandbox.count(reports)
    time.sleep(10)
    assert sandbox.unsigned_reports(), "the signing was over before the measurement"
    return (sandbox.count(reports) - before) / (time.perf_counter() - started)
