"""`make soak`: many seeds, one on each core."""

import argparse
import gc
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from app.service.folder import DataFolder
from tests.simulation.run import SimulationFailed, simulate
from tests.support.postgres import running_cluster


class Pauses:
    """The garbage collector's. A run keeps all its answers, so they grow, and count in any command's time."""

    longest_seconds = _began = 0.0

    def __call__(self, phase, _info):
        if phase == "stop":
            self.longest_seconds = max(self.longest_seconds, time.perf_counter() - self._began)
        self._began = time.perf_counter()


def run_seed(seed, days, orders, on_postgres, is_busy):
    gc.callbacks[:] = [pauses := Pauses()]
    with (
        tempfile.TemporaryDirectory(prefix="birzha-simulation-") as path,
        running_cluster() if on_postgres else nullcontext() as cluster,
    ):
        try:
            done = simulate(
                DataFolder(Path(path), cluster and cluster.url(cluster.create())), seed, days, orders, is_busy
            )
        except SimulationFailed as failure:
            print(f"seed {seed} FAILED. {failure}", flush=True)
            return Counter(failures=1)
    made = f"{len(done.answered):,} commands, {sum(done.regimes.values()):,} deals"
    made += f", {done.mix.requests:,} requests by FIX, {done.mix.answers:,} answers" if is_busy else ""
    print(f"seed {seed}: {made}, journal {done.last_hash[:16]}", flush=True)
    longest = (f"{name} {1000 * seconds:.0f} ms" for name, seconds in done.longest_seconds.most_common(8))
    print(f"  the longest commands: {', '.join(longest)}", flush=True)
    print(f"  the garbage collector's longest pause: {1000 * pauses.longest_seconds:.0f} ms", flush=True)
    return Counter(commands=len(done.answered), accepted=done.taken.total(), **done.faults, **done.regimes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.simulation")
    for flag, default, meaning in (
        ("--seed", 1, "the first"),
        ("--seeds", 1, "how many"),
        ("--days", 35, "calendar days in each"),
        ("--orders", 100, "commands to the books in a turn"),
        ("--processes", None, "by default one for each core"),
    ):
        parser.add_argument(flag, type=int, default=default, help=meaning)
    parser.add_argument("--postgres", action="store_true", help="on a throwaway cluster, not on SQLite")
    parser.add_argument("--busy", action="store_true", help="with FIX, bank statements and a settlement link")
    asked = parser.parse_args()
    with ProcessPoolExecutor(asked.processes) as pool:
        seeds = range(asked.seed, asked.seed + asked.seeds)
        run = partial(
            run_seed, days=asked.days, orders=asked.orders, on_postgres=asked.postgres, is_busy=asked.busy
        )
        totals = sum(pool.map(run, seeds), Counter())
    print(", ".join(f"{name}: {number:,}" for name, number in totals.items()))
    sys.exit(bool(totals["failures"]))
