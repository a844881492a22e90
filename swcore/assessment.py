"""`check_design`: what a planner's own design gives in a scenario."""

from dataclasses import dataclass

from swcore import caps, checks, gls, sample_size
from swcore.design import Design, is_whole
from swcore.errors import InputError
from swcore.model import model_correlation
from swcore.optimal import optimum_under
from swcore.scenario import Scenario
from swcore.trial import Trial, trial_of


@dataclass(frozen=True)
class Assessment(Trial):
    """A design's power and cost, and how it compares with the one-way optimum."""

    variance: float
    scaled_variance: float
    detectable_difference: float
    efficiency: float
    """The least variance of a design made of `scope`, over this one's, for the same cluster-periods."""
    scope: str


def check_design(design: Design, scenario: Scenario, m: int | None = None) -> Assessment:
    """The power, cost and efficiency of a design in whole clusters.

    The design's own number of periods is used. Give `m` if the scenario lists several.
    """
    checks.instance("design", design, Design)
    model = checks.instance("scenario", scenario, Scenario).model(m)
    if not is_whole(design):
        raise InputError("Power and cost need whole clusters, and this design is in shares. Round it first.")
    trial = trial_of(scenario, checks.whole("m", model.m, 1, caps.PARTICIPANTS), design)
    corr, test = model_correlation(model, design.periods), scenario.test
    scaled, optimum = gls.scaled_variance_under(design, corr), optimum_under(corr)
    return Assessment(
        **vars(trial),
        variance=gls.variance(design, model),
        scaled_variance=scaled,
        detectable_difference=sample_size.detectable_difference(
            design, model, test.power, test.alpha, test.distribution
        ),
        efficiency=optimum.scaled_variance / scaled,
        scope=optimum.scope,
    )
