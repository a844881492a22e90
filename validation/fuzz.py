"""Feed the design and scenario readers damaged files: `python -m validation.fuzz [SECONDS] [SEED]`.

A fault is any exception but InputError, a message of more than one short line, or a read that takes over 2 s.
"""

import io
import random
import re
import sys
import time
import traceback
import zipfile
from collections.abc import Callable
from pathlib import Path

from swcore import AmbiguousTable, Design, InputError
from swcore.reading.designs import read_table
from swcore.reporting.spreadsheets import allocation_xlsx
from swcore.trials.scenario import parse_scenario, scenario_toml

ROOT = Path(__file__).parents[1]
PIECES = [
    *(piece.encode() for piece in ',;\t|\n\r" \0=#[]{}.-01X2²٣é\ufeff'),
    *(b"nan", b"inf", b"1e99", b"-1", b"9" * 400, b"Total", b"n", b"share", b"01X", b"Period 1", b"sep=", b"Key", b"%"),
    *(b"true", b"[[a]]", b"1979-05-27", b"\xff\xfe", b"\x81", b"1,000", b"XFD1048576", b"999999999", b"control", b"T"),
    b'</sheetData><mergeCells><mergeCell ref="B2:XFD1048576"/></mergeCells><sheetData>',
]


def mutated(content: bytes, rng: random.Random) -> bytes:
    """The content after a few insertions, cuts, repeats and replaced words."""
    for _ in range(rng.randint(1, 5)):
        words = [match.span() for match in re.finditer(rb"[\w.]+", content[:20_000])]
        start = rng.randint(0, len(content))
        start, end = rng.choice([(start, start), (start, start + rng.randint(1, 30)), *rng.sample(words, bool(words))])
        repeated = content[start:end] * rng.choice([2, 3, 200])
        content = content[:start] + rng.choice([b"", repeated, *rng.sample(PIECES, 4)]) + content[end:]
    return content


def mutated_workbook(content: bytes, rng: random.Random) -> bytes:
    """A valid archive in which one part, usually the sheet, is damaged."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        victim = rng.choice([rng.choice(source.namelist()), "xl/worksheets/sheet1.xml"])
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
    return buffer.getvalue()


def read_design(content: bytes, rng: random.Random) -> None:
    """Read a table, answering its questions at random."""
    answers: dict[str, str] = {}
    while len(answers) < 8:
        try:
            read_table(content, answers)
            return
        except AmbiguousTable as question:
            if question.key in answers:
                raise RuntimeError("A settled question was asked again.") from question
            answers[question.key] = rng.choice(question.readings)


def read_scenario(content: bytes, _: random.Random) -> None:
    """Read a scenario, and check that what was accepted can be saved and read again."""
    scenario = parse_scenario(content)
    assert parse_scenario(scenario_toml(scenario).encode()).to_dict() == scenario.to_dict()


def fault(read: Callable[[bytes, random.Random], None], content: bytes, rng: random.Random) -> str | None:
    """What went wrong in reading this content, if anything."""
    start = time.monotonic()
    try:
        read(content, rng)
    except InputError as error:
        if "\n" in str(error) or len(str(error)) > 600:
            return f"An unwieldy message: {str(error)[:30]}"
    except Exception:
        return traceback.format_exc(limit=-1)
    return "A slow read" if time.monotonic() - start > 2 else None


def main(seconds: float = 180, seed: float = 0) -> int:
    """Fuzz for this long, print each kind of fault once, and return how many kinds there were."""
    rng, deadline, faults, runs = random.Random(seed), time.monotonic() + seconds, set(), 0
    data, workbook = ROOT / "tests" / "data", allocation_xlsx(Design({"1X": 2, "01": 1, "X0": 2}))
    tables = [path.read_bytes() for suffix in ("csv", "txt") for path in sorted(data.rglob(f"*.{suffix}"))]
    scenarios = [path.read_bytes() for folder in (data, ROOT / "examples") for path in sorted(folder.rglob("*.toml"))]
    kinds = [(read_design, mutated, tables), (read_scenario, mutated, scenarios)]
    kinds += [(read_design, mutate, [workbook]) for mutate in (mutated, mutated_workbook)]
    while time.monotonic() < deadline:
        read, mutate, samples = rng.choices(kinds, [20, 8, 1, 2])[0]
        content, runs = mutate(rng.choice(samples), rng), runs + 1
        if (found := fault(read, content, rng)) and found not in faults:
            faults.add(found)
            print(found, content[:400], sep="\n")
    print(f"{runs:,} files, {len(faults)} kinds of fault")
    return len(faults)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])) > 0)
