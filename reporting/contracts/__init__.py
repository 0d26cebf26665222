"""A deal's contract, which both parties sign and then the exchange (DOC-3)."""
