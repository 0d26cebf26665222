"""The messages in the source and the templates. Run as a module, it brings the catalogs up to date."""

from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from core.base.i18n import LANGUAGES

ROOT = Path(__file__).parents[2]
PACKAGES = ("core", "clearing", "auctions", "arbitration", "reporting", "app")
TRANSLATED = [language for language in LANGUAGES if language != "en"]

_KEYWORDS = {"_": None, "n_": (1, 2), "p_": ((1, "c"), 2)}
_EXTRACTORS = {"*.py": "python", "*.html": "jinja2.ext:babel_extract"}


def extracted():
    """Each with the first file that has it."""
    template = Catalog()
    for package in PACKAGES:
        for pattern, method in _EXTRACTORS.items():
            for path in sorted((ROOT / package).rglob(pattern)):
                found = extract_from_file(method, path, _KEYWORDS, options={"silent": "false"})
                for _line, message, _comments, context in found:
                    if template.get(message, context) is None:
                        place = (path.relative_to(ROOT).as_posix(), None)
                        template.add(message, locations=[place], context=context).flags.clear()
    return template


def catalog_path(language):
    return ROOT / "core" / "base" / "locale" / f"{language}.po"


def catalog_of(language):
    with catalog_path(language).open("rb") as file:
        return read_po(file)


def forms(strings):
    return [strings or ""] if isinstance(strings, str | None) else list(strings)


def untranslated(catalog):
    return [message for message in catalog if message.id and not all(forms(message.string))]


def save(language, catalog):
    for message in catalog:
        message.flags.clear()
    header = catalog_path(language).read_bytes().partition(b"\n\n")[0]
    with catalog_path(language).open("wb") as file:
        file.write(header + b"\n\n")
        write_po(file, catalog, width=0, omit_header=True, ignore_obsolete=True)


if __name__ == "__main__":
    source = extracted()
    for code in TRANSLATED:
        updated = catalog_of(code)
        updated.update(source, no_fuzzy_matching=True)
        save(code, updated)
        print(f"{code}: {len(untranslated(updated))} messages to translate")
