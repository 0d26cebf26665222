"""What all that can be signed with a national key has in common."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from sqlmodel import select

from clearing.deals import Side
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.rulebooks.signatures import SignableKind
from reporting.documents import Document
from reporting.issuing import Letterhead, Printing
from reporting.national.records import valid_signatures
from reporting.national.tables import FileToSign, NationalSignature
from reporting.printing.blocks import Block, print_blocks
from reporting.printing.frame import Frame


@dataclass(frozen=True)
class Signatory:
    """Whose key must sign."""

    company: str
    tax_id: str
    """Empty for somebody who has no company here, and must use the key that is linked to their login."""
    side: Side | None = None
    in_person: bool = False
    """True if it is the user's own vote, which a colleague's key cannot cast."""


class Signable:
    """Making one checks that the actor may read it. The exchange itself may read all."""

    kind: ClassVar[SignableKind]
    title: ClassVar[Text]

    record_id: int
    """Its signatures are kept under it. It can differ from the id asked for, where records share a file."""
    number: str
    subject: str
    """Of the page that it belongs to."""

    def __init__(self, context: Context, record_id: int) -> None:
        self.context, self.record_id = context, record_id

    def signatory(self, side: Side | None) -> Signatory:
        """Or a refusal that says why the actor cannot sign now."""
        raise NotImplementedError

    def count(self, tx: Transaction, signature: NationalSignature) -> None:
        """What follows from a valid signature."""

    def document(self) -> Document | None:
        """The one that the exchange has signed."""
        return None

    def basis(self) -> str:
        return ""

    def blocks(self) -> list[Block]:
        """What its file says, unless it has a file already."""
        raise NotImplementedError

    def file_ids(self) -> list[int]:
        """The files that a signature may be over, newest first. Empty until one has been printed."""
        own = (
            FileToSign.kind == self.kind,
            FileToSign.record_id == self.record_id,
            FileToSign.basis == self.basis(),
        )
        return list(self.context.session.exec(select(FileToSign.file_id).where(*own)))

    def printing(self, head: Letterhead) -> Printing:
        profile = self.context.reference.profile
        exchange = (
            profile.name,
            profile.timezone,
            profile.sandbox,
            head.officer,
            self.context.now,
            head.site,
        )
        return partial(
            print_blocks,
            Frame(
                self.title,
                self.number,
                *exchange,
                for_national_keys=True,
                languages=self.context.reference.document_languages,
            ),
            self.blocks(),
        )

    def signatures(self) -> list[NationalSignature]:
        """The valid ones over what it says now."""
        current = self.file_ids()
        return [
            one
            for one in valid_signatures(self.context, self.kind, self.record_id)
            if one.signed_file_id in current
        ]


def nothing_to_sign() -> Refusal:
    return conflict("nothing_to_sign", _("This does not wait for your signature."), rule="DOC-7")
