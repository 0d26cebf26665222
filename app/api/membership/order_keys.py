"""Keys for signing orders, and what an administrator sees of a user's tokens and keys."""

from litestar import delete, get, post
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Body
from auctions.book.signatures import SignatureView, show_signature
from core.reference.members.credentials import TokenView
from core.reference.members.order_keys import KeyView, RegisterOrderKey, RevokeOrderKey, list_order_keys
from core.reference.members.users import RevokeUsersToken, list_users_tokens
from core.store.command import Created
from reporting.certificates import CertificateView, RevokeCertificate, list_certificates

TAG = "Keys"
USER = "/users/{user_id:int}"


class NewOrderKey(Body):
    label: str
    public_key: str
    """P-256, as PEM."""
    password: str


@get("/me/order-keys", summary="The caller's keys for signing orders")
async def own_keys(request: ApiRequest) -> list[KeyView]:
    return await request.ask(list_order_keys)


@post("/me/order-keys", summary="Register a key for signing orders")
async def register(request: ApiRequest, data: JSONBody[NewOrderKey]) -> Created:
    await request.confirm_password(data.password)
    return await request.send_command(RegisterOrderKey(data.label, data.public_key))


@delete("/order-keys/{key_id:int}", summary="Revoke one's own key, or that of a user whom one administers")
async def revoke(request: ApiRequest, key_id: FromPath[int]) -> None:
    await request.send_command(RevokeOrderKey(key_id))


@get("/orders/{order_id:int}/signature", summary="What was signed, the signature and the key")
async def signature(request: ApiRequest, order_id: FromPath[int]) -> SignatureView:
    return await request.ask(show_signature, order_id)


@get(USER + "/order-keys", summary="A user's keys for signing orders")
async def keys(request: ApiRequest, user_id: FromPath[int]) -> list[KeyView]:
    return await request.ask(list_order_keys, user_id)


@get(USER + "/certificates", summary="A user's certificates")
async def certificates(request: ApiRequest, user_id: FromPath[int]) -> list[CertificateView]:
    return await request.ask(list_certificates, user_id)


@get(USER + "/tokens", summary="A user's API tokens")
async def tokens(request: ApiRequest, user_id: FromPath[int]) -> list[TokenView]:
    return await request.ask(list_users_tokens, user_id)


@delete("/tokens/{token_id:int}", summary="Revoke the token of a user whom one administers")
async def revoke_token(request: ApiRequest, token_id: FromPath[int]) -> None:
    await request.send_command(RevokeUsersToken(token_id))


@delete("/certificates/{certificate_id:int}", summary="Revoke the certificate of a user whom one administers")
async def revoke_certificate(request: ApiRequest, certificate_id: FromPath[int]) -> None:
    await request.send_command(RevokeCertificate(certificate_id))


ROUTES = (own_keys, register, revoke, signature, keys, certificates, tokens, revoke_token, revoke_certificate)
