"""The cells of a table whose layout is known, as Results."""
