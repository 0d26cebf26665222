"""Where the exchange is reached, and where it sends things."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network

import httpx

from core.reference.members.mailboxes import is_mailbox

MAILTO = "mailto:"
_OCID_PREFIX = "ocds-birzha"


@dataclass(frozen=True)
class Addresses:
    """Each is empty if there is none."""

    site: str = ""
    regulator: str = ""
    regulator_token: str = field(default="", repr=False)
    smtp: str = field(default="", repr=False)
    mail_from: str = ""
    ocid_prefix: str = _OCID_PREFIX
    webhook_networks: tuple[IPv4Network | IPv6Network, ...] = ()
    """Into which members' webhooks may point besides the internet, also without TLS."""


def addresses_from(environment: Mapping[str, str] = os.environ) -> Addresses:
    """A `ValueError` names the variable at fault, and never its value."""

    def setting(name: str, is_good: Callable[[str], object], expected: str) -> str:
        value = environment.get(name, "")
        if value and not is_good(value):
            raise ValueError(f"{name} must be {expected}")
        return value

    secure = "an https address with no user name or password; http will do only for a loopback address"
    smtp = setting("BIRZHA_SMTP_URL", _is_smtp, "smtp://[USER:PASSWORD@]HOST[:PORT], or the same with smtps")
    mail_from = setting("BIRZHA_MAIL_FROM", is_mailbox, "an e-mail address")
    if bool(smtp) != bool(mail_from):
        raise ValueError("BIRZHA_SMTP_URL and BIRZHA_MAIL_FROM must be set together")
    regulator = setting(
        "BIRZHA_REGULATOR_URL",
        lambda value: (
            is_mailbox(value.removeprefix(MAILTO)) if value.startswith(MAILTO) else is_secure(value)
        ),
        f"{secure}; or mailto: and an e-mail address",
    )
    if regulator.startswith(MAILTO) and not smtp:
        raise ValueError("BIRZHA_REGULATOR_URL is an e-mail address, so BIRZHA_SMTP_URL must be set")
    prefix = setting("BIRZHA_OCID_PREFIX", re.compile("ocds-[a-z0-9]{6}").fullmatch, "such as ocds-a1b2c3")
    return Addresses(
        site=setting("BIRZHA_PUBLIC_URL", _is_site, "the site's address, such as https://example.org").rstrip(
            "/"
        ),
        regulator=regulator,
        regulator_token=setting(
            "BIRZHA_REGULATOR_TOKEN", re.compile("[!-~]+").fullmatch, "ASCII without spaces"
        ),
        smtp=smtp,
        mail_from=mail_from,
        ocid_prefix=prefix or _OCID_PREFIX,
        webhook_networks=_networks(
            setting("BIRZHA_WEBHOOK_NETWORKS", _networks, "such as 10.1.0.0/16, fd00::/8")
        ),
    )


def _networks(listed: str) -> tuple[IPv4Network | IPv6Network, ...]:
    try:
        return tuple(map(ip_network, listed.replace(",", " ").split()))
    except ValueError:
        return ()


def parsed(address: str, *schemes: str) -> httpx.URL | None:
    try:
        url = httpx.URL(address)
        is_whole = url.host and not re.search(r"\s", address) and 0 < (url.port or 1) < 2**16
    except (httpx.InvalidURL, ValueError):
        return None
    return url if is_whole and url.scheme in schemes else None


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def is_secure(address: str) -> bool:
    url = parsed(address, "https", "http")
    return url is not None and not url.userinfo and (url.scheme == "https" or is_loopback(url.host))


def _is_site(address: str) -> bool:
    url = parsed(address, "https", "http")
    return (
        url is not None and address.isascii() and not (url.userinfo or url.fragment) and url.raw_path == b"/"
    )


def _is_smtp(address: str) -> bool:
    return parsed(address, "smtp", "smtps") is not None
