"""The order book and direct deals."""
