"""The sentences, table and picture of a simulation."""

import re
from dataclasses import replace

import numpy as np
import pytest

from swcore.plots.simulated import simulated_estimates
from swcore.reporting import simulated
from swcore.simulation import simulate
from swcore.simulation.result import TESTS
from tests.simulation.trials import trial_of


@pytest.fixture(scope="module")
def result():
    """The formula gives this trial 79.4% power."""
    return simulate(trial_of(), trials=2000)


def with_rates(result, power, type_i_error, **changes):
    rates = {"power": power, "type_i_error": type_i_error}
    return replace(result, **{name: dict(zip(TESTS, each, strict=True)) for name, each in rates.items()}, **changes)


@pytest.mark.parametrize(
    ("power", "type_i_error", "changes", "words"),
    [
        ((0.8, 0.79, 0.79), (0.052, 0.047, 0.05), {}, "can be trusted here: plan for Satterthwaite's .*much the same"),
        ((0.8, 0.6, 0.79), (0.07, 0.02, 0.05), {}, r"can be trusted .* 79.0% power and a type I error of 5.0%\."),
        ((0.79, 0.51, 0.76), (0.07, 0.01, 0.06), {}, "79.4% power is too high here: plan for Satterthwaite's"),
        ((0.9, 0.8, 0.85), (0.07, 0.01, 0.06), {}, "too low"),
        ((0.8, 0.6, 0.79), (0.1, 0.03, 0.09), {}, "too high here: plan for the t test .* 60.0% power"),
        ((0.8, 0.79, 0.79), (0.1, 0.08, 0.09), {}, "Do not trust .* every test rejects too often .*8.0%"),
        ((0.8, 0.79, 0.79), (0.05, 0.05, 0.05), {"failed": 300}, "Do not trust .* failed in 15%"),
        ((0.8, 0.79, 0.79), (0.05, 0.05, 0.05), {"trials": 100}, "100 trials are too few"),
    ],
)
def test_the_verdict(result, power, type_i_error, changes, words):
    assert re.search(words, simulated.verdict(with_rates(result, power, type_i_error, **changes)))


def test_the_table_and_paragraph_give_each_test_its_own_rates(result):
    known = with_rates(result, (0.8, 0.5, 0.76), (0.07, 0.01, 0.06))
    assert simulated.table(known).to_numpy().tolist() == [
        ["Formula, z", "79.4%", "5% assumed"],
        ["Simulated, z", "80.0% ± 0.9", "7.0% ± 0.6"],
        ["Simulated, t on 4 df", "50.0% ± 1.1", "1.0% ± 0.2"],
        ["Simulated, Satterthwaite", "76.0% ± 1.0", "6.0% ± 0.5"],
    ]
    assert "76.0% (6.0%) with Satterthwaite's test, 50.0% (1.0%) with the t test on 4 deg" in simulated.paragraph(known)


def test_a_rate_of_none_or_all_is_not_shown_as_free_of_error(result):
    known = with_rates(result, (1.0, 0.5, 0.76), (0.0, 0.01, 0.06))
    assert simulated.table(known).iloc[1].tolist() == ["Simulated, z", "2,000 of 2,000", "0 of 2,000"]


def test_fits_that_went_wrong_are_shown(result):
    troubled = replace(result, failed=3, unconverged=1)
    for text in (" ".join(simulated.notes(troubled)), simulated.paragraph(troubled)):
        assert "In 3 trials a fit failed" in text
        assert "In 1 trial a fit did not converge" in text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"outcome": {"type": "binary", "p0": 0.3, "p1": 0.1}}, "linear mixed model (not a logistic one)"),
        ({"outcome": {"type": "count", "rate0": 2, "rate1": 1}}, "linear mixed model (not a Poisson one)"),
        ({"trial": {"size_cv": 0.5}}, "drawn afresh in each trial"),
        ({"trial": {"m": 7.5}}, "rounded up or down at random"),
        ({"trial": {"m": 1}}, "cannot separately estimate the variance between a cluster's periods"),
    ],
)
def test_the_notes_say_what_was_simulated(settings, words):
    assert words in " ".join(simulated.notes(simulate(trial_of(**settings), trials=20)))


def test_the_histogram_and_the_formula_s_curve_share_a_scale(result):
    bars, curve = simulated_estimates(result).data
    assert sum(bars.y) == pytest.approx(1, abs=0.003)
    assert np.interp(bars.x, curve.x, curve.y) == pytest.approx(bars.y, abs=0.02)
    assert np.average(curve.x, weights=curve.y) == pytest.approx(0.48, abs=1e-3)
