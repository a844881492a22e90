"""Which columns of a design table are periods, and which are counts, shares or labels."""

import re
from itertools import pairwise

from swcore.errors import InputError
from swcore.model.design import is_one_way
from swcore.reading import cells, headers
from swcore.reading.choices import Choices
from swcore.reading.headers import COUNTS, EMPTY, LABELS, PACKED, PERIOD, SHARES
from swcore.reading.layout import Table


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
                roles[index] = _by_content(index, table.names, columns, roles, from_left, choices)
            if roles[index] == PERIOD:
                break
    has_header = any(table.names)
    settled = [
        role or (EMPTY if has_header and not name and not any(column) else PERIOD)
        for role, name, column in zip(roles, table.names, columns, strict=True)
    ]
    for index, column in enumerate(columns):
        if doubt := _doubt_about_counts(index, table.names, column, settled):
            question = f"{_described(index, table.names[index], column)} {doubt}"
            settled[index] = choices.ask(question, f"column-{index + 1}", COUNTS, LABELS)
    return _with_one_count(settled, table.names, choices)


def _by_name(name: str, column: list[str]) -> str | None:
    is_cells = all(map(cells.meaning, column))
    if headers.words_of(name) in ("period", "time") and len(set(column)) < len(column) and not is_cells:
        raise InputError(
            f"The column {name!r} suggests a row for each cluster-period. Give each period its own column."
        )
    return PERIOD if is_cells and headers.may_name_a_period(name) else headers.role_of(name)


def _doubt_about_counts(index: int, names: list[str], column: list[str], roles: list[str]) -> str | None:
    """Why a column taken for counts may hold something else, or one taken for labels may hold counts."""
    if roles[index] == LABELS and COUNTS not in roles and all(map(headers.count_within, column)):
        return "The numbers in them may be counts of clusters, or just parts of labels."
    if roles[index] != COUNTS:
        return None
    values = [cells.number(text) or 0 for text in column]
    is_run = len(values) > 2 and all(second == first + 1 for first, second in pairwise(values))
    if is_run and headers.is_unit(names[index], plural=True) and LABELS not in roles:
        return "They may be counts of clusters, or labels (IDs) of single clusters."
    names_clusters = any(headers.is_unit(name, plural=False) for name in names)
    if headers.words_of(names[index]) == "n" and names_clusters and max(values) > 1:
        return "They may be counts of clusters, or the sizes of single clusters, to leave out like labels."
    return None


def _described(index: int, name: str, column: list[str]) -> str:
    sample = ", ".join(text[:20] or "empty" for text in column[:4]) + (", …" if len(column) > 4 else "")
    return f"Column {index + 1}{f' ({name[:40]!r})' if name else ''} holds {sample}."


def _packed_column(names: list[str], columns: list[list[str]]) -> int | None:
    """The column that holds whole sequences, in a table that has no periods of its own."""
    loose = sum(any(column) and all(map(cells.meaning, column)) for column in columns)
    for index, column in enumerate(columns):
        # 10 and 11 could as well be counts or IDs.
        is_certain = any(re.search("^0|[Xx]", text) for text in column)
        if (
            loose <= 1
            and is_certain
            and all(map(cells.is_packed, column))
            and not headers.may_name_a_period(names[index])
        ):
            return index
    return None


def _by_content(
    index: int, names: list[str], columns: list[list[str]], roles: list[str | None], from_left: bool, choices: Choices
) -> str:
    name, column, key = names[index], columns[index], f"column-{index + 1}"
    others = [at for at, role in enumerate(roles) if at != index and role in (None, PERIOD)]
    rest, may_be_period = [columns[at] for at in others], PACKED not in roles

    def ask(meanings: str, *readings: str) -> str:
        if PERIOD in readings:
            meanings += ", or the cells of a period"
        return choices.ask(f"{_described(index, name, column)} They may be {meanings}.", key, *readings)

    if not any(column):
        return PERIOD if name and may_be_period else EMPTY
    if key in choices:
        return ask("anything", COUNTS, SHARES, LABELS, PERIOD)
    if any(map(cells.is_word, column)):
        if may_be_period and _is_faulty_period(name, column):
            return PERIOD
        return LABELS if from_left and (name or all(column)) else ask("labels", LABELS, PERIOD)
    if may_be_period and headers.may_name_a_period(name):
        return PERIOD
    if may_be_period and all(map(cells.meaning, column)):
        if name and 2 * sum(headers.may_name_a_period(names[at]) for at in others) > max(len(others), 2):
            return ask("labels such as strata, counts of clusters", LABELS, COUNTS, PERIOD)
        reading = _other_readings(column, rest) if from_left else None
        return ask(reading, reading, PERIOD) if reading else PERIOD
    values = [cells.number(text) for text in column]
    could_be_counts = _is_numbering(column) or all(value and value >= 1 and value.is_integer() for value in values)
    if not could_be_counts:
        is_mixed = may_be_period and any(map(cells.meaning, column))
        return PERIOD if is_mixed else ask("shares of clusters, labels", SHARES, LABELS, PERIOD)
    if not may_be_period or {text for text in column if cells.meaning(text) is None} != {"2"}:
        return ask("counts of clusters, or labels (IDs) of single clusters", COUNTS, LABELS)
    # A 2 among the cells of another period shows that this table uses 2 as a code.
    if "2" in choices or any("2" in other and {"0", "X"} & set(map(cells.meaning, other)) for other in rest):
        return PERIOD
    return ask("counts of clusters, labels (IDs) of single clusters", COUNTS, LABELS, PERIOD)


def _is_numbering(column: list[str]) -> bool:
    return any(list(map(cells.number, column)) == [*range(first, first + len(column))] for first in (0, 1))


def _is_faulty_period(name: str, column: list[str]) -> bool:
    """Whether a column with unknown words in it is a period all the same. A lone C or I may be a label."""
    letters = set("CIT" if len(column) < 10 else "CITX")  # Letters and numerals reach X only in a long list.
    has_cells = any(cells.meaning(text) and text.upper() not in letters for text in column if text)
    is_mostly_cells = 2 * sum(cells.meaning(text) is not None for text in column if text) > len(column)
    return has_cells or is_mostly_cells or any(map(cells.is_misspelt, column)) or headers.may_name_a_period(name)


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
