"""Importing a member's clients."""

from litestar import post
from litestar.params import FromPath, JSONBody
from msgspec import Struct

from app.api.call import Body, Call
from app.web.limits import LARGEST_UPLOAD_BYTES
from app.web.membership import preview_clients
from app.web.problems import Problem, trouble_of
from core.members.client_files import ImportClients
from core.members.companies import Details
from core.text import Text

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
async def preview(request: Call, code: FromPath[str], data: JSONBody[ClientTable]) -> ClientPreview:
    read = await preview_clients(request, code, data.content)
    lines = [
        ClientLine(line, one, None)
        if isinstance(one, Details)
        else ClientLine(line, None, trouble_of(one).problem(request.reader))
        for line, one in read.lines
    ]
    return ClientPreview(lines, read.warnings)


@post(
    CLIENTS + "/batch",
    summary="Register up to 5,000 clients, all or none; the reply lists their accounts",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def register_all(request: Call, code: FromPath[str], data: JSONBody[ClientBatch]) -> list[str]:
    return await request.send_command(ImportClients(code, data.clients))


ROUTES = (preview, register_all)
