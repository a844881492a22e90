"""`simulate`: draw trials in batches, fit each, and count how often each test rejects."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.model.arrays import Floats
from swcore.simulation import analysis, drawing, limits, reml
from swcore.simulation.components import Block
from swcore.simulation.layout import bands_of, of_full_rank
from swcore.simulation.result import TESTS, Simulation
from swcore.simulation.sizes import draw_sizes
from swcore.trials.trial import Trial

# These two decide which random numbers go to which trial: changing either changes what a seed gives.
_MOST_IN_A_BATCH = 500
_WORK_IN_A_BATCH = 2e8
# The floats in the trials that are fitted together. More than this is slower, as it leaves the processor's cache.
CHUNK_FLOATS = 2e6


def simulate(trial: Trial, trials: int = 2000, seed: int = 0) -> Simulation:
    """Draw trials from a plan or a checked design, and analyse each with a linear mixed model fitted by REML.

    The same seed gives the same result. What cannot be simulated raises an `InputError` that names it.

    >>> import swcore
    >>> scenario = swcore.Scenario(
    ...     trial={"periods": 4, "m": 20}, correlation={"icc": 0.05, "cac": 0.8}, outcome={"difference": 0.48}
    ... )
    >>> trial = swcore.check_design(swcore.Design({"0111": 2, "0011": 2, "0001": 2}), scenario)
    >>> {test: round(power, 1) for test, power in simulate(trial).power.items()}
    {'normal': 0.8, 't': 0.5, 'satterthwaite': 0.8}
    """
    run = Run(trial, trials, seed)
    while run.done < run.trials:
        run.advance()
    return run.result()


class Study:
    """The source of a trial's simulated data, and the model that is fitted to them."""

    def __init__(self, trial: Trial, trials: int = limits.FEWEST_TRIALS) -> None:
        limits.refuse_unsupported(trial)
        self.model, bands = trial.scenario.model(trial.m), bands_of(trial)
        self.truth = analysis.true_components(self.model)
        self.is_balanced = float(trial.m).is_integer() and trial.sizes is None and not self.model.size_cv
        self.effort = limits.effort(trial, bands, len(self.truth), self.is_balanced)
        limits.refuse_too_large(self.effort, trials)
        self.bands = of_full_rank(bands)
        self.batch = min(math.ceil(_WORK_IN_A_BATCH / self.effort.work), _MOST_IN_A_BATCH)
        self.is_continuous = trial.scenario.outcome.type == "continuous"
        self._normal = [drawing.Normal(band, self.truth) for band in self.bands]
        self._discrete = {
            scale: [drawing.Discrete(band, trial.scenario, scale) for band in self.bands]
            for scale in (() if self.is_continuous else (0, 1))
        }
        self.start = analysis.estimable(self.truth, self._typical())

    def draw(self, seed: int, batch: int, has_effect: bool) -> list[Block]:
        """One batch of trials. A continuous outcome is always drawn without the effect."""
        random = np.random.default_rng([seed, batch, has_effect])
        blocks = []
        sources: Sequence[drawing.Normal | drawing.Discrete] = self._discrete.get(has_effect) or self._normal
        for band, source in zip(self.bands, sources, strict=True):
            cells = source.draw(random, draw_sizes(random, band, self.model.m, self.model.size_cv, self.batch))
            blocks += [drawing.between_clusters(band, cells, self.is_balanced), cells.within]
        return blocks

    def _typical(self) -> list[Block]:
        """One trial with the sizes rounded up, so that what some trials can estimate is fitted in all."""
        random, blocks = np.random.default_rng(0), []
        for band, source in zip(self.bands, self._normal, strict=True):
            sizes = np.ceil(self.model.m if band.sizes is None else band.sizes)
            cells = source.draw(random, np.broadcast_to(sizes, (1, *band.periods[band.sequence].shape)))
            blocks += [drawing.between_clusters(band, cells, self.is_balanced), cells.within]
        return blocks


