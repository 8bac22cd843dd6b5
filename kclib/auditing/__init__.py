"""A report's printed figures against a recomputation."""
