import swcore
from swcore import Design, Scenario
from swcore.trials.scenario import revised
from tests import reference

SCHOOLS = Scenario.from_dict(reference.SCHOOLS)
ALLIANCE = Scenario.load(reference.ROOT / "examples" / "alliance.toml")


def test_the_school_comparison_has_the_papers_designs():
    table = swcore.compare_designs(swcore.plan(SCHOOLS)).set_index("name")
    assert table.loc["Dog-leg", ["clusters", "cost", "saving"]].tolist() == [63, 84, 3]
    assert table.loc["Before-after", ["clusters", "cost"]].tolist() == [86, 172]
    assert (table["power"] >= 0.8).all()
    tidy = table.loc["Tidy alternative", "design"].allocation
    assert tidy["1X"] == tidy["X0"]
    assert 81 <= table.loc["Tidy alternative", "cost"] <= 84


def test_familiar_designs_are_marked_where_they_break_a_limit():
    table = swcore.compare_designs(swcore.plan(ALLIANCE, time_limit=0))
    for row in table.itertuples():
        assert reference.design_obeys(row.design.allocation, ALLIANCE.to_dict()["limits"]) != bool(row.broken_limits)
    assert table.set_index("name").loc["Parallel", "broken_limits"] == ("max_clusters",)
    assert len(table) == 7


def test_within_a_budget_the_alternatives_spend_no_more():
    table = swcore.compare_designs(swcore.plan(revised(SCHOOLS, limits={"budget": 84}))).set_index("name")
    assert table.loc["Dog-leg", "design"] == Design({"1X": 21, "01": 21, "X0": 21})
    assert table["cost"].max() == 84
    assert table["power"].max() == table.loc["This design", "power"]


def test_a_plan_that_is_tidy_is_its_own_tidy_alternative():
    designs = swcore.compare_designs(swcore.plan(revised(SCHOOLS, limits={"budget": 90})))["design"]
    assert designs[0].allocation["1X"] == designs[0].allocation["X0"]
    assert designs[1] == designs[0]
