"""A call to another system that has one time limit and a bounded reply."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import httpx

LARGEST_REPLY_BYTES = 2**20
TIME_STAMP_SECONDS = 10


class NotDelivered(Exception):
    """Officers read it, and it is journalled, so it quotes neither the address nor the reply."""


def post(address: str, seconds: float, **request: Any) -> bytes:
    """The start of a successful reply's body. It has a thread of its own, as signing
    calls it inside a loop."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, _post(address, seconds, request)).result()


async def _post(address: str, seconds: float, request: dict[str, Any]) -> bytes:
    tls = httpx.create_ssl_context() if address.lower().startswith("https") else False
    client, body = httpx.AsyncClient(verify=tls, trust_env=False, follow_redirects=False, timeout=None), b""
    client.headers["Accept-Encoding"] = "identity"
    try:
        async with asyncio.timeout(seconds), client, client.stream("POST", address, **request) as reply:
            if not reply.is_success:
                raise NotDelivered(f"HTTP status {reply.status_code}")
            async for part in reply.aiter_raw():
                if len(body := body + part) >= LARGEST_REPLY_BYTES:
                    break
    except (httpx.HTTPError, OSError) as error:
        raise NotDelivered(type(error).__name__) from None
    return body[:LARGEST_REPLY_BYTES]


def ask_time_stamp(address: str, request: bytes) -> bytes:
    headers = {"Content-Type": "application/timestamp-query"}
    return post(address, TIME_STAMP_SECONDS, content=request, headers=headers)
