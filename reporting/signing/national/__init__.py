"""CMS signatures made with Kazakhstan's national keys (DOC-7). Nothing here uses a database or a network."""
