"""Kazakhstan's GOST of 2015: RFC 7091 with Streebog-512, under identifiers of its own.

Every number is written little-endian: the key as x then y, and the signature as r then s.
"""

import ctypes
from collections.abc import Callable
from ctypes.util import find_library
from functools import cache, lru_cache

from ecdsa.ellipticcurve import INFINITY, CurveFp, PointJacobi

KEY = "1.2.398.3.10.1.1.2.2"
CURVE_NAME = "1.2.398.3.10.1.1.2.2.1"
DIGEST = "1.2.398.3.10.1.3.3"
SIGNATURE = "1.2.398.3.10.1.1.2.3.2"
NUMBER_BYTES = 64

# id-tc26-gost-3410-12-512-paramSetA, from RFC 7836.
_PRIME = 2**512 - 569
_B = int(
    "E8C2505DEDFC86DDC1BD0B2B6667F1DA34B82574761CB0E879BD081CFD0B6265"
    "EE3CB090F30D27614CB4574010DA90DD862EF9D4EBEE4761503190785A71C760",
    16,
)
_Y = int(
    "7503CFE87A836AE3A61B8816E25450E6CE5E1C93ACF1ABC1778064FDCBEFA921"
    "DF1626BE4FD036E93D75E6A50E3A41E98028FE5FC235F5B889A589CB5215F2A4",
    16,
)
ORDER = int(
    "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
    "27E69532F48D89116FF22B8D4E0560609B4B38ABFAD2B85DCACDB1411F10B275",
    16,
)
_CURVE = CurveFp(_PRIME, _PRIME - 3, _B, 1)
GENERATOR = PointJacobi(_CURVE, 3, _Y, 1, ORDER, generator=True)

_GCRYPT_STREEBOG_512 = 310


class NoStreebog(Exception):
    """libgcrypt is not installed."""


def is_available() -> bool:
    return _streebog() is not None


def digest(content: bytes) -> bytes:
    if (hashed := _streebog()) is None:
        raise NoStreebog
    return hashed(content)


@cache
def _streebog() -> Callable[[bytes], bytes] | None:
    try:
        library = ctypes.CDLL(find_library("gcrypt") or "libgcrypt.so.20")
    except OSError:
        return None
    library.gcry_check_version(None)
    if library.gcry_md_get_algo_dlen(_GCRYPT_STREEBOG_512) != NUMBER_BYTES:
        return None

    def hashed(content: bytes) -> bytes:
        result = ctypes.create_string_buffer(NUMBER_BYTES)
        library.gcry_md_hash_buffer(_GCRYPT_STREEBOG_512, result, content, ctypes.c_size_t(len(content)))
        return result.raw

    return hashed


def number_to_sign(content: bytes) -> int:
    return int.from_bytes(digest(content), "little") % ORDER or 1


def is_signed(key: bytes, content: bytes, signature: bytes) -> bool:
    if len(key) != 2 * NUMBER_BYTES or len(signature) != 2 * NUMBER_BYTES:
        return False
    (r, s), point = _pair(signature), _point(key)
    if point is None or not (0 < r < ORDER and 0 < s < ORDER):
        return False
    inverse = pow(number_to_sign(content), -1, ORDER)
    found = GENERATOR.mul_add(s * inverse % ORDER, point, -r * inverse % ORDER)
    return bool(found != INFINITY and found.x() % ORDER == r)


@lru_cache(maxsize=64)
def _point(key: bytes) -> PointJacobi | None:
    x, y = _pair(key)
    is_on_curve = max(x, y) < _CURVE.p() and _CURVE.contains_point(x, y)
    return PointJacobi(_CURVE, x, y, 1, ORDER) if is_on_curve else None


def _pair(both: bytes) -> tuple[int, int]:
    return int.from_bytes(both[:NUMBER_BYTES], "little"), int.from_bytes(both[NUMBER_BYTES:], "little")
