"""A grid to results.

`from_file` chooses the sheets, and `from_grid` takes each through three steps: `layout` finds which row and column
is which, `results` reads their cells, and `doubts` warns. `any_table` reads a table that need not hold results.
`readings` takes from that the bottles or dates of a sample. `numbers`, `units` and `words` read cells.
"""
