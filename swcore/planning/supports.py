"""List the sets of few sequences that could hold a better design. An integer programme is slow to see this.

Every design in a branch has Σ n_s·price_s ≤ B, by its relaxation. So for any β, a design with precision P has a
sequence with Q_s(β) ≥ price_s·P/B. If the sequences chosen so far have none such at some β, one of the others that
do must join them. Trying each in turn covers every design, and the β is picked to make those few.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from swcore.model import gls
from swcore.model.arrays import Flags, Floats, Ints
from swcore.planning.branch import Branch
from swcore.planning.region import ROUNDING, Region

# The listing is not tried if there are more sets than this, and is given up if more than this many survive.
_MOST_SETS, _MOST_SURVIVORS = 1e10, 600
# Steps of the multiplicative algorithm that finds a set's best shares, and so the β that shows it weakest.
_STEPS = 16
# How much of the relaxation's design is mixed in. More gives a β at which fewer sequences are worth their price.
_BLENDS = np.array([1e-5, 0.03, 0.1, 0.3, 1, 3])
# The sets that are tested in one batch.
_BATCH = 64
# The β that ruled out the latest sets are kept, as this many flags in all.
_LESSON_CELLS = 300_000


class Supports:
    """A listing that can be paused. It stays valid as the goal's best improves."""

    def __init__(self, branch: Branch) -> None:
        relaxation, problem = branch.relaxation, branch.region.problem
        self._branch, self._most = branch, problem.shape.most_sequences
        self._columns = branch.useful_columns()
        self._weights, self._survivors = relaxation.weights, list[Region]()
        self.is_feasible = 0 < math.comb(len(self._columns), self._most) <= _MOST_SETS
        """Whether there are few enough sets to try. A better design in hand may make them so."""
        if not self.is_feasible:
            return
        self._kernels = [problem.cases.kernel(cut.case, self._columns) for cut in relaxation.cuts]
        betas = np.array([cut.beta for cut in relaxation.cuts])
        # A price can be raised at will if B rises to match, and this keeps every price above 0.
        least = ROUNDING * branch.needed / branch.region.most_clusters
        self._prices = self._worths(betas[:, None])[0] + relaxation.losses[self._columns] + least
        self._background = np.array(
            [
                problem.cases.kernel(cut.case, relaxation.columns).information(relaxation.counts)
                for cut in relaxation.cuts
            ]
        )
        self._lessons = np.zeros((0, len(self._columns)), dtype=bool)
        self._steps = self._explore(np.zeros(0, dtype=np.intp), np.ones(len(self._columns), dtype=bool), betas[:, None])

    def advance(self, stop: Callable[[], bool]) -> list[Region] | None:
        """Go on until `stop`. Once the list is complete, return regions that hold every better design of the branch."""
        while self.is_feasible and len(self._survivors) <= _MOST_SURVIVORS and not stop():
            if next(self._steps, True):
                return self._survivors
        return None

    @property
    def _threshold(self) -> float:
        """P/B, less rounding error."""
        needed = self._branch.needed
        return needed / (needed + max(self._branch.slack, 0)) * (1 - 10 * ROUNDING)

    def _worths(self, betas: Floats) -> Floats:
        """Every sequence's Q_s, averaged over the cases, for each of several β: `betas` is cases × several × β."""
        worths = [kernel.quadratics(own) for kernel, own in zip(self._kernels, betas, strict=True)]
        return np.tensordot(self._weights, worths, axes=1)

    def _explore(self, chosen: Ints, allowed: Flags, betas: Floats) -> Iterator[None]:
        """Cover the designs that use all of `chosen`, and otherwise only `allowed`. Yields between batches."""
        yield
        enough = np.vstack([self._enough(betas), self._lessons])
        needs = enough[~enough[:, chosen].any(axis=1)] & allowed
        if not len(needs):
            self._keep(chosen, allowed)
            return
        is_last = len(chosen) + 1 == self._most
        options = np.flatnonzero(needs.all(axis=0) if is_last else needs[needs.sum(axis=1).argmin()])
        allowed = allowed.copy()
        for first in range(0, len(options), _BATCH):
            batch = options[first : first + _BATCH]
            sets = np.column_stack([np.tile(chosen, (len(batch), 1)), batch])
            if is_last:
                self._finish(sets)
                yield
                continue
            for each, weakest in zip(sets, self._weakest(sets, _BLENDS).swapaxes(0, 1), strict=True):
                allowed[each[-1]] = False
                yield from self._explore(each, allowed, weakest)

    def _finish(self, sets: Ints) -> None:
        """Keep the full sets that might suffice. The β that rule out the others will rule out more."""
        enough = self._enough(self._weakest(sets, _BLENDS[:1])[:, :, 0])
        survives = np.take_along_axis(enough, sets, axis=1).any(axis=1)
        for each in sets[survives]:
            self._keep(each, np.zeros(len(self._columns), dtype=bool))
        self._lessons = np.vstack([enough[~survives], self._lessons])[: _LESSON_CELLS // len(self._columns)]

    def _enough(self, betas: Floats) -> Flags:
        """For each of several β, the sequences of which a better design must have one."""
        return np.asarray(self._worths(betas) >= self._threshold * self._prices)

    def _weakest(self, sets: Ints, blends: Floats) -> Floats:
        """For each case, set and blend, a β at which the set's best sequence is worth little for its price."""
        rows, places = np.unique(sets, return_inverse=True)
        each = np.array([kernel.take(rows).informations() for kernel in self._kernels])
        each = (each / self._prices[rows, None, None])[:, places]  # cases × sets × members × information
        flat = each.reshape(*each.shape[:3], -1)
        background = blends[:, None, None] * self._background[:, None, None] / self._branch.needed
        background = gls.regularised(background, float(each.max()))
        threshold = self._threshold
        shares = np.full((len(sets), len(blends), sets.shape[1]), 1 / sets.shape[1])
        for _ in range(_STEPS if sets.shape[1] > 1 else 1):
            betas = gls.batch_fit((shares @ flat).reshape(*flat.shape[:2], len(blends), *each.shape[-2:]) + background)[
                1
            ]
            h = np.concatenate([betas, np.ones((*betas.shape[:-1], 1))], axis=-1)
            squares = (h[..., :, None] * h[..., None, :]).reshape(*h.shape[:3], -1)
            ratios = np.einsum("c,csbm->sbm", self._weights, squares @ flat.swapaxes(-1, -2))
            if len(blends) == 1 and ratios.max() < threshold:
                break
            shares *= np.sqrt(np.maximum(ratios, 1e-12))
            shares /= shares.sum(axis=-1, keepdims=True)
        return np.asarray(betas)

    def _keep(self, chosen: Ints, allowed: Flags) -> None:
        columns = np.concatenate([self._columns[chosen], self._columns[allowed]])
        self._survivors.append(replace(self._branch.region, columns=columns, required=len(chosen)))
