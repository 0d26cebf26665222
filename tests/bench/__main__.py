"""`make bench`. docs/performance.md explains each measurement.

Usage: python -m tests.bench PEERS_ENVIRONMENT [PART ...]
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from datetime import date
from functools import cached_property
from itertools import count
from pathlib import Path
from statistics import median

from tests.bench import cluster, documents, fix_load, reporting, rooms, search, servers, stalls, tenders
from tests.bench.allotment import BIDS, allotment_seconds
from tests.bench.load import closed_loop, open_loop, request
from tests.bench.servers import sandbox
from tests.bench.statement import ENTRIES, import_while_trading, large_statement

CONNECTIONS = 64
FIX_SESSIONS = (2, 14, 64)
ROUNDS = 7
ORDERS_IN_A_ROUND = 8000
HISTORY = int(os.environ.get("HISTORY", 5_000_000))


def report(what, figure, target=None, holds=None):
    verdict = "" if target is None else f"  [{'ok' if holds else 'MISSED'}: {target}]"
    print(f"  {what:<56}{figure}{verdict}", flush=True)


def report_ratio(what, ours, theirs, least):
    """The median of each round's own ratio, since the machine's speed drifts between rounds."""
    ratios = sorted(one / other for one, other in zip(ours, theirs, strict=True))
    figure = f"{median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    report(what, figure, f"at least {least}", median(ratios) >= least)


def in_turn(**measurements):
    """Each is warmed up once, and then they take turns."""
    rounds = [{name: measure() for name, measure in measurements.items()} for _round in range(ROUNDS + 1)]
    return {name: [one[name] for one in rounds[1:]] for name in measurements}


def single_orders(port, requests):
    return lambda: closed_loop(port, requests, CONNECTIONS, ORDERS_IN_A_ROUND)


def fix_orders(sandbox, sessions):
    flows = sandbox.fix_flows(sessions)
    return lambda: fix_load.closed_loop(sandbox.fix_port, flows, CONNECTIONS, 2 * ORDERS_IN_A_ROUND)


class Bench:
    def __init__(self, peers, scratch):
        self._peers, self._scratch, self._copies = peers, scratch, count()

    @cached_property
    def _seeded(self):
        with sandbox(self._scratch / "fresh") as fresh:
            report(
                "A new sandbox answers after",
                f"{fresh.start_seconds:.1f} s",
                "under 15 s",
                fresh.start_seconds < 15,
            )
            while fresh.unsigned_reports():
                time.sleep(1)
        return fresh.folder

    def _fresh(self):
        return shutil.copytree(self._seeded, self._scratch / f"copy-{next(self._copies)}")

    def throughput(self):
        with sandbox(self._fresh()) as ours, servers.peer(self._peers, self._scratch / "peer") as peer:
            batches = ours.batches(100)
            rates = in_turn(
                single=single_orders(ours.port, ours.orders()),
                **{f"fix{sessions}": fix_orders(ours, sessions) for sessions in FIX_SESSIONS},
                peer=single_orders(peer, servers.peers_orders()),
                nothing=single_orders(ours.port, [request("GET", "/healthz")]),
                batch=lambda: 100 * closed_loop(ours.port, batches, CONNECTIONS, 300),
            )
            report("Deals for each 100 orders", 100 * ours.count("deal") // ours.count("book_order"))
        names = {
            "single": "Single orders",
            **{f"fix{sessions}": f"By FIX, in {sessions} sessions" for sessions in FIX_SESSIONS},
            "batch": "Orders in batches of 100",
            "peer": "matching-engine",
            "nothing": "/healthz",
        }
        for name, title in names.items():
            report(title, f"{median(rates[name]):,.0f}/s")
        report_ratio("Single orders to matching-engine", rates["single"], rates["peer"], 1.3)
        for sessions in FIX_SESSIONS:
            title = f"FIX in {sessions} sessions to matching-engine"
            report_ratio(title, rates[f"fix{sessions}"], rates["peer"], 3)
        report_ratio("Single orders to /healthz", rates["single"], rates["nothing"], 0.5)
        report_ratio("Batches to matching-engine", rates["batch"], rates["peer"], 8)

    def round_trip(self):
        with sandbox(self._fresh()) as ours:
            orders, flows = ours.orders(), ours.fix_flows(14)
            times = in_turn(
                http=lambda: open_loop(ours.port, orders, 1000, 3),
                fix=lambda: fix_load.open_loop(ours.fix_port, flows, 1000, 3),
            )
        tails = {name: [one[-30] for one in rounds] for name, rounds in times.items()}
        for name, rounds in times.items():
            figures = f"p50 {median(map(median, rounds)):.1f}, p99 {median(tails[name]):.1f} ms"
            report(f"1,000 orders/s by {name.upper()}", figures)
        report_ratio("HTTP's p99 to FIX's", tails["http"], tails["fix"], 2)

    def book(self):
        if not (data := os.environ.get("BIRZHA_REFERENCE_DATA")):
            print("  Not run: BIRZHA_REFERENCE_DATA does not name a folder of outside data.")
            return
        command = [
            self._peers / "bin" / "python",
            "-m",
            "tests.bench.book_alone",
            Path(data, "book", "aapl-orders.csv"),
        ]
        books = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        assert books["birzha"]["traded"] == books["lightmatchingengine"]["traded"], books
        for name, result in books.items():
            report(name, f"{result['rate']:,.0f} commands/s")
        ratio = books["birzha"]["rate"] / books["lightmatchingengine"]["rate"]
        report("Birzha to lightmatchingengine", f"{ratio:.2f}", "at least 1", ratio >= 1)

    def latency(self):
        with sandbox(self._fresh()) as ours:
            orders = ours.orders()

            def p99(title):
                with ours.subscribers(200):
                    open_loop(ours.port, orders, 500, 2)
                    signed, times = ours.count("document"), open_loop(ours.port, orders, 500, 30)
                    signed = ours.count("document") - signed
                middle, tail = times[len(times) // 2], times[len(times) * 99 // 100]
                report(title, f"p50 {middle:.1f}, p99 {tail:.1f}, most {times[-1]:.0f} ms; {signed} signed")
                return tail

            quiet = p99("500 orders/s, 200 subscribers")
            # A busy session leaves summaries, and a session of 1,000 deals leaves reports.
            ours.go_to_next_session()
            ours.cancel_all()
            while ours.unsigned_reports():
                time.sleep(0.2)
            reporting.make_deals(ours, 1000)
            ours.go_to_next_session()
            signing = p99("The same while reports are signed")
            assert ours.unsigned_reports(), "the signing was over before the measurement"
        report("p99", f"{quiet:.1f} ms", "under 25 ms", quiet < 25)
        report("p99 while signing, to p99", f"{signing / quiet:.2f}", "at most 2", signing <= 2 * quiet)

    def history(self):
        empty, full = self._fresh(), self._fresh()
        with sandbox(full) as filling:
            closed_loop(filling.port, filling.batches(100), 4, HISTORY // 100)
            filling.cancel_all()
            report(
                "Orders and deals stored", f"{filling.count('book_order'):,} and {filling.count('deal'):,}"
            )
        report("Database", f"{(full / 'birzha.sqlite').stat().st_size / 2**20:,.0f} MB")

        def start(folder):
            with sandbox(folder) as started:
                return started.start_seconds

        starts = in_turn(empty=lambda: start(empty), full=lambda: start(full))
        report(
            "Start-up, empty and with history",
            f"{median(starts['empty']):.2f} s and {median(starts['full']):.2f} s",
        )
        report_ratio("Start-up, empty to with history", starts["empty"], starts["full"], round(1 / 1.1, 2))
        with sandbox(empty) as one, sandbox(full) as other:
            rates = in_turn(
                empty=single_orders(one.port, one.orders()), full=single_orders(other.port, other.orders())
            )
        report_ratio("Order rate, with history to empty", rates["full"], rates["empty"], 0.9)

    def memory(self):
        with sandbox(folder := self._fresh()) as ours:
            report("With no orders", f"{ours.resident_mb():.0f} MB")
            closed_loop(ours.port, ours.batches(100, crossing=False), 4, 1000)
            assert ours.count("book_order WHERE ending IS NULL") >= 100_000
            report(
                "With 100,000 resting orders",
                f"{(used := ours.resident_mb()):.0f} MB",
                "at most 300 MB",
                used <= 300,
            )
        with sandbox(folder) as ours:
            report(
                "The same after a restart",
                f"{(used := ours.resident_mb()):.0f} MB",
                "at most 300 MB",
                used <= 300,
            )
            report("That restart", f"{ours.start_seconds:.1f} s")

    def statement(self):
        with sandbox(self._fresh()) as ours:
            content = large_statement(date.fromisoformat(ours.call("GET", "/sandbox/clock")["now"][:10]))
            open_loop(ours.port, ours.orders(), 100, 1)
            report(f"A 1C file of {ENTRIES:,} entries", f"{len(content) / 2**20:.0f} MB")
            for title, repeats in (("Upload to posted", 0), ("The same file again", ENTRIES)):
                seconds, statement, wait = import_while_trading(ours, content)
                assert (statement["count"], statement["repeats"]) == (ENTRIES, repeats), statement
                report(title, f"{seconds:.1f} s", "under 30 s", seconds < 30)
                report(
                    "The longest wait of an order meanwhile", f"{wait:.0f} ms", "at most 200 ms", wait <= 200
                )

    def reports(self):
        with sandbox(self._fresh()) as ours:
            seconds = reporting.sign_while_trading(ours, 1000)
        report("1,000 deal reports, at 500 orders/s", f"{seconds:.0f} s", "under 120 s", seconds < 120)

    def documents(self):
        report(
            "A national signature is checked in",
            f"{(ms := documents.check_ms()):.0f} ms",
            "under 100 ms",
            ms < 100,
        )
        with sandbox(self._fresh()) as ours:
            report("Deal reports signed", f"{documents.signing_rate(ours):.1f}/s")
        with sandbox(self._fresh()) as ours:
            documents.busy_day(ours, report)

    def filing(self):
        with sandbox(folder := self._fresh()) as ours:
            reporting.make_deals(ours, 100_000)
            path = reporting.prepare_report(ours)
        # Started anew, so that no memory is left over from making the deals.
        with sandbox(folder) as ours:
            seconds, deals, before, most = reporting.sign_report(ours, path)
        report(
            f"A report on {deals:,} deals, approved to signed", f"{seconds:.0f} s", "under 60 s", seconds < 60
        )
        report(
            "Memory of all processes, before and at most",
            f"{before:.0f} and {most:.0f} MB",
            "under 500 MB",
            most < 500,
        )

    def postgres(self):
        with cluster.deployed(self._scratch) as deployment, sandbox(self._fresh()) as on_sqlite:
            nodes = dict(zip(("writer", "standby"), deployment.start(2, **cluster.UNLIMITED), strict=True))
            ports = {role: node.http.base_url.port for role, node in nodes.items()}
            rates = in_turn(
                **{role: single_orders(port, cluster.orders()) for role, port in ports.items()},
                batch=lambda: 100 * closed_loop(ports["writer"], cluster.batches(100), CONNECTIONS, 100),
                sqlite=lambda: 100 * closed_loop(on_sqlite.port, on_sqlite.batches(100), CONNECTIONS, 100),
            )
            for role, port in ports.items():
                times = open_loop(port, cluster.orders(), 500, 10)
                tail = f"p50 {median(times):.1f}, p99 {times[len(times) * 99 // 100]:.1f} ms"
                report(f"Single orders to the {role}", f"{median(rates[role]):,.0f}/s; at 500/s {tail}")
            report("Batches of 100 to the writer", f"{median(rates['batch']):,.0f}/s")
            report_ratio("Batches, PostgreSQL to SQLite", rates["batch"], rates["sqlite"], 0.6)
            for title, how in (("killed", signal.SIGKILL), ("frozen", signal.SIGSTOP)):
                seconds = max(cluster.failover_seconds(deployment, how) for _ in range(3))
                report(f"Failover, the writer {title}", f"{seconds:.1f} s", "under 10 s", seconds < 10)

    def allotment(self):
        seconds = allotment_seconds()
        report(f"{BIDS:,} bids allotted", f"{seconds:.2f} s", "under 2 s", seconds < 2)

    def tenders(self):
        tenders.measure(self._scratch / "tenders", report)

    def search(self):
        search.measure(self._scratch / "search", report)

    def stalls(self):
        stalls.measure(self._scratch / "stalls", report)

    def rooms(self):
        rooms.measure(self._scratch / "rooms", report)

    def public(self):
        with sandbox(self._fresh()) as ours:
            reporting.make_deals(ours, 1_000_000)
            report("Deals stored", f"{ours.count('deal'):,}")
            for path, p95 in reporting.public_times(ours).items():
                report(f"p95 of {path}", f"{p95:.0f} ms", "under 100 ms", p95 < 100)


def main(peers, *parts):
    os.environ.pop("BIRZHA_DATABASE_URL", None)
    Path("var").mkdir(exist_ok=True)
    # Beside the checkout: the system's temporary folder may be in memory, where syncing is free.
    with tempfile.TemporaryDirectory(prefix="bench-", dir="var") as scratch:
        bench = Bench(Path(peers).absolute(), Path(scratch).absolute())
        for part in parts or (
            "throughput",
            "round_trip",
            "book",
            "latency",
            "history",
            "memory",
            "statement",
            "reports",
            "documents",
            "filing",
            "public",
            "allotment",
            "stalls",
            "tenders",
            "search",
            "rooms",
            "postgres",
        ):
            print(part.capitalize(), flush=True)
            getattr(bench, part)()


if __name__ == "__main__":
    main(*sys.argv[1:])
