"""What a party's program has appended to a contract. It may sign, and change nothing that can be seen.

pyHanko's own review also refuses the fonts and unused objects that poppler adds. This one lets any new object
be, and guards every object that the contract had: only a few dictionaries may change, and only in set ways.
"""

from collections.abc import Collection, Iterator
from typing import Any

from pyhanko.pdf_utils.generic import ArrayObject, DictionaryObject, IndirectObject
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import enumerate_sig_fields

_OF_CATALOG = {"/AcroForm", "/DSS", "/Extensions", "/Metadata", "/Version"}
_OF_FORM = {"/Fields", "/SigFlags", "/DR", "/DA"}
_OF_FILLED_FIELD = {
    "/V",
    "/AP",
    "/AS",
    "/M",
    "/F",
    "/Ff",
    "/DA",
    "/MK",
    "/Border",
    "/BS",
    "/H",
    "/Lock",
    "/TU",
}
_OF_NEW_FIELD = _OF_FILLED_FIELD | {"/Type", "/Subtype", "/FT", "/T", "/Rect", "/P"}


class ContentChanged(Exception):
    pass


class WrongPlace(Exception):
    """A signature's picture could be laid over the terms, or into the other side's box."""


def review_update(
    before: PdfFileReader, after: PdfFileReader, own_field: str, filled: Collection[str]
) -> None:
    """`filled` are the fields of the added signature and time stamps. Raises one of the two exceptions."""
    fields = {name: reference for name, _value, reference in enumerate_sig_fields(before)}
    if any(name in fields and name != own_field for name in filled):
        raise WrongPlace
    own = fields[own_field] if own_field in filled else None
    editable, guarded = _editable(before, own), _guarded(before, own)
    for revision in range(before.total_revisions, after.total_revisions):
        freed = {one.idnum for one in after.xrefs.refs_freed_in_revision(revision)}
        written = {(one.idnum, one.generation) for one in after.xrefs.explicit_refs_in_revision(revision)}
        if freed & guarded or any(one[0] in guarded and one not in editable for one in written):
            raise ContentChanged
        # Each revision counts, or a party could sign other terms and put the true ones back afterwards.
        _compare(before, after.get_historical_resolver(revision), own, filled)


def _compare(before: PdfFileReader, now: Any, own: Any, filled: Collection[str]) -> None:
    _require_same(before.trailer_view, now.trailer_view, (), only={"/Root", "/Encrypt"})
    _require_same(before.root, now.root, _OF_CATALOG)
    _require_same(before.root["/AcroForm"], now.root["/AcroForm"], _OF_FORM)
    added = _appended(before.root["/AcroForm"], now.root["/AcroForm"], "/Fields")
    for field in (one.get_object() for one in added):
        left, bottom, right, top = field["/Rect"]
        if field["/T"] not in filled or (left != right and bottom != top):
            raise WrongPlace
        if not field.keys() <= _OF_NEW_FIELD or (field["/FT"], field["/Subtype"]) != ("/Sig", "/Widget"):
            raise ContentChanged
    if own is not None:
        _require_same(own.get_object(), now(own.reference), _OF_FILLED_FIELD)
    for page in _pages(before.root.raw_get("/Pages")):
        old, new = page.get_object(), now(page.reference)
        _require_same(old, new, {"/Annots"})
        if any(_plain(one) not in map(_plain, added) for one in _appended(old, new, "/Annots")):
            raise ContentChanged


def _require_same(old: Any, new: Any, but: Collection[str], only: Collection[str] | None = None) -> None:
    for key in set(only or (*old.keys(), *new.keys())).difference(but):
        if (key in old) != (key in new) or (
            key in old and _plain(old.raw_get(key)) != _plain(new.raw_get(key))
        ):
            raise ContentChanged


def _appended(old: DictionaryObject, new: DictionaryObject, key: str) -> list[Any]:
    first, second = (list(list.__iter__(one[key])) if key in one else [] for one in (old, new))
    if list(map(_plain, first)) != list(map(_plain, second[: len(first)])):
        raise ContentChanged
    return second[len(first) :]


def _plain(value: object) -> object:
    """For comparing. A reference is not followed."""
    if isinstance(value, IndirectObject):
        return value.idnum, value.generation
    if isinstance(value, DictionaryObject):
        return {key: _plain(value.raw_get(key)) for key in value}
    return [_plain(one) for one in list.__iter__(value)] if isinstance(value, ArrayObject) else value


def _pages(node: Any) -> Iterator[Any]:
    if "/Kids" not in (found := node.get_object()):
        yield node
        return
    for kid in list.__iter__(found["/Kids"]):
        yield from _pages(kid)


def _editable(before: PdfFileReader, own: Any) -> set[object]:
    """The objects that `_compare` looks into."""
    pages, form = list(_pages(before.root.raw_get("/Pages"))), before.root.raw_get("/AcroForm")
    lists = [page.get_object().raw_get("/Annots") for page in pages if "/Annots" in page.get_object()]
    found = (before.trailer.raw_get("/Root"), form, form.get_object().raw_get("/Fields"), own, *pages, *lists)
    return {_plain(one) for one in found if isinstance(one, IndirectObject)}


def _guarded(before: PdfFileReader, own: Any) -> set[int]:
    """The numbers of all that the contract refers to, but for validation data and the party's picture."""
    free = {id(before.root): {"/DSS", "/Extensions", "/Metadata"}, id(before.root["/AcroForm"]): {"/DR"}}
    free |= {id(own.get_object()): {"/AP"}} if own is not None else {}
    numbers, waiting = set(), [before.trailer.raw_get("/Root")]
    while waiting:
        value = waiting.pop()
        if isinstance(value, IndirectObject):
            if value.idnum not in numbers:
                numbers.add(value.idnum)
                waiting.append(value.reference.get_object())
        elif isinstance(value, DictionaryObject):
            waiting += (value.raw_get(key) for key in value if key not in free.get(id(value), ()))
        elif isinstance(value, ArrayObject):
            waiting += list.__iter__(value)
    return numbers
