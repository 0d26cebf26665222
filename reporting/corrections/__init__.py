"""A signed document never changes, so what outdates it is said beside it (DOC-8)."""
