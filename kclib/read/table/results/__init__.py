"""Reading the cells of a table whose layout is known, as results.

Start at `all_rows`, which finds the laboratory and the measurand of each row. `one_result` reads
the other cells, and `uncertainty` makes one figure of all that a row says about its uncertainty.
"""
