"""From bytes to text: by the byte-order mark, then UTF-8, then a code page."""

import codecs
import re

from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets.places import LineRefusal
from core.base.text import Text, _

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = {"cp1251": "Windows-1251", "kz1048": "KZ-1048", "cp1252": "Windows-1252", "cp866": "DOS-866"}
_SAMPLE_BYTES = 256 * 1024
_MOST_STRAY_ZEROS = 3


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[Text]]:
    """The text, and a warning if its code page had to be judged by its letters."""
    known = _marked(data) or encoding or _unmarked_unicode(data)
    if known:
        return _decoded(data, known), []
    if b"\0" in data.rstrip(b"\0"):
        raise _not_text()
    page = _code_page(data)
    warning = _(
        "The file is not in UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8.",
        encoding=_CODE_PAGES[page],
    )
    return _decoded(data, page), [warning]


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_unicode(data: bytes) -> str | None:
    # In UTF-16 every digit and separator has a zero byte, always on the same side.
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(sample) // 50, 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    # A few broken letters among many sound ones are damage, and no sign of a code page.
    sound = data.decode("utf-8", errors="ignore")
    broken_bytes = len(data) - len(sound.encode())
    sound_letters = len(sound) - len(sound.encode("ascii", errors="ignore"))
    return "utf-8" if sound_letters >= 3 * broken_bytes else None


def _code_page(data: bytes) -> str:
    start = max(len(data) - len(data.lstrip(bytes(range(128)))) - 2, 0)
    sample = data[start : start + _SAMPLE_BYTES]
    # DOS keeps most of its letters where Windows has punctuation, and has none where Windows has capitals.
    if re.search(rb"[\x80-\x9f\xa1-\xaf]{2}", sample) and not re.search(rb"[\xb0-\xdf\xf2-\xfb]", sample):
        return "cp866"
    # Cyrillic letters make whole words, while accented ones stand among Latin letters.
    cyrillic = len(re.findall(rb"[\xc0-\xff]{2}", sample))
    accented = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", sample))
    if accented > cyrillic or (not cyrillic and re.search(rb"[\x80\xa3\xa5] ?[0-9]|[0-9] ?\x80", sample)):
        return "cp1252"
    # KZ-1048 is Windows-1251 with Kazakh letters in the places of Serbian and Ukrainian ones.
    # Қ, Һ, Ә and Ң decide. Ғ, Ү, Ұ and Ө share theirs with Ukrainian, which has no Ы.
    if re.search(rb"[\x8d\x8e\x9d\x9e\xa3\xbc\xbd\xbe]", data):
        return "kz1048"
    if re.search(rb"[\xa1\xa2\xa5\xaa\xaf\xb4\xba\xbf]", data) and re.search(rb"[\xdb\xfb]", data):
        return "kz1048"
    return "cp1251"


def _decoded(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, errors="ignore").count("\n") + 1
        cause = _("This is not text in {encoding}. Save the file again as UTF-8.", encoding=encoding)
        raise LineRefusal(Refusal("bad_encoding", cause), line) from None
    except (LookupError, ValueError):
        cause = _("There is no encoding called “{encoding}”.", encoding=excerpt(encoding))
        raise Refusal("unknown_encoding", cause) from None
    # Old programs end a file with Ctrl-Z or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if text.count("\0") > _MOST_STRAY_ZEROS:
        raise _not_text()
    if "\0" in text:
        cause = _("There is a zero byte here, so the file is damaged or is not text.")
        raise LineRefusal(Refusal("not_a_table", cause), text.count("\n", 0, text.index("\0")) + 1)
    return text


def _not_text() -> Refusal:
    return Refusal("not_a_table", _("The file is neither text nor a workbook. Save it as CSV or XLSX."))
