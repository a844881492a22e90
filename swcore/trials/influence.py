"""What each cell and cluster contributes to a trial, and which single changes matter most."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swcore.errors import InputError
from swcore.model import gls, variances
from swcore.model.arrays import Floats
from swcore.model.covariance import model_correlation
from swcore.model.design import from_rows, is_one_way
from swcore.model.sequences import Sequences
from swcore.trials import costs, sample_size
from swcore.trials.trial import Trial, trial_of

_CONDITIONS = {"0": "control", "1": "intervention"}


@dataclass(frozen=True)
class Change:
    """One change to one cluster, in words, and the trial that results."""

    description: str
    trial: Trial


@dataclass(frozen=True)
class _Move:
    description: str
    old: str | None
    new: str | None
    precision: float


class Influence:
    """The precision of the designs one step away from a trial's. A single cell is a rank-one update."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.sequences = list(trial.design.allocation)
        self._corr = model_correlation(trial.scenario.model(trial.m), trial.design.periods)
        kernel, counts = variances.kernel_of(trial.design, gls.paper_moments(self._corr))
        self._information = gls.regularised(kernel.information(counts))
        self._covariance = np.linalg.inv(self._information)
        self._precision = 1 / self._covariance[-1, -1]

    def cell_losses(self) -> Floats:
        """The share of precision lost if one cluster misses one period; NaN where it is unobserved."""
        after = np.array([self._cell_precisions(sequence)[0] for sequence in self.sequences])
        return np.asarray(np.clip(1 - after / self._precision, 0, 1))

    def worst_dropout(self) -> tuple[int, float | None]:
        """The row whose loss of one cluster hurts most, and the power left: None if no test is possible."""
        row = int(np.argmin([self._replacing(sequence, [None])[0] for sequence in self.sequences]))
        after = self._applied(self.sequences[row], None)
        return row, after.power if after else None

    def best_changes(self, most: int = 3) -> tuple[list[Change], list[Change]]:
        """The changes that gain most precision for their cost, and those that save most for the loss.

        One-way sequences stay one-way, and no change breaks a limit that the design now meets.
        """
        gains, savings = [], []
        for row, sequence in enumerate(self.sequences, start=1):
            moves = list(self._moves(row, sequence))
            priced = Sequences.of([sequence, *(move.new or sequence for move in moves)])
            own, *others = costs.sequence_costs(self.trial.scenario, self.trial.m, priced).tolist()
            ranked_gains, ranked_savings = [], []
            for move, cost in zip(moves, others, strict=True):
                extra = (cost if move.new else 0) - (own if move.old else 0)
                gain = move.precision / self._precision - 1
                if gain > 1e-9:
                    ranked_gains.append((max(extra, 0) / gain, -gain, move))
                elif extra < 0:
                    ranked_savings.append((round(gain, 9) / extra, extra, move))
            gains += sorted(ranked_gains, key=lambda entry: entry[:2])[:20]
            savings += sorted(ranked_savings, key=lambda entry: entry[:2])[:20]
        return self._first_allowed(gains, most), self._first_allowed(savings, most)

    def _first_allowed(self, ranked: list[tuple[float, float, _Move]], most: int) -> list[Change]:
        changes: list[Change] = []
        for *_, move in sorted(ranked, key=lambda entry: entry[:2])[:200]:
            after = self._applied(move.old, move.new)
            if after and set(after.broken_limits) <= set(self.trial.broken_limits):
                changes.append(Change(move.description, after))
                if len(changes) == most:
                    break
        return changes

    def _applied(self, old: str | None, new: str | None) -> Trial | None:
        rows = [*self.trial.design.allocation.items(), *((s, n) for s, n in ((old, -1), (new, 1)) if s)]
        try:
            return trial_of(self.trial.scenario, self.trial.m, from_rows(rows))
        except InputError:  # What is left cannot estimate or test the effect.
            return None

    def _moves(self, row: int, sequence: str) -> Iterator[_Move]:
        who = f"one cluster of sequence {row}"

        def edited(period: int, cell: str) -> str:
            return sequence[:period] + cell + sequence[period + 1 :]

        def usable(new: str) -> bool:
            return new.strip("X") != "" and (is_one_way(new) or not is_one_way(sequence))

        yield _Move(f"Add a cluster to sequence {row}", None, sequence, self._replacing(None, [sequence])[0])
        yield _Move(f"Drop {who}", sequence, None, self._replacing(sequence, [None])[0])
        dropped, *added = self._cell_precisions(sequence)
        for period, cell in enumerate(sequence):
            where = f"{who} in period {period + 1}"
            for (other, name), precisions in zip(_CONDITIONS.items(), added, strict=True):
                if cell == other and usable(new := edited(period, "X")):
                    yield _Move(f"Do not observe {where}", sequence, new, dropped[period])
                elif cell == "X" and usable(new := edited(period, other)):
                    yield _Move(f"Also observe {where}, under {name}", sequence, new, precisions[period])
                elif cell not in (other, "X") and is_one_way(new := edited(period, other)):
                    yield _Move(f"Put {where} under {name}", sequence, new, self._replacing(sequence, [new])[0])

    def _replacing(self, old: str | None, news: list[str | None]) -> Floats:
        def information(sequence: str | None) -> Floats | float:
            return (
                gls.Kernel.of(Sequences.of([sequence]), gls.paper_moments(self._corr)).informations()[0]
                if sequence
                else 0.0
            )

        rest = self._information - information(old)
        return gls.batch_fit(np.array([rest + information(new) for new in news]))[0]

    def _cell_precisions(self, sequence: str) -> tuple[Floats, Floats, Floats]:
        """For each period, the precision after one cluster drops it, adds a 0 there, or adds a 1 there."""
        periods = len(sequence)
        seen = np.array([cell != "X" for cell in sequence])
        rows = np.column_stack([np.eye(periods), [cell == "1" for cell in sequence]])
        inverse = np.linalg.inv(self._corr[np.ix_(seen, seen)])
        weighted, links = inverse @ rows[seen], self._corr[np.ix_(~seen, seen)]
        result = np.full((3, periods), np.nan)
        result[0, seen] = self._updated(weighted, np.diag(inverse), sign=-1)
        surprise = 1 - ((links @ inverse) * links).sum(axis=1)
        for treated in (0, 1):
            rows[~seen, -1] = treated
            result[1 + treated, ~seen] = self._updated(rows[~seen] - links @ weighted, surprise, sign=1)
        return result[0], result[1], result[2]

    def _updated(self, vectors: Floats, scales: Floats, sign: int) -> Floats:
        """The precision once the information matrix gains sign·v vᵀ/scale, for each v (Sherman–Morrison)."""
        spread = vectors @ self._covariance
        room = np.maximum(scales + sign * (spread * vectors).sum(axis=1), 1e-12 * scales)
        return np.asarray(1 / (self._covariance[-1, -1] - sign * spread[:, -1] ** 2 / room))


def weight_on_first_exposure(trial: Trial) -> float:
    """The share of the estimate that rests on each cluster's first measurement under the intervention."""
    corr = model_correlation(trial.scenario.model(trial.m), trial.design.periods)
    rows = zip(trial.design.allocation, variances.cell_weights(trial.design, gls.paper_moments(corr)), strict=True)
    return float(sum(weights[sequence.index("1")] for sequence, weights in rows if "1" in sequence))


def power_if_slow(trial: Trial) -> float:
    """The power if the effect is only half its size at each cluster's first measurement under it."""
    scenario, test = trial.scenario, trial.scenario.test
    expected = max(abs(scenario.effect * (1 - weight_on_first_exposure(trial) / 2)), 1e-12)
    return sample_size.power(trial.design, scenario.model(trial.m), expected, test.alpha, test.distribution)
