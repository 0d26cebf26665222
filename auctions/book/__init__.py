"""The double counter auction: a continuous, anonymous order book."""
