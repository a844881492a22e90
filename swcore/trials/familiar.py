"""The familiar designs as someone would run them in a scenario, sized for its power or budget."""

import heapq
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from swcore.basics import maxima
from swcore.errors import InputError
from swcore.model import families
from swcore.model.design import Design
from swcore.model.parameters import mean_variance
from swcore.model.variances import rows_of, variance_with
from swcore.trials import costs, limits
from swcore.trials.sample_size import first_true
from swcore.trials.scenario import Scenario, revised
from swcore.trials.sizing import in_ratio
from swcore.trials.trial import Trial, trial_of
from swcore.trials.worst_case import precisions_at, worst_case

WEDGE = "Stepped wedge"
# Every number of periods up to this is tried for a part of a trial, and beyond it each is a quarter more.
_EVERY_LENGTH = 12
_Rank = tuple[bool, float, float, int, int]


def setting_of(trial: Trial) -> Scenario:
    """The scenario in which a trial's alternatives are sized: with its periods, and its m if that is its own."""
    is_listed = trial.sizes is None and trial.m in trial.scenario.sizes
    own = {} if is_listed else {"m": trial.m}
    return revised(trial.scenario, trial={"periods": max(trial.design.periods, 2), **own})


def familiar_designs(scenario: Scenario) -> dict[str, Trial]:
    """Each familiar design that can estimate the effect and be sized, in its best form."""
    found = {name: familiar_trial(scenario, name) for name in families.familiar(scenario.trial.periods)}
    return {name: trial for name, trial in found.items() if trial}


@lru_cache(maxsize=64)
def familiar_trial(scenario: Scenario, name: str) -> Trial | None:
    """The cheapest form of a familiar design or, within a budget, the most powerful; within the limits if any is.

    A form's rank only worsens as more correlations are tried. So the whole ranges are searched only for a form
    that still leads at the worst case of the last one searched.
    """
    forms = [_Form(scenario, m, shape) for shape in _shapes(scenario, name) if len(shape) > 1 for m in scenario.sizes]
    queue = [(rank, place) for place, form in enumerate(forms) if (rank := form.rank())]
    heapq.heapify(queue)
    latest: dict[str, float] = {}
    while queue:
        form = forms[place := heapq.heappop(queue)[1]]
        if form.is_settled and (design := form.design()):
            return trial_of(scenario, form.m, design)
        latest = form.try_harder(latest)
        if rank := form.rank():
            heapq.heappush(queue, (rank, place))
    return None


class _Form:
    """A shape with equal numbers in its sequences, and the greatest variance found so far for one cluster in each."""

    def __init__(self, scenario: Scenario, m: float, shape: list[str]) -> None:
        self._scenario, self.m, self._model = scenario, m, scenario.model(m)
        self._unit, self._test = Design(dict.fromkeys(shape, 1)), scenario.test.significance()
        self._sequences, self._ones = rows_of(self._unit)
        self._costs = costs.sequence_costs(scenario, m, self._sequences)
        self._tried: dict[str, float] = {}
        self.is_settled = not scenario.uncertainty.ranges()
        try:
            self._variance = variance_with(self._unit, self._model, None)
        except InputError:  # It cannot estimate the effect.
            self._variance = math.inf

    def try_harder(self, case: dict[str, float]) -> dict[str, float]:
        """Try these correlations or, if that is done, the whole ranges. Returns the correlations tried."""
        if case == self._tried:
            worst = worst_case(self._model, self._scenario.uncertainty.ranges(), self._sequences, self._ones)
            self._tried, precision, self.is_settled = worst.at, worst.precision, True
        else:
            at = {name: np.array([value]) for name, value in case.items()}
            self._tried, precision = case, precisions_at(self._model, at, self._sequences, self._ones)[0]
        self._variance = max(self._variance, mean_variance(self._model) / precision)
        return self._tried

    def rank(self) -> _Rank | None:
        """The lower the better; None if it cannot be sized."""
        if (design := self.design()) is None:
            return None
        counts = np.array(list(design.allocation.values()), dtype=float)
        cost, miss = float(f"{counts @ self._costs:.12g}"), self._miss(int(counts.min()))
        broken = limits.broken(self._scenario.limits, self._sequences, counts, cost)
        first, second = (miss, cost) if self._scenario.limits.budget else (cost, 0.0)
        return bool(broken), first, second, len(broken), design.periods

    def design(self) -> Design | None:
        """The shape at the size that the power needs and the limits ask for, or that the budget buys."""
        given, rows = self._scenario.limits, len(self._ones)
        most, fewest = maxima.CLUSTERS // rows, math.ceil(self._test.fewest_clusters / rows)
        if math.isinf(self._variance):
            return None
        if given.budget:
            each = int(min(given.budget / max(self._costs.sum(), 1e-100) * (1 + limits.COST_NOISE), most))
            return in_ratio(self._unit, each * rows) if each >= fewest else None
        needed = first_true(lambda each: self._miss(each) <= 1 - self._scenario.test.power, most)
        if needed is None:
            return None
        each = max(needed, fewest, min(given.min_clusters_per_sequence or 0, most))
        return in_ratio(self._unit, max(each * rows, given.min_clusters or 0))

    def _miss(self, each: int) -> float:
        return self._test.miss_rate(
            abs(self._scenario.effect) * math.sqrt(each / self._variance), each * len(self._ones)
        )


