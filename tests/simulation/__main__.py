"""`make soak`: many seeds, one on each core."""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.simulation.run import SimulationFailed, simulate


def run_seed(seed, days, orders):
    with tempfile.TemporaryDirectory(prefix="birzha-simulation-") as folder:
        try:
            done = simulate(Path(folder), seed, days, orders)
        except SimulationFailed as failure:
            print(f"seed {seed} FAILED. {failure}", flush=True)
            return Counter(failures=1)
    print(f"seed {seed}: {len(done.answered):,} commands, {sum(done.regimes.values()):,} deals", flush=True)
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
    asked = parser.parse_args()
    with ProcessPoolExecutor(asked.processes) as pool:
        seeds = range(asked.seed, asked.seed + asked.seeds)
        totals = sum(pool.map(partial(run_seed, days=asked.days, orders=asked.orders), seeds), Counter())
    print(", ".join(f"{name}: {number:,}" for name, number in totals.items()))
    sys.exit(bool(totals["failures"]))
