"""A broker's work across many auctions: applying, following the bidding, and the deadlines."""
