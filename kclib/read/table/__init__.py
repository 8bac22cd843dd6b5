"""The second step of reading: a grid of cells becomes results.

`from_file` chooses the sheets that hold results, and `from_grid` takes each through three packages:

1. `layout` finds the headings, and decides what each row and each column holds.
2. `results` reads the cells of each row as a `Result`.
3. `plausibility` warns of results that may be typing errors, or may not be meant to count.

`any_table` finds the headings of a table that need not hold results. It is the basis of
`data_frame`, and of the readings of a sample. `numbers`, `dates`, `units` and `words` read cells.
"""
