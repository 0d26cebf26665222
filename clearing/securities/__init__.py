"""Securities in the ledger: custody, blocking, delivery against payment, coupons and redemption."""
