"""A member's standing: the grounds for suspending it or ending its membership, and the public registers."""
