"""What the buttons of the Plan and Check pages do, without a browser."""

import pytest

import swcore
from swapp.inputs import examples, known_sizes, links, lists, scenario_fields
from swapp.inputs.fields import FIELDS
from tests.app.test_pages import errors, opened, rerun, words

DEFAULTS = {key: field.default for key, field in FIELDS.items()}


def inputs(app):
    return app.session_state["inputs"]


def widget(app, kind, label, which=0):
    return [each for each in app.get(kind) if each.label == label][which]


def press(app, page, label, tab=None, which=0):
    widget(app, "button", label, which).click()
    return rerun(app, page, tab)


def give(app, page, kind, label, value):
    widget(app, kind, label).set_value(value)
    return rerun(app, page)


def test_an_example_leaves_nothing_of_the_last_trial_behind():
    app = opened("plan", ramp=0.5, icc_high=0.03, p0=0.4, cost_cluster=9, sides=1, period_labels="A, B", time_limit=1)
    assert inputs(press(app, "plan", "School breakfasts")) == DEFAULTS | {"time_limit": 1}


@pytest.mark.parametrize("label", examples.FILES)
def test_each_example_is_held_whole_by_the_inputs(label):
    scenario = examples.example(label)
    assert scenario_fields.scenario_of(DEFAULTS | scenario_fields.values_of(scenario)) == scenario


def test_an_examples_title_goes_when_the_trial_changes_and_a_typed_one_stays():
    app = opened("check")
    assert inputs(app)["title"] == "School breakfasts"
    assert inputs(give(app, "check", "number_input", "Within-period ICC", 0.03))["title"] == ""
    give(app, "check", "text_input", "Title", "ALLIANCE")
    assert inputs(give(app, "check", "number_input", "Within-period ICC", 0.04))["title"] == "ALLIANCE"


@pytest.mark.parametrize(
    ("query", "title"),
    [
        ({"icc": 0.05}, ""),
        ({"design": "01:5,00:5"}, ""),
        ({"rho": 0.9}, "School breakfasts"),
        ({"icc": 0.05, "title": "ALLIANCE"}, "ALLIANCE"),
    ],
)
def test_a_link_keeps_a_title_that_it_states_and_borrows_none(query, title):
    assert inputs(opened("check", **query)) == DEFAULTS | query | {"title": title}


def test_choosing_how_the_effect_arrives_replaces_the_last_choice():
    app = opened("check", design="011:5,000:5", ramp="0.3")
    give(app, "check", "radio", "The effect", "Settles after a while")
    assert (inputs(app)["ramp"], inputs(app)["delay"], errors(app)) == ("", 1, [])
    give(app, "check", "number_input", "Periods until the effect settles", 0)
    assert widget(app, "radio", "The effect").value == "Is full at once"


def test_inputs_that_do_not_apply_are_hidden():
    app = opened("check")
    labels = {each.label for kind in ("number_input", "text_input", "selectbox") for each in app.get(kind)}
    hidden = ("ramp", "delay", "exposure_weights", "churn", "individual_decay", "iac_low", "link", "within_sd")
    assert labels & {FIELDS[key].label for key in (*hidden, "size_cv")} == {FIELDS["size_cv"].label}


@pytest.mark.parametrize(
    ("reported", "query", "expected"),
    [
        ("A between-period ICC", {"icc": 0.05, "icc_between": 0.03}, {"icc": 0.05, "cac": 0.6, "sd": 1}),
        ("A within-cluster SD", {"icc": 0.36, "within_sd": 4}, {"icc": 0.36, "cac": 0.8, "sd": 5}),
        (
            "Variance components",
            {"var_cluster": 3, "var_period": 1, "var_individual": 96},
            {"icc": 0.04, "cac": 0.75, "sd": 10},
        ),
    ],
)
def test_other_figures_set_the_trial(reported, query, expected):
    app = press(opened("check", reported=reported, **query), "check", "Use for my trial")
    assert {key: inputs(app)[key] for key in expected} == expected


