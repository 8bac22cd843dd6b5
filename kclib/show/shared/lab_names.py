"""Finding the names of laboratories in free text, for reports that must not give those names."""

import re
from collections.abc import Callable, Iterable

from kclib.changes.versions import archived_version
from kclib.errors import InputError, suggestion
from kclib.read.study.renames import laboratories
from kclib.study import Study

UNKNOWN = "X"
# In an id such as BIPM.RI(II)-K1 or BIPM.QM-K1, BIPM names the series, and not a participant.
_SERIES = re.compile(r"BIPM\.[A-Z][A-Z.()]*-[KSP]\d")
_EMPHASIS = r"(\*{1,3}|_{1,3}|</?(?:b|i|em|strong)>)?"
# A space within a name. The line may break there, and bold or italics may begin or end there.
SPACE = rf"{_EMPHASIS}(?:\s|~|&nbsp;|&#160;|<br>)+{_EMPHASIS}"
# A name begins after no letter or digit, or after the \n or \t of a string in code.
_START = r"(?:(?<![A-Za-z\d])|(?<=\\[nt]))"
_BEFORE_PLURAL_S = r"(?-i:(?<=[A-Z]{2})(?=s\b))"
_END = rf"(?:(?![A-Za-z])|{_BEFORE_PLURAL_S})"
_NOTHING = "(?!)"


def is_word(name: str) -> bool:
    """Whether the name can be told from other text. "A" and "01" cannot."""
    return len(name) > 1 and not name.isdigit()


def forms(name: str) -> list[str]:
    """A name and its short forms: "IRA" for "IRA (1978)", and each half of "NMIJ/AIST"."""
    beginning = re.split(r"\s*[(,]", name)[0]
    halves = [half.strip() for half in beginning.split("/")]
    return [form for form in (name, beginning, *halves) if is_word(form)]


def _expression(name: str) -> str:
    """The regular expression for one name."""
    pieces = []
    for character in name:
        if character == " ":
            pieces.append(SPACE)
        elif character.isalnum():
            pieces.append(character)
        else:  # Markdown may put a backslash before punctuation
            pieces.append(rf"\\?{re.escape(character)}")
    if name[-1].isdigit():  # L1 must not match the beginning of L12
        pieces.append(r"(?!\d)")
    return "".join(pieces)


def pattern(names: Iterable[str], flags: int) -> re.Pattern[str]:
    """A pattern that finds exactly these names as whole words. A longer name is tried first."""
    longest_first = sorted(set(names), key=lambda name: (-len(name), name))
    any_name = "|".join(_expression(name) for name in longest_first) or _NOTHING
    return re.compile(f"{_START}(?:{any_name}){_END}", flags)


def mentions(labs: Iterable[str], flags: int = 0) -> re.Pattern[str]:
    """A pattern that finds these names, and their short forms, as whole words."""
    return pattern((form for lab in labs for form in forms(lab)), flags)


def earlier_versions(study: Study) -> list[Study]:
    """The previous drafts, also as their archived reports printed them.

    A notebook may have added a laboratory or a measurand that the draft's files do not have.
    """
    versions = []
    for draft in study.drafts:
        versions.append(draft)
        versions += [archived_version(draft, id).study for id in draft.printed]
    return versions


def every_name(study: Study) -> set[str]:
    """The names and aliases of the laboratories, in the study and in its previous drafts."""
    names = {*laboratories(study), *study.aliases, *study.aliases.values()}
    for draft in earlier_versions(study):
        names |= every_name(draft)
    return names


def hiding_others(study: Study, laboratory: str) -> Callable[[str], str]:
    """A function that replaces the names of all other laboratories by X, in a title or an id."""
    labs = laboratories(study)
    if laboratory not in labs:
        hint = suggestion(laboratory, sorted(labs))
        raise InputError(f'{study.name} has no laboratory "{laboratory}". {hint}')
    aliases = [alias for alias, name in study.aliases.items() if name == laboratory]
    own_names = {form.casefold() for name in [laboratory, *aliases] for form in forms(name)}
    any_name = mentions(every_name(study), re.IGNORECASE)

    def replacement(match: re.Match[str]) -> str:
        if match[0].casefold() in own_names or _SERIES.match(match.string, match.start()):
            return match[0]
        return UNKNOWN

    return lambda text: any_name.sub(replacement, text)
