"""The sections of the synthesis of all families."""
