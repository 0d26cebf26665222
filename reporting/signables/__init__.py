"""Signing with a national key: what can be signed, the commands, and the download with its evidence."""
