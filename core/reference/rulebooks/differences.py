"""What one version of a rulebook changes in another (GEN-8)."""

from collections.abc import Iterator

import msgspec
from msgspec import Struct

from core.reference.rulebooks.schema import Rulebook


class Difference(Struct):
    key: str
    before: str | None
    after: str | None
    """Null where the key is absent."""


def differences(before: Rulebook, after: Rulebook) -> list[Difference]:
    """Of what the two mean, so that comments, order and defaults written out do not count."""
    old, new = settings_of(before), settings_of(after)
    return [
        Difference(key, old.get(key), new.get(key))
        for key in sorted(old | new)
        if old.get(key) != new.get(key)
    ]


def settings_of(rules: Rulebook) -> dict[str, str]:
    """By dotted key."""
    return dict(_settings("", msgspec.to_builtins(rules)))


def _settings(key: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _settings(f"{key}.{name}" if key else name, inner)
    elif value is not None:
        yield key, value if isinstance(value, str) else msgspec.json.encode(value).decode()
