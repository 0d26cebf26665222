"""What the outside depository or bank sends. It signs its messages and has no login."""

TAG = "Settlement"

ROUTES = ()
