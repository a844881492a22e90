"""The protocol text loses no assumption, and claims no more than is known."""

import pytest

import swcore
from swcore import Design, InputError, Scenario
from swcore.simulation import simulate
from tests import reference
from tests.reporting.trials import as_plan, checked, with_everything


def test_a_plain_trial_is_told_in_short_paragraphs_that_state_every_assumption():
    text = swcore.protocol_paragraph(checked())
    assert max(len(paragraph.split()) for paragraph in text.split("\n\n")) < 90
    assert "1X" not in text
    for phrase in (
        "63 clusters to 3 sequences of 21 clusters each over 2 periods, as shown in the design table",
        "cross-sectional sample of 50",
        "84 cluster-periods (4,200 in all)",
        "80.9% power",
        "two-sided 5%",
        "difference in means of 0.11",
        "total standard deviation of 1",
        "(ICC) of 0.02",
        "(CAC) of 0.8",
        "block-exchangeable",
        "immediate and constant",
        "a fixed effect for each period",
        "normal approximation",
        "sizes are taken as equal",
        "no allowance is made for loss",
        "lmer(y ~ treated",
        "power ranges from",
        "half-size in its first period",
        f"swcore {swcore.__version__}",
    ):
        assert phrase in text


def test_every_wider_setting_is_stated():
    text = swcore.protocol_paragraph(with_everything())
    for phrase in (
        "6 periods (Autumn 2027 to =Summer)",
        "start the intervention before they are first measured",
        "open cohort of 42.5 participants on average",
        "20% of participants replaced",
        "one-sided 5%",
        "odds ratio of 0.583 as a weighted mean over periods 2 and 3",
        "weights of 25% and 75%",
        "times 0.9 for each period",
        "standard deviation of 0.1 in the log odds ratio",
        "logistic mixed model with a linear trend",
        "17 degrees of freedom",
        "coefficient of variation of 0.5",
        "cannot be written as a standard lme4 formula",
        "ICC 0.01 to 0.1 and CAC 0.7 to 1",
        "grid search",
    ):
        assert phrase in text


def test_a_cohort_of_known_sizes_is_counted_cluster_by_cluster():
    design, sizes = Design({"01": 1, "0X": 2, "00": 1}), {"01": [10], "0X": [5, 7], "00": [30]}
    text = swcore.protocol_paragraph(checked(design, sizes, correlation={"iac": 0.5}))
    assert "in each cluster (52 in all) will be measured in 6 cluster-periods, giving 92 measurements" in text
    assert "own sizes were used" in text


def test_the_text_follows_the_outcome_sampling_and_test():
    scenario = Scenario.load(reference.DATA / "released" / "scenario-v1.toml")
    text = swcore.protocol_paragraph(swcore.plan(scenario, time_limit=0))
    for phrase in ("closed cohort", "(IAC) is taken as 0.3", "from 1.2 to 0.9", "decay", "t distribution"):
        assert phrase in text
    assert "the most power" in text
    binary = Scenario.load(reference.ROOT / "examples" / "ward-infections.toml")
    assert "risk from 20% under control to 14%" in swcore.protocol_paragraph(swcore.plan(binary, time_limit=0))


def test_a_bound_is_claimed_only_for_a_proven_plan():
    trial = checked(uncertainty={"icc": [0.01, 0.03]}, limits={"max_starts_per_period": 21})
    proven, unproven = (swcore.protocol_paragraph(as_plan(trial, is_proven)) for is_proven in (True, False))
    assert "for the target power throughout the ranges, as a numerical bound confirms" in proven
    assert "in a period limited to 21" in proven
    assert "bound" not in unproven
    assert "a better one may exist" in unproven
    assert "searched" not in swcore.protocol_paragraph(trial)


def test_only_a_simulation_of_this_trial_is_reported():
    trial = checked()
    simulation = simulate(trial, trials=20, seed=3)
    assert "simulating 20 trials (seed 3)" in swcore.protocol_paragraph(trial, simulation=simulation)
    with pytest.raises(InputError, match="another design or scenario"):
        swcore.protocol_paragraph(checked(correlation={"icc": 0.03}), simulation=simulation)
    with pytest.raises(InputError, match="simulation must be a Simulation"):
        swcore.protocol_paragraph(trial, simulation=0.8)
