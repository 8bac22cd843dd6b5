"""Bytes to a grid of cells, as a person sees them."""
