"""Warnings about results that could be read. They never change a number or a name."""