def _shapes(scenario: Scenario, name: str) -> Iterator[list[str]]:
    periods, transition = scenario.trial.periods, scenario.limits.transition
    if name == WEDGE:
        yield families.stepped_wedge(periods, transition)
        return
    for wait in _waits(scenario):
        if name == "Parallel":
            yield from _two_arms(scenario, [families.parallel(after, wait) for after in _lengths(scenario, wait)])
        elif name == "Before-after":
            yield from _two_arms(scenario, list(_with_baselines(scenario, wait)))
        elif stairs := families.steps(periods, transition=transition + wait):
            stairs = [stair.replace("X" * wait + "1", "W" * wait + "1") for stair in stairs]
            top, bottom = ("W" * wait + "1").ljust(periods, "X"), families.staircase_ends(periods)[1]
            yield stairs if name == "Basic staircase" else [top, *stairs, bottom]


def _waits(scenario: Scenario) -> list[int]:
    """For how long it may pay to run the intervention before measuring it."""
    arrival = scenario.intervention
    unweighted = int(np.flatnonzero(arrival.exposure_weights)[0]) if arrival.exposure_weights else 0
    waits = {0, arrival.delay, unweighted, *_up_to(len(arrival.ramp))}
    return sorted(wait for wait in waits if wait < scenario.trial.periods)


def _lengths(scenario: Scenario, used: int) -> list[int]:
    """Numbers of periods to try under the intervention, when so many are used before them."""
    room, weighted = scenario.trial.periods - used, np.flatnonzero(scenario.intervention.exposure_weights) + 1
    exact = [weighted[-1], weighted[-1] - weighted[0] + 1] if len(weighted) else []
    return sorted({*_up_to(room), *(int(length) for length in exact if length <= room)})


def _up_to(most: int) -> Iterator[int]:
    length = 1
    while length < most:
        yield length
        length += 1 if length < _EVERY_LENGTH else length // 4
    if most > 0:
        yield most


def _with_baselines(scenario: Scenario, wait: int) -> Iterator[list[str]]:
    transition = min(scenario.limits.transition, scenario.trial.periods - 2)
    for before in _up_to(scenario.trial.periods - transition - wait - 1):
        for after in _lengths(scenario, before + transition + wait):
            treated, control = families.before_after(before, after, transition, wait)
            yield [treated, control.replace("X", "0") if scenario.limits.no_gaps else control]


def _two_arms(scenario: Scenario, shapes: list[list[str]]) -> Iterator[list[str]]:
    """Each shape with an empty first or last period, where there is room and a limit on that period asks for one."""
    given = scenario.limits
    for shape in shapes:
        spare = scenario.trial.periods - len(shape[0])
        lead = min(given.start_in_control and shape[0][0] != "0", spare)
        tail = min(given.end_in_intervention, spare - lead)
        yield ["X" * lead + arm + "X" * tail for arm in shape]
