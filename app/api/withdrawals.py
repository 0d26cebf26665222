"""Taking money out."""

TAG = "Withdrawals"

ROUTES = ()
