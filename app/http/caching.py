"""Public replies that browsers and proxies may keep."""

from hashlib import sha256

from litestar import Response

from app.http.caller import Caller

RECHECK_SECONDS = 60
_FOR_GOOD = "max-age=31536000, immutable"


def cacheable(caller: Caller, reply: Response[bytes], *, final: bool = False) -> Response[bytes]:
    """A `final` reply never changes. Others are asked for again after a minute, and get 304 if unchanged."""
    tag = f'"{sha256(reply.content).hexdigest()[:32]}"'
    # A sandbox's clock jumps, so a minute can hold a day's close.
    fresh = "no-cache" if caller.service.sandbox else f"max-age={RECHECK_SECONDS}"
    headers = {
        "ETag": tag,
        "Cache-Control": f"public, {_FOR_GOOD if final else fresh}",
        "Vary": "Accept-Language, Cookie",
    }
    if tag in (one.strip().removeprefix("W/") for one in caller.headers.get("if-none-match", "").split(",")):
        return Response(b"", status_code=304, headers=headers)
    reply.headers.update(headers)
    return reply
