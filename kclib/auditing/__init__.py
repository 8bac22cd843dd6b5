"""The audit: the figures that a report prints are computed again from its results.

`verdicts` runs the audit. `recompute` finds a printed figure in an evaluation, `digits` says how it
was rounded, `rounding` searches within the rounding of the inputs, and `slips` lists common errors.
"""
