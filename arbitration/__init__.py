"""Watching members, disciplining them, judging their disputes, and dealing with the
exchange's own failures."""
