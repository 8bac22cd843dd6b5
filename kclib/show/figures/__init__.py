"""The figures that several reports share, and the parts from which all figures are drawn.

This file imports none of its modules, because matplotlib is slow to load.
"""
