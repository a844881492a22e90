"""Known numbers of participants, from a column of a design table or a list of clusters."""

import re

from swcore.basics import maxima
from swcore.reading import cells

_GROUPED = re.compile(r"[1-9]\d{0,2}([,.' ]\d{3})+")


def sizes_in(column: list[str], least: float = 1) -> list[float | None]:
    """Each cell as a number of participants, or None if it is not plainly one."""
    has_whole = any(text.isdecimal() for text in column)
    values = (_value(cells.unmarked(text), has_whole) for text in column)
    return [value if value is not None and least <= value <= maxima.PARTICIPANTS else None for value in values]


def _value(text: str, has_whole: bool) -> float | None:
    if not _GROUPED.fullmatch(text):
        return cells.number(text)
    # 1,200 beside 850 is a whole number. But 1.200 may be a mean, and so may 12,500 among others like it.
    return float(re.sub(r"\D", "", text)) if text[-4] in "' " or (text[-4] == "," and has_whole) else None
