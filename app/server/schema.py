"""The OpenAPI document, and its page, which is served from an installed package and not from a CDN."""

from typing import Any

from litestar import MediaType, Request
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin, OpenAPIRenderPlugin
from litestar.openapi.spec import Components, SecurityScheme

from app.api.description import completed
from app.pages.rendering import templates
from core.base.i18n import LANGUAGES

_DESCRIPTION = f"""\
Decimals are strings. Any POST takes an `Idempotency-Key`: sent again, it returns its first outcome.
Errors are RFC 9457 problems with a stable `code` and, where a rule refused, [its id](/rules) in `rule`.
Messages follow `Accept-Language`: {", ".join(f"`{language}`" for language in LANGUAGES)}.
"""


class SwaggerPage(OpenAPIRenderPlugin):
    """Litestar's own page has an inline script, which the content security policy forbids."""

    def render(self, request: Request[Any, Any, Any], openapi_schema: dict[str, Any]) -> bytes:
        return templates.get_template("api.html").render().encode()


class Document(JsonRenderPlugin):
    def render(self, request: Request[Any, Any, Any], openapi_schema: dict[str, Any]) -> bytes:
        return self.render_json(request, completed(openapi_schema))


def openapi_config(version: str) -> OpenAPIConfig:
    return OpenAPIConfig(
        title="Birzha",
        version=version,
        description=_DESCRIPTION,
        components=Components(security_schemes={"token": SecurityScheme(type="http", scheme="bearer")}),
        render_plugins=[SwaggerPage(path="/", media_type=MediaType.HTML), Document()],
    )
