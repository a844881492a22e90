"""Named shapes of design: the paper's two conjectured families and the ones planners know."""

from swcore.basics import maxima, require
from swcore.errors import InputError
from swcore.model.design import Design, observed

STAIRCASE = "staircase"
HOT_SPOTS = "hot-spots"
# The designs of `familiar_design`, with the arguments that each uses and their least values.
SETTINGS = {
    "Stepped wedge": {"sequences": 2, "before": 0, "after": 0, "transition": 0},
    "Staircase": {"sequences": 2, "before": 1, "after": 1, "transition": 0},
    "Staircase with ends": {"sequences": 3, "before": 1, "after": 1, "transition": 0},
    "Parallel": {"after": 1},
    "Before-after": {"before": 1, "after": 1, "transition": 0},
    "Crossover": {"before": 1, "after": 1, "transition": 0},
}
_LABELS = {"sequences": "Sequences", "before": "Periods before", "after": "Periods after", "transition": "Transition"}


def steps(periods: int, before: int = 1, after: int = 1, transition: int = 0, wait: int = 0) -> list[str]:
    """One sequence for each switch: up to `before` control cells, a transition, a wait, up to `after` others."""
    return [
        ("0" * min(before, switch)).rjust(switch, "X")
        + "X" * transition
        + "W" * wait
        + ("1" * after).ljust(periods, "X")[: periods - switch - transition - wait]
        for switch in range(1, periods - transition - wait)
    ]


def stepped_wedge(periods: int, transition: int = 0) -> list[str]:
    """The classic complete stepped wedge."""
    return steps(periods, periods, periods, transition)


def staircase_ends(periods: int) -> list[str]:
    """1X…X and X…X0."""
    return ["1".ljust(periods, "X"), "0".rjust(periods, "X")]


def hot_spot_ends(periods: int) -> list[str]:
    """1X…X1 and 0X…X0."""
    return [condition + "X" * (periods - 2) + condition for condition in "10"]


def family(name: str, periods: int) -> list[str]:
    """The sequences of a conjectured family, in step order."""
    top, bottom = staircase_ends(periods) if name == STAIRCASE or periods == 1 else hot_spot_ends(periods)
    return [top, *steps(periods), bottom]


def family_of(design: Design) -> str | None:
    """ "staircase" or "hot-spots" if a design uses only that family's sequences, otherwise None."""
    for name in (STAIRCASE, HOT_SPOTS):
        if set(design.allocation) <= set(family(name, design.periods)):
            return name
    return None


def form_name(form: str | None, periods: int) -> str:
    """What planners call a conjectured family."""
    if periods == 2:
        return {STAIRCASE: "dog-leg", HOT_SPOTS: "complete design"}.get(form or "", "other design")
    return {STAIRCASE: "staircase", HOT_SPOTS: "staircase with hot-spots"}.get(
        form or "", "design of neither conjectured form"
    )


def familiar(periods: int, transition: int = 0) -> dict[str, list[str]]:
    """The designs planners know, by name. Each gives its sequences equal numbers of clusters."""
    top, bottom = staircase_ends(periods)
    stairs = steps(periods, transition=transition)
    before = max(1, (periods - transition) // 2)
    after = max(1, periods - transition - before)
    baseline = "0" * before + "X" * (periods - before - after)
    shapes = {
        "Stepped wedge": stepped_wedge(periods, transition),
        "Basic staircase": stairs,
        "Dog-leg" if periods == 2 else "Staircase with ends": [top, *stairs, bottom],
        "Parallel": ["1" * periods, "0" * periods],
        "Before-after": [baseline + "1" * after, baseline + "0" * after],
    }
    return {name: sequences for name, sequences in shapes.items() if sequences}


def parallel(after: int, wait: int = 0) -> list[str]:
    """Two arms observed for `after` periods, once the intervention has run for `wait`."""
    return ["W" * wait + "1" * after, "X" * wait + "0" * after]


def before_after(before: int, after: int, transition: int = 0, wait: int = 0) -> list[str]:
    """A parallel trial with a baseline."""
    return ["0" * before + "X" * transition + arm for arm in parallel(after, wait)]


def familiar_design(name: str, sequences: int = 4, before: int = 1, after: int = 1, transition: int = 0) -> list[str]:
    """The sequences of one of `SETTINGS`, which also says which of these arguments it uses.

    In a stepped wedge, `before` and `after` count the periods in which all clusters are in control, and all have
    the intervention. Elsewhere they count each cluster's observed periods either side of its switch.

    >>> familiar_design("Stepped wedge", sequences=2, before=2, transition=1)
    ['00X11', '000X1']
    >>> familiar_design("Crossover", transition=1)
    ['0X1', '1X0']
    """
    given = {"sequences": sequences, "before": before, "after": after, "transition": transition}
    least = SETTINGS[require.choice("name", name, list(SETTINGS))]
    values = {key: require.whole(_LABELS[key], given[key], low, maxima.DESIGN_PERIODS) for key, low in least.items()}
    shape = _shape(name, *(values.get(key, 0) for key in given))
    if len(shape[0]) > maxima.DESIGN_PERIODS:
        raise InputError(f"A design may have {maxima.DESIGN_PERIODS} periods, and this one would have {len(shape[0])}.")
    return [sequence for sequence in shape if observed(sequence)]


def _shape(name: str, sequences: int, before: int, after: int, transition: int) -> list[str]:
    pause = "X" * transition
    if name == "Parallel":
        return parallel(after)
    if name == "Before-after":
        return before_after(before, after, transition)
    if name == "Crossover":
        return [first * before + pause + second * after for first, second in (("0", "1"), ("1", "0"))]
    if name == "Staircase with ends":
        stairs = _shape("Staircase", sequences - 2, before, after, transition)
        top, bottom = staircase_ends(len(stairs[0]))
        return [top, *stairs, bottom]
    early, late = ("0", "1") if name == "Stepped wedge" else ("X", "X")
    core = "0" * before + pause + "1" * after
    return [early * step + core + late * (sequences - 1 - step) for step in range(sequences)]
