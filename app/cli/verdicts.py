"""How `birzha verify` words what it has found."""

import sys


def conclude(*, passed: bool) -> int:
    """The exit status."""
    is_sound = "PASSED: every signature is intact and trusted, and nothing else was changed."
    print(is_sound if passed else "FAILED: do not rely on this file.")
    return int(not passed)


def harmless(name: str) -> str:
    """A name comes from the file: it must not draw a verdict of its own, or fail in a narrow encoding."""
    visible = "".join(letter if letter.isprintable() else f"[U+{ord(letter):04X}]" for letter in name)
    encoding = sys.stdout.encoding or "utf-8"
    return visible.encode(encoding, errors="backslashreplace").decode(encoding)
