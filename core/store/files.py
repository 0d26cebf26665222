"""Uploads and documents. They live in the database, so that one backup holds them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import ClassVar

from sqlmodel import Field, Session, col, select

from core.base import inputs
from core.base.refusal import Refusal
from core.base.text import _
from core.store.columns import Sealed, big
from core.store.command import Opaque
from core.store.context import StoreContext
from core.store.transaction import StoreTransaction

LARGEST_FILE_MB = 10
MOST_FILES = 20
"""On one request or one application."""


class StoredFile(Sealed, table=True):
    __tablename__ = "stored_file"
    unsealed: ClassVar[frozenset[str]] = frozenset({"content"})

    name: str
    size: int = big()
    sha256: str = Field(index=True)
    content: bytes


class Upload(Opaque):
    """A file in a command. The journal gets its name, size and digest."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        self.content = content
        self.sha256 = sha256(content).hexdigest()

    def summary(self) -> dict[str, object]:
        return {"name": self.name, "size": len(self.content), "sha256": self.sha256}


class DamagedFile(Exception):
    """Its content is not what was stored."""


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes


def store_file(tx: StoreTransaction, upload: Upload, field: str, largest_mb: int | None = None) -> StoredFile:
    largest_mb = largest_mb or LARGEST_FILE_MB
    # Some browsers send the whole path.
    name, size = inputs.line(re.split(r"[/\\]", upload.name)[-1], field), len(upload.content)
    if not size:
        raise Refusal("empty_file", _("The file {name} is empty.", name=name), field=field)
    if size > largest_mb * 2**20:
        text = _("The file {name} is larger than {limit} MB.", name=name, limit=largest_mb)
        raise Refusal("file_too_large", text, field=field)
    return tx.add(StoredFile(name=name, size=size, sha256=upload.sha256, content=upload.content))


def store_once(tx: StoreTransaction, upload: Upload, field: str, largest_mb: int | None = None) -> int:
    """The id of a public file that many records share, such as an authority's revocation list."""
    same = select(StoredFile.id).where(StoredFile.sha256 == upload.sha256, StoredFile.name == upload.name)
    return tx.session.exec(same.limit(1)).first() or store_file(tx, upload, field, largest_mb).id


def check_count(count: int, field: str) -> None:
    if count > MOST_FILES:
        raise Refusal(
            "too_many_files", _("At most {most} files can be attached.", most=MOST_FILES), field=field
        )


def name_and_size(context: StoreContext, file_id: int) -> tuple[str, int]:
    """Without loading the content."""
    return context.session.exec(
        select(StoredFile.name, StoredFile.size).where(StoredFile.id == file_id)
    ).one()


def download(context: StoreContext, file_id: int) -> Download:
    """The caller has checked that the actor may see the record that the file belongs to."""
    stored = context.get(StoredFile, file_id)
    if sha256(stored.content).hexdigest() != stored.sha256:
        raise DamagedFile(f"the content of file {file_id} does not match its digest")
    return Download(stored.name, stored.content)


def audit_files(session: Session) -> Iterator[str]:
    query = select(StoredFile.id, StoredFile.sha256, StoredFile.content).order_by(col(StoredFile.id))
    for file_id, digest, content in session.exec(query.execution_options(yield_per=20)):
        if sha256(content).hexdigest() != digest:
            yield f"stored_file: the content of file {file_id} does not match its digest"
