"""Which columns of a design table are periods, and which are counts, shares or labels."""

import re

from swcore.design import is_one_way
from swcore.errors import InputError
from swcore.files import cells
from swcore.files.choices import Choices
from swcore.files.layout import Table

PERIOD, PACKED, COUNTS, SHARES, LABELS, EMPTY = "period", "packed", "counts", "shares", "labels", "empty"

_UNITS = "cluster|site|school|ward|hospital|practice|clinic|centre|center|unit|village|home"
# Tried in order on the whole header, in lower case and with spaces for punctuation.
_NAMED = (
    (SHARES, r".*\b(shares?|proportions?|fractions?|weights?|percent(age)?)\b.*"),
    (
        LABELS,
        r".*\b(size|participants?|patients?|individuals?|children|notes?|comments?|remarks?|ids?)\b.*|m",
    ),
    (COUNTS, rf".*({_UNITS})s\b.*|(n|no|num|number) ?(of)? ?({_UNITS})|({_UNITS}) ?count"),
    (COUNTS, r"n|k|counts?|freq(uency)?|reps?|replicates|anzahl|nombre|aantal|antal"),
    (
        LABELS,
        rf"({_UNITS}|sequence|seq|group|arm|step|wave|row|name|label|index|stratum)( ?(name|no|number|id))?",
    ),
    (LABELS, r"unnamed 0"),
)
_PERIOD_NAME = re.compile(
    r"\d|period|baseline|follow|before|after|\b(pre|post|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)",
    re.IGNORECASE,
)


def roles_of(table: Table, choices: Choices) -> list[str]:
    """The role of each column. Those without a telling header are judged from the outside in."""
    columns = [list(column) for column in zip(*(row.cells for row in table.body), strict=True)]
    roles = [_by_name(name, column) for name, column in zip(table.names, columns, strict=True)]
    if any(table.names) and table.names[0] in ("", "X") and _is_numbering(columns[0]) and "column-1" not in choices:
        roles[0] = LABELS  # The row names that R and pandas write.
    if (packed := _packed_column(table.names, columns)) is not None:
        roles[packed] = PACKED
    for from_left in (True, False):
        for index in range(len(roles))[:: 1 if from_left else -1]:
            if roles[index] is None:
                rest = [other for at, other in enumerate(columns) if at != index and roles[at] in (None, PERIOD)]
                roles[index] = _by_content(
                    index, table.names[index], columns[index], rest, from_left, PACKED in roles, choices
                )
            if roles[index] == PERIOD:
                break
    has_header = any(table.names)
    settled = [
        role or (EMPTY if has_header and not name and not any(column) else PERIOD)
        for role, name, column in zip(roles, table.names, columns, strict=True)
    ]
    return _with_one_count(settled, table.names, choices)


def _by_name(name: str, column: list[str]) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+", name.lower()))
    if words in ("period", "time") and len(set(column)) < len(column) and not all(map(cells.meaning, column)):
        raise InputError(
            f"The column {name!r} suggests a row for each cluster-period. Give each period its own column."
        )
    if _PERIOD_NAME.search(name) and words != "unnamed 0" and all(map(cells.meaning, column)):
        return PERIOD
    return next((role for role, pattern in _NAMED if re.fullmatch(pattern, words)), None)


def _packed_column(names: list[str], columns: list[list[str]]) -> int | None:
    """The column that holds whole sequences, in a table that has no periods of its own."""
    loose = sum(any(column) and all(map(cells.meaning, column)) for column in columns)
    for index, column in enumerate(columns):
        # 10 and 11 could as well be counts or IDs.
        is_certain = any(re.search("^0|[Xx]", text) for text in column)
        if loose <= 1 and is_certain and all(map(cells.is_packed, column)) and not _PERIOD_NAME.search(names[index]):
            return index
    return None


