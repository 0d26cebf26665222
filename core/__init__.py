"""Money, time, rulebooks, members, and the store with its single writer."""
