"""Which row and column of a table is which. Start at `roles`."""
