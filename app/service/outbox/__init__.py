"""Slow work that commands have promised: each lane of the outbox has a worker and a handler here."""
