"""Sets of sequences as arrays, and the one-way sequences that the searches choose from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from swcore.basics import maxima

Ints = NDArray[np.intp]
Cells = NDArray[np.uint8]
CONTROL, INTERVENTION, NO_DATA = b"01X"
EVERY_SEQUENCE = "every one-way sequence"


@dataclass(frozen=True)
class Group:
    """The sequences of a set that are observed in the same number, k, of periods."""

    rows: Ints  # (n,) their positions in the set
    periods: Ints  # (n, k) the periods each is observed in
    treated: NDArray[np.float64]  # (n, k) 1 where that period is under the intervention
    patterns: Ints  # (p, k) the distinct rows of `periods`
    pattern_of: Ints  # (n,) each sequence's row in `patterns`


class Sequences:
    """Sequences of equal length, held as one row of character codes each."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.periods: int = cells.shape[1]
        self.seen: NDArray[np.bool_] = cells != NO_DATA
        self.sizes: Ints = self.seen.sum(axis=1)

    @classmethod
    def of(cls, names: Iterable[str]) -> Sequences:
        """The set of these sequences, in this order."""
        names = list(names)
        return cls(np.frombuffer("".join(names).encode(), dtype=np.uint8).reshape(len(names), -1))

    def __len__(self) -> int:
        return len(self.cells)

    def names(self, rows: Iterable[int] | Ints | None = None) -> list[str]:
        """The sequences at `rows`, or all of them, as text."""
        return [self.cells[row].tobytes().decode() for row in (range(len(self)) if rows is None else rows)]

    def take(self, rows: Ints | NDArray[np.bool_]) -> Sequences:
        """A subset."""
        return Sequences(self.cells[rows])

    @cached_property
    def groups(self) -> list[Group]:
        """The set split by the number of observed periods, so that each part is one NumPy batch."""
        groups = []
        for size in np.unique(self.sizes):
            rows = np.flatnonzero(self.sizes == size)
            seen = self.seen[rows]
            periods = np.nonzero(seen)[1].reshape(len(rows), size)
            treated = (self.cells[rows][seen] == INTERVENTION).reshape(len(rows), size).astype(float)
            keys = seen.view(f"V{self.periods}").ravel()
            _, first, pattern_of = np.unique(keys, return_index=True, return_inverse=True)
            groups.append(Group(rows, periods, treated, periods[first], pattern_of))
        return groups


@lru_cache(maxsize=8)
def one_way(periods: int, most_observed: int) -> Sequences:
    """Every one-way sequence that is observed in at most `most_observed` periods."""
    blocks = []
    for size in range(1, min(most_observed, periods) + 1):
        patterns = np.array(list(combinations(range(periods), size)))
        for controls in range(size + 1):
            cells = np.full((len(patterns), periods), NO_DATA, dtype=np.uint8)
            conditions = np.where(np.arange(size) < controls, CONTROL, INTERVENTION)
            np.put_along_axis(cells, patterns, conditions, axis=1)
            blocks.append(cells)
    return Sequences(np.concatenate(blocks))


def most_listable(periods: int) -> int:
    """The largest k for which all one-way sequences with up to k observed periods are listed.

    Under decay the optimum often has sequences with three observed periods, so those are worth a longer list.
    """
    count = 0
    for size in range(1, periods + 1):
        count += comb(periods, size) * (size + 1)
        if count > maxima.LISTED_SEQUENCES:
            return max(size - 1, 3 if periods <= maxima.OPTIMAL_PERIODS else 2)
    return periods


def scope_of(periods: int, most_observed: int) -> str:
    """Words for the set `one_way(periods, most_observed)`."""
    if most_observed >= periods:
        return EVERY_SEQUENCE
    return f"the one-way sequences observed in at most {most_observed} periods"
