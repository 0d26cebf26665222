"""A ZIP of a bank's files, such as one for each day."""

import zlib
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import BadZipFile, ZipFile, ZipInfo

from core.base.refusal import Refusal
from core.base.text import Text, _

MOST_FILES = 100
MOST_UNPACKED_MB = 64
_NO_STATEMENTS = {".pdf", ".sig", ".sgn", ".p7s", ".cms", ".png", ".jpg", ".doc", ".docx"}
_LITTER = {"__macosx", ".ds_store", "thumbs.db", "desktop.ini"}
_WORKBOOK_PARTS = {"[content_types].xml", "mimetype"}
_ERRORS = (BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, RuntimeError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


def is_archive(content: bytes) -> bool:
    """A workbook is a ZIP too. One that is damaged is left to the reader of workbooks, which says so."""
    if not content.startswith(b"PK"):
        return False
    try:
        with ZipFile(BytesIO(content)) as archive:
            names = {name.casefold() for name in archive.namelist()}
    except _ERRORS:
        return False
    return names.isdisjoint(_WORKBOOK_PARTS) and not any(name.startswith("xl/") for name in names)


def unpacked(content: bytes) -> tuple[list[tuple[str, bytes]], list[Text]]:
    """Each file with its name, in the order of the names. Nothing is written to the disk."""
    with ZipFile(BytesIO(content)) as archive:
        members = sorted(filter(_is_file, archive.infolist()), key=_name)
        if len(members) > MOST_FILES:
            raise _unfit(_("A ZIP can hold at most {most} files.", most=MOST_FILES))
        others = [one for one in members if PurePosixPath(one.filename).suffix.lower() in _NO_STATEMENTS]
        files, room = [], MOST_UNPACKED_MB * 2**20
        for member in members:
            if member not in others:
                files.append((_name(member), _content(archive, member, room)))
                room -= len(files[-1][1])
    if not files:
        raise _unfit(_("The ZIP holds no statement."))
    return files, [
        _("“{name}” in the ZIP is no statement, and was not read.", name=_name(one)) for one in others
    ]


def _is_file(member: ZipInfo) -> bool:
    return not member.filename.endswith("/") and _LITTER.isdisjoint(member.filename.casefold().split("/"))


def _name(member: ZipInfo) -> str:
    """Windows writes Russian names in its DOS code page, and some programs write UTF-8 without saying so."""
    if member.flag_bits & _UTF8_NAME:
        return member.filename[-100:]
    raw = member.filename.encode("cp437", "replace")
    try:
        return raw.decode()[-100:]
    except UnicodeDecodeError:
        return raw.decode("cp866")[-100:]


def _content(archive: ZipFile, member: ZipInfo, room: int) -> bytes:
    name = _name(member)
    if member.flag_bits & _ENCRYPTED:
        raise _unfit(_("“{name}” in the ZIP is locked with a password. Unpack it first.", name=name))
    damaged = _unfit(_("“{name}” in the ZIP cannot be unpacked.", name=name))
    # Only these two methods unpack no more than is asked for.
    if member.compress_type not in (0, 8):
        raise damaged
    try:
        with archive.open(member) as packed:
            content = packed.read(room + 1)
    except _ERRORS:
        raise damaged from None
    if len(content) > room:
        raise _unfit(_("A ZIP can unpack to at most {limit} MB.", limit=MOST_UNPACKED_MB))
    if is_archive(content):
        raise _unfit(_("“{name}” is a ZIP inside the ZIP. Unpack it first.", name=name))
    return content


def _unfit(text: Text) -> Refusal:
    return Refusal("bad_archive", text)
