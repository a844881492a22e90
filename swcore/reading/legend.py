"""A table's key and footnotes: which rows they are, and what they say of a cell."""

import re
from dataclasses import dataclass

from swcore.reading import cells
from swcore.reading.grid import Row

_PHRASES = {
    "W": r"(intervention )?(has )?started\W+(but |and )?(no|without) data|intervention\W+(no|without) data",
    "X": r"no data|not (observed|measured|collected)|unobserved|no (observation|measurement)s?|transition|wash-?out",
    "0": r"control|usual care|standard (of )?care|treatment as usual|unexposed|pre-intervention|no intervention",
    "1": r"intervention|treatment|exposed|treated",
}
_FILLER = r"( (period|phase|condition|arm|group|collected|collection)s?)*"
_END = r"(?= ?([;,.(\t]|$)| (and )?\S+ ?[=:])"
_CHANGES_THE_CELL = re.compile(
    r"no data|not (be )?(collected|analy|measured|observed|included|used)|exclu|omit|transition|training"
    r"|wash-?out|partial|half|bedding|implementation",
    re.IGNORECASE,
)
_MOST_ROWS = 40


@dataclass(frozen=True)
class Legend:
    """The lines of text around a table."""

    lines: list[str]

    @classmethod
    def of(cls, rows: list[Row]) -> "Legend":
        """The legend in the rows that are not part of the design."""
        return cls([" ".join(filter(None, row.cells))[:1000] for row in rows[-_MOST_ROWS:]])

    def entry(self, text: str) -> tuple[str, str | None] | None:
        """The key's words for a cell, and the 0, 1, X or W that they plainly stand for, if any."""
        mark = re.escape(text) if text else r"(blank|empty)( cells?)?"
        start = r"(^|(?<=[;,:.] ))" if cells.number(text) is not None else r"(?<![\w.-])"
        lead = rf"((?<![\w.-]){mark} ?= ?|{start}{mark}( ?[:,–—-] ?| (denotes|indicates|means|is) | ))(an? |the )?"
        for line in self.lines:
            for cell, phrase in _PHRASES.items():
                if match := re.search(rf"{lead}({phrase}){_FILLER}{_END}", line, re.IGNORECASE):
                    return match[0], cell
        matches = (re.search(rf"(?<![\w.-]){mark} ?[=:] ?[^;,.=]{{1,40}}", line) for line in self.lines)
        return next(((match[0], None) for match in matches if match), None)

    def caution(self, mark: str) -> str | None:
        """The footnote for a mark, if it may change what the marked cell means."""
        plain = cells.folded(mark).strip("[]^")
        for line in self.lines:
            if (mark in line or line.startswith(f"{plain} ")) and _CHANGES_THE_CELL.search(line):
                return line[:80]
        return None


def entry_rows(rows: list[Row]) -> list[Row]:
    """Rows such as "UC | usual care", above or below the table, that would otherwise pass for part of it."""
    used = {text for row in rows if row.filled > 2 for text in row.cells}
    found = []
    for end in (rows[:_MOST_ROWS], rows[: -_MOST_ROWS - 1 : -1]):
        for row in end:
            if row.filled > 2 and any(map(cells.is_condition, row.cells)) and "=" not in "".join(row.cells):
                break
            if row.filled == 2 and _is_entry(row, used):
                found.append(row)
    marks = {next(filter(None, row.cells)) for row in found}
    return found if len(marks) > 1 else []


def _is_entry(row: Row, used: set[str]) -> bool:
    mark, words = filter(None, row.cells)
    if cells.is_condition(mark) and len(mark) > 3 and mark not in used:
        mark, words = words, mark
    is_phrase = words not in used and cells.number(words) is None and len(words) > max(3, len(mark))
    return mark in used and is_phrase and not cells.is_misspelt(words)
