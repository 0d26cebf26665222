"""The parts of the manual that the product serves: the guides, and the rules to which refusals lead."""

import re
from functools import cache
from importlib.resources import files

from litestar import Response, get
from litestar.params import FromPath
from markdown_it import MarkdownIt
from markupsafe import Markup

from app.pages.guides import GUIDES
from app.pages.request import PageRequest, Reply
from core.base.i18n import Language
from core.base.refusal import not_found
from core.base.text import _


def _source(name: str, language: Language) -> str:
    """A quoted line points to pages of the manual that are not served."""
    return re.sub(r"(?m)^> .*\n", "", (files("app") / "manual" / language / f"{name}.md").read_text("utf-8"))


def _rendered(source: str) -> Markup:
    markdown = MarkdownIt("js-default")
    for part in ("link_open", "link_close"):
        markdown.add_render_rule(part, lambda *_token: "")
    tokens = markdown.parse(source.replace("](pictures/", "](/guides/pictures/"))
    for row, cell, content in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if (row.type, cell.type) == ("tr_open", "td_open") and re.fullmatch(r"[A-Z]+-\d+", content.content):
            row.attrSet("id", content.content)
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))


@cache
def _rules(language: Language) -> Markup:
    return _rendered(_source("rules", language))


@cache
def _guides(language: Language) -> dict[str, tuple[str, Markup]]:
    """Each with its title. The introduction has the empty name."""
    parts = re.split(r"(?m)^##? ", _source("guides", language))[1:]
    return {
        name: (part.partition("\n")[0], _rendered(f"# {part}"))
        for name, part in zip(("", *GUIDES), parts, strict=True)
    }


@get("/rules")
async def rules(request: PageRequest) -> Reply:
    return await request.page(
        "manual.html", title=_("Rules by id"), text=_rules(request.reader.language), guides={}
    )


@get(["/guides", "/guides/{name:str}"])
async def guide(request: PageRequest, name: FromPath[str] = "") -> Reply:
    known = _guides(request.reader.language)
    if name not in known:
        raise not_found()
    titles = {key: title for key, (title, _text) in known.items() if key}
    return await request.page(
        "manual.html", title=known[name][0], text=known[name][1], guides=titles, shown=name
    )


@get("/guides/pictures/{name:str}")
async def picture(name: FromPath[str]) -> Response[bytes]:
    if name not in {f"{one}.png" for one in GUIDES}:
        raise not_found()
    content = (files("app") / "manual" / "pictures" / name).read_bytes()
    return Response(content, media_type="image/png", headers={"Cache-Control": "public, max-age=3600"})


ROUTES = (rules, guide, picture)
