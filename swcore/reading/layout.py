"""Which rows of a grid are the design, and which are titles, headers, totals and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from swcore.basics import maxima
from swcore.errors import InputError
from swcore.reading import cells
from swcore.reading.choices import Choices
from swcore.reading.grid import TOO_LONG, Row
from swcore.reading.headers import names_a_cluster, names_a_period

_TOTAL = re.compile(r"(grand |sub)?(totals?|totaa?le?|sum|summe|gesamt|overall|all)( \w+)?:?", re.IGNORECASE)
_KEY = re.compile(r"(key|legend|notes?|source)\s*(:.*)?", re.IGNORECASE)
_CORNER = re.compile(r"cluster|sequence|period|site|step|group|time|\bid\b", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Rows of equal width, with a name for each column ("" if it has none)."""

    names: list[str]
    body: list[Row]
    totals: list[Row]


def table_of(rows: list[Row], choices: Choices) -> Table:
    """Find the design's rows and their header."""
    widths = Counter(len(row.cells) for row in rows if _has_condition(row))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    start = _first_data_row(rows, usual, choices)
    headers = [row for row in rows[:start] if _filled(row) > 1][-2:]
    body, totals, left_out = _sorted(rows[start:], headers, usual)
    if len(body) > maxima.DESIGN_ROWS:
        raise InputError(TOO_LONG)
    if left_out := [row for row in rows[:start] if row not in headers[-1:]] + left_out:
        choices.note(f"Left out as titles or notes: row {', '.join(str(row.number) for row in left_out[:10])}.")
    width = max(len(row.cells) for row in body)
    names = _names(headers, width)
    if any(names):
        choices.note(f"Row {headers[-1].number} is the header.")
    width = max(width, _extent(names))
    reach = max(_extent(names), *(_extent(row.cells) for row in body))
    if short := next((row for row in body if len(row.cells) < reach), None):
        choices.ask(
            f"Row {short.number} has {len(short.cells)} cells where the table has {reach}. "
            "The missing ones may be periods with no data, or the row may be incomplete.",
            "short-rows",
            "no-data",
        )
    table = Table(
        _padded(names, width),
        [Row(row.number, _padded(row.cells, width)) for row in body],
        [Row(row.number, _padded(row.cells, width)) for row in totals],
    )
    return _upright(table, choices)


def _first_data_row(rows: list[Row], usual: int, choices: Choices) -> int:
    candidates = [
        index
        for index, row in enumerate(rows)
        if (_has_condition(row) or any(map(cells.is_misspelt, row.cells[1:]))) and not _is_prose(row, usual)
    ]
    # A line such as "Version, 1" above the header is not the design.
    while len(candidates) > 1 and _filled(first := rows[candidates[0]]) <= 2:
        between = rows[candidates[0] + 1 : candidates[1]]
        if not (cells.is_word(first.cells[0]) or _filled(first) == 1) or not any(
            sum(map(cells.is_word, row.cells)) > 1 for row in between
        ):
            break
        candidates.pop(0)
    if len(candidates) > 1 and (
        _is_worded_header(rows[candidates[0]], rows[candidates[1]])
        or _numbers_the_periods(rows[candidates[0]], rows[candidates[1] :], choices)
    ):
        candidates.pop(0)
    if not candidates:
        raise InputError(
            "No design was found. Give a row for each sequence and a column for each period, "
            "with 0 for control, 1 for intervention and X for no data."
        )
    # Rows of only X or 2 just above belong to the design too.
    start = candidates[0]
    while start and _filled(above := rows[start - 1]) > 1 and _could_be_data(above, rows[start]):
        start -= 1
    return start


def _is_worded_header(row: Row, below: Row) -> bool:
    """Whether a row is all words, even if one of them is "treatment", above a row of numbers."""
    is_all_text = all(cells.number(text) is None and not cells.is_misspelt(text) for text in row.cells)
    has_numbers = all(cells.number(text) is not None for text in below.cells if cells.is_condition(text))
    return is_all_text and has_numbers and sum(map(cells.is_word, row.cells)) > 1 + sum(map(cells.is_word, below.cells))


def _could_be_data(row: Row, below: Row) -> bool:
    under = [text for text, lower in zip(row.cells, below.cells, strict=False) if text and cells.meaning(lower)]
    numbers = [value for text in under if (value := cells.number(text)) is not None]
    is_numbering = len(set(numbers)) > 1 or any(value > 2 for value in numbers)
    return bool(under) and not any(map(cells.is_word, under)) and not is_numbering and not _has_condition(row)


