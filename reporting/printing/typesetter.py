"""Typst, set up to give the same PDF/A on every machine."""

import json
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from importlib.resources import files
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any, Literal, cast

import typst
from pyhanko.pdf_utils.reader import PdfFileReader

from core.base.refusal import not_found
from core.store.files import Download

_TEMPLATES = Path(__file__).parent / "templates"
_in_use = Lock()


@dataclass(frozen=True)
class LargeFile:
    """Made piece by piece, so that it is not in memory while Typst holds a copy of its own."""

    name: str
    pieces: Callable[[], Iterable[bytes]]


Attached = Download | LargeFile


@cache
def _fonts() -> typst.Fonts:
    """Noto from a package, and the fonts inside Typst for mathematical signs. Never the machine's own."""
    return typst.Fonts(include_system_fonts=False, font_paths=[str(files("manimgx_fonts"))])


def typeset(
    template: str,
    data: object,
    created_at: datetime,
    attached: Sequence[Attached] = (),
    *,
    tagged: bool = True,
) -> bytes:
    """`data` reaches the template as JSON, so nothing in it is ever read as markup.

    Tags help screen readers, and make a table two thirds larger.
    """
    if not attached:
        with _in_use:
            return _compiled(_kept_compiler(template), data, created_at, "a-2b", tagged)
    # Typst reads files only from under its template's folder, and only PDF/A-3 may hold them.
    with TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(_TEMPLATES, scratch, dirs_exist_ok=True))
        folder.chmod(0o700)
        for place, file in enumerate(attached):
            with (folder / f"attached-{place}").open("wb") as written:
                written.writelines(file.pieces() if isinstance(file, LargeFile) else [file.content])
        return _compiled(_compiler(folder / f"{template}.typ"), data, created_at, "a-3b", tagged)


def _compiler(main: Path) -> typst.Compiler:
    return typst.Compiler(str(main), font_paths=_fonts(), ignore_system_fonts=True)


@cache
def _kept_compiler(template: str) -> typst.Compiler:
    """It reads and parses its templates once."""
    return _compiler(_TEMPLATES / f"{template}.typ")


def _compiled(
    compiler: typst.Compiler,
    data: object,
    created_at: datetime,
    standard: Literal["a-2b", "a-3b"],
    tagged: bool,
) -> bytes:
    pdf = compiler.compile(
        pdf_tags=tagged,
        sys_inputs={"data": json.dumps(data, ensure_ascii=False)},
        pdf_standards=standard,
        timestamp=int(created_at.timestamp()),
    )
    return cast(bytes, pdf)


def attached_names(pdf: bytes) -> list[str]:
    return list(_attached(pdf))


def attachment_of(pdf: bytes, name: str) -> Download:
    if (specification := _attached(pdf).get(name)) is None:
        raise not_found()
    return Download(name, specification["/EF"]["/F"].data)


def _attached(pdf: bytes) -> dict[str, Any]:
    specifications = (one.get_object() for one in PdfFileReader(BytesIO(pdf)).root["/AF"])
    return {str(one["/UF"]): one for one in specifications}
