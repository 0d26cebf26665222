"""Bank statements and unmatched money."""

TAG = "Bank"

ROUTES = ()
