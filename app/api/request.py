"""What all API routes share: the bearer token, exact JSON, and messages in the caller's language."""

from collections.abc import Sequence
from contextvars import ContextVar
from decimal import Decimal
from typing import Annotated, Any

import msgspec
from litestar import Router
from litestar.exceptions import SerializationException
from litestar.handlers import BaseRouteHandler
from litestar.openapi.spec import OpenAPIType, Schema
from litestar.params import QueryParameter
from litestar.plugins import OpenAPISchemaPlugin
from msgspec import Struct

from app.http.caller import Caller
from app.http.replies import bearer_token
from app.service.preconditions import HEADER_VALUE_LENGTH
from core.base.access import Scope
from core.base.i18n import Localizer
from core.base.text import Text
from core.reference.members.tables import CredentialKind
from core.store.files import Upload

Search = Annotated[str, QueryParameter(description="Words that must all occur, in any letter case.")]
Before = Annotated[int | None, QueryParameter(description="The `next` of the page before.")]
Limit = Annotated[int, QueryParameter(description="Rows on a page, at most 500.")]

_reader: ContextVar[Localizer] = ContextVar("reader")
# A JSON number with a fraction goes straight from its digits to a Decimal.
_decoder = msgspec.json.Decoder(float_hook=Decimal)


class ApiRequest(Caller):
    credential_kind = CredentialKind.TOKEN

    def presented_secret(self) -> str | None:
        return bearer_token(self.headers.get("authorization", ""))

    def presented_precondition(self) -> tuple[str, bool]:
        # A proxy that compresses a reply marks its tag as weak.
        tag = self.headers.get("if-match", "").strip().removeprefix("W/").strip('"')
        return "" if tag == "*" else tag, True

    async def tag_the_reply(self) -> None:
        """Before the record is read for the reply, so that the tag is never newer than the body."""
        if self.method == "GET":
            self.scope["state"]["etag"] = await self.seen_at(self.scope["path"], HEADER_VALUE_LENGTH)

    async def body(self) -> bytes:
        """An empty one counts as `{}` where a route needs one, so that the refusal names what is missing."""
        content = await super().body()
        wanted = None if content else self.route_handler.parsed_fn_signature.parameters.get("data")
        return b"{}" if wanted is not None and not wanted.has_default else content

    async def json(self) -> Any:
        try:
            return _decoder.decode(await self.body() or b"{}")
        except (msgspec.DecodeError, ValueError, ArithmeticError, RecursionError) as error:
            raise SerializationException(str(error)) from None


class Body(Struct, forbid_unknown_fields=True):
    """A misspelt field is refused rather than ignored."""


class FileBody(Body):
    name: str
    content: bytes
    """Base64."""

    def upload(self) -> Upload:
        return Upload(self.name, self.content)


def uploads(files: Sequence[FileBody]) -> list[Upload]:
    return [file.upload() for file in files]


class Reason(Body):
    reason: str


class TextSchema(OpenAPISchemaPlugin):
    @staticmethod
    def is_plugin_supported_type(value: Any) -> bool:
        return value is Text

    def to_openapi_schema(self, field_definition: Any, schema_creator: Any) -> Schema:
        return Schema(type=OpenAPIType.STRING, description="In the language of `Accept-Language`.")


async def _as_visitor(request: Any) -> None:
    _reader.set(request.reader)
    await request.tag_the_reply()


async def _as_user(request: Any) -> None:
    _reader.set(request.reader)
    await request.identify()
    request.require_login()
    if request.method == "GET":
        request.actor.require_scope(Scope.READ)
    elif request.actor.scopes == (Scope.READ,):
        # Some routes do slow work, or keep a file, before they send their command.
        request.actor.require_scope(Scope.READ if request.scope["path"].endswith("/preview") else None)
    await request.tag_the_reply()


def api_router(tag: str, routes: Sequence[BaseRouteHandler], *, login: bool = True) -> Router:
    return Router(
        "/api/v1",
        route_handlers=routes,
        tags=[tag],
        request_class=ApiRequest,
        before_request=_as_user if login else _as_visitor,
        security=[{"token": []}] if login else None,
        type_encoders={Text: lambda text: _reader.get().say(text)},
    )
