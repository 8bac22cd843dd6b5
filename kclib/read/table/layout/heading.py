"""A column of a table, and what its heading alone says about it."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from kclib.read.faults import quoted
from kclib.read.files.axes import UPRIGHT, Axes
from kclib.read.files.numerals import is_number
from kclib.read.table.layout.heading_text import without_match
from kclib.read.table.layout.uncertainty_heading import (
    Kind,
    describes_uncertainty,
    parse_uncertainty,
)
from kclib.read.table.units import bare, is_unit

# What a column holds. docs/tables.md describes the columns.
Role = Literal[
    "",  # not known so far
    "aside",  # known to be of no use
    "lab",
    "measurand",
    "level",
    "value",
    "unit",
    "uncertainty",
    "above",  # the upper uncertainty of a published degree of equivalence
    "k",
    "dof",
    "status",
    "include",
    "exclude",
    "nominated",
    "corrected",
    "measured_at",
    "method",
    "year",
    "note",
    "reference",  # the reference value of the laboratory's own sample
    "u_reference",
    "k_reference",
]

# What a column holds, in the words of a message.
_CONTENTS: dict[Role, str] = {
    "lab": "the laboratory",
    "above": "the upper uncertainty",
    "k": "the coverage factor",
    "dof": "the degrees of freedom",
    "include": "the choice of included results",
    "exclude": "the choice of excluded results",
    "nominated": "the choice of nominated results",
    "corrected": "the corrected value",
    "measured_at": "the level of the actual measurement",
    "reference": "the reference value",
    "u_reference": "the uncertainty of the reference value",
    "k_reference": "the coverage factor of the reference value",
}

# The headings that give a column its role, in the form of `key` and separated by spaces.
# Of several columns that name the laboratories, the one whose heading is listed first is used.
NAMES: dict[Role, str] = {
    "lab": (
        "lab laboratory labs laboratories labname laboratoryname labcode laboratorycode labid "
        "laboratoryid labi labno lablabels acronym nmi nmidi nmiordi participant participants "
        "participantcode participatinglaboratory institute institution organisation organization "
        "labor laboratorium laboratoire laboratorio teilnehmer institut лаборатория name code "
        "country"
    ),
    "value": (
        "value values result results x xi xlab measuredvalue measuredvalues reportedvalue "
        "reportedresult measurementresult measurement mean meanvalue valuex resultx valuexi "
        "resultxi wert messwert ergebnis valeur resultat valor resultado значение результат"
    ),
    "k": "k ki coverage coveragefactor coveragefactork kfactor kvalue erweiterungsfaktor",
    "dof": (
        "dof df nu ν νi νeff veff nueff dofeff degreesoffreedom degreeoffreedom degreesoffreedomν "
        "effectivedegreesoffreedom freiheitsgrade"
    ),
    "status": "status",
    "include": (
        "include included inclusion use used inkcrv includeinkcrv includedinkcrv usedinkcrv "
        "usedforkcrv"
    ),
    "exclude": "exclude excluded excludedfromkcrv excludefromkcrv",
    "corrected": (
        "corrected correctedvalue valuecorrected correctedresult resultcorrected xcorr xcorrected"
    ),
    "measured_at": "measuredat",
    "note": "note notes comment comments remark remarks bemerkung bemerkungen",
    "unit": "unit units einheit unite",
    "level": "level",
    "aside": "n no nr number id index row year date replicates d di doe sd s en z",
}
# These headings are everyday words, so they give a role only if the cells agree: see
# `everyday_headings`. Of several columns for one role, the one that is listed first is used.
EVERYDAY_NAMES: dict[Role, str] = {
    "measurand": (
        "measurand measurands element analyte compound component substance species congener "
        "nuclide radionuclide isotope parameter analyt messgrosse mesurande"
    ),
    "method": (
        "method methods measurementmethod analyticalmethod technique measurementtechnique methode "
        "metodo метод"
    ),
    "year": (
        "year yearofmeasurement measurementyear jahr annee date dateofmeasurement measurementdate "
        "datum"
    ),
    "nominated": "nominated nominatedresult nominatedvalue nominatedforkcrv",
}
# The headings of a degree of equivalence.
D_NAMES = (
    "d",
    "di",
    "doe",
    "doei",
    "dlab",
    "degreeofequivalence",
    "degreesofequivalence",
    "degreeofequivalencedi",
)
# The headings of a level, under the usual name of its quantity.
LEVEL_NAMES = {
    "temperature": ("temperature", "temp", "t", "θ", "temperatur", "temperatura"),
    "wavelength": ("wavelength", "λ"),
    "frequency": ("frequency",),
    "nominal value": ("nominal", "nominalvalue"),
}
_ROLES_BY_NAME = {name: role for role, names in NAMES.items() for name in names.split()}

_MAX_HEADING_LENGTH = 150
_FROM_FULL_WIDTH = str.maketrans("（）［］／％＝，", "()[]/%=,")

# Such as "k = 2" or "for k = 1,96".
_COVERAGE_FACTOR = re.compile(
    r"(?:\b(?:at|for|with) )?(?<![^\W_])[kK] ?= ?([0-9]{1,3}(?:[.,][0-9]+)?)"
)
# Such as "95 %", "p = 95.45 %", or the 95 of U95.
_CONFIDENCE = re.compile(
    r"(?:\bat |\bp ?= ?)?9[59](?:[.,][0-9]+)? ?%(?: confidence)?|(?<=[uU])_?95\b"
)
# A level follows a word, as in "at 400 nm", or is a temperature. The groups are number and unit.
_NUMBER = r"[-−]?[0-9]+(?:[.,][0-9]+)?"
_LEVEL_AFTER_WORD = re.compile(
    rf"(?:\b(?:at|bei) |@ ?|\b[tT] ?= ?)({_NUMBER}) ?([^\s/()[\],;±]*)", re.IGNORECASE
)
_TEMPERATURE = re.compile(rf"(?<![0-9.,^-])({_NUMBER}) ?([°º] ?C|℃|K\b)")
# Signs that `key` drops, although they show that a heading has a unit or an uncertainty.
_SIGN_OF_MORE_THAN_A_NAME = re.compile(r"[%‰±[]|/ ?[a-z]$|\(.\)")
# A relative uncertainty that is written as a ratio, such as u/x or (U(x)/|x|).
_UNCERTAINTY_RATIO = re.compile(
    r"\(?([uU])[_ ]?[ic]?(?:\(\w+\))? ?/ ?\|?(?:x[_ ]?i?|value)\b\|?\)?"
)
# Such as "value ± U" and "value (u)". The groups are the two names.
_VALUE_PLUS_MINUS = re.compile(r"(.+?) ?± ?(.+)")
_VALUE_WITH_U_IN_BRACKETS = re.compile(r"(.{2,}?|x) ?\(([uU]\w?)\)")
_BEFORE_UNIT = re.compile(r" ?/ ?| in |, | |_|(?=[%(])")


@dataclass(frozen=True)
class Column:
    """A column, with all that is known of it so far.

    The examples are for the heading "U(pH) at 25 °C (k = 2) / 1".

    Attributes
    ----------
    index
        The position in the grid, counted from 0.
    text
        The heading as it is typed.
    role
        What the column holds: "uncertainty".
    name
        The heading without its level, coverage factor and unit: "U(pH)".
    stem
        The heading without its level and coverage factor: "U(pH) / 1".
    unit
        The unit in the heading: "1".
    level, level_unit
        The level in the heading, as it is typed: "25" and "°C".
    k
        The coverage factor in the heading: 2.
    kind
        Whether the uncertainty is standard or expanded. In a column of values, this is about an
        uncertainty in the same cell.
    kind_is_in_words
        Whether a word gives the kind, and not only the case of the letter u.
    relative
        Whether the uncertainty is relative.
    argument
        What the uncertainty is said to be of: "pH".
    groups
        The texts that span the column in the rows above the headings, the nearest first.
    measurand
        The measurand that the column is for, if a heading names one.
    has_usual_k
        Whether a missing coverage factor is 2, as is usual for published degrees of equivalence.
    cells
        The first cells under the heading that are not empty.
    axes
        The words with which a message names the column.
    """

    index: int
    text: str
    role: Role = ""
    name: str = ""
    stem: str = ""
    unit: str = ""
    level: str = ""
    level_unit: str = ""
    k: Decimal | None = None
    kind: Kind = "unstated"
    kind_is_in_words: bool = False
    relative: bool = False
    argument: str = ""
    groups: tuple[str, ...] = ()
    measurand: str = ""
    has_usual_k: bool = False
    cells: tuple[str, ...] = field(default=(), compare=False)
    axes: Axes = field(default=UPRIGHT, compare=False)

    @property
    def is_numeric(self) -> bool:
        """Whether any of its first cells is a number."""
        return any(is_number(text) for text in self.cells)

    @property
    def name_key(self) -> str:
        """Its name, in the form in which it is compared with the known names."""
        return key(self.name)

    @property
    def is_difference(self) -> bool:
        """Whether its heading is that of a degree of equivalence."""
        return self.name_key in D_NAMES

    @property
    def content(self) -> str:
        """Its role in words, such as "the coverage factor"."""
        return _CONTENTS.get(self.role, f"the {self.role}")

    @property
    def letter(self) -> str:
        """Its letter in a spreadsheet. In a transposed table, this is the number of a row."""
        return self.axes.column_label(self.index)

    @property
    def label(self) -> str:
        """Its heading in quotation marks, or its letter if it has no heading."""
        return quoted(self.text) if self.text else self.letter

    @property
    def place(self) -> str:
        """Its name in a message, such as: column "value"."""
        return f"{self.axes.column} {self.label}"


def key(text: str) -> str:
    """A heading in the form in which headings are compared: lower-case letters and digits only.

    >>> key("Résultat x_i")
    'resultatxi'
    """
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(char for char in decomposed if char.isalnum())


def level_name(column: Column) -> str:
    """The usual name of the level's quantity in a heading, such as "temperature" for "T / °C"."""
    for name, spellings in LEVEL_NAMES.items():
        if column.name_key in spellings:
            return name
    return ""


