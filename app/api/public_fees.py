"""The tariff."""

TAG = "Public"

ROUTES = ()
