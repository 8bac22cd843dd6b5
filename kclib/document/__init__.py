"""Typesetting, which knows no metrology.

`notebook` reads an executed notebook into one numbered tree of elements, which each writer sets in its format.
"""
