"""The ledger, holds and deals."""
