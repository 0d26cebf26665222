"""Importing a member's clients."""

from litestar import post
from litestar.params import FromPath, JSONBody
from msgspec import Struct

from app.api.request import ApiRequest, Body
from app.http.problems import Problem, http_problem_of
from app.service.actions.membership import preview_clients
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.text import Text
from core.reference.members.companies import Details
from core.reference.members.importing import ImportClients

TAG = "Members and users"
CLIENTS = "/members/{code:str}/clients"


class ClientTable(Body):
    content: bytes
    """CSV or XLSX, in base64."""


class ClientLine(Struct):
    line: int
    client: Details | None
    problem: Problem | None


class ClientPreview(Struct):
    lines: list[ClientLine]
    warnings: list[Text]


class ClientBatch(Body):
    clients: list[Details]


@post(
    CLIENTS + "/preview",
    summary="Read and check a file of clients",
    status_code=200,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def preview(request: ApiRequest, code: FromPath[str], data: JSONBody[ClientTable]) -> ClientPreview:
    read = await preview_clients(request, code, data.content)
    lines = [
        ClientLine(line, one, None)
        if isinstance(one, Details)
        else ClientLine(line, None, http_problem_of(one).problem(request.reader))
        for line, one in read.lines
    ]
    return ClientPreview(lines, read.warnings)


@post(
    CLIENTS + "/batch",
    summary="Register up to 5,000 clients, all or none; the reply lists their accounts",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def register_all(request: ApiRequest, code: FromPath[str], data: JSONBody[ClientBatch]) -> list[str]:
    return await request.send_command(ImportClients(code, data.clients))


ROUTES = (preview, register_all)
