"""Finding laboratories' names within free text, for reports that must not give them."""

import re
from collections.abc import Callable, Iterable

from kclib.errors import InputError, suggestion
from kclib.read.study.renames import laboratories
from kclib.study import Study

UNKNOWN = "X"
# In an id such as BIPM.RI(II)-K1 or BIPM.QM-K1, BIPM names the series, and no participant.
_SERIES = re.compile(r"BIPM\.[A-Z][A-Z.()]*-[KSP]\d")
_BOLD = r"(\*{1,3}|_{1,3}|</?(?:b|i|em|strong)>)?"
SPACE = rf"{_BOLD}(?:\s|~|&nbsp;|&#160;|<br>)+{_BOLD}"  # within a name, with markup that ends or begins there
_PLURAL = r"(?-i:(?<=[A-Z]{2})(?=s\b))"


def is_word(name: str) -> bool:
    """Whether the name can be told from other text. "A" and "01" cannot."""
    return len(name) > 1 and not name.isdigit()


def forms(name: str) -> list[str]:
    """A name, the first word of one such as "IRA (1978)", and each half of one such as "NMIJ/AIST"."""
    first = re.split(r"\s*[(,]", name)[0]
    return [form for form in (name, first, *map(str.strip, first.split("/"))) if is_word(form)]


def pattern(names: Iterable[str], flags: int) -> re.Pattern[str]:
    def spelt(name: str) -> str:
        # A name may be broken over two lines or partly bold, and Markdown puts a backslash before punctuation.
        signs = (
            SPACE if sign == " " else sign if sign.isalnum() else rf"\\?{re.escape(sign)}"
            for sign in name
        )
        return "".join(signs) + (r"(?!\d)" if name[-1].isdigit() else "")

    either = "|".join(map(spelt, sorted(set(names), key=lambda name: (-len(name), name)))) or "(?!)"
    return re.compile(
        rf"(?:(?<![A-Za-z\d])|(?<=\\[nt]))(?:{either})(?:(?![A-Za-z])|{_PLURAL})", flags
    )


def mentions(labs: Iterable[str], flags: int = 0) -> re.Pattern[str]:
    """Finds these names as words."""
    return pattern((form for lab in labs for form in forms(lab)), flags)


def every_name(study: Study) -> set[str]:
    """Of the laboratories, with their aliases and those of the previous drafts."""
    earlier = (name for draft in study.drafts for name in every_name(draft))
    return {*laboratories(study), *study.aliases, *study.aliases.values(), *earlier}


def hiding_others(study: Study, laboratory: str) -> Callable[[str], str]:
    """A function that puts X for the name of any other laboratory in a short text, such as a title or an id."""
    if laboratory not in (labs := laboratories(study)):
        raise InputError(
            f'{study.name} has no laboratory "{laboratory}". {suggestion(laboratory, sorted(labs))}'
        )
    own = [laboratory, *(alias for alias, name in study.aliases.items() if name == laboratory)]
    kept, found = (
        {form.casefold() for name in own for form in forms(name)},
        mentions(every_name(study), re.IGNORECASE),
    )

    def shown(name: re.Match[str]) -> str:
        return (
            name[0]
            if name[0].casefold() in kept or _SERIES.match(name.string, name.start())
            else UNKNOWN
        )

    return lambda text: found.sub(shown, text)
