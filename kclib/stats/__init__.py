"""The statistics, as functions of NumPy arrays.

The last axis of an array runs over the results of the laboratories. Any earlier axes run over sets
of results, such as Monte Carlo draws, so that one function serves one set and 100 000 sets.

The names are the symbols of Duewer et al. (2014):

======= ==========================================================================
x, u    a result and its standard uncertainty
n       the number of results
V       the reference value (`value` in the code)
w       a weight, usually 1/u²
a       a normalised weight, so that V = Σax
tau     the dark uncertainty τ: the scatter that the uncertainties do not explain
d       a degree of equivalence, x − V
dof     the degrees of freedom ν
======= ==========================================================================

The docstring of an estimator is Markdown, because reports print it as the definition of V.
"""
