"""Any design, in any combination of the usual forms, is read rightly or asked about. It is never misread."""

import random
from collections import Counter

import pytest

from swcore import AmbiguousTable
from swcore.reading.designs import read_table

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]


def table(seed):
    """A random design as the bytes of a table, and the design."""
    rng = random.Random(seed)
    pick = rng.choice
    periods, separator = rng.randint(2, 6), pick([",", ";", "\t", " "])
    rows = [""]
    # A period with no data at the edge of a table without a header cannot be told from a margin.
    while not all(row.strip("X") for row in rows) or any({row[at] for row in rows} == {"X"} for at in (0, -1)):
        rows = ["".join(sorted(rng.choices("01", k=periods))) for _ in range(rng.randint(2, 12))]
        rows = ["".join(pick([cell, cell, "X"]) for cell in row) for row in rows]
    zero, one = pick([("0", "1"), ("0", "1"), ("0.0", "1.0"), ("C", "I"), ("control", "Intervention")])
    cells = {"0": zero, "1": one, "X": pick(["X", "NA", ".", "-", "transition", "x" if separator == " " else ""])}
    lines = [[cells[cell] for cell in row] for row in rows]
    counts = [1] * len(rows)
    if pick([True, True, False]):
        prefix, first = pick([("P", 1), ("period_", 1), ("T", 0), ("", 2027), ("", 1), (None, 0)])
        header = MONTHS[:periods] if prefix is None else [f"{prefix}{first + at}" for at in range(periods)]
        if pick([True, False]):
            counts, name = [rng.randint(1, pick([1, 3, 30])) for _ in rows], pick(["n", "Clusters", "count"])
            at = pick([0, periods])
            for line, count in zip([header, *lines], [name, *counts], strict=True):
                line.insert(at, str(count))
        if pick([True, False]):
            labels = pick([range(1, 13), "ABCDEFGHIJKL", [f"Site{n}" for n in range(12)], range(101, 113)])
            for line, label in zip([header, *lines], [pick(["Sequence", "ID", "Group"]), *labels], strict=False):
                line.insert(0, str(label))
        lines.insert(0, header)
    text = pick(["", "", "Breakfast study\n\n"]) + pick(["\n", "\r\n", "\n\n"]).join(map(separator.join, lines))
    expected = Counter()
    for row, count in zip(rows, counts, strict=True):
        expected[row] += count
    return text.encode(pick(["utf-8", "utf-16"])), dict(expected)


@pytest.mark.parametrize("batch", range(4))
def test_never_misread_and_seldom_asked_about(batch):
    asked = 0
    for seed in range(1000 * batch, 1000 * (batch + 1)):
        content, expected = table(seed)
        try:
            assert read_table(content).design.allocation == expected, content
        except AmbiguousTable:
            asked += 1
    assert asked < 30
