"""The first step of reading: the bytes of a file become a grid of cells, as a person sees them.

`opening` opens a file, and `any_format` chooses the reader for it: `delimited` for CSV and its
relatives, `nicob` for the NIST Consensus Builder, or `office` for workbooks and Word files. Each
reader returns a `cells.Grid`. Nothing in this package knows what a laboratory or a result is.
"""
