"""Contracts, and the certificates that they are signed with."""

from litestar import Response, delete, get, post
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Body, FileBody, Reason
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.actions.signing import contract_file, sign_contract, upload_contract
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES
from clearing.deals import Side
from core.store.command import Created
from reporting.certificates import CertificateView, RegisterCertificate, RevokeCertificate, list_certificates
from reporting.contracts.document import duplicate_to_issue
from reporting.contracts.queries import ContractView, show_contract
from reporting.contracts.signing import AskForDuplicate, ShareContract

TAG = "Contracts"
CONTRACT = "/deals/{deal_id:int}/contract"


class HeldSignature(Body):
    password: str
    side: Side | None = None


class OwnSignature(Body):
    file: FileBody
    side: Side | None = None


class Sharing(Body):
    is_shared: bool = True


class NewCertificate(Body):
    file: FileBody
    password: str


@get(CONTRACT, summary="Who has signed a deal's contract")
async def contract(request: ApiRequest, deal_id: FromPath[int]) -> ContractView:
    return await request.ask(show_contract, deal_id)


@get(CONTRACT + ".pdf", summary="The contract with the signatures that it has so far")
async def file(request: ApiRequest, deal_id: FromPath[int]) -> Response[bytes]:
    return attachment((await contract_file(request, deal_id))[1])


@post(
    CONTRACT + "/signature",
    summary="Sign with the key that the exchange holds for the caller",
    status_code=204,
)
async def sign(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[HeldSignature]) -> None:
    await sign_contract(request, deal_id, data.side, data.password)


@post(
    CONTRACT + "/upload",
    summary="Upload the contract, signed with a registered certificate",
    status_code=204,
    request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES,
)
async def upload(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[OwnSignature]) -> None:
    await upload_contract(request, deal_id, data.side, data.file.content)


@post(
    CONTRACT + "/lots", summary="Put a supplier's lots in one contract, or take them apart", status_code=204
)
async def share(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[Sharing]) -> None:
    await request.send_command(ShareContract(deal_id, data.is_shared))


@post(CONTRACT + "/duplicates", summary="Ask for a marked duplicate")
async def ask_for_duplicate(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[Reason]) -> Created:
    return await request.send_command(AskForDuplicate(deal_id, data.reason))


@get(CONTRACT + "/duplicates/{duplicate_id:int}", summary="A signed duplicate")
async def duplicate(
    request: ApiRequest, deal_id: FromPath[int], duplicate_id: FromPath[int]
) -> Response[bytes]:
    return await signed_now(request, await request.ask(duplicate_to_issue, deal_id, duplicate_id))


@get("/me/certificates", summary="The caller's certificates")
async def certificates(request: ApiRequest) -> list[CertificateView]:
    return await request.ask(list_certificates)


@post("/me/certificates", summary="Register a certificate of one's own")
async def register(request: ApiRequest, data: JSONBody[NewCertificate]) -> Created:
    await request.confirm_password(data.password)
    return await request.send_command(RegisterCertificate(data.file.upload()))


@delete("/me/certificates/{certificate_id:int}", summary="Revoke a certificate")
async def revoke(request: ApiRequest, certificate_id: FromPath[int]) -> None:
    await request.send_command(RevokeCertificate(certificate_id))


ROUTES = (contract, file, sign, upload, share, ask_for_duplicate, duplicate, certificates, register, revoke)
