"""The passphrase under which the keys folder is encrypted. It is a file, kept apart from that folder."""

import os
import secrets
from pathlib import Path

from core.base.refusal import Refusal, conflict
from core.base.text import _

FILE_VARIABLE = "BIRZHA_PASSPHRASE_FILE"
SHORTEST = 32
"""It is stretched little, so it must be random."""


def passphrase_file(keys: Path) -> Path:
    return Path(os.environ.get(FILE_VARIABLE) or keys.parent / "passphrase")


def make_passphrase(keys: Path) -> None:
    """Unless there is one."""
    if not (path := passphrase_file(keys)).exists():
        path.touch(mode=0o600)
        path.write_text(secrets.token_urlsafe(32) + "\n", "ascii")


def passphrase_of(keys: Path) -> str:
    path = passphrase_file(keys)
    try:
        passphrase = path.read_text("utf-8").strip()
    except (OSError, ValueError):
        passphrase = ""
    if len(passphrase) < SHORTEST:
        raise locked(keys)
    return passphrase


def locked(keys: Path) -> Refusal:
    text = _(
        "The keys' passphrase, of {least} characters or more, is not in {path}. Name its file in {variable}.",
        least=SHORTEST,
        path=str(passphrase_file(keys)),
        variable=FILE_VARIABLE,
    )
    return conflict("keys_locked", text, rule="DOC-5")
