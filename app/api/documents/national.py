"""National keys: signatures, the key that logs a user in, and the authorities that the operator trusts."""

from litestar import Response, delete, get, post, put
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Body, FileBody
from app.http.downloads import attachment
from app.service.actions.national_keys import KeyPurpose, Signing, challenge_for, link_key
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES, LARGEST_UPLOAD_BYTES
from clearing.deals import Side
from core.reference.rulebooks.signatures import SignableKind
from core.store.command import Created
from reporting.national.authorities import AddAuthority, AuthorityView, RemoveAuthority, list_authorities
from reporting.national.logins import LinkedKey, UnlinkNationalKey, linked_key
from reporting.signables.queries import SigningView
from reporting.signables.signing import SignatureTaken

TAG = "National keys"
SIGNABLE = "/signatures/{signable:str}/{signable_id:int}"
Kind = FromPath[SignableKind]
Id = FromPath[int]


class NationalSignatureBody(Body):
    file: FileBody
    """CMS, attached or detached, as DER, PEM or Base64."""
    side: Side | None = None


class KeyLink(Body):
    file: FileBody
    """CMS with a challenge from `/me/national-key` attached."""
    password: str


class NewAuthority(Body):
    certificate: FileBody
    ocsp_address: str = ""
    list_addresses: tuple[str, ...] = ()
    revocation_list: FileBody | None = None
    checks_pdf: bool = True


class OwnKey(Body):
    linked: LinkedKey | None
    challenge: str
    """To sign within ten minutes, in order to link a key."""


@get(SIGNABLE, summary="Who has signed with a national key, and whose key the caller can sign with")
async def national_signatures(request: ApiRequest, signable: Kind, signable_id: Id) -> SigningView:
    return await Signing(request, signable, signable_id).show()


@get(SIGNABLE + "/to-sign.pdf", summary="The file to sign")
async def file_to_sign(request: ApiRequest, signable: Kind, signable_id: Id) -> Response[bytes]:
    return attachment(await Signing(request, signable, signable_id).file())


@post(SIGNABLE, summary="Bring a national signature", request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES)
async def sign_nationally(
    request: ApiRequest, signable: Kind, signable_id: Id, data: JSONBody[NationalSignatureBody]
) -> SignatureTaken:
    return await Signing(request, signable, signable_id).sign(data.side, data.file.content)


@get(SIGNABLE + "/signed.zip", summary="The document with all its signatures and their evidence")
async def signed_bundle(request: ApiRequest, signable: Kind, signable_id: Id) -> Response[bytes]:
    return attachment(await Signing(request, signable, signable_id).bundle())


@get("/me/national-key", summary="The national key that logs the caller in")
async def national_key(request: ApiRequest) -> OwnKey:
    return OwnKey(await request.ask(linked_key), challenge_for(request, KeyPurpose.LINK))


@put("/me/national-key", summary="Link a national key to the caller's login", status_code=204)
async def link_national_key(request: ApiRequest, data: JSONBody[KeyLink]) -> None:
    await link_key(request, data.file.content, data.password)


@delete("/me/national-key", summary="Unlink the national key")
async def unlink_national_key(request: ApiRequest) -> None:
    await request.send_command(UnlinkNationalKey())


@get("/authorities", summary="The certification authorities that the exchange trusts")
async def authorities(request: ApiRequest) -> list[AuthorityView]:
    return await request.ask(list_authorities)


@post(
    "/authorities",
    summary="Trust an authority, or change its addresses",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def add_authority(request: ApiRequest, data: JSONBody[NewAuthority]) -> Created:
    listed = data.revocation_list.upload() if data.revocation_list else None
    command = AddAuthority(
        data.certificate.upload(), data.ocsp_address, data.list_addresses, listed, data.checks_pdf
    )
    return await request.send_command(command)


@delete("/authorities/{authority_id:int}", summary="Stop trusting an authority")
async def remove_authority(request: ApiRequest, authority_id: Id) -> None:
    await request.send_command(RemoveAuthority(authority_id))


ROUTES = (
    *(national_signatures, file_to_sign, sign_nationally, signed_bundle),
    *(national_key, link_national_key, unlink_national_key, authorities, add_authority, remove_authority),
)
