"""The records that people decide on, and which of their facts each command rests on (GEN-10).

A fact is listed if the command would otherwise be accepted after it had changed. A command that is not here
makes a new record, names the very thing that it answers, or is refused by its own checks once that has moved.
"""

from app.pages.decisions import clearing, oversight, procurement, reference, tenders, trading

BASES = clearing.BASES | oversight.BASES | procurement.BASES | reference.BASES | tenders.BASES | trading.BASES
