"""A webhook may point by HTTPS to public addresses, or into networks that the operator allows."""

import socket
from collections.abc import Callable, Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

import httpx

from app.service.outbox.addresses import parsed
from app.service.outbox.calls import NotDelivered
from core.base.refusal import Refusal
from core.base.text import _

Networks = Sequence[IPv4Network | IPv6Network]
Resolver = Callable[[str], Sequence[str]]

# Other IPv6 addresses can stand for a private IPv4 one, as those of NAT64, 6to4 and Teredo do.
_GLOBAL_UNICAST = IPv6Network("2000::/3")
_NOT_PUBLIC = (IPv6Network("2002::/16"), IPv6Network("2001::/23"), IPv4Network("192.0.0.0/24"))


def system_resolver(host: str) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


def checked_url(address: str, allowed: Networks) -> httpx.URL:
    """As far as can be told without looking up its name."""
    url = parsed(address.strip(), "https", *(["http"] if allowed else []))
    literal = _as_address(url.host) if url else None
    if url is None or url.userinfo or (literal and not _may_call(literal, url.scheme, allowed)):
        text = _("Write a public https address, without a user name or password.")
        raise Refusal("bad_webhook_address", text, field="url")
    return url


def checked_target(address: str, allowed: Networks, resolve: Resolver) -> tuple[httpx.URL, str]:
    """With the IP address to connect to, so that a second look-up cannot lead elsewhere."""
    try:
        url = checked_url(address, allowed)
        found = [url.host] if _as_address(url.host) else resolve(url.raw_host.decode())
    except Refusal:
        raise NotDelivered("the address is not allowed") from None
    except (OSError, UnicodeError):
        raise NotDelivered("the name is unknown") from None
    addresses = list(map(_as_address, found))
    if not addresses or not all(one and _may_call(one, url.scheme, allowed) for one in addresses):
        raise NotDelivered("the address is not allowed")
    return url, found[0]


def _as_address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def _may_call(address: IPv4Address | IPv6Address, scheme: str, allowed: Networks) -> bool:
    if any(address in network for network in allowed):
        return True
    is_unicast = address in _GLOBAL_UNICAST if isinstance(address, IPv6Address) else not address.is_multicast
    return (
        scheme == "https"
        and is_unicast
        and address.is_global
        and not any(address in one for one in _NOT_PUBLIC)
    )
