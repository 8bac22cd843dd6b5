"""LaTeX's commands with arguments, and those that an analyst defines."""

import re
from dataclasses import dataclass

COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
DEFINITION = re.compile(
    r"\\(newcommand|renewcommand|providecommand|def|DeclareMathOperator)(?![A-Za-z])\*?"
)


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0  # of its arguments
    default: str | None = None  # of the first, which is then optional


def argument(latex: str, position: int) -> tuple[str, int]:
    """The group or the one token at `position`, and where it ends."""
    depth, start = 0, 0
    for token in re.compile(rf"{COMMAND.pattern}|\S", re.DOTALL).finditer(latex, position):
        if token[0] == "{":
            start = start if depth else token.end()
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


def option(latex: str, position: int) -> tuple[str | None, int]:
    """The argument in square brackets at `position`, if there is one, and where it ends."""
    match = re.compile(r"\s*\[((?:\{[^{}]*\}|[^\]])*)\]").match(latex, position)
    return (match[1], match.end()) if match else (None, position)


def define(latex: str, macros: dict[str, Macro]) -> str:
    """Move the definitions of a formula into `macros`, and return the rest."""
    while match := DEFINITION.search(latex):
        name, end = argument(latex, match.end())
        if not re.fullmatch(r"\\[A-Za-z]+", name := name.strip()):
            raise ValueError(f"{name} is no name for a command")
        if match[1] == "def":
            parameters = re.match(r"(?:\s*#\d)*", latex[end:])
            assert parameters
            count, default, end = str(parameters[0].count("#")), None, end + parameters.end()
        else:
            given, end = option(latex, end)
            default, end = option(latex, end)
            count = given or "0"
        if not re.fullmatch(r"[0-9]", count):
            raise ValueError(f"{name} needs a number of arguments from 0 to 9")
        body, end = argument(latex, end)
        if match[1] != "providecommand" or name not in macros:
            body = rf"\operatorname{{{body}}}" if match[1] == "DeclareMathOperator" else body
            macros[name] = Macro(body, int(count), default)
        latex = latex[: match.start()] + latex[end:]
    return latex


def expand(latex: str, macros: dict[str, Macro]) -> str:
    position = steps = 0
    while macros and (match := COMMAND.search(latex, position)):
        if (macro := macros.get(match[0])) is None:
            position = match.end()
            continue
        steps += 1
        if steps > 1000 or len(latex) > 20_000:
            raise ValueError(f"the definition of {match[0]} never ends")
        values, end = [], match.end()
        if macro.default is not None:
            value, end = option(latex, end)
            values.append(macro.default if value is None else value)
        while len(values) < macro.count:
            value, end = argument(latex, end)
            values.append(value)
        body = ""
        for i, piece in enumerate(re.split(r"(?<!\\)#([1-9])", macro.body)):
            if i % 2 and int(piece) > len(values):
                raise ValueError(f"{match[0]} has no argument #{piece}")
            body = _join(body, values[int(piece) - 1] if i % 2 else piece)
        latex, position = _join(_join(latex[: match.start()], body), latex[end:]), match.start()
    return latex


def _join(first: str, second: str) -> str:
    """Keep a command's name from running into the letters after it."""
    runs_on = second[:1].isalpha() and re.search(r"\\[A-Za-z]+$", first)
    return f"{first} {second}" if runs_on else first + second
