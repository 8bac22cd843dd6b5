"""Reproducible reports on key comparisons."""