def parse_heading(index: int, text: str) -> Column:
    """Find out all that one heading says.

    Parameters
    ----------
    index
        The position of the column.
    text
        The heading.

    Returns
    -------
    Column
        Its role is empty if kclib does not know the heading.

    Examples
    --------
    >>> column = parse_heading(2, "U at 25 °C (k = 2) / (mg/kg)")
    >>> column.role, column.kind, column.level, column.k, column.unit
    ('uncertainty', 'expanded', '25', Decimal('2'), 'mg/kg')
    """
    column = Column(index, text)
    if len(text) > _MAX_HEADING_LENGTH:
        return column
    column = _with_coverage_and_level(column)

    stem_key = key(column.stem)
    if stem_key in _ROLES_BY_NAME and not _SIGN_OF_MORE_THAN_A_NAME.search(column.stem):
        return replace(column, role=_ROLES_BY_NAME[stem_key], name=column.stem)

    plain = re.sub(r"\+/?[-−]", "±", column.stem)
    plain = _UNCERTAINTY_RATIO.sub(r"\1_rel ", plain)
    name, unit = _split_unit(" ".join(plain.split()))
    column = replace(column, name=name, unit=unit)

    return (
        _as_value_with_uncertainty(column)
        or _as_uncertainty(column, name)
        or replace(column, role=_ROLES_BY_NAME.get(key(name), ""))
    )


