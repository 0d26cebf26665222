"""A national authority for tests, with its OCSP responder and time stamps, and a stand-in for NCALayer."""

import base64
import json
import ssl
import threading
from contextlib import contextmanager
from datetime import timedelta
from functools import cache

from asn1crypto import cms, core, ocsp, tsp
from cryptography.hazmat.primitives import serialization as forms
from websockets.sync.server import serve

from app.demo.authority import CertifiedKey, envelope, sequence, set_of, tagged
from core.store.files import Upload
from reporting.national.authorities import AddAuthority
from reporting.signing.national import gost
from tests.support.outsiders import identity
from tests.support.site import file_body
from tests.support.world import FIRMS, OPERATOR, START, tax_id


@cache
def authority(name="Test Authority"):
    return CertifiedKey.authority(name, name)


def key_of(firm, person=1, **options):
    """Of somebody at the firm's client."""
    company = tax_id(2 * (FIRMS.index(firm) + 1) + 1)
    return authority().issue(f"Signer {person}", f"9013{person:08}", firm.name, company, **options)


def trust(world, **sources):
    sources = sources or {"revocation_list": Upload("test.crl", authority().revocation_list())}
    return world.do(OPERATOR, AddAuthority(Upload("test.cer", authority().certificate), **sources)).id


def sign_nationally(site, who, path, key, *, attached=False, **more):
    content = site.api(who).get(f"{path}/to-sign.pdf").raise_for_status().content
    return site.api(who).post(
        path, json={"file": file_body("s.cms", key.sign(content, attached=attached))} | more
    )


def entry(key, at=START - timedelta(days=1), reason="key_compromise"):
    """Of a revocation list."""
    extensions = [{"extn_id": "crl_reason", "extn_value": reason}]
    return {
        "user_certificate": key.parsed.serial_number,
        "revocation_date": {"utc_time": at},
        "crl_entry_extensions": extensions,
    }


def response(request, at, revoked=(), signer=None, unknown=False):
    """`revoked` maps serial numbers to moments. By default a delegate of the authority answers."""
    signer = signer or CertifiedKey.issued(
        {"common_name": "OCSP"}, "o", {"extended_key_usage": ["ocsp_signing"]}, authority()
    )
    named = ocsp.OCSPRequest.load(request)["tbs_request"]["request_list"][0]["req_cert"]
    since = dict(revoked).get(named["serial_number"].native)
    status = (
        {"revoked": {"revocation_time": since}} if since else {"unknown" if unknown else "good": core.Null()}
    )
    answer = {"cert_id": named, "cert_status": ocsp.CertStatus(status), "this_update": at}
    data = ocsp.ResponseData({"responder_id": {"by_key": b"key"}, "produced_at": at, "responses": [answer]})
    basic = signer.key.signed(data.dump(), tagged(0, sequence(signer.certificate)))
    body = sequence(ocsp.ResponseType("basic_ocsp_response").dump(), core.OctetString(basic).dump())
    return sequence(ocsp.OCSPResponseStatus("successful").dump(), tagged(0, body))


def stamped(key, content, at, issuer=None, over=None):
    """A detached signature with a time stamp."""
    stamper = CertifiedKey.issued(
        {"common_name": "TSA"}, "t", {"extended_key_usage": ["time_stamping"]}, issuer or authority()
    )
    fields = key.signer_info(content)
    imprint = {
        "hash_algorithm": {"algorithm": gost.DIGEST},
        "hashed_message": gost.digest(over or core.OctetString.load(fields[-1]).native),
    }
    stated = {
        "version": "v1",
        "policy": "1.2.3",
        "message_imprint": imprint,
        "serial_number": 1,
        "gen_time": at,
    }
    info = tsp.TSTInfo(stated).dump()
    token = envelope(
        [sequence(*stamper.signer_info(info, "tst_info"))], [stamper.certificate], info, "tst_info"
    )
    attribute = sequence(cms.CMSAttributeType("signature_time_stamp_token").dump(), set_of(token))
    return envelope([sequence(*fields, tagged(1, attribute))], [key.certificate], None)


@contextmanager
def ncalayer(folder):
    """On a port of its own. It signs with its `key`, or cancels if that is None, and notes each request."""
    owner, tls = identity("NCALayer"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    private = owner.key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption())
    (folder / "ncalayer.pem").write_bytes(owner.pem + private)
    tls.load_cert_chain(folder / "ncalayer.pem")

    def talk(connection):
        connection.send(json.dumps({"result": {"version": "1.4"}}))
        for request in map(json.loads, connection):
            server.requests.append(request)
            asked, body = request["args"], {}
            if server.key:
                signed = server.key.sign(
                    base64.b64decode(asked["data"]), attached=asked["signingParams"]["encapsulate"]
                )
                body = {
                    "result": [
                        f"-----BEGIN CMS-----\r\n{base64.encodebytes(signed).decode()}-----END CMS-----"
                    ]
                }
            connection.send(json.dumps({"status": True, "body": body}))

    with serve(talk, "127.0.0.1", 0, ssl=tls, max_size=None) as server:
        server.key, server.requests, server.port = None, [], server.socket.getsockname()[1]
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
