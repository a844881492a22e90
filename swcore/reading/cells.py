"""What the text of one cell in a design table can mean."""

import difflib
import re
import unicodedata
from functools import lru_cache

_CONTROL = {"c", "control", "ctrl", "ctl", "con", "usual care", "standard care", "untreated", "false"}
_INTERVENTION = {"i", "intervention", "int", "treatment", "treated", "trt", "true"}
_NO_DATA = {
    *("", "x", "×", ".", "·", "-", "--", "–", "—", "−", "‐", "na", "n/a", "n.a.", "#n/a", "<na>", "nan"),
    *("null", "none", "missing", "no data", "t", "transition", "trans", "washout"),
}
_MEANINGS = {
    word: cell for cell, words in zip("01X", (_CONTROL, _INTERVENTION, _NO_DATA), strict=True) for word in words
}
_NUMBER = re.compile(r"[+-]?(\d{1,20}([.,]\d{0,30})?|[.,]\d{1,30})(e[+-]?\d{1,2})?", re.ASCII | re.IGNORECASE)


@lru_cache(maxsize=4096)
def cleaned(text: str) -> str:
    """Text without invisible characters, odd spaces, or the wrappers that keep Excel from reading a number."""
    visible = "".join(char for char in unicodedata.normalize("NFKC", text) if unicodedata.category(char) != "Cf")
    plain = " ".join(visible.split())
    return re.sub(r"""^="(.*)"$|^["“](.*)["”]$|^'(.*?)'?$""", lambda match: match[match.lastindex or 0], plain)


@lru_cache(maxsize=4096)
def number(text: str) -> float | None:
    """The number in a cell, with a decimal point or comma, or None."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


@lru_cache(maxsize=4096)
def meaning(text: str) -> str | None:
    """ "0", "1" or "X", or None if the text is none of the usual ways to write those."""
    value = number(text)
    if value in (0, 1):
        # "01" and "00" are packed sequences or IDs, and not the numbers 1 and 0.
        return None if re.match(r"0\d", text) else str(int(value or 0))
    return _MEANINGS.get(text.lower())


def is_condition(text: str) -> bool:
    """Whether a cell says control or intervention."""
    return meaning(text) in ("0", "1")


def is_word(text: str) -> bool:
    """Whether a cell holds text that is neither a number nor a known way to write a cell."""
    return meaning(text) is None and number(text) is None


@lru_cache(maxsize=4096)
def is_misspelt(text: str) -> bool:
    """Whether a cell is nearly, but not quite, a word for a condition."""
    words = ("control", "intervention", "transition")
    return is_word(text) and text.isalpha() and bool(difflib.get_close_matches(text.lower()[:30], words, 1, 0.85))


def is_packed(text: str) -> bool:
    """Whether a cell holds a whole sequence, such as 01X."""
    return re.fullmatch(r"[01Xx]{2,}", text) is not None
