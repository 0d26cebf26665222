"""Opening a PDF that other programs have added to."""

from io import BytesIO

from pyhanko.pdf_utils.misc import PdfStrictReadError
from pyhanko.pdf_utils.reader import PdfFileReader


def read_strictly(pdf: bytes) -> PdfFileReader:
    """With one indulgence: poppler gives objects a new generation without first listing them as free."""
    try:
        return PdfFileReader(BytesIO(pdf), strict=True)
    except PdfStrictReadError as error:
        # This is the last of pyHanko's checks, so the tables have passed the others.
        if "orphaned generation" not in str(error):
            raise
    reader = PdfFileReader(BytesIO(pdf), strict=False)
    reader.strict = True
    return reader
