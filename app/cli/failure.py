"""How a command ends on bad input."""


class BadInput(Exception):
    """Printed to standard error without a traceback; the exit status is 2."""
