"""The sandbox: fictional companies, staged auctions, rivals that bid, and a clock that can be moved."""
