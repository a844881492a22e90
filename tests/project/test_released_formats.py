"""What users stored, or wrote, against a release must keep working."""

import tomllib
from urllib.parse import parse_qs

import pytest

import swcore
from swapp.inputs import links, scenario_fields
from swapp.inputs.fields import FIELDS
from swcore import Design, Scenario, plots
from tests import reference

RELEASED = reference.DATA / "released"
LINKS = reference.load("released/links.json")
SCENARIO = tomllib.loads((RELEASED / "scenario-v1.toml").read_text())


def test_a_version_1_scenario_opens_whole():
    assert Scenario.load(RELEASED / "scenario-v1.toml").to_dict() == SCENARIO


@pytest.mark.parametrize(
    ("name", "allocation"), [("clusters", {"1X": 2, "01": 1, "X0": 2}), ("shares", {"1X": 0.4, "01": 0.2, "X0": 0.4})]
)
def test_allocation_files_are_read_and_written_as_released(name, allocation, tmp_path):
    released = RELEASED / f"allocation-{name}.csv"
    assert swcore.read_design(released) == Design(allocation)
    swcore.write_design(Design(allocation), tmp_path / "new.csv")
    assert (tmp_path / "new.csv").read_text() == released.read_text()


def test_a_link_opens_whole():
    values, problems = links.from_query(parse_qs(LINKS["query"]))
    assert problems == []
    assert scenario_fields.scenario_of(values).to_dict() == SCENARIO
    assert links.parse_design(values["design"]) == Design({"0X1XX": 4, "X0X1X": 5})


def test_the_defaults_and_options_that_links_rely_on_are_unchanged():
    assert {key: FIELDS[key].default for key in LINKS["defaults"]} == LINKS["defaults"]
    assert all(set(options) <= set(FIELDS[key].options) for key, options in LINKS["options"].items())


def test_every_public_name_is_in_the_reference():
    text = (reference.ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in (*swcore.__all__, *plots.__all__) if f"`{name}" not in text] == []
