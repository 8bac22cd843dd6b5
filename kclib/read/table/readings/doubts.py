"""Warnings about the columns of a table of readings. Each names the setting that settles it."""

from collections.abc import Iterator

from kclib.read.faults import listed, quoted
from kclib.read.table.any_table import Headed
from kclib.read.table.layout.heading import key
from kclib.read.table.readings import times
from kclib.read.table.readings.cells import labels, same_groups, stem
from kclib.read.table.readings.groups import groups_differ
from kclib.read.table.readings.request import Request
from kclib.read.table.readings.roles import CONDITION, Roles
from kclib.read.table.readings.series import Reading, Series
from kclib.read.table.readings.value_columns import is_statistic

_MOST_GROUPS_NAMED = 4


def column_warnings(
    table: Headed, roles: Roles, series: list[Series], request: Request
) -> Iterator[str]:
    """At most one warning for each column that is not used, and the warnings about the times."""
    for index in roles.unused(table):
        if index in roles.rivals and not _agrees_with_chosen(table, roles, index):
            yield _rival_warning(table, roles, index, request)
        elif index not in roles.rivals:
            yield from _group_warnings(table, index, series, request)
    level = roles.single.get("level")
    if level is not None and level not in roles.selecting:
        yield from _level_warnings(table, level, series, request)
    if "value" not in request.columns:
        yield from _replicate_warnings(table, series, request)
    if request.check == "stability":
        yield from _time_warnings(table, roles.single["time"], series, request)


def _column(table: Headed, index: int) -> list[str]:
    return labels([cells[index] for _, cells in table.rows])


def _groups(readings: list[Reading], index: int) -> list[str]:
    """The cell that each reading has in a column."""
    return labels([reading.row[1][index] for reading in readings])


def _analysed_together(series: list[Series]) -> list[list[Reading]]:
    return [readings for each in series for readings in each.by_level().values()]


def _agrees_with_chosen(table: Headed, roles: Roles, rival: int) -> bool:
    """Whether it makes no difference which of two columns has a role, or the rival is constant."""
    role = roles.rivals[rival]
    if len(set(_column(table, rival))) == 1:
        return True
    if role == "value":
        return False
    if role == "time":
        return times.same_times(table, roles.single[role], rival)
    return same_groups(_column(table, roles.single[role]), _column(table, rival))


def _rival_warning(table: Headed, roles: Roles, rival: int, request: Request) -> str:
    role = roles.rivals[rival]
    heading = table.headings[rival]
    if role == "value":
        chosen = listed(quoted(table.headings[index]) for index in roles.values)
        subject = f"the readings are taken from {chosen}, but they"
        confirmation = request.setting("columns", "ignore", heading)
    else:
        chosen = table.headings[roles.single[role]]
        subject = f"the {role} is taken from the column {quoted(chosen)}, but it"
        confirmation = request.setting("columns", role, chosen)
    return (
        f"{subject} could also be in the column {quoted(heading)}. "
        f"To use {quoted(heading)}, {request.add('columns', role, heading)}. "
        f"Otherwise add {confirmation}."
    )


def _group_warnings(
    table: Headed, index: int, series: list[Series], request: Request
) -> Iterator[str]:
    """Warn once if an unused column has several conditions, or groups that clearly differ."""
    heading = table.headings[index]
    if is_statistic(heading):
        return
    for readings in _analysed_together(series):
        groups = _groups(readings, index)
        if groups_differ(readings, groups, request.check):
            finding = "divides them into groups that clearly differ"
        elif CONDITION.fullmatch(key(stem(heading))) and len(set(groups)) > 1:
            finding = "has different entries for them"
        else:
            continue
        sentences = [
            f"the readings are analysed together, but the column {quoted(heading)} {finding}: "
            f"{_named(groups)}.",
            f"To use only one group, {_add_where(heading, groups, request)}.",
        ]
        if request.check == "homogeneity":
            sentences.append(
                "If the column names the runs or the bottles, add "
                f"{request.setting('columns', 'run', heading)} or "
                f"{request.setting('columns', 'bottle', heading)}."
            )
        sentences.append(_to_keep_together(heading, request))
        yield " ".join(sentences)
        return


def _level_warnings(
    table: Headed, index: int, series: list[Series], request: Request
) -> Iterator[str]:
    """Warn once if readings at several levels could not be matched to the results' levels."""
    heading = table.headings[index]
    for readings in _analysed_together(series):
        groups = _groups(readings, index)
        if readings[0].level is None and len(set(groups)) > 1:
            yield (
                f"the column {quoted(heading)} has {_named(groups)}, which are not exactly the "
                "levels of the results. The readings are therefore analysed together, and used at "
                f"every level. To use only some rows, {_add_where(heading, groups, request)}. "
                + _to_keep_together(heading, request)
            )
            return


def _named(groups: list[str]) -> str:
    return listed(map(quoted, dict.fromkeys(groups)), _MOST_GROUPS_NAMED)


def _add_where(heading: str, groups: list[str], request: Request) -> str:
    return request.add("where", heading, groups[0])


def _to_keep_together(heading: str, request: Request) -> str:
    return f"To keep the readings together, add {request.setting('columns', 'ignore', heading)}."


def _replicate_warnings(table: Headed, series: list[Series], request: Request) -> Iterator[str]:
    """Warn if the columns that are read as replicates clearly differ."""
    for readings in _analysed_together(series):
        columns = [reading.column for reading in readings]
        if not groups_differ(readings, columns, request.check):
            continue
        headings = [table.headings[index] for index in dict.fromkeys(columns)]
        sentences = [
            f"the columns {listed(map(quoted, headings))} are read as replicates, but they "
            "clearly differ.",
            f"To use only one column, {request.add('columns', 'value', headings[0])}.",
            "To keep them together, list them all there.",
        ]
        if request.check == "homogeneity":
            sentences.append('If each column is a run, name them "run 1", "run 2" and so on.')
        yield " ".join(sentences)


def _time_warnings(
    table: Headed, index: int, series: list[Series], request: Request
) -> Iterator[str]:
    yield from times.calendar_warnings(table, index, request)
    if times.has_dates(table, index):
        for readings in _analysed_together(series):
            rows = [reading.row for reading in readings]
            days = [reading.place for reading in readings]
            yield from times.distant_date_warnings(rows, days, index)
