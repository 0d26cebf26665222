"""Numbers of lots as people write them: `1-3, 7`."""

import re
from collections.abc import Iterable
from itertools import groupby

from auctions.tenders.terms import MOST_LOTS
from core.base.refusal import Refusal
from core.base.text import _


def spelled(numbers: Iterable[int]) -> str:
    runs = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    groups = ([number for _at, number in run] for _key, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in groups)


def parsed(typed: str, field: str = "lots") -> list[int]:
    numbers: set[int] = set()
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*[-–—]\s*", "-", typed[:2000]))):
        found = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", part)
        if not (found and 1 <= int(found[1]) <= int(found[2] or found[1]) <= MOST_LOTS):
            raise Refusal("bad_lots", _("Write the lots as 1-3, 7."), field=field)
        numbers.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return sorted(numbers)
