"""Whether two checkouts give the same results."""
