"""The clearing day: what still waits, and the sealed record of its close."""
