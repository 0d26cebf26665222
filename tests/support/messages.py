"""The messages in the source and the templates. Run as a module, it brings the catalogs up to date."""

import ast
from pathlib import Path

from babel.messages.pofile import escape, read_po
from jinja2 import Environment, nodes

ROOT = Path(__file__).parents[2]
PACKAGES = ("core", "clearing", "auctions", "arbitration", "reporting", "app")
TRANSLATED = ("ru", "kk")


def messages():
    """Each message with the file that it first stands in, in the order of the packages."""
    found = {}
    for package in PACKAGES:
        for pattern, extract in (("*.py", _in_source), ("*.html", _in_template)):
            for path in sorted((ROOT / package).rglob(pattern)):
                for message in extract(path.read_text("utf-8")):
                    found.setdefault(message, path.relative_to(ROOT).as_posix())
    return found


def _in_source(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    marked = sorted((call for call in calls if getattr(call.func, "id", "") == "_"), key=lambda c: c.lineno)
    return [ast.literal_eval(call.args[0]) for call in marked]


def _in_template(source):
    calls = Environment().parse(source).find_all(nodes.Call)
    return [call.args[0].value for call in calls if getattr(call.node, "name", "") == "_"]


def catalog_path(language):
    return ROOT / "core" / "locale" / f"{language}.po"


def translations(language):
    with catalog_path(language).open("rb") as file:
        return {entry.id: entry.string for entry in read_po(file) if entry.id}


def write_catalog(language, known):
    path, last_file = catalog_path(language), None
    blocks = [path.read_text("utf-8").split("\n\n")[0]]
    for message, file in messages().items():
        place = f"#: {file}\n" if file != last_file else ""
        blocks.append(f"{place}msgid {escape(message)}\nmsgstr {escape(known.get(message, ''))}")
        last_file = file
    path.write_text("\n\n".join(blocks) + "\n", "utf-8")


if __name__ == "__main__":
    for code in TRANSLATED:
        write_catalog(code, translations(code))
        print(f"{code}: {sum(not text for text in translations(code).values())} messages to translate")
