"""The manual's list of rules, to which the id in a refusal leads."""

from functools import cache
from importlib.resources import files

from litestar import get
from markdown_it import MarkdownIt
from markupsafe import Markup

from app.pages.request import PageRequest, Reply


@cache
def _rendered() -> Markup:
    markdown = MarkdownIt("js-default")
    for part in ("link_open", "link_close"):
        # The manual's other pages are not served.
        markdown.add_render_rule(part, lambda *_token: "")
    tokens = markdown.parse((files("app") / "templates" / "rules.md").read_text("utf-8"))
    for row, cell, content in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if (row.type, cell.type) == ("tr_open", "td_open"):
            row.attrSet("id", content.content)
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))


@get("/rules")
async def rules(request: PageRequest) -> Reply:
    return await request.page("rules.html", text=_rendered())


ROUTES = (rules,)
