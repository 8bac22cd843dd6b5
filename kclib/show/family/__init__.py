"""The sections of the report on one family, such as a buffer. The synthesis shares many of them."""
