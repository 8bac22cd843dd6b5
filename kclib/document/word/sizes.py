"""The sizes, in points, that both the templates and the laying out of tables and figures need."""

# A4, with the margins of the PDF.
PAGE_WIDTH, PAGE_HEIGHT = 595.3, 841.9
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 56.7, 76.5, 70.9
TEXT_WIDTH = PAGE_WIDTH - 2 * SIDE_MARGIN
TEXT_HEIGHT = PAGE_HEIGHT - TOP_MARGIN - BOTTOM_MARGIN

TEXT_SIZE, CAPTION_SIZE, HEADER_SIZE, CODE_SIZE = 11, 10, 9, 9
TABLE_SIZES = (10, 9.5, 9, 8.5, 8, 7.5)
INDENT, LEVELS = 22, 9  # for each level of a list, and how many Word has


def table_style(kind: str, points: float) -> str:
    """The id of the style "Text" or "Group" for the cells of a table in type of that size."""
    return f"Table{kind}" if points == TABLE_SIZES[0] else f"Table{kind}{points:g}".replace(".", "")
