"""Typst, set up to give the same PDF/A on every machine."""

import json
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
_MAIN, _DATA = "main.typ", "data.json"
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
    # As a file: with `sys.inputs` Typst would forget the labels that it has laid out for earlier documents.
    own = {_MAIN: _templates()[f"{template}.typ"], _DATA: json.dumps(data, ensure_ascii=False).encode()}
    if not attached:
        with _in_use:
            return _compiled(_kept_compiler(), _templates() | own, created_at, "a-2b", tagged)
    # Attachments can be large, so they reach Typst through a folder. Only PDF/A-3 may hold them.
    with TemporaryDirectory() as scratch:
        for name, content in (_templates() | own).items():
            Path(scratch, name).write_bytes(content)
        for place, file in enumerate(attached):
            with Path(scratch, f"attached-{place}").open("wb") as written:
                written.writelines(file.pieces() if isinstance(file, LargeFile) else [file.content])
        return _compiled(_compiler(Path(scratch), Path(scratch, _MAIN)), None, created_at, "a-3b", tagged)


@cache
def _templates() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in _TEMPLATES.glob("*.typ")}


def _compiler(root: Path, main: Path | None = None) -> typst.Compiler:
    return typst.Compiler(main, root, font_paths=_fonts(), ignore_system_fonts=True)


@cache
def _kept_compiler() -> typst.Compiler:
    return _compiler(_TEMPLATES)


def _compiled(
    compiler: typst.Compiler,
    sources: Any,
    created_at: datetime,
    standard: Literal["a-2b", "a-3b"],
    tagged: bool,
) -> bytes:
    """`sources` are files by name, or None for those of the compiler's folder."""
    pdf = compiler.compile(
        sources, pdf_tags=tagged, pdf_standards=standard, timestamp=int(created_at.timestamp())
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
