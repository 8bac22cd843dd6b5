"""The evaluation of a study under a method.

docs/methods.md has the formulas, and the docstrings here cite them by their labels, such as R2.
A "stage" is one comparison at one measurand and level.
"""
