"""`read_design`: a design from a table, as people really save them. docs/files.md lists the forms."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from swcore.basics import formats, maxima, textfile
from swcore.errors import AmbiguousTable, InputError
from swcore.model.design import Design, from_rows, observed
from swcore.reading import cells, columns
from swcore.reading.choices import Choices
from swcore.reading.grid import TOO_WIDE, Row, rows_of_text
from swcore.reading.headers import COUNTS, EMPTY, LABELS, PACKED, PERIOD, SHARES, count_within
from swcore.reading.layout import Table, table_of

_CELL_READINGS = {"no-data": "X", "control": "0", "intervention": "1"}


@dataclass(frozen=True)
class Reading:
    """A design, and sentences on how its table was understood."""

    design: Design
    notes: list[str]


def read_design(path: textfile.Source, read_as: Mapping[str, str] | None = None) -> Design:
    """Read a design from a CSV, TSV, text or xlsx table.

    Where the table could mean several things, `AmbiguousTable` names the place and the readings. Settle it
    with `read_as`, for example {"2": "no-data"} or {"column-1": "counts"}.
    """
    return read_table(textfile.read_bytes(path), read_as).design


def read_table(content: bytes, read_as: Mapping[str, str] | None = None) -> Reading:
    """Read a design from a file's bytes."""
    choices = Choices(read_as)
    textfile.checked_size(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old (.xls) or password-protected workbook. Save it as xlsx or CSV.")
    is_workbook = content.startswith(b"PK\x03\x04")
    rows = _sheet(content, choices) if is_workbook else rows_of_text(textfile.decode(content, guess=True))
    return Reading(_design(rows, choices), choices.notes)


def _sheet(content: bytes, choices: Choices) -> list[Row]:
    from swcore.reading.workbook import sheets_of

    sheets = sheets_of(content)
    if len(sheets) < 2:
        return next(iter(sheets.values()), [])
    titles = [title for title, rows in sheets.items() if _may_be_a_design(rows)] or list(sheets)
    if len(titles) > 1 or "sheet" in choices:
        question = f"The workbook has several sheets that could be the design: {formats.listed(map(repr, titles))}."
        return sheets[choices.ask(question, "sheet", *sheets)]
    choices.note(f"The design is on sheet {titles[0]!r}.")
    return sheets[titles[0]]


def _may_be_a_design(rows: list[Row]) -> bool:
    try:
        _design(rows, Choices(None))
    except InputError as error:
        return isinstance(error, AmbiguousTable)
    return True


def _design(rows: list[Row], choices: Choices) -> Design:
    table = table_of(rows, choices)
    roles = columns.roles_of(table, choices)
    sequences = _sequences(table, roles, choices)
    role = next((role for role in (COUNTS, SHARES) if role in roles), None)
    if unused := [str(at + 1) for at, other in enumerate(roles) if other in (LABELS, EMPTY)]:
        choices.note(f"Left out as labels or empty: column {', '.join(unused)}.")
    choices.note(
        f"Column {roles.index(role) + 1} gives the {role} of clusters." if role else "Each row is one cluster."
    )
    found: list[tuple[str, float]] = []
    totals = list(table.totals)
    for row, sequence in zip(table.body, sequences, strict=True):
        if observed(sequence):
            found.append((sequence, _amount(row, roles.index(role), role, choices) if role else 1))
        elif row is table.body[-1] and role and sum(map(bool, row.cells)) == 1:
            totals.append(row)
        elif role and cells.number(row.cells[roles.index(role)]):
            raise InputError(f"Row {row.number} has clusters but no 0 or 1: they would give no data.")
        elif not role and any(map(cells.is_word, row.cells)):
            question = f"Row {row.number} has a label but no 0 or 1. Fill it in if it is a cluster in the trial."
            choices.ask(question, "empty-rows", "not-clusters")
        else:
            choices.note(f"Row {row.number} has no data and is left out.")
    design = from_rows(found)
    if role == COUNTS and totals and cells.number(totals[-1].cells[roles.index(role)]) is not None:
        stated = _amount(totals[-1], roles.index(role), role, choices)
        if stated != design.clusters:
            raise InputError(
                f"Row {totals[-1].number} gives a total of {stated:,.0f} clusters, but the rows add up to "
                f"{design.clusters:,}."
            )
    return design


def _sequences(table: Table, roles: list[str], choices: Choices) -> list[str]:
    if PACKED in roles:
        return [row.cells[roles.index(PACKED)].upper() for row in table.body]
    periods = [index for index, role in enumerate(roles) if role == PERIOD]
    if not periods:
        raise InputError("No column holds a period's cells: 0 for control, 1 for intervention, X for no data.")
    if len(periods) > maxima.DESIGN_PERIODS:
        raise InputError(TOO_WIDE)
    periods = _in_time_order(periods, table.names, choices)
    if all(names := [table.names[index] for index in periods]):
        choices.note(f"The periods run from {formats.shown(names[0])} to {formats.shown(names[-1])}.")
    known = _meanings(table.body, periods, choices)
    return ["".join(known[row.cells[index]] for index in periods) for row in table.body]


def _meanings(body: list[Row], periods: list[int], choices: Choices) -> dict[str, str]:
    """What each text in the period columns stands for."""
    places = {row.cells[index]: (row.number, index + 1) for row in body[::-1] for index in periods[::-1]}
    known = {text: cells.meaning(text) or "" for text in sorted(places, key=places.__getitem__)}

    def ask(text: str) -> None:
        question = (
            f"Row {places[text][0]}, column {places[text][1]} holds {formats.shown(text) if text else 'nothing'}, "
            "which is not clearly 0, 1 or X here. It may mean no data, control or intervention; partial effects and "
            "second treatments are not supported."
        )
        known[text] = _CELL_READINGS[choices.ask(question, text or "empty", *_CELL_READINGS)]

    unknown = [text for text, meaning in known.items() if not meaning]
    for text in unknown:
        ask(text)
    # If a condition is missing, a usual mark for no data may stand for it: T in C/T, X in O/X, or a blank.
    for text in known:
        suspects = {"1": ("T", "X") if unknown else ("T",), "0": ("",)}
        if any(text.upper() in marks and missing not in known.values() for missing, marks in suspects.items()):
            ask(text)
    return known


def _in_time_order(periods: list[int], names: list[str], choices: Choices) -> list[int]:
    """The period columns, after asking about headers that are numbered out of order."""
    matches = [re.fullmatch(r"(\D*)(\d{1,9})", names[index]) for index in periods]
    numbers = [int(match[2]) for match in matches if match and matches[0] and match[1] == matches[0][1]]
    if len(set(numbers)) < len(periods) or numbers == sorted(numbers):
        return periods
    question = f"The periods are not numbered in order: {', '.join(names[index] for index in periods[:6])}."
    if choices.ask(question, "order", "by-number", "left-to-right") == "left-to-right":
        return periods
    return [index for _, index in sorted(zip(numbers, periods, strict=True))]


def _amount(row: Row, index: int, role: str, choices: Choices) -> float:
    text = count_within(row.cells[index]) or row.cells[index]
    where = f"Row {row.number}, column {index + 1} holds {formats.shown(text) if text else 'nothing'}"
    if role == COUNTS and re.fullmatch(r"[1-9]\d{0,2}[.,' ]\d{3}", text):
        question = f"{where}. The mark may separate thousands, or decimals."
        if text[-4] in "' " or choices.ask(question, text, "thousands", "decimals") == "thousands":
            text = text[:-4] + text[-3:]
    is_percentage = role == SHARES and text.endswith("%")
    value = cells.number(text[:-1].strip() if is_percentage else text)
    if value is None or value < 0 or (role == COUNTS and not value.is_integer()):
        kind = "a whole number" if role == COUNTS else "a share"
        raise InputError(f"{where}, where {kind} of clusters, 0 or more, is needed.")
    return value / 100 if is_percentage else value
