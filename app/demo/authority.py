"""A fictional certification authority that issues GOST keys, as the national one does.

Its keys follow from a seed, and its arithmetic does not guard them against timing: never use it in earnest.
"""

import hmac
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from asn1crypto import algos, cms, core, crl, parser, x509

from reporting.signing.national import gost

EARLIEST, LATEST = datetime(2020, 1, 1, tzinfo=UTC), datetime(2099, 1, 1, tzinfo=UTC)
FOR_ALL = frozenset({"digital_signature", "non_repudiation"})
_SEQUENCE, _SET = 16, 17
SIGNATURE_ALGORITHM = algos.SignedDigestAlgorithm({"algorithm": gost.SIGNATURE}).dump()
_DIGEST_ALGORITHM = algos.DigestAlgorithm({"algorithm": gost.DIGEST}).dump()


def sequence(*parts: bytes) -> bytes:
    """asn1crypto cannot write a structure around a key of a kind that it does not know."""
    return bytes(parser.emit(0, 1, _SEQUENCE, b"".join(parts)))


def set_of(*parts: bytes) -> bytes:
    return bytes(parser.emit(0, 1, _SET, b"".join(sorted(parts))))


def tagged(number: int, *parts: bytes) -> bytes:
    return bytes(parser.emit(2, 1, number, b"".join(parts)))


def _time(moment: datetime) -> bytes:
    kind = core.UTCTime if moment.year < 2050 else core.GeneralizedTime
    return bytes(kind(moment.astimezone(UTC).replace(microsecond=0)).dump())


def _little(*numbers: int) -> bytes:
    return b"".join(int(one).to_bytes(gost.NUMBER_BYTES, "little") for one in numbers)


@dataclass(frozen=True)
class GostKey:
    secret: int

    @classmethod
    def from_seed(cls, seed: str) -> "GostKey":
        return cls(int.from_bytes(hmac.digest(seed.encode(), b"key", "sha512")) % (gost.ORDER - 1) + 1)

    def sign(self, content: bytes) -> bytes:
        once = secrets.randbelow(gost.ORDER - 1) + 1
        r = (gost.GENERATOR * once).x() % gost.ORDER
        return _little(r, (r * self.secret + once * gost.number_to_sign(content)) % gost.ORDER)

    def signed(self, content: bytes, *more: bytes) -> bytes:
        """The shape that certificates, lists and OCSP responses share."""
        return sequence(content, SIGNATURE_ALGORITHM, core.OctetBitString(self.sign(content)).dump(), *more)

    @property
    def public_info(self) -> bytes:
        point, named = gost.GENERATOR * self.secret, core.ObjectIdentifier
        algorithm = sequence(
            named(gost.KEY).dump(), sequence(named(gost.CURVE_NAME).dump(), named(gost.DIGEST).dump())
        )
        return sequence(
            algorithm, core.OctetBitString(core.OctetString(_little(point.x(), point.y())).dump()).dump()
        )


@dataclass(frozen=True)
class CertifiedKey:
    key: GostKey
    certificate: bytes

    @classmethod
    def authority(cls, name: str, seed: str, issuer: "CertifiedKey | None" = None) -> "CertifiedKey":
        extensions = {"basic_constraints": {"ca": True}, "key_usage": {"key_cert_sign", "crl_sign"}}
        return cls.issued({"common_name": name}, seed, extensions, issuer)

    @classmethod
    def issued(
        cls,
        names: Mapping[str, str],
        seed: str,
        extensions: Mapping[str, Any],
        issuer: "CertifiedKey | None",
        valid: tuple[datetime, datetime] = (EARLIEST, LATEST),
    ) -> "CertifiedKey":
        key, subject = GostKey.from_seed(seed), x509.Name.build(dict(names)).dump()
        stated = [
            {"extn_id": name, "critical": True, "extn_value": value} for name, value in extensions.items()
        ]
        content = sequence(
            tagged(0, core.Integer(2).dump()),
            core.Integer(secrets.randbits(150)).dump(),
            SIGNATURE_ALGORITHM,
            issuer.parsed.subject.dump() if issuer else subject,
            sequence(*map(_time, valid)),
            subject,
            key.public_info,
            tagged(3, x509.Extensions(stated).dump()),
        )
        return cls(key, (issuer.key if issuer else key).signed(content))

    @property
    def parsed(self) -> x509.Certificate:
        return x509.Certificate.load(self.certificate)

    def issue(
        self,
        name: str,
        tax_id: str,
        company: str = "",
        company_tax_id: str = "",
        *,
        usage: frozenset[str] = FOR_ALL,
        valid: tuple[datetime, datetime] = (EARLIEST, LATEST),
    ) -> "CertifiedKey":
        names = {"common_name": name, "serial_number": f"IIN{tax_id}", "country_name": "KZ"}
        if company_tax_id:
            names |= {"organization_name": company, "organizational_unit_name": f"BIN{company_tax_id}"}
        return self.issued(names, secrets.token_hex(), {"key_usage": set(usage)}, self, valid)

    def revocation_list(
        self,
        revoked: Sequence[Mapping[str, Any]] = (),
        valid: tuple[datetime, datetime] = (EARLIEST, LATEST),
        **extensions: Any,
    ) -> bytes:
        entries = [crl.RevokedCertificates(list(revoked)).dump()] if revoked else []
        stated = [
            {"extn_id": name, "extn_value": value} for name, value in ({"crl_number": 1} | extensions).items()
        ]
        heading = (
            core.Integer(1).dump(),
            SIGNATURE_ALGORITHM,
            self.parsed.subject.dump(),
            *map(_time, valid),
        )
        return self.key.signed(
            sequence(*heading, *entries, tagged(0, crl.TBSCertListExtensions(stated).dump()))
        )

    def signer_info(self, content: bytes, kind: str = "data") -> list[bytes]:
        """Its fields, the signature last."""
        attributes = cms.CMSAttributes(
            [
                {"type": "content_type", "values": [kind]},
                {"type": "message_digest", "values": [gost.digest(content)]},
            ]
        )
        named = sequence(self.parsed.issuer.dump(), core.Integer(self.parsed.serial_number).dump())
        signature = core.OctetString(self.key.sign(attributes.dump())).dump()
        return [
            core.Integer(1).dump(),
            named,
            _DIGEST_ALGORITHM,
            tagged(0, attributes.contents),
            SIGNATURE_ALGORITHM,
            signature,
        ]

    def sign(self, content: bytes, *, attached: bool = False) -> bytes:
        return envelope(
            [sequence(*self.signer_info(content))], [self.certificate], content if attached else None
        )


def envelope(
    signers: Sequence[bytes], certificates: Sequence[bytes], content: bytes | None, kind: str = "data"
) -> bytes:
    attached = [] if content is None else [tagged(0, core.OctetString(content).dump())]
    signed_data = sequence(
        core.Integer(1 if kind == "data" else 3).dump(),
        set_of(_DIGEST_ALGORITHM),
        sequence(cms.ContentType(kind).dump(), *attached),
        tagged(0, *certificates),
        set_of(*signers),
    )
    return sequence(cms.ContentType("signed_data").dump(), tagged(0, signed_data))