def without_false_unit(column: Column) -> Column:
    """The column with its "unit" back in its name, if that is no unit.

    Examples are "u (Pb)", "Sample A" and "PCB 10".
    """
    unit = column.unit
    if not unit or re.search("[/%]", unit):
        return column
    follows_slash_or_bracket = re.search(rf"[/([] ?{re.escape(unit)}(?!\w)", column.stem)
    is_from_another_row = unit not in column.stem
    could_be_part_of_name = len(unit) == 1 or unit == "10"
    is_clear = follows_slash_or_bracket or is_from_another_row or not could_be_part_of_name
    if is_unit(unit) and is_clear:
        return column
    return replace(column, name=column.stem, unit="")


def _with_coverage_and_level(column: Column) -> Column:
    """Find the coverage factor, the confidence and the level. The rest is the stem."""
    text = column.text.translate(_FROM_FULL_WIDTH)
    coverage_factor = _COVERAGE_FACTOR.search(text)
    if coverage_factor:
        column = replace(column, k=Decimal(coverage_factor[1].replace(",", ".")))
        text = without_match(coverage_factor)

    confidence = _CONFIDENCE.search(text)
    if confidence:
        column = replace(column, kind="expanded")
        text = without_match(confidence)

    level = _LEVEL_AFTER_WORD.search(text) or _TEMPERATURE.search(text)
    if level:
        column = replace(column, level=level[1], level_unit=level[2])
        text = without_match(level)
    return replace(column, stem=text)


def _split_unit(text: str) -> tuple[str, str]:
    """The name and the unit. After a slash or in brackets, even an unknown unit is a unit."""
    square_brackets = re.fullmatch(r"(.*?) ?/? ?\[(.*)\]", text)
    if square_brackets:
        return square_brackets[1], square_brackets[2].strip()

    for gap in _BEFORE_UNIT.finditer(text):
        name = text[: gap.start()].strip()
        rest = text[gap.end() :].strip()
        unit = bare(rest)
        is_within_brackets = name.count("(") != name.count(")")
        if not name or is_within_brackets or describes_uncertainty(unit):
            continue
        follows_slash = "/" in gap[0]
        has_space_and_brackets = gap[0] == " " and unit != rest
        # In u(m), m is a mass and not the metre.
        is_symbol_of_quantity = len(unit) == 1 and unit.isalpha() and gap[0] in ("", "_")
        if follows_slash or has_space_and_brackets or (is_unit(unit) and not is_symbol_of_quantity):
            return name, unit
    return text.strip(), ""


def _as_value_with_uncertainty(column: Column) -> Column | None:
    """The column as a value, if its heading is like "value ± U". Otherwise None."""
    name = column.name
    match = _VALUE_PLUS_MINUS.fullmatch(name) or _VALUE_WITH_U_IN_BRACKETS.fullmatch(name)
    if not match:
        return None
    value_name, uncertainty_name = match.groups()
    with_uncertainty = _as_uncertainty(column, uncertainty_name)
    if not with_uncertainty or parse_uncertainty(value_name):
        return None
    return replace(with_uncertainty, role="value", name=value_name)


def _as_uncertainty(column: Column, name: str) -> Column | None:
    """The column as an uncertainty, if `name` is the name of one. Otherwise None."""
    heading = parse_uncertainty(name, known_kind=column.kind)
    if not heading:
        return None
    return replace(
        column,
        role="uncertainty",
        kind=heading.kind,
        kind_is_in_words=heading.kind_is_in_words,
        relative=heading.relative,
        argument=heading.argument,
    )
