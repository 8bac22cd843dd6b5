"""Deciding what each row and each column of a table of results holds.

Start at `roles`, which lists the steps in their order. The outcome is a `blocks.Layout`.
"""
