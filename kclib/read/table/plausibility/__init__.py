"""Warnings about results that could be read, but may not be what the analyst meant.

Nothing in this package changes a number or a name.
"""
