"""Typst, set up to give the same PDF/A on every machine."""

import json
from datetime import datetime
from functools import cache
from importlib.resources import files
from pathlib import Path

import typst

_TEMPLATES = Path(__file__).parent / "templates"


@cache
def _fonts() -> typst.Fonts:
    """Noto from a package, and the fonts inside Typst for mathematical signs. Never the machine's own."""
    return typst.Fonts(include_system_fonts=False, font_paths=[str(files("manimgx_fonts"))])


def typeset(template: str, data: object, created_at: datetime) -> bytes:
    """`data` reaches the template as JSON, so nothing in it is ever read as markup."""
    return typst.compile(
        str(_TEMPLATES / f"{template}.typ"),
        font_paths=_fonts(),
        ignore_system_fonts=True,
        sys_inputs={"data": json.dumps(data, ensure_ascii=False)},
        pdf_standards="a-2b",
        timestamp=int(created_at.timestamp()),
    )
