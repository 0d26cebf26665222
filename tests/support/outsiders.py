"""What other people have: their own certificates and signing programs, and a time-stamp service."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO

from asn1crypto import keys, tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives import serialization as forms
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.signers import PdfSignatureMetadata, SimpleSigner, sign_pdf
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko_certvalidator.registry import SimpleCertificateStore

from core.reference.members.credentials import ChangePassword
from core.reference.members.secrets import password_secret
from reporting.signing.trust import converted
from tests.support.world import START

PASSWORD = "a password of the tests"


@dataclass
class Identity:
    key: object
    certificate: x509.Certificate
    issuer: "Identity | None"

    @property
    def pem(self):
        return self.certificate.public_bytes(forms.Encoding.PEM)

    @property
    def key_info(self):
        der = self.key.private_bytes(forms.Encoding.DER, forms.PrivateFormat.PKCS8, forms.NoEncryption())
        return keys.PrivateKeyInfo.load(der)

    def as_pkcs12(self, password):
        locked, chain = forms.BestAvailableEncryption(password.encode()), [self.issuer.certificate]
        return pkcs12.serialize_key_and_certificates(b"key", self.key, self.certificate, chain, locked)

    def sign(self, pdf, field, change=lambda writer: None, box=None, **details):
        """As another program would: in an older format, and with its own picture."""
        writer = IncrementalPdfFileWriter(BytesIO(pdf))
        change(writer)
        signer = SimpleSigner(converted(self.certificate), self.key_info, SimpleCertificateStore())
        with ThreadPoolExecutor(1) as thread:
            signing = thread.submit(
                sign_pdf, writer, PdfSignatureMetadata(field, **details), signer, new_field_spec=box
            )
            return signing.result().getvalue()


def identity(name, issuer=None, *, kind="ec", days=30, stamps=False, issues=False):
    key = rsa.generate_private_key(65537, 2048) if kind == "rsa" else ec.generate_private_key(ec.SECP256R1())
    subject, now = x509.Name.from_rfc4514_string(f"CN={name},O=Outside"), datetime.now(UTC)
    draft = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
    )
    draft = draft.not_valid_before(min(now, START) - timedelta(days=9)).not_valid_after(
        now + timedelta(days=days)
    )
    if issues:
        draft = draft.add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
    if stamps:
        draft = draft.add_extension(
            x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]), critical=True
        )
    return Identity(key, draft.sign(issuer.key if issuer else key, hashes.SHA256()), issuer)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.do_POST()

    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.received.append((self.headers, body))
        status, reply = self.server.replies.pop(0) if self.server.replies else (200, self.server.answer(body))
        self.send_response(status)
        self.end_headers()
        self.wfile.write(reply)

    def log_message(self, *_arguments):
        pass


@contextmanager
def answering(answer):
    """A server on 127.0.0.1. It first uses up its `replies`, each a status and a body."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.answer, server.replies, server.received = answer, [], []
        server.url = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def time_stamp_service(at=None):
    """Returns what answers a request."""
    owner = identity("Test Stamps", kind="rsa", stamps=True)
    stamper = DummyTimeStamper(converted(owner.certificate), owner.key_info, fixed_dt=at)
    return lambda request: stamper.request_tsa_response(tsp.TimeStampReq.load(request)).dump()


def give_password(world, *logins):
    for login in logins:
        world.do(login, ChangePassword(_hashed()))


@cache
def _hashed():
    return password_secret(PASSWORD)
