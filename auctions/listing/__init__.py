"""The levels of the list of securities, their criteria, and removal (INS-4)."""
