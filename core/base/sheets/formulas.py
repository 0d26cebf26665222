"""Keeps a spreadsheet from running somebody's text in a CSV file as a formula."""

import re

# Where the list separator is a semicolon, Excel ignores our quotes and also starts a cell after each
# semicolon and line break. Apostrophes that were already there get one more, so that the guard can be undone.
_CELL_START = r"(?:^|(?<=[;\r\n]))"
_FORMULA = r"""(?=(?:['"]|[^\S\r\n])*+[-=+@＝＋－＠])"""
_UNGUARDED = re.compile(_CELL_START + _FORMULA)
_GUARDED = re.compile(_CELL_START + "'" + _FORMULA)


def guard(text: str) -> str:
    return _UNGUARDED.sub("'", text)


def unguard(text: str) -> str:
    return _GUARDED.sub("", text) if "'" in text else text