def _by_content(
    index: int,
    name: str,
    column: list[str],
    rest: list[list[str]],
    from_left: bool,
    packed: bool,
    choices: Choices,
) -> str:
    key = f"column-{index + 1}"
    sample = ", ".join(text or "empty" for text in column[:4]) + (", …" if len(column) > 4 else "")
    described = f"Column {index + 1}{f' ({name!r})' if name else ''} holds {sample}."
    if not any(column):
        return PERIOD if name and not packed else EMPTY
    if key in choices:
        return choices.ask(described, key, COUNTS, SHARES, LABELS, PERIOD)
    values = [cells.number(text) for text in column]
    if any(map(cells.is_word, column)):
        if _is_faulty_period(name, column) and not packed:
            return PERIOD
        if from_left and (name or all(column)):
            return LABELS
        return choices.ask(f"{described} They may be labels, or the cells of a period.", key, LABELS, PERIOD)
    if name and _PERIOD_NAME.search(name) and not packed:
        return PERIOD
    if all(map(cells.meaning, column)) and not packed:
        if from_left and (readings := _other_readings(column, rest)):
            return choices.ask(f"{described} They may be {readings}, or the cells of a period.", key, readings, PERIOD)
        return PERIOD
    is_numbering = _is_numbering(column)
    odd = {text for text in column if cells.meaning(text) is None}
    could_be_counts = all(value is not None and value >= 1 and value.is_integer() for value in values)
    elsewhere = any(odd <= set(other) for other in rest if any(cells.meaning(text) in ("0", "X") for text in other))
    is_mixed = not could_be_counts and any(map(cells.meaning, column)) and not is_numbering
    if not packed and (is_mixed or (odd == {"2"} and (elsewhere or "2" in choices))):
        return PERIOD
    if not could_be_counts and not is_numbering:
        question = f"{described} They may be shares of clusters, labels, or the cells of a period."
        return choices.ask(question, key, SHARES, LABELS, PERIOD)
    question = f"{described} They may be counts of clusters, or labels (IDs) of single clusters."
    if odd == {"2"} and not packed:
        question += " Or it may be a period, where 2 stands for no data or another condition."
        return choices.ask(question, key, COUNTS, LABELS, PERIOD)
    return choices.ask(question, key, COUNTS, LABELS)


def _is_numbering(column: list[str]) -> bool:
    return any(list(map(cells.number, column)) == [*range(first, first + len(column))] for first in (0, 1))


def _is_faulty_period(name: str, column: list[str]) -> bool:
    """Whether a column with unknown words in it is a period all the same. A lone C or I may be a label."""
    letters = set("CIT" if len(column) < 10 else "CITX")  # Letters and numerals reach X only in a long list.
    has_cells = any(cells.meaning(text) and text.upper() not in letters for text in column if text)
    is_mostly_cells = 2 * sum(cells.meaning(text) is not None for text in column if text) > len(column)
    return has_cells or is_mostly_cells or any(map(cells.is_misspelt, column)) or bool(_PERIOD_NAME.search(name))


def _other_readings(column: list[str], rest: list[list[str]]) -> str | None:
    """What else a first column could be whose every value is a valid cell."""
    others = {text for other in rest for text in other if cells.is_condition(text)}
    if others and all(text.isalpha() for text in column) and not any(text.isalpha() for text in others):
        return LABELS if any(map(cells.is_condition, column)) else None
    if set(column) == {"1"}:
        rows = ["".join(cells.meaning(text) or "X" for text in row) for row in zip(*rest, strict=True)]
        if rows and all(map(is_one_way, rows)) and any("0" in row for row in rows):
            return COUNTS
    return None


def _with_one_count(roles: list[str], names: list[str], choices: Choices) -> list[str]:
    rivals = [index for index, role in enumerate(roles) if role == COUNTS]
    if len(rivals) < 2:
        return roles
    listed = " and ".join(f"column {index + 1} ({names[index]!r})" for index in rivals)
    keys = [f"column-{index + 1}" for index in rivals]
    chosen = choices.ask(f"The clusters could be counted in {listed}.", COUNTS, *keys)
    return [LABELS if role == COUNTS and f"column-{at + 1}" != chosen else role for at, role in enumerate(roles)]
