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
    return _called("POST", address, seconds, LARGEST_REPLY_BYTES, request)


def fetch(address: str, seconds: float, largest_bytes: int) -> bytes:
    return _called("GET", address, seconds, largest_bytes, {})


def _called(method: str, address: str, seconds: float, largest: int, request: dict[str, Any]) -> bytes:
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, _call(method, address, seconds, largest, request)).result()


async def _call(method: str, address: str, seconds: float, largest: int, request: dict[str, Any]) -> bytes:
    tls = httpx.create_ssl_context() if address.lower().startswith("https") else False
    client, body = (
        httpx.AsyncClient(verify=tls, trust_env=False, follow_redirects=False, timeout=None),
        bytearray(),
    )
    client.headers["Accept-Encoding"] = "identity"
    try:
        async with asyncio.timeout(seconds), client, client.stream(method, address, **request) as reply:
            if not reply.is_success:
                raise NotDelivered(f"HTTP status {reply.status_code}")
            async for part in reply.aiter_raw():
                body += part
                if len(body) >= largest:
                    break
    except (httpx.HTTPError, OSError) as error:
        raise NotDelivered(type(error).__name__) from None
    return bytes(body[:largest])


def ask_time_stamp(address: str, request: bytes) -> bytes:
    headers = {"Content-Type": "application/timestamp-query"}
    return post(address, TIME_STAMP_SECONDS, content=request, headers=headers)
