"""What the header of a column, or the label of a row, says about it."""

import re

PERIOD, PACKED, COUNTS, SHARES, LABELS, EMPTY = "period", "packed", "counts", "shares", "labels", "empty"

UNITS = "cluster|site|school|ward|hospital|practice|clinic|centre|center|unit|village|home"
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# Tried in order on the whole header, in lower case and with spaces for punctuation.
_ROLES = (
    (SHARES, r".*\b(shares?|proportions?|fractions?|weights?|percent(age)?)\b.*"),
    (LABELS, r".*\b(size|participants?|patients?|individuals?|children|notes?|comments?|remarks?|ids?)\b.*|m"),
    (COUNTS, rf".*({UNITS})s\b.*|(n|no|num|number) ?(of)? ?({UNITS})|({UNITS}) ?count"),
    (COUNTS, r"n|k|counts?|freq(uency)?|reps?|replicates|anzahl|nombre|aantal|antal"),
    (LABELS, rf"({UNITS}|sequence|seq|group|arm|step|wave|row|name|label|index|stratum)( ?(name|no|number|id))?"),
    (LABELS, r"unnamed 0"),
)


def words_of(name: str) -> str:
    """A header in lower case, with spaces for its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def role_of(name: str) -> str | None:
    """Whether a header names counts, shares or labels."""
    return next((role for role, pattern in _ROLES if re.fullmatch(pattern, words_of(name))), None)


def may_name_a_period(name: str) -> bool:
    """Whether a header has a number or a word for a time in it."""
    times = rf"\d|period|line\b|follow|before|after|\b(pre|post|start|end|final|run in|{_MONTHS})"
    return words_of(name) != "unnamed 0" and re.search(times, words_of(name)) is not None


def names_a_period(label: str) -> bool:
    """Whether a label is plainly a time, such as Month 3 or Jan."""
    pattern = rf"(period|month|week|year|quarter|time) ?\d+|({_MONTHS})([a-z]*(ary|ch|il|e|y|ust|ber))?( \d+)?"
    return re.fullmatch(pattern, words_of(label)) is not None


def names_a_cluster(name: str) -> bool:
    """Whether a header is plainly one cluster or sequence, such as Ward 3."""
    return re.fullmatch(rf"({UNITS}|sequence|seq) (\d+|[a-z])", words_of(name)) is not None


def is_unit(name: str, plural: bool) -> bool:
    """Whether a header is just a kind of cluster, such as Hospital or Schools."""
    return re.fullmatch(rf"({UNITS}){'s' if plural else '( name| id)?'}", words_of(name)) is not None


def count_within(label: str) -> str | None:
    """The number in a label such as "5 wards" or "Sequence 1 (n=5)"."""
    match = re.search(rf"\bn ?= ?(\d+)(?![.,]\d)|(?<![\d.,])(\d+) ({UNITS})s?\b", label, re.IGNORECASE | re.ASCII)
    return match and (match[1] or match[2])
