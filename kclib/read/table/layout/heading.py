"""What one column heading says."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from kclib.read.faults import quoted
from kclib.read.files.axes import column_letter
from kclib.read.files.numerals import is_number
from kclib.read.table.units import bare, is_unit

Kind = Literal["standard", "expanded", "unstated"]
Role = Literal[
    "", "aside",  # not known so far, and known to be of no use
    "lab", "measurand", "level", "value", "unit", "uncertainty", "k", "dof",
    "status", "include", "exclude", "nominated", "corrected", "measured_at", "method", "year", "note",
    "reference", "u_reference", "k_reference",  # of the laboratory's own sample
    "above",  # the upper uncertainty of a published d
]  # fmt: skip

# The canonical name of each role comes first. Of several columns for `lab`, the earliest name wins.
NAMES: dict[Role, str] = {
    "lab": "lab laboratory labs laboratories labname laboratoryname labcode laboratorycode labid laboratoryid "
    "labi labno lablabels acronym nmi nmidi nmiordi participant participants participantcode "
    "participatinglaboratory institute institution organisation organization labor laboratorium laboratoire "
    "laboratorio teilnehmer institut лаборатория name code country",
    "value": "value values result results x xi xlab measuredvalue measuredvalues reportedvalue reportedresult "
    "measurementresult measurement mean meanvalue valuex resultx valuexi resultxi wert messwert ergebnis "
    "valeur resultat valor resultado значение результат",
    "k": "k ki coverage coveragefactor coveragefactork kfactor kvalue erweiterungsfaktor",
    "dof": "dof df nu ν νi νeff veff nueff dofeff degreesoffreedom degreeoffreedom degreesoffreedomν "
    "effectivedegreesoffreedom freiheitsgrade",
    "status": "status",
    "include": "include included inclusion use used inkcrv includeinkcrv includedinkcrv usedinkcrv usedforkcrv",
    "exclude": "exclude excluded excludedfromkcrv excludefromkcrv",
    "corrected": "corrected correctedvalue valuecorrected correctedresult resultcorrected xcorr xcorrected",
    "measured_at": "measuredat",
    "note": "note notes comment comments remark remarks bemerkung bemerkungen",
    "unit": "unit units einheit unite",
    "level": "level",
    "aside": "n no nr number id index row year date replicates d di doe sd s en z",
}
# Everyday words, which count only if their cells bear them out. Of several for one role, the earliest name wins.
EVERYDAY_NAMES: dict[Role, str] = {
    "measurand": "measurand measurands element analyte compound component substance species congener nuclide "
    "radionuclide isotope parameter analyt messgrosse mesurande",
    "method": "method methods measurementmethod analyticalmethod technique measurementtechnique methode metodo метод",
    "year": "year yearofmeasurement measurementyear jahr annee date dateofmeasurement measurementdate datum",
    "nominated": "nominated nominatedresult nominatedvalue nominatedforkcrv",
    "include": "",  # any heading with KCRV in it
}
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
LEVEL_NAMES = {
    "temperature": ("temperature", "temp", "t", "θ", "temperatur", "temperatura"),
    "wavelength": ("wavelength", "λ"),
    "frequency": ("frequency",),
    "nominal value": ("nominal", "nominalvalue"),
}
_ROLES = {name: role for role, names in NAMES.items() for name in names.split()}

# The words that the heading of an uncertainty is made of.
_WORDS = {
    "uncertainty": "uncertainty uncertainties unc uncert unsicherheit messunsicherheit incertitude "
    "incertidumbre неопределенность ±",
    "standard": "standard std stand estandar стандартная",
    "standard uncertainty": "stdunc se standardunsicherheit standardmessunsicherheit",
    "expanded": "expanded exp expd erweiterte elargie expandida расширенная",
    "expanded uncertainty": "expunc",
    "relative": "relative rel r",
    "filler": "combined comb c i x xi lab of the value result measurement reported absolute abs total",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}

_FULL_WIDTH = str.maketrans("（）［］／％＝，", "()[]/%=,")
_NUMBER = r"[-−]?[0-9]+(?:[.,][0-9]+)?"
_COVERAGE = re.compile(r"(?:\b(?:at|for|with) )?(?<![^\W_])[kK] ?= ?([0-9]{1,3}(?:[.,][0-9]+)?)")
_CONFIDENCE = re.compile(
    r"(?:\bat |\bp ?= ?)?9[59](?:[.,][0-9]+)? ?%(?: confidence)?|(?<=[uU])_?95\b"
)
_LEVELS = [
    re.compile(rf"(?:\b(?:at|bei) |@ ?|\b[tT] ?= ?)({_NUMBER}) ?([^\s/()[\],;±]*)", re.IGNORECASE),
    re.compile(rf"(?<![0-9.,^-])({_NUMBER}) ?([°º] ?C|℃|K\b)"),
]
_RATIO = re.compile(r"\(?([uU])[_ ]?[ic]?(?:\(\w+\))? ?/ ?\|?(?:x[_ ]?i?|value)\b\|?\)?")


@dataclass(frozen=True)
class Column:
    index: int
    text: str
    role: Role = ""
    name: str = ""  # the heading without its unit, level and k
    unit: str = ""
    level: str = ""  # the number as typed
    level_unit: str = ""
    k: Decimal | None = None
    kind: Kind = "unstated"  # of the uncertainty, which in a value's column is the one after ±
    in_words: bool = False  # the kind is spelt out, and does not hang on the case of one letter
    relative: bool = False
    argument: str = ""  # the pH of U(pH)
    stem: str = ""  # the heading without its level and k
    groups: tuple[str, ...] = ()  # what spans the column in the rows above, the nearest first
    measurand: str = ""
    has_usual_k: bool = False  # unless k is given, it is the 2 of published degrees of equivalence
    cells: tuple[str, ...] = field(default=(), compare=False)  # the filled ones of its first rows

    @property
    def is_numeric(self) -> bool:
        return any(map(is_number, self.cells))


def key(text: str) -> str:
    """The letters and digits of a heading, in lower case and without accents."""
    return "".join(
        char for char in unicodedata.normalize("NFKD", text).casefold() if char.isalnum()
    )


def label(column: Column) -> str:
    return quoted(column.text) if column.text else column_letter(column.index)


def level_name(column: Column) -> str:
    """The usual name of the quantity that heads a level column, or nothing."""
    return next(
        (name for name, spellings in LEVEL_NAMES.items() if key(column.name) in spellings), ""
    )


def is_difference(column: Column) -> bool:
    return key(column.name) in D_NAMES


def unaccented(text: str) -> str:
    return "".join(
        char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)
    )


def parse_heading(index: int, text: str) -> Column:
    column = Column(index, text)
    if len(text) > 150:
        return column
    text = text.translate(_FULL_WIDTH)
    if match := _COVERAGE.search(text):
        column, text = replace(column, k=Decimal(match[1].replace(",", "."))), without(match)
    if match := _CONFIDENCE.search(text):
        column, text = replace(column, kind="expanded"), without(match)
    if match := _LEVELS[0].search(text) or _LEVELS[1].search(text):
        column, text = replace(column, level=match[1], level_unit=match[2]), without(match)
    column = replace(column, stem=text)
    if key(text) in _ROLES and not re.search(r"[%‰±[]|/ ?[a-z]$|\(.\)", text):
        return replace(column, role=_ROLES[key(text)], name=text)
    text = _RATIO.sub(r"\1_rel ", re.sub(r"\+/?[-−]", "±", text))
    name, unit = _split_unit(" ".join(text.split()))
    column = replace(column, name=name, unit=unit)
    if match := re.fullmatch(r"(.+?) ?± ?(.+)|(.{2,}?|x) ?\(([uU]\w?)\)", name):
        value, uncertainty = filter(None, match.groups())
        if not _uncertainty(column, value) and (found := _uncertainty(column, uncertainty)):
            return replace(found, role="value", name=value)
    return _uncertainty(column, name) or replace(column, role=_ROLES.get(key(name), ""))


def with_proper_unit(column: Column) -> Column:
    """The column with its "unit" back in its name, if that is no unit: "u (Pb)", "Sample A", "PCB 10"."""
    unit = column.unit
    is_set_off = (
        re.search(rf"[/([] ?{re.escape(unit)}(?!\w)", column.stem) or unit not in column.stem
    )
    if (
        not unit
        or re.search("[/%]", unit)
        or (is_unit(unit) and (is_set_off or (len(unit) > 1 and unit != "10")))
    ):
        return column
    return replace(column, name=column.stem, unit="")


def without(match: re.Match[str]) -> str:
    """The text without the match, and without the brackets and commas that held it."""
    text = f"{match.string[: match.start()]} {match.string[match.end() :]}"
    text = re.sub(r"(?<=[([])[ ,;]+|[ ,;]+(?=[])])", "", text)
    return " ".join(re.sub(r"\(\)|\[\]", " ", text).split()).strip(" ,;_/")


def _split_unit(text: str) -> tuple[str, str]:
    if match := re.fullmatch(r"(.*?) ?/? ?\[(.*)\]", text):
        return match[1], match[2].strip()
    for match in re.finditer(r" ?/ ?| in |, | |_|(?=[%(])", text):
        name, rest = text[: match.start()].strip(), bare(text[match.end() :])
        if not name or name.count("(") != name.count(")") or _is_qualifier(rest):
            continue
        bracketed = rest != text[match.end() :].strip()
        # In u(m), m is a mass and not the metre.
        is_symbol = len(rest) == 1 and rest.isalpha() and match[0] in ("", "_")
        if "/" in match[0] or (bracketed and match[0] == " ") or (is_unit(rest) and not is_symbol):
            return name, rest
    return text.strip(), ""


def _is_qualifier(text: str) -> bool:
    words = _words(text)
    known = all(word in ("u", "U", "k", "corrected") or word.lower() in _MEANINGS for word in words)
    return bool(words) and known and not re.search("[%‰°℃]", text)


def _words(text: str) -> list[str]:
    text = re.sub(
        r"\b([uU])(?=(?i:c|i|x|r|rel|lab|exp|std)\b)", r"\1 ", unaccented(text).replace("_", " ")
    )
    text = re.sub("(?i)standard error", "se", re.sub("(?<=[a-z])(?=[A-Z])", " ", text))
    return re.findall(r"\w+|±", text)


def _uncertainty(column: Column, name: str) -> Column | None:
    """The column as an uncertainty, if every word of the name is one that we know."""
    argument = ""
    if (match := re.search(r"(?<=\w)\((.+)\)", name)) and not _is_qualifier(match[1]):
        # A number there is a factor or a level, and must not be dropped.
        if re.match(r"[x×*]? ?[-0-9]", match[1]) or re.search("[/%]", match[1]):
            return None
        argument, name = match[1], without(match)
    words = _words(name)
    letters = {word for word in words if word in ("u", "U")}
    meanings = " ".join(
        _MEANINGS.get(word.lower(), "?") for word in words if word not in letters
    ).split()
    if "?" in meanings or not (letters or "uncertainty" in meanings):
        return None
    kinds: set[Kind] = {kind for kind in ("standard", "expanded") if kind in meanings}
    in_words = bool(kinds)
    kinds = kinds or {"standard" if letter == "u" else "expanded" for letter in letters}
    kinds |= {column.kind} - {"unstated"}
    kind = kinds.pop() if len(kinds) == 1 else "unstated"
    relative = "relative" in meanings
    return replace(
        column,
        role="uncertainty",
        kind=kind,
        in_words=in_words,
        relative=relative,
        argument=argument,
    )
