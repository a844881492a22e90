import csv
import hashlib
import io

import numpy as np
import openpyxl
import pytest

import swcore
from swcore import Design, InputError, Scenario, plots
from swcore.reporting.report import report_html
from swcore.reporting.spreadsheets import csv_bytes, xlsx_bytes
from swcore.trials.scenario import revised
from tests import reference

SCHOOLS = Scenario.from_dict(reference.SCHOOLS)
DOG_LEG = Design({"1X": 21, "01": 21, "X0": 21})
SMALL = Design({"01": 2, "00": 3})
FORMULAS = ["=1+1", "+SUM(A1)", "-2", "@cmd", "Hôpital <b>"]


def test_the_paragraph_states_every_assumption():
    text = swcore.protocol_paragraph(swcore.check_design(DOG_LEG, SCHOOLS))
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
        "normal approximation",
        "sizes are taken as equal",
        "no allowance is made for loss",
        "power ranges from",
        f"swcore {swcore.__version__}",
    ):
        assert phrase in text


def test_the_paragraph_follows_the_outcome_sampling_and_test():
    scenario = Scenario.load(reference.DATA / "released" / "scenario-v1.toml")
    text = swcore.protocol_paragraph(swcore.plan(scenario, time_limit=0))
    for phrase in ("closed cohort", "(IAC) is taken as 0.3", "from 1.2 to 0.9", "decay", "t distribution"):
        assert phrase in text
    assert "the most power" in text
    binary = Scenario.load(reference.ROOT / "examples" / "ward-infections.toml")
    assert "risk from 20% under control to 14%" in swcore.protocol_paragraph(swcore.plan(binary, time_limit=0))


def test_a_title_stays_text_in_the_report():
    scenario = Scenario.from_dict(reference.SCHOOLS | {"title": "<img src=x onerror=alert(1)> {{ 7*7 }}"})
    html = report_html(swcore.plan(scenario))
    assert "<img src=x" not in html
    assert "&lt;img src=x onerror=alert(1)&gt; {{ 7*7 }}" in html


def test_a_name_stays_text_in_a_chart():
    assert plots.schematic({"<b>A</b>": DOG_LEG}).layout.xaxis.ticktext == ("&lt;b&gt;A&lt;/b&gt;",)


def test_compared_schematics_have_shaded_area_in_proportion_to_their_data():
    def areas(designs):
        bars = [bar for trace in plots.schematic(designs).data[:2] for bar in zip(trace.x, trace.y, strict=True)]
        return [sum(y for x, y in bars if (x > 2) == is_second) for is_second in (False, True)]

    assert areas({"a": DOG_LEG, "b": SMALL}) == [84, 10]
    assert areas({"a": DOG_LEG, "b": swcore.two_period_optimum(0.9).design}) == pytest.approx([1, 1])


def test_a_very_large_design_is_drawn_as_one_image_of_the_same_cells():
    design = Design({"0" * row + "X" + "1" * (79 - row): row + 1 for row in range(80)})
    (image,) = (trace for trace in plots.schematic(design).data if trace.type == "heatmap")
    assert np.diff(image.y).tolist() == list(range(80, 0, -1))
    assert np.array_equal(image.z[-2], [0, np.nan, *[1] * 78], equal_nan=True)


def test_the_list_follows_its_documented_rule_whatever_the_order_of_names():
    names = ["North", "East", "South", "West", "Centre"]
    table = swcore.randomise(SMALL, names, seed=2027)
    ranked = sorted(names, key=lambda name: hashlib.sha256(b"2027:" + name.encode()).hexdigest())
    assert table["cluster"].tolist() == ranked[3:] + ranked[:3]  # 00 is dealt before 01.
    assert swcore.randomise(Design({"00": 3, "01": 2}), names, seed=2027)["cluster"].tolist() == ranked
    assert table.drop(columns="cluster").to_numpy().tolist() == [[1, "0", "1", 2027]] * 2 + [[2, "0", "0", 2027]] * 3
    assert table.equals(swcore.randomise(SMALL, [f" {name} " for name in reversed(names)], seed=2027))


def test_each_cluster_is_equally_likely_to_get_each_sequence():
    firsts = [name for seed in range(300) for name in swcore.randomise(SMALL, list("ABCDE"), seed)["cluster"][:2]]
    assert all(abs(firsts.count(name) - 120) < 4 * (300 * 0.4 * 0.6) ** 0.5 for name in "ABCDE")


@pytest.mark.parametrize(
    ("names", "message"), [("ABCD", "4 names"), ("ABCDA", "'A' is given twice"), ("ABCD\0", "plain text")]
)
def test_bad_names(names, message):
    with pytest.raises(InputError, match=message):
        swcore.randomise(SMALL, list(names), 1)


def test_names_are_never_formulas():
    table = swcore.randomise(SMALL, FORMULAS, 1)
    rows = list(csv.reader(io.StringIO(csv_bytes(table).decode("utf-8-sig"))))[1:]
    assert {row[0] for row in rows} == {"'=1+1", "'+SUM(A1)", "'-2", "'@cmd", "Hôpital <b>"}
    column = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(table, "List"))).active["A"][1:]
    assert {(cell.value, cell.data_type) for cell in column} == {(name, "s") for name in FORMULAS}


def test_a_report_for_a_design_that_breaks_a_limit_says_so():
    trial = swcore.check_design(DOG_LEG, revised(SCHOOLS, limits={"max_clusters": 40}))
    assert "breaks these limits: “clusters limited to 40”" in report_html(trial)
