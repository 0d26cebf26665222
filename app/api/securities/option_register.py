"""The register of option certificates. They are admitted and blocked like other securities."""

from datetime import date
from decimal import Decimal
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Body, FileBody
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.limits import LARGEST_UPLOAD_BYTES
from clearing.securities.register import AnnulCertificates, Ground, TransferCertificates
from clearing.securities.register_queries import (
    HoldersList,
    RegisterStatement,
    download_register_paper,
    list_holders,
    show_register_statement,
)
from core.store.command import Created
from reporting.securities.register_papers import holders_list_to_issue, register_statement_to_issue

TAG = "Register of option certificates"
REGISTER = "/option-register/{code:str}"


class CertificateAnnulment(Body):
    quantity: Decimal
    reason: str


class CertificateTransfer(CertificateAnnulment):
    account: str
    ground: Ground
    to_account: str = ""
    paper: FileBody | None = None


@get(REGISTER, summary="The holders at the end of a day; for a holder, only its own accounts")
async def holders(
    request: ApiRequest, code: FromPath[str], day: FromQuery[date | None] = None
) -> HoldersList:
    return await request.ask(list_holders, code, day)


@get(REGISTER + "/holders.pdf", summary="The signed list of holders, for the issuer and staff")
async def holders_paper(
    request: ApiRequest, code: FromPath[str], day: FromQuery[date | None] = None
) -> Response[bytes]:
    return await signed_now(request, await request.ask(holders_list_to_issue, code, day))


@get(REGISTER + "/accounts/{account:str}", summary="An account's entries up to a day")
async def statement(
    request: ApiRequest, code: FromPath[str], account: FromPath[str], day: FromQuery[date | None] = None
) -> RegisterStatement:
    return await request.ask(show_register_statement, code, account, day)


@get(REGISTER + "/accounts/{account:str}/statement.pdf", summary="The same, signed")
async def statement_paper(
    request: ApiRequest, code: FromPath[str], account: FromPath[str], day: FromQuery[date | None] = None
) -> Response[bytes]:
    return await signed_now(request, await request.ask(register_statement_to_issue, code, account, day))


@get("/register-papers/{entry_id:int}", summary="The paper behind an entry")
async def paper(request: ApiRequest, entry_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_register_paper, entry_id))


@post(REGISTER + "/transfers", summary="Transfer certificates", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def transfer(request: ApiRequest, code: FromPath[str], data: JSONBody[CertificateTransfer]) -> Created:
    fields: dict[str, Any] = asdict(data) | {"paper": data.paper.upload() if data.paper else None}
    return await request.send_command(TransferCertificates(code, **fields))


@post(REGISTER + "/annulments", summary="Annul certificates on the issuer's account")
async def annul(request: ApiRequest, code: FromPath[str], data: JSONBody[CertificateAnnulment]) -> Created:
    return await request.send_command(AnnulCertificates(code, data.quantity, data.reason))


ROUTES = (holders, holders_paper, statement, statement_paper, paper, transfer, annul)
