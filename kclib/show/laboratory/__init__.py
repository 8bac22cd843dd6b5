"""The sheet of one laboratory. It is sent on its own, so nothing in it names another."""
