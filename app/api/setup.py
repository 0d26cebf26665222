"""Setting an exchange up: its markets, its languages, the checklist and the imports."""

from functools import partial
from typing import Generic, TypeVar

from litestar import get, post, put
from litestar.params import JSONBody
from msgspec import Struct

from app.api.request import ApiRequest, Body
from app.http.problems import Problem, http_problem_of
from app.service.actions.imports import FirstPassword, import_users, preview_import
from app.service.limits import LARGEST_UPLOAD_BYTES
from app.service.setup import SetupStep, setup_steps
from core.base.i18n import Language
from core.base.refusal import Refusal
from core.base.text import Text
from core.reference.imports.catalogue import CatalogueEntry, ImportCatalogue, check_catalogue, read_catalogue
from core.reference.imports.checking import ReadFile
from core.reference.imports.members import ImportMembers, MemberEntry, check_members, read_members
from core.reference.imports.users import ImportUsers, UserEntry, check_users, read_users
from core.reference.languages import ChooseLanguages
from core.reference.markets import OpenMarket
from core.store.command import Created

TAG = "Setting up"
Item = TypeVar("Item")


class NewMarket(Body):
    market: str
    source: str | None = None
    """Its rulebook, in TOML. By default the shipped one."""


class ChosenLanguages(Body):
    languages: list[Language]


class ImportTable(Body):
    content: bytes
    """CSV or XLSX, in base64."""


class FaultyLine(Struct):
    line: int
    problem: Problem


class ImportPreview(Struct, Generic[Item]):
    entries: list[Item]
    """Those that can be imported."""
    faults: list[FaultyLine]
    warnings: list[Text]


class CatalogueBatch(Body):
    entries: list[CatalogueEntry]


class MemberBatch(Body):
    entries: list[MemberEntry]


class UserBatch(Body):
    entries: list[UserEntry]


_upload = partial(post, request_max_body_size=LARGEST_UPLOAD_BYTES)


def _preview(request: ApiRequest, file: ReadFile[Item]) -> ImportPreview[Item]:
    faults = [
        FaultyLine(line, http_problem_of(one).problem(request.reader))
        for line, one in file.lines
        if isinstance(one, Refusal)
    ]
    return ImportPreview(file.items, faults, file.warnings)


@get("/setup", summary="The steps up to the exchange's first deal, and which are done")
async def steps(request: ApiRequest) -> list[SetupStep]:
    return await request.ask(setup_steps)


@post("/markets", summary="Open a market")
async def open_market(request: ApiRequest, data: JSONBody[NewMarket]) -> Created:
    return await request.send_command(OpenMarket(data.market, data.source))


@put("/languages", summary="Choose the languages of pages and documents", status_code=204)
async def choose_languages(request: ApiRequest, data: JSONBody[ChosenLanguages]) -> None:
    await request.send_command(ChooseLanguages(data.languages))


@_upload("/imports/catalogue/preview", summary="Read and check a file of commodities", status_code=200)
async def preview_catalogue(
    request: ApiRequest, data: JSONBody[ImportTable]
) -> ImportPreview[CatalogueEntry]:
    return _preview(
        request,
        await preview_import(request, ImportCatalogue.roles, read_catalogue, check_catalogue, data.content),
    )


@_upload("/imports/catalogue", summary="List up to 1,000 commodities, all or none")
async def import_catalogue(request: ApiRequest, data: JSONBody[CatalogueBatch]) -> list[str]:
    return await request.send_command(ImportCatalogue(data.entries))


@_upload("/imports/members/preview", summary="Read and check a file of members", status_code=200)
async def preview_members(request: ApiRequest, data: JSONBody[ImportTable]) -> ImportPreview[MemberEntry]:
    return _preview(
        request, await preview_import(request, ImportMembers.roles, read_members, check_members, data.content)
    )


@_upload("/imports/members", summary="Register up to 300 members, all or none")
async def import_members(request: ApiRequest, data: JSONBody[MemberBatch]) -> list[str]:
    return await request.send_command(ImportMembers(data.entries))


@_upload("/imports/users/preview", summary="Read and check a file of users", status_code=200)
async def preview_users(request: ApiRequest, data: JSONBody[ImportTable]) -> ImportPreview[UserEntry]:
    return _preview(
        request, await preview_import(request, ImportUsers.roles, read_users, check_users, data.content)
    )


@_upload("/imports/users", summary="Create up to 1,000 users, all or none, each with a first password")
async def create_users(request: ApiRequest, data: JSONBody[UserBatch]) -> list[FirstPassword]:
    return await import_users(request, data.entries)


ROUTES = (
    steps,
    open_market,
    choose_languages,
    preview_catalogue,
    import_catalogue,
    preview_members,
    import_members,
    preview_users,
    create_users,
)
