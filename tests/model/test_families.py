import pytest

from swcore import InputError
from swcore.model.families import familiar_design


@pytest.mark.parametrize(
    ("name", "settings", "sequences"),
    [
        ("Stepped wedge", (3, 1, 1, 0), "0111 0011 0001"),
        ("Stepped wedge", (2, 2, 3, 1), "00X1111 000X111"),
        ("Stepped wedge", (3, 0, 0, 0), "11 01 00"),
        ("Staircase", (3, 2, 1, 1), "00X1XX X00X1X XX00X1"),
        ("Staircase with ends", (3, 1, 1, 0), "1X 01 X0"),
        ("Staircase with ends", (4, 1, 1, 0), "1XX 01X X01 XX0"),
        ("Parallel", (9, 9, 2, 9), "11 00"),
        ("Before-after", (9, 2, 1, 1), "00X1 00X0"),
        ("Crossover", (9, 1, 2, 1), "0X11 1X00"),
    ],
)
def test_familiar_designs(name, settings, sequences):
    assert familiar_design(name, *settings) == sequences.split()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Wedge",), "name must be"),
        (("Stepped wedge", 1), "Sequences must be at least 2"),
        (("Staircase", 3, 0), "Periods before must be at least 1"),
        (("Crossover", 2, 1, 1.5), "Periods after must be a whole number"),
        (("Stepped wedge", 100), "would have 101"),
    ],
)
def test_bad_settings(arguments, message):
    with pytest.raises(InputError, match=message):
        familiar_design(*arguments)
