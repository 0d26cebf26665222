"""REPO: money against securities for a term, agreed by negotiation, in a book or at an auction."""