def _numbers_the_periods(row: Row, below: list[Row], choices: Choices) -> bool:
    """Whether a row such as 1, 2, 3 or 0, 3, 6 is a header."""
    values = [value for text in row.cells if (value := cells.number(text)) is not None]
    if len(values) < 2 or any(second <= first for first, second in pairwise(values)):
        return False
    if any(text and cells.meaning(text) and cells.number(text) is None for text in row.cells[1:]):
        return False
    is_run = all(second == first + 1 for first, second in pairwise(values))
    labels = [other.cells[0] for other in below if _has_condition(other)]
    is_indexed = not row.cells[0] and labels == [str(index) for index in range(len(labels))]
    is_named = bool(_CORNER.search(row.cells[0])) and not re.search(r"\d|\b[A-Z]$", row.cells[0])
    is_named |= values[-1] > 1 and any(
        cells.is_word(text) and cells.number(lower) is not None
        for text, lower in zip(row.cells, below[0].cells, strict=False)
    )
    is_named |= not row.cells[0] and values[-1] > 1 and all(map(cells.is_word, labels))
    if sum(value > 1 for value in values) > 1 and (is_run or values[-2] > 2 or is_named):
        return True
    if is_run and (is_named or (is_indexed and len(labels) > 2)):
        return True
    # Otherwise a last number above 1 may be a count, or a 2 of the kind that other rows have.
    last = max(index for index, text in enumerate(row.cells) if cells.number(text) is not None)
    others = (text for other in below if _has_condition(other) for text in other.cells[last : last + 1])
    has_peers = any((cells.number(text) or 0) > 1 for text in others) or any("2" in other.cells[1:] for other in below)
    has_peers |= any(other.cells[0] == "2" for other in below) and cells.is_condition(row.cells[0])
    if (is_indexed and len(labels) > 1) or (is_run and values[-1] > 1 and not has_peers and "2" not in choices):
        question = f"Row {row.number} ({', '.join(row.cells)}) may number the periods, or be part of the design."
        return choices.ask(question, f"row-{row.number}", "header", "design") == "header"
    return False


def _sorted(rows: list[Row], headers: list[Row], usual: int) -> tuple[list[Row], list[Row], list[Row]]:
    """The design's rows, the totals, and the rest."""
    body: list[Row] = []
    totals: list[Row] = []
    rest: list[Row] = []
    for index, row in enumerate(rows):
        first, above = next(text for text in row.cells if text), rows[index - 1]
        if body and _KEY.fullmatch(first) and all(_filled(other) <= 3 for other in rows[index:]):
            return body, totals, rest + rows[index:]
        if headers and row.cells == headers[-1].cells and (_filled(above) == 1 or above in totals[-1:]):
            raise InputError(f"A second table starts at row {row.number}. Keep one design in a file or sheet.")
        if body and _TOTAL.fullmatch(first):
            totals.append(row)
        elif body and (
            _is_prose(row, usual) or any(row.cells == header.cells for header in headers) or _is_footnote(row, body[0])
        ):
            rest.append(row)
        else:
            body.append(row)
    return body, totals, rest


def _is_footnote(row: Row, sample: Row) -> bool:
    """Whether a row is a lone remark, and not a labelled row whose cells are all empty."""
    is_labelled = cells.is_word(sample.cells[0]) and len(row.cells) == len(sample.cells) and len(row.cells[0]) < 20
    return _filled(row) == 1 and cells.is_word(row.cells[0]) and not _has_condition(row) and not is_labelled


def _names(headers: list[Row], width: int) -> list[str]:
    if not headers:
        return []
    names = headers[-1].cells
    if len(names) > width:  # Split at spaces, "Period 1" has become two names.
        joined = re.sub(r"(?<=[^\d\t])\t(?=\d+(\t|$))", " ", "\t".join(names)).split("\t")
        names = joined if len(joined) == width else names
    if len(names) == width - 1:  # R's write.table gives the row names no header.
        return ["", *names]
    if len(headers) == 2 and len(headers[0].cells) == len(names):
        return [name or upper for name, upper in zip(names, headers[0].cells, strict=True)]
    return names if len(names) >= width else []


def _upright(table: Table, choices: Choices) -> Table:
    rows_are_times = all(names_a_period(row.cells[0]) for row in table.body)
    columns_are_clusters = len(table.names) > 2 and all(map(names_a_cluster, table.names[1:]))
    if len(table.body) < 2 or not (rows_are_times or columns_are_clusters):
        return table
    question = "The table may be on its side: judging by its labels, its rows may be periods, or sequences."
    if choices.ask(question, "rows", "periods", "sequences") == "sequences":
        return table
    corner = [] if any(cells.meaning(row.cells[0]) is None for row in table.body) else [""]
    names, *columns = zip(corner + table.names, *(corner + row.cells for row in table.body), strict=True)
    body = [Row(number, list(texts)) for number, texts in enumerate(columns, start=2) if any(texts[1:])]
    return Table(["label", *names[1:]], body, [])


def _is_prose(row: Row, usual: int) -> bool:
    """A key such as "0 = control", or a sentence that was split at its spaces or commas."""
    if "=" in row.cells or all(re.search(r"\w ?=", text) for text in row.cells if text):
        return True
    # However many words come first, a row with a run of cells in it is part of the design.
    has_run = any(
        all(cells.meaning(text) and text for text in pair) and any(map(cells.is_condition, pair))
        for pair in pairwise(row.cells)
    )
    words, conditions = sum(map(cells.is_word, row.cells)), sum(map(cells.is_condition, row.cells))
    is_wordy = words > max(conditions, 1) and not any(map(cells.is_misspelt, row.cells))
    return is_wordy and not has_run and len(row.cells) != usual


def _has_condition(row: Row) -> bool:
    return any(cells.is_condition(text) or cells.is_packed(text) for text in row.cells)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _extent(texts: list[str]) -> int:
    return max((index for index, text in enumerate(texts, start=1) if text), default=0)


def _padded(texts: list[str], width: int) -> list[str]:
    return texts[:width] + [""] * (width - len(texts))
