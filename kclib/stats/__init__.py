"""NumPy in, NumPy out. The last axis of an array is the laboratories.

An estimator's docstring is Markdown: reports print it as the definition of the reference value.
"""
