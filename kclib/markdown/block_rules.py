"""The rules that kclib adds to markdown-it for blocks: displayed formulas, captions and tables.

markdown-it calls a rule with the state of the parser, the first line to look at, the line at which
to stop, and `silent`. The rule returns whether it recognises the first line. When `silent` is
true, the parser only asks whether that line ends the block before it, so the rule makes no token.
"""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, hr, paragraph
from markdown_it.rules_core import StateCore

from kclib.markdown.dollars import formulas_in
from kclib.markdown.syntax import ATTRIBUTES, CAPTION

DEEPEST = 30
"""The greatest depth of nested blocks. A list and its item count as two levels."""

_DELIMITER_ROW = re.compile(r"\|?(?: *:?-+:? *\|)*(?: *:?-+:? *)\|? *")  # such as |---|--:|
_BAR = re.compile(r"(?<!\\)\|")
_HIDDEN_BAR = "\U000f007c"  # a private-use character


def add_block_rules(parser: MarkdownIt) -> None:
    """Add the rules. "alt" lists the kinds of block that a rule may end."""
    rules = parser.block.ruler
    rules.before("table", "bars", _hide_bars, {"alt": ["paragraph"]})
    rules.before("fence", "formula", _display_formula, {"alt": ["paragraph"]})
    # markdown-it ends a table by the rules that end a quotation.
    rules.before("fence", "caption", _caption_ends_table, {"alt": ["blockquote"]})
    rules.before("code", "deep", _too_deep)
    rules.at("hr", _divider, {"alt": ["paragraph", "reference", "blockquote", "list"]})
    parser.core.ruler.before("inline", "bars", _restore_bars)


def _line_start(state: StateBlock, line: int) -> int:
    """The position in the source at which a line starts, after its indent."""
    return state.bMarks[line] + state.tShift[line]


def _line(state: StateBlock, line: int) -> str:
    """The text of a line, without its indent."""
    return state.src[_line_start(state, line) : state.eMarks[line]]


def _display_formula(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """A formula whose `$$` opens a line. It is read whole, so that a line `+ b` starts no list."""
    is_indented_code = state.sCount[first] - state.blkIndent >= 4
    if not _line(state, first).startswith("$$") or is_indented_code:
        return False
    if silent:
        # These signs end the paragraph, unless they close a formula that it has opened.
        earlier_signs = state.src.count("$$", state.bMarks[state.line], state.bMarks[first])
        return earlier_signs % 2 == 0
    source = ""
    for line in range(first, end):
        if state.isEmpty(line):
            return False
        source += _line(state, line) + "\n"
        latex, closing, rest = source[2:].partition("$$")
        if not closing:
            continue
        rest = rest.strip()
        if rest and not ATTRIBUTES.fullmatch(rest):
            return False
        token = state.push("display_formula", "math", 0)
        token.content = latex
        token.info = rest
        token.map = [first, line + 1]
        state.line = line + 1
        return True
    return False


def _too_deep(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Read a block that is nested too deeply as a paragraph.

    At its own limit, markdown-it would drop all the text that follows.
    """
    return state.level >= DEEPEST and paragraph(state, first, end, silent)


def _divider(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """A horizontal rule.

    A line with several runs of dashes is no rule, but part of one of Pandoc's simple tables. It
    stays text, and the report warns of it.
    """
    if re.match("---+ +---", _line(state, line)):
        return False
    return hr(state, line, end, silent)


def _caption_ends_table(state: StateBlock, line: int, _end: int, silent: bool) -> bool:
    """End a table at a caption directly under it, which would otherwise be its last row."""
    return silent and state.parentType == "table" and bool(CAPTION.match(_line(state, line)))


def _hide_bars(state: StateBlock, first: int, end: int, _silent: bool) -> bool:
    """Before a table is read, hide each `|` in it that does not divide two cells.

    This rule only changes the source, so it never claims a line.
    """
    if first + 1 >= end:
        return False
    delimiters = _line(state, first + 1)
    if "|" not in delimiters or not _DELIMITER_ROW.fullmatch(delimiters):
        return False
    column_count = delimiters.strip("| ").count("|") + 1
    for line in range(first, end):
        if state.isEmpty(line):
            break
        row = _line(state, line).rstrip()
        for bar in _bars_within_cells(row, column_count, is_head=line == first):
            position = _line_start(state, line) + bar
            state.src = state.src[:position] + _HIDDEN_BAR + state.src[position + 1 :]
    return False


def _bars_within_cells(row: str, column_count: int, is_head: bool) -> list[int]:
    """The positions of the bars that would cut a formula, or make a cell that has no column.

    markdown-it would drop such a cell. With its bar hidden, the text stays in the last column.
    """
    bars = [bar.start() for bar in _BAR.finditer(row) if 0 < bar.start() < len(row) - 1]
    if len(bars) < column_count:
        return []
    in_formulas = []
    for formula in formulas_in(row):
        in_formulas += [bar for bar in bars if formula.start < bar < formula.end]
    if is_head:
        return in_formulas
    dividers = [bar for bar in bars if bar not in in_formulas]
    surplus = [bar for bar in dividers[column_count - 1 :] if row[bar:].strip("| ")]
    return in_formulas + surplus


def _restore_bars(state: StateCore) -> None:
    """Bring back the hidden bars, once the tables have been divided into cells."""
    for token in state.tokens:
        token.content = token.content.replace(_HIDDEN_BAR, "|")
