"""The pages of the order book, of direct deals, and of the operator's console."""
