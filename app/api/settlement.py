"""Instructions to an outside depository or bank."""

TAG = "Settlement"

ROUTES = ()