class Run:
    """A simulation that goes a chunk at a time, so that a page can show its progress and stop it.

    A trial's data depend only on the seed and its place in the run, so a run stopped early gives the same result
    as a shorter one.
    """

    def __init__(self, trial: Trial, trials: int, seed: int) -> None:
        if not isinstance(trial, Trial):
            raise InputError(f"trial must be a result of plan or check_design, not {require.shown(trial)}.")
        self.trial, self.done = trial, 0
        self.trials = require.whole("trials", trials, limits.FEWEST_TRIALS, limits.MOST_TRIALS)
        self.seed = require.whole("seed", seed, 0, maxima.SEED)
        self._study = Study(trial, self.trials)
        self._rejections = np.zeros((2, len(TESTS)), int)
        self._failed = self._unconverged = 0
        self._estimates: list[Floats] = []
        self._chunks = self._chunked()

    def advance(self) -> None:
        """Fit the next chunk of trials."""
        scenario, fits = self.trial.scenario, [reml.fit(blocks, self._study.start) for blocks in next(self._chunks)]
        null, actual, sd = fits[0], fits[-1], scenario.outcome.effect_and_sd()[1]
        # Adding an effect to continuous outcomes adds just that to the estimate, so one fit serves for both.
        estimates = actual.estimate + self._study.is_continuous * scenario.effect / sd
        self._rejections += [self._rejected(estimates, actual), self._rejected(null.estimate, null)]
        has_failed = np.isnan(null.freedom) | np.isnan(actual.freedom)
        self._failed += int(has_failed.sum())
        self._unconverged += int((~has_failed & ~(null.converged & actual.converged)).sum())
        self._estimates.append(sd * estimates[np.isfinite(estimates)])
        self.done += len(estimates)

    def result(self) -> Simulation:
        """The result of the trials done so far."""
        estimates, study = np.concatenate([[], *self._estimates]), self._study
        if len(estimates) < limits.FEWEST_TRIALS:
            raise InputError(
                f"The model could be fitted to only {len(estimates)} of {self.done:,} simulated trials: in the rest, "
                "the outcome did not vary within any cluster-period. The trial needs more participants or events."
            )
        power, type_i_error = (dict(zip(TESTS, row, strict=True)) for row in (self._rejections / self.done).tolist())
        return Simulation(
            trial=self.trial,
            trials=self.done,
            seed=self.seed,
            power=power,
            type_i_error=type_i_error,
            bias=float(estimates.mean() - self.trial.scenario.effect),
            variance=float(estimates.var(ddof=1)),
            failed=self._failed,
            unconverged=self._unconverged,
            estimates=estimates,
            _components=tuple(study.start),
            _left_out=tuple(name for name in study.truth if name not in study.start),
        )

    def _chunked(self) -> Iterator[list[list[Block]]]:
        """Each chunk's trials without the effect and, unless the outcome is continuous, with it."""
        study = self._study
        size = math.ceil(CHUNK_FLOATS / study.effort.fitted)
        for batch, first in enumerate(range(0, self.trials, study.batch)):
            drawn = [
                study.draw(self.seed, batch, has_effect) for has_effect in (False, True)[: 2 - study.is_continuous]
            ]
            wanted = min(study.batch, self.trials - first)
            for at in range(0, wanted, size):
                yield [[block.take(slice(at, min(at + size, wanted))) for block in blocks] for blocks in drawn]

    def _rejected(self, estimates: Floats, fits: reml.Fits) -> list[int]:
        """How many trials each test rejects in."""
        effect, test = self.trial.scenario.effect, self.trial.scenario.test
        statistic = (np.abs(estimates) if test.sides == 2 else math.copysign(1, effect) * estimates) / fits.error
        tails = (
            special.ndtr(-statistic),
            special.stdtr(self.trial.design.clusters - 2, -statistic),
            special.stdtr(fits.freedom, -statistic),
        )
        return [int((np.isfinite(fits.freedom) & (test.sides * tail < test.alpha)).sum()) for tail in tails]
