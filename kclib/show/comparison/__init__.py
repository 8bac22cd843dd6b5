"""The sections of the report on one comparison."""