def test_a_classic_wedge_is_sized_and_the_answer_adopted():
    app = opened("check", outcome="binary", p1=0.14)
    app.session_state["design-source"] = "Familiar design"
    press(rerun(app, "check"), "check", "Use this design")
    design = links.parse_design(inputs(app)["design"])
    assert design.allocation == {"01111": 3, "00111": 3, "00011": 3, "00001": 3}
    scenario = scenario_fields.scenario_of(inputs(app))
    needed = next(m for m in range(1, 500) if swcore.check_design(design, scenario, m).power >= 0.8)
    assert f"you need **m = {needed}**" in words(app)
    assert inputs(press(app, "check", f"Use m = {needed}"))["m"] == needed


def test_power_that_levels_off_is_explained_and_more_clusters_offered():
    app = opened("check", design="1:10,0:10")
    assert "levels off at" in words(app)
    # A parallel trial needs 4 (z₀.₉₇₅ + z₀.₈)² (0.02 + 0.98/50) / 0.11² = 102.7 clusters.
    assert inputs(press(app, "check", "Use 104 clusters"))["design"] == "1:52,0:52"


def test_a_tables_sizes_are_used_linked_and_can_be_turned_off():
    app = opened("check")
    app.session_state["design-source"] = "Paste"
    rerun(app, "check").text_area(key="pasted").set_value("Site,P1,P2,P3,Size\nA,0,W,1,10\nB,0,W,1,200\nC,0,0,0,30")
    press(app, "check", "Read the table")
    design, scenario = swcore.Design({"0W1": 2, "000": 1}), examples.example("School breakfasts")
    known = f"{swcore.check_design(design, scenario, sizes={'0W1': [10, 200], '000': [30]}).power:.1%} power"
    equal = f"{swcore.check_design(design, scenario).power:.1%} power"
    assert known != equal
    assert known in words(app)
    assert known in words(opened("check", **links.to_query(inputs(app))))
    assert equal in words(give(app, "check", "checkbox", FIELDS["use_sizes"].label, False))


def test_sizes_that_cannot_be_used_are_never_dropped_in_silence():
    assert "sizes are for another design" in words(opened("check", sizes="01:10_20,00:30"))
    query = links.to_query(DEFAULTS | {"sizes": known_sizes.text_of({"01": [[10, 12.5]] * 600})})
    assert "upload their table again" in errors(opened("check", **query))[0]


def test_plan_for_this_widens_the_range_and_the_price_is_shown():
    app = press(opened("plan", "Stress test"), "plan", "Plan for this", "Stress test")
    assert (inputs(app)["icc_low"], inputs(app)["icc_high"]) == (0.02, 0.04)
    assert "The worst case is 80" in words(app)
    assert "Planning for the ranges costs" in words(rerun(app, "plan", "Stress test"))


def test_a_simpler_design_is_adopted_with_one_click():
    app = press(opened("plan", "Other designs"), "plan", "Use this design", "Other designs")
    assert inputs(app)["max_sequences"] == 2
    # No design of two sequences beats the parallel trial of one period.
    assert "103 cluster-periods of 50" in words(app)


def test_a_simulation_goes_into_the_paragraphs():
    app = opened("check", "Roll-out and report", design="01:6,00:6")
    assert "2,000" not in app.code[0].value
    press(rerun(app, "check", "Simulate"), "check", "Run simulation", "Simulate")
    assert "2,000" in rerun(app, "check", "Roll-out and report").code[0].value


@pytest.mark.parametrize(
    ("text", "expected"),
    [("0.5,0.8", [0.5, 0.8]), ("[0.5, 0.8]", [0.5, 0.8]), ("0,1,1", [0, 1, 1]), ("0 1; 2", [0, 1, 2])],
)
def test_lists_of_numbers(text, expected):
    assert lists.numbers("ramp", text) == expected


def test_labels_pasted_from_a_spreadsheet():
    assert lists.labels("Jan, 2027\tFeb, 2027") == ["Jan, 2027", "Feb, 2027"]
