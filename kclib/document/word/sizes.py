"""The sizes, in points, that are needed both by the templates and for laying out the blocks."""

# The page is A4, with the margins of the PDF.
PAGE_WIDTH = 595.3
PAGE_HEIGHT = 841.9
SIDE_MARGIN = 56.7
TOP_MARGIN = 76.5
BOTTOM_MARGIN = 70.9
TEXT_WIDTH = PAGE_WIDTH - 2 * SIDE_MARGIN
TEXT_HEIGHT = PAGE_HEIGHT - TOP_MARGIN - BOTTOM_MARGIN

# The sizes of type. A table takes the largest of `TABLE_SIZES` at which it fits.
TEXT_SIZE = 11
CAPTION_SIZE = 10
HEADER_SIZE = 9
CODE_SIZE = 9
TABLE_SIZES = (10, 9.5, 9, 8.5, 8, 7.5)
LINE_SPACING = 1.25  # the height of a line, as a multiple of the size of its type

INDENT = 22  # for each level of a list
LEVELS = 9  # the number of levels that a list can have in Word


def table_style(kind: str, points: float) -> str:
    """The id of a style for the cells of a table. `kind` is "Text" or "Group"."""
    if points == TABLE_SIZES[0]:
        return f"Table{kind}"
    return f"Table{kind}{points:g}".replace(".", "")
