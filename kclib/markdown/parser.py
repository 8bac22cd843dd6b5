"""CommonMark with tables and HTML, and Pandoc's formulas, labels, citations, footnotes and scripts."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.helpers import parseLinkLabel
from markdown_it.rules_block import StateBlock, hr, paragraph
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from kclib.markdown.dollars import formula_at, formulas_in

_ATTRIBUTE = r"""(?:[#.]\w[\w:.-]*|-|[\w-]+=(?:"[^"\n]*"|[^\s"{}]+))"""
ATTRIBUTES = re.compile(rf"\{{ *{_ATTRIBUTE}(?: +{_ATTRIBUTE})* *\}}")
CAPTION = re.compile(r"(?:[Tt]able)?:\s+")
# Publishers export a number, a DOI or its whole address as a work's key.
KEY = re.compile(
    r"(?<![^\s;,(\[])-?@(\{[^\s{}]+\}|(?:[^\W\d]|10\.\d{4,}/)(?:(?:://|[:./+-])?\w)*|\d+[^\W\d]\w*|\d{5,}\b)"
)

_SUBSCRIPT = re.compile(r"~((?:\\ |[^\s~])+)(?<![,;/(])~(?![~\d])")
# In x^2+y^2, the second caret opens an exponent and closes none.
_SUPERSCRIPT = re.compile(r"\^([-−+]?\d+)\^(?!\d)|\^([^\s^\[\]]+)\^(?![-−]?\d|\{)")
_EMBEDDED = re.compile(
    r'!\[([^\[\]]*)\]\((attachment:(?:[^()"\n]|\([^()\n]*\))+\.\w+|data:[\w/+]+;base64,[A-Za-z0-9+/=]+)\)'
)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
# What LaTeX takes without dollar signs, such as \ce{NaCl}.
_COMMAND = re.compile(
    rf"\\(?:(?:SI|qty)range(?:{_GROUP}){{2}}|(?:SI|qty|numrange){_GROUP}|ce|pu|si|unit|num|(?:eq)?ref){_GROUP}"
)
# The rest of a web address, and the sign of a product, as in 2*3*4.
_LITERAL = re.compile(r"(?<=[a-z])://[^\s<>\[\]\\&`|]*[^\W_]|(?<=\d)\*(?=\d)")
_KIND = re.compile(r"\b(?:Table\s@tbl|Figure\s@fig|Section\s@sec|Equation\s@eq)-\Z")
_BRACKETS = re.compile(r"\[([^\[\]]*)\](?!\()")
_DELIMITER_ROW = re.compile(r"\|?(?: *:?-+:? *\|)*(?: *:?-+:? *)\|? *")
_BAR = re.compile(r"(?<!\\)\|")
_HIDDEN_BAR = "\U000f007c"
_DEEPEST = 30  # of nested blocks, in which a list and its item count as two


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """Addresses are judged where a refusal can be made visible."""
        return True

    def normalizeLink(self, url: str) -> str:
        return (
            url if url.startswith("data:") else super().normalizeLink(url)
        )  # which is slow on a whole image


@cache
def parser() -> MarkdownIt:
    made = _Parser("commonmark", {"maxNesting": _DEEPEST + 4, "inline_definitions": True})
    # An escaped sign stays a token of its own, so that it is told from markup that was not understood.
    made.enable(["table", "strikethrough"]).disable("text_join")
    made.use(amsmath_plugin)
    made.use(footnote_plugin, inline=False, move_to_end=False, always_match_refs=True)
    made.block.ruler.before("table", "bars", _hide_bars, {"alt": ["paragraph"]})
    made.block.ruler.before("fence", "formula", _display_formula, {"alt": ["paragraph"]})
    made.block.ruler.before("fence", "caption", _caption_ends_table, {"alt": ["blockquote"]})
    made.block.ruler.before("code", "deep", _too_deep)
    made.block.ruler.at("hr", _divider, {"alt": ["paragraph", "reference", "blockquote", "list"]})
    made.core.ruler.before("inline", "bars", _restore_bars)
    for rule in (_formula, _by_pattern):
        made.inline.ruler.before("escape", rule.__name__, rule)
    for rule in (_embedded_image, _citation, _note, _script):
        made.inline.ruler.before("link", rule.__name__, rule)
    # The rules are compiled on first use, which is not safe across threads.
    made.parse("*a*")
    return made


def walk(tokens: Iterable[Token]) -> Iterator[Token]:
    """The tokens, and all that they hold."""
    for token in tokens:
        yield token
        yield from walk(token.children or ())


def in_code(text: str, position: int, indented: bool = True) -> bool:
    """Whether a place is in code, of which `indented` text is a kind. A further sign there must change no markup."""
    if not re.search(r"`|~~~|    |\t", text[:position]):
        return False
    probe = "\U000f0021"
    tokens = walk(
        parser().parse(
            text[:position].replace(probe, " ") + probe + text[position:].replace(probe, " ")
        )
    )
    kinds = ("fence", "code_inline", "code_block") if indented else ("fence", "code_inline")
    return any(probe in token.content for token in tokens if token.type in kinds)


def attributes(source: str) -> dict[str, str]:
    """What `{#fig-a .b width=5cm}` says: an `id`, and the other keys. A class is a key with no value."""
    found = {}
    for item in re.findall(_ATTRIBUTE, source):
        if item.startswith("#"):
            found["id"] = item[1:]
        else:
            name, _, value = ("unnumbered" if item == "-" else item.lstrip(".")).partition("=")
            found[name] = value.strip('"')
    return found


def _line(state: StateBlock, line: int) -> str:
    return state.src[state.bMarks[line] + state.tShift[line] : state.eMarks[line]]


def _display_formula(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """A formula that opens a line. It ends a paragraph, so that its line `+ b` starts no list."""
    if not _line(state, first).startswith("$$") or state.sCount[first] - state.blkIndent >= 4:
        return False
    if silent:
        return state.src.count("$$", state.bMarks[state.line], state.bMarks[first]) % 2 == 0
    source = ""
    for line in range(first, end):
        if state.isEmpty(line):
            break
        source += _line(state, line) + "\n"
        latex, closed, rest = source[2:].partition("$$")
        if closed:
            if rest.strip() and not ATTRIBUTES.fullmatch(rest.strip()):
                break
            token = state.push("display_formula", "math", 0)
            token.content, token.info, token.map = latex, rest.strip(), [first, line + 1]
            state.line = line + 1
            return True
    return False


def _too_deep(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Blocks that are nested more deeply are text. At its own limit, the parser would drop all that follows."""
    return state.level >= _DEEPEST and paragraph(state, first, end, silent)


def _divider(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Several runs of dashes belong to one of Pandoc's tables. They stay text, of which the report warns."""
    return not re.match("---+ +---", _line(state, line)) and hr(state, line, end, silent)


def _caption_ends_table(state: StateBlock, line: int, _end: int, silent: bool) -> bool:
    return silent and state.parentType == "table" and bool(CAPTION.match(_line(state, line)))


def _hide_bars(state: StateBlock, first: int, end: int, _silent: bool) -> bool:
    """Hide from the table's rule each `|` that would cut a formula, or make a cell that no column has."""
    if (
        first + 1 >= end
        or "|" not in (rule := _line(state, first + 1))
        or not _DELIMITER_ROW.fullmatch(rule)
    ):
        return False
    columns = rule.strip("| ").count("|") + 1
    for line in range(first, end):
        if state.isEmpty(line):
            break
        row = _line(state, line).rstrip()
        bars = [bar.start() for bar in _BAR.finditer(row) if 0 < bar.start() < len(row) - 1]
        if len(bars) < columns:
            continue
        inside = [at for start, stop, _, _ in formulas_in(row) for at in bars if start < at < stop]
        surplus = [at for at in bars if at not in inside][columns - 1 :]
        for at in inside + [at for at in surplus if row[at:].strip("| ") and line > first]:
            at += state.bMarks[line] + state.tShift[line]
            state.src = state.src[:at] + _HIDDEN_BAR + state.src[at + 1 :]
    return False


def _restore_bars(state: StateCore) -> None:
    for token in state.tokens:
        token.content = token.content.replace(_HIDDEN_BAR, "|")


def _take(
    state: StateInline, silent: bool, kind: str, content: str, end: int, nested: bool = False
) -> bool:
    """Make a token of the source up to `end`. If `nested`, its content is Markdown."""
    if not silent:
        token = state.push(kind, "", 0)
        token.content = content
        if kind in ("mention", "citation"):
            token.info = _words_around(state.src, state.pos, end)
        if nested:
            token.children = state.md.inline.parse(content, state.md, state.env, [])
    state.pos = end
    return True


def _words_around(source: str, start: int, end: int) -> str:
    """Enough of a line to search for."""
    before = source[:start].rpartition("\n")[2].split(" ")[-5:]
    after = source[end:].partition("\n")[0].split(" ")[:5]
    return " ".join(before) + source[start:end] + " ".join(after)


def _by_pattern(state: StateInline, silent: bool) -> bool:
    r"""The tokens that a pattern alone finds, and LaTeX's space in `1\,000`."""
    if state.src.startswith(r"\,", state.pos, state.posMax):
        return _take(state, silent, "text", "\u00a0", state.pos + 2)
    for kind, pattern in (("formula", _COMMAND), ("text", _LITERAL), ("attributes", ATTRIBUTES)):
        if match := pattern.match(state.src, state.pos, state.posMax):
            return _take(state, silent, kind, match[0], match.end())
    return False


def _formula(state: StateInline, silent: bool) -> bool:
    if state.src[state.pos] not in "$\\" or not (
        found := formula_at(state.src, state.pos, state.posMax)
    ):
        return False
    _, end, latex, display = found
    return _take(state, silent, "display_formula" if display else "formula", latex, end)


def _embedded_image(state: StateInline, silent: bool) -> bool:
    """A pasted image, whose name may have spaces, or one as data, which the general rule reads too slowly."""
    match = _EMBEDDED.match(state.src, state.pos, state.posMax)
    if match is None:
        return False
    _take(state, silent, "image", match[1], match.end(), nested=True)
    if not silent:
        state.tokens[-1].attrs = {"src": state.md.normalizeLink(match[2])}
    return True


def _citation(state: StateInline, silent: bool) -> bool:
    """`[@a; @b]`, or a bare `@a`. A cross-reference is written alike."""
    if state.src[state.pos] == "@":
        after_word = state.pos > 0 and re.match(r"[\w.]", state.src[state.pos - 1])
        match = None if after_word else KEY.match(state.src[state.pos : state.posMax])
        if match is None:
            return False
        # The reference brings its own word, so "Table @tbl-a" must not read "Table Table 1".
        if not silent and (kind := _KIND.search(state.pending + match[0].partition("-")[0] + "-")):
            state.pending = state.pending[: kind.start()]
        return _take(state, silent, "mention", match[1], state.pos + match.end())
    match = _BRACKETS.match(state.src, state.pos, state.posMax)
    # While the parser looks for the end of a link's text, a bracket has to stay a bracket.
    if silent or match is None or not KEY.search(match[1]):
        return False
    return _take(state, silent, "citation", match[1], match.end())


def _note(state: StateInline, silent: bool) -> bool:
    """`^[A footnote in its place.]`"""
    if (
        not state.src.startswith("^[", state.pos)
        or (end := parseLinkLabel(state, state.pos + 1)) < 0
    ):
        return False
    return _take(state, silent, "note", state.src[state.pos + 2 : end], end + 1, nested=True)


def _script(state: StateInline, silent: bool) -> bool:
    kind, pattern = ("sub", _SUBSCRIPT) if state.src[state.pos] == "~" else ("sup", _SUPERSCRIPT)
    match = pattern.match(state.src, state.pos, state.posMax)
    return match is not None and _take(
        state, silent, kind, match[0][1:-1].replace("\\ ", "\u00a0"), match.end(), nested=True
    )
