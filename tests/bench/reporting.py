"""Signing while trading goes on, the regulator's report, and public pages over a long history."""

import subprocess
import time
from datetime import datetime, timedelta

import httpx

from tests.bench.load import HOST, closed_loop, open_loop

BATCH = 500
REQUESTS_OF_A_PAGE = 100


def make_deals(sandbox, count):
    closed_loop(sandbox.port, sandbox.matching_batches(BATCH), 2, 2 * count // BATCH)


def sign_while_trading(sandbox, count):
    """Seconds from the next session's opening until so many more deal reports are stored."""
    # Two reports for each, and too few deals for the session to leave summaries instead.
    make_deals(sandbox, count * 3 // 4)
    sandbox.go_to_next_session()
    reports, orders = "document WHERE kind = 'deal_report'", sandbox.orders()
    started, before = time.perf_counter(), sandbox.count(reports)
    while sandbox.count(reports) < before + count:
        open_loop(sandbox.port, orders, 500, 2)
    return time.perf_counter() - started


def _resident_mb(sandbox):
    """Of the server and the processes that it has started."""
    pid = str(sandbox.process.pid)
    found = subprocess.run(["ps", "-o", "rss=", "-p", pid, "--ppid", pid], capture_output=True, check=True)
    return sum(map(int, found.stdout.split())) / 1024


def prepare_report(sandbox):
    """Ends the day, and returns the address of a report on it."""
    day = datetime.fromisoformat(sandbox.call("GET", "/sandbox/clock")["now"]).date()
    sandbox.take_summaries()
    sandbox.go_to_next_session()
    while sandbox.unsigned_reports():
        time.sleep(1)
    period = {"first_day": str(day - timedelta(days=1)), "last_day": str(day)}
    return f"/filings/{sandbox.call('POST', '/filings', reason='A benchmark', **period)['id']}"


def sign_report(sandbox, path):
    """Seconds from approval to signed, the deals covered, and the memory in use before and at most."""
    deals = sandbox.call("GET", path)["period"]["all"]["deals"]
    signed = "document WHERE kind = 'regulator_report'"
    before = most = _resident_mb(sandbox)
    started = time.perf_counter()
    sandbox.call("POST", f"{path}/approval")
    while not sandbox.count(signed):
        most = max(most, _resident_mb(sandbox))
        time.sleep(0.2)
    return time.perf_counter() - started, deals, before, most


def public_times(sandbox):
    """The 95th percentile of each page, in ms, one request at a time. Most of the deals are today's."""
    today = sandbox.call("GET", "/sandbox/clock")["now"][:10]
    pages = ("/", "/results", f"/results?day={today}", "/results/deals", "/instruments", "/instruments/TEST")
    others = (
        "/auctions",
        "/auctions/1/outcome",
        f"/api/v1/public/results/{today}",
        "/api/v1/public/feed.atom",
    )
    with httpx.Client(base_url=f"http://{HOST}:{sandbox.port}", trust_env=False, timeout=60) as client:

        def p95(path):
            times = [client.get(path).raise_for_status().elapsed for _request in range(REQUESTS_OF_A_PAGE)]
            return sorted(times)[REQUESTS_OF_A_PAGE * 95 // 100 - 1].total_seconds() * 1000

        return {path: p95(path) for path in (*pages, *others, "/api/v1/public/ocds/releases")}
