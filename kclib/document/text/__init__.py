"""Markdown and HTML as elements of the tree, with the files that they name."""
