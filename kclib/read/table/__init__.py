"""A grid to results.

`from_file` chooses the sheets, and `from_grid` takes each through three steps: `layout` finds which row and column
is which, `results` reads their cells, and `doubts` warns. `numbers`, `units` and `words` read a single cell.
"""
