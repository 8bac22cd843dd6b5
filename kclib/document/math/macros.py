"""The arguments of LaTeX's commands, and the commands that an analyst defines.

A fault in a formula raises ValueError, whose message becomes part of the note in the report.
"""

import re
from dataclasses import dataclass

COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
DEFINITION = re.compile(
    r"\\(newcommand|renewcommand|providecommand|def|DeclareMathOperator)(?![A-Za-z])\*?"
)
_TOKEN = re.compile(rf"{COMMAND.pattern}|\S", re.DOTALL)
_OPTION = re.compile(r"\s*\[((?:\{[^{}]*\}|[^\]])*)\]")
_PARAMETER = re.compile(r"(?<!\\)#([1-9])")
_PARAMETERS_OF_DEF = re.compile(r"(?:\s*#\d)*")
# Beyond these limits, a definition is taken to refer to itself.
_MOST_EXPANSIONS = 1000
_LONGEST_EXPANSION = 20_000


@dataclass(frozen=True)
class Macro:
    """A command that the analyst has defined."""

    body: str
    argument_count: int = 0
    default: str | None = None  # the default of the first argument, which is then optional


def argument(latex: str, position: int) -> tuple[str, int]:
    """The argument at `position`, and where it ends. It is a group in braces, or else one token."""
    depth = 0
    start = 0
    for token in _TOKEN.finditer(latex, position):
        if token[0] == "{":
            if depth == 0:
                start = token.end()
            depth += 1
        elif token[0] == "}":
            depth -= 1
            if depth == 0:
                return latex[start : token.start()], token.end()
            if depth < 0:
                break
        elif depth == 0:
            return token[0], token.end()
    raise ValueError("its braces do not match" if depth > 0 else "an argument is missing")


def arguments(latex: str, position: int, count: int) -> tuple[list[str], int]:
    """The `count` arguments that start at `position`, and where the last of them ends."""
    values = []
    for _ in range(count):
        value, position = argument(latex, position)
        values.append(value)
    return values, position


def option(latex: str, position: int) -> tuple[str | None, int]:
    """The argument in square brackets at `position`, or None, and where that argument ends."""
    match = _OPTION.match(latex, position)
    if match is None:
        return None, position
    return match[1], match.end()


def define(latex: str, macros: dict[str, Macro]) -> str:
    """Move the definitions in a formula into `macros`, and return the rest of the formula."""
    while definition := DEFINITION.search(latex):
        name, macro, end = _read_definition(latex, definition)
        if definition[1] != "providecommand" or name not in macros:
            macros[name] = macro
        latex = latex[: definition.start()] + latex[end:]
    return latex


def _read_definition(latex: str, definition: re.Match[str]) -> tuple[str, Macro, int]:
    """The name that a definition gives, what that name means, and where the definition ends."""
    name, end = argument(latex, definition.end())
    name = name.strip()
    if not re.fullmatch(r"\\[A-Za-z]+", name):
        raise ValueError(f"the name of a command is a backslash and letters, and not {name}")
    if definition[1] == "def":
        parameters = _PARAMETERS_OF_DEF.match(latex, end)
        assert parameters
        count = str(parameters[0].count("#"))
        default = None
        end = parameters.end()
    else:
        given_count, end = option(latex, end)
        count = given_count or "0"
        default, end = option(latex, end)
    if not re.fullmatch(r"[0-9]", count):
        raise ValueError(f"{name} needs a number of arguments from 0 to 9")
    body, end = argument(latex, end)
    if definition[1] == "DeclareMathOperator":
        body = rf"\operatorname{{{body}}}"
    return name, Macro(body, int(count), default), end


def expand(latex: str, macros: dict[str, Macro]) -> str:
    """A formula in which each of the `macros` is replaced by what it means."""
    if not macros:
        return latex
    position = 0
    expansions = 0
    while command := COMMAND.search(latex, position):
        name = command[0]
        if name not in macros:
            position = command.end()
            continue
        expansions += 1
        if expansions > _MOST_EXPANSIONS or len(latex) > _LONGEST_EXPANSION:
            raise ValueError(f"the definition of {name} never ends, because it uses itself")
        values, end = _values(macros[name], latex, command.end())
        meaning = _with_values(name, macros[name].body, values)
        latex = _join(_join(latex[: command.start()], meaning), latex[end:])
        # The meaning may itself contain macros.
        position = command.start()
    return latex


def _values(macro: Macro, latex: str, position: int) -> tuple[list[str], int]:
    """The arguments of one use of a macro, which start at `position`, and where they end."""
    if macro.default is None:
        return arguments(latex, position, macro.argument_count)
    first, position = option(latex, position)
    others, position = arguments(latex, position, macro.argument_count - 1)
    return [macro.default if first is None else first, *others], position


def _with_values(name: str, body: str, values: list[str]) -> str:
    """The body of a macro, with the values of its arguments in place of #1, #2 and so on."""
    result = ""
    # Text and the numbers of parameters alternate, and text comes first.
    for i, piece in enumerate(_PARAMETER.split(body)):
        if i % 2 == 0:
            result = _join(result, piece)
        elif int(piece) <= len(values):
            result = _join(result, values[int(piece) - 1])
        else:
            raise ValueError(f"the definition of {name} uses #{piece}, but has fewer arguments")
    return result


def _join(first: str, second: str) -> str:
    """Join two pieces of LaTeX, so that the name of a command does not run into a letter."""
    if second[:1].isalpha() and re.search(r"\\[A-Za-z]+$", first):
        return f"{first} {second}"
    return first + second
