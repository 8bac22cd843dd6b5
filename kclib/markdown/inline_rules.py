"""The rules that kclib adds to markdown-it for text within a line.

They find formulas, attributes, pasted images, citations, footnotes, subscripts and superscripts.

markdown-it calls a rule with the state of the parser and `silent`. If the rule recognises the text
at `state.pos`, it moves past that text and returns True. It makes no token when `silent` is true.
"""

import re

from markdown_it import MarkdownIt
from markdown_it.helpers import parseLinkLabel
from markdown_it.rules_inline import StateInline

from kclib.markdown.dollars import formula_at
from kclib.markdown.syntax import ATTRIBUTES, KEY

_SUBSCRIPT = re.compile(r"~((?:\\ |[^\s~])+)(?<![,;/(])~(?![~\d])")
# In x^2+y^2, the second caret opens an exponent and does not close the first.
_SUPERSCRIPT = re.compile(r"\^([-−+]?\d+)\^(?!\d)|\^([^\s^\[\]]+)\^(?![-−]?\d|\{)")
_EMBEDDED_IMAGE = re.compile(
    r"!\[(?P<caption>[^\[\]]*)\]\((?P<address>"
    r'attachment:(?:[^()"\n]|\([^()\n]*\))+\.\w+'
    r"|data:[\w/+]+;base64,[A-Za-z0-9+/=]+"
    r")\)"
)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # braces, with up to two levels inside
# The commands that LaTeX takes without dollar signs, such as \ce{NaCl}.
_BARE_COMMAND = re.compile(
    rf"\\(?:(?:SI|qty)range(?:{_GROUP}){{2}}"  # with three arguments
    rf"|(?:SI|qty|numrange){_GROUP}"  # with two
    rf"|ce|pu|si|unit|num|(?:eq)?ref){_GROUP}"  # with one
)
_NOT_MARKUP = re.compile(
    r"(?<=[a-z])://[^\s<>\[\]\\&`|]*[^\W_]"  # the rest of a web address
    r"|(?<=\d)\*(?=\d)"  # the sign of a product, as in 2*3*4
)
_PATTERNS = {"formula": _BARE_COMMAND, "text": _NOT_MARKUP, "attributes": ATTRIBUTES}
_WORD_AND_LABEL = re.compile(r"\b(?:Table\s@tbl|Figure\s@fig|Section\s@sec|Equation\s@eq)-\Z")
_BRACKETS = re.compile(r"\[([^\[\]]*)\](?!\()")
_WORDS_QUOTED = 5  # on each side of a citation, in a warning


def add_inline_rules(parser: MarkdownIt) -> None:
    """Add the rules, ahead of those of markdown-it that would take the same signs."""
    for rule in (_formula, _by_pattern):
        parser.inline.ruler.before("escape", rule.__name__, rule)
    for rule in (_embedded_image, _mention, _citation, _note, _script):
        parser.inline.ruler.before("link", rule.__name__, rule)


def _take(
    state: StateInline, silent: bool, kind: str, content: str, end: int, nested: bool = False
) -> bool:
    """Make a token of the source up to `end`, and move there. A `nested` content is Markdown."""
    if not silent:
        token = state.push(kind, "", 0)
        token.content = content
        if kind in ("mention", "citation"):
            token.info = _with_words_around(state.src, state.pos, end)
        if nested:
            token.children = state.md.inline.parse(content, state.md, state.env, [])
    state.pos = end
    return True


def _with_words_around(source: str, start: int, end: int) -> str:
    """A piece of the source, with enough of its line for the analyst to search for it."""
    before = source[:start].rpartition("\n")[2].split(" ")[-_WORDS_QUOTED:]
    after = source[end:].partition("\n")[0].split(" ")[:_WORDS_QUOTED]
    return " ".join(before) + source[start:end] + " ".join(after)


def _formula(state: StateInline, silent: bool) -> bool:
    """A formula between dollar signs."""
    if state.src[state.pos] not in "$\\":
        return False
    formula = formula_at(state.src, state.pos, state.posMax)
    if formula is None:
        return False
    kind = "display_formula" if formula.is_displayed else "formula"
    return _take(state, silent, kind, formula.latex, formula.end)


def _by_pattern(state: StateInline, silent: bool) -> bool:
    r"""LaTeX's space in `1\,000`, and the tokens that a pattern alone can find."""
    if state.src.startswith(r"\,", state.pos, state.posMax):
        return _take(state, silent, "text", "\u00a0", state.pos + 2)
    for kind, pattern in _PATTERNS.items():
        match = pattern.match(state.src, state.pos, state.posMax)
        if match:
            return _take(state, silent, kind, match[0], match.end())
    return False


def _embedded_image(state: StateInline, silent: bool) -> bool:
    """An image that was pasted into a cell, or that is given as data.

    The general rule refuses the spaces in the name of a pasted image, and reads data too slowly.
    """
    match = _EMBEDDED_IMAGE.match(state.src, state.pos, state.posMax)
    if match is None:
        return False
    _take(state, silent, "image", match["caption"], match.end(), nested=True)
    if not silent:
        state.tokens[-1].attrs = {"src": state.md.normalizeLink(match["address"])}
    return True


def _mention(state: StateInline, silent: bool) -> bool:
    """An `@key` without brackets, which is a citation or a cross-reference."""
    if state.src[state.pos] != "@":
        return False
    is_in_mail_address = state.pos > 0 and re.match(r"[\w.]", state.src[state.pos - 1])
    if is_in_mail_address:
        return False
    key = KEY.match(state.src[state.pos : state.posMax])
    if key is None:
        return False
    if not silent:
        # A cross-reference brings its own word, and "Table @tbl-a" must not read "Table Table 1".
        prefix = key[0].partition("-")[0]
        doubled = _WORD_AND_LABEL.search(f"{state.pending}{prefix}-")
        if doubled:
            state.pending = state.pending[: doubled.start()]
    return _take(state, silent, "mention", key[1], state.pos + key.end())


def _citation(state: StateInline, silent: bool) -> bool:
    """Keys in brackets, such as `[@a; @b]`."""
    # While the parser looks for the end of a link's text, a bracket has to stay a bracket.
    if silent:
        return False
    match = _BRACKETS.match(state.src, state.pos, state.posMax)
    if match is None or not KEY.search(match[1]):
        return False
    return _take(state, silent, "citation", match[1], match.end())


def _note(state: StateInline, silent: bool) -> bool:
    """A footnote that is written where it is called: `^[The note.]`."""
    if not state.src.startswith("^[", state.pos):
        return False
    closing = parseLinkLabel(state, state.pos + 1)
    if closing < 0:
        return False
    words = state.src[state.pos + 2 : closing]
    return _take(state, silent, "note", words, closing + 1, nested=True)


def _script(state: StateInline, silent: bool) -> bool:
    """A subscript as in `H~2~O`, or a superscript as in `m^2^`."""
    is_subscript = state.src[state.pos] == "~"
    pattern = _SUBSCRIPT if is_subscript else _SUPERSCRIPT
    match = pattern.match(state.src, state.pos, state.posMax)
    if match is None:
        return False
    content = match[0][1:-1].replace("\\ ", "\u00a0")
    kind = "sub" if is_subscript else "sup"
    return _take(state, silent, kind, content, match.end(), nested=True)
