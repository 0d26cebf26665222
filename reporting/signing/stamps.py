"""RFC 3161 time stamps, which prove when a signature was made."""

from collections.abc import Callable
from pathlib import Path

from asn1crypto import cms, tsp
from asn1crypto.x509 import Certificate
from pyhanko.sign.timestamps import TimeStamper
from pyhanko.sign.timestamps.common_utils import extract_ts_certs
from pyhanko_certvalidator.registry import SimpleCertificateStore

from reporting.signing import keys, trust

Asking = Callable[[bytes], bytes]
"""Takes a request to the service, and returns its reply."""

_ADDRESS = "time-stamps.url"


class Stamper(TimeStamper):
    def __init__(self, ask: Asking) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._ask = ask

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        return tsp.TimeStampResp.load(self._ask(req.dump()))


def service_address(folder: Path) -> str:
    """Empty if there is none."""
    return keys.read(folder / _ADDRESS).decode()


def set_service(folder: Path, address: str, certificates: list[Certificate]) -> None:
    keys.publish(folder, trust.STAMPER, certificates)
    keys.write(folder / _ADDRESS, address.encode(), 0o600)


def signers_of(token: cms.ContentInfo) -> list[Certificate]:
    return list(extract_ts_certs(token, SimpleCertificateStore()))  # type: ignore[no-untyped-call]
