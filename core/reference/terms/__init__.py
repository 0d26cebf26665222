"""Terms of payment and delivery: their figures, and the words that are made from them."""
