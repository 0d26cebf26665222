"""The trial balance and the day's close."""

TAG = "Clearing"

ROUTES = ()
