"""The sections of the report on a family of linked comparisons."""
