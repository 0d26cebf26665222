"""Documents that list many deals: a member's summary and extracts, and the registrar's register (DOC-2)."""
