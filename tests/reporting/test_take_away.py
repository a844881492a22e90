import csv
import hashlib
import io

import openpyxl
import pandas as pd
import pytest

import swcore
from swcore import Design, InputError
from swcore.reporting.spreadsheets import csv_bytes, xlsx_bytes

SMALL = Design({"01": 2, "00": 3})
FORMULAS = ["=1+1", "+SUM(A1)", "-2", "@cmd", "Hôpital <b>"]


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


def test_headings_are_never_formulas_and_control_characters_do_no_harm():
    table = pd.DataFrame({"=A1": ["a\x00b\x0bc"]})
    assert csv_bytes(table).startswith(b"'=A1")
    column = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(table, "List"))).active["A"]
    assert [(cell.value, cell.data_type) for cell in column] == [("=A1", "s"), ("a b c", "s")]


def test_a_workbook_holds_w_as_text_and_conditions_as_numbers(tmp_path):
    swcore.write_design(Design({"0W1X": 2}), tmp_path / "design.xlsx")
    row = openpyxl.load_workbook(tmp_path / "design.xlsx").active[2]
    assert [cell.value for cell in row[1:5]] == [0, "W", 1, "X"]
