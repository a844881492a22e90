"""`check_design`: what a planner's own design gives in a scenario."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.model import gls
from swcore.model.design import Design, is_whole
from swcore.model.parameters import Model, model_correlation
from swcore.optimum.optimal import optimum_under
from swcore.trials import sample_size
from swcore.trials.scenario import Scenario
from swcore.trials.trial import Trial, trial_of


@dataclass(frozen=True)
class Assessment(Trial):
    """A design's power and cost, and how it compares with the one-way optimum."""

    variance: float
    scaled_variance: float
    detectable_difference: float | None
    """The size of the least effect detected with the target power; None if no risk or rate is that far away."""
    efficiency: float
    """The least variance of a design made of `scope`, over this one's, for the same cluster-periods."""
    scope: str


def check_design(design: Design, scenario: Scenario, m: int | None = None) -> Assessment:
    """The power, cost and efficiency of a design in whole clusters.

    The design's own number of periods is used. Give `m` if the scenario lists several.
    """
    require.instance("design", design, Design)
    model = require.instance("scenario", scenario, Scenario).model(m)
    if not is_whole(design):
        raise InputError(
            "Power and cost need whole clusters, and this design is in shares. Use round_design or --clusters."
        )
    trial = trial_of(scenario, require.whole("m", model.m, 1, maxima.PARTICIPANTS), design)
    corr = model_correlation(model, design.periods)
    scaled, optimum = gls.scaled_variance_under(design, corr), optimum_under(corr)
    return Assessment(
        **vars(trial),
        variance=gls.variance(design, model),
        scaled_variance=scaled,
        detectable_difference=_detectable(design, scenario, model),
        efficiency=optimum.scaled_variance / scaled,
        scope=optimum.scope,
    )


def _detectable(design: Design, scenario: Scenario, model: Model) -> float | None:
    """For a risk or a rate the SD moves with the effect, so the two are solved for together."""
    outcome, test, sign = scenario.outcome, scenario.test, math.copysign(1, scenario.effect)
    in_sds = sample_size.detectable_difference(design, model, test.power, test.alpha, test.distribution) / model.sd
    baseline = outcome.p0 or outcome.rate0
    if baseline is None:
        return in_sds * model.sd

    def surplus(size: float) -> float:
        return size - in_sds * outcome.sd_at(sign * size)

    # A rate can rise without limit, and this much is always enough.
    room = baseline if sign < 0 else 1 - baseline if outcome.p0 else 2 * baseline + in_sds**2 * outcome.overdispersion
    return float(brentq(surplus, 0, room, xtol=1e-14 * room)) if surplus(room) >= 0 else None
