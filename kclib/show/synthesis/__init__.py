"""The sections that only the synthesis has, which set all families of a study side by side."""
