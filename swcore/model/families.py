"""Named shapes of design: the paper's two conjectured families and the ones planners know."""

from swcore.model.design import Design

STAIRCASE = "staircase"
HOT_SPOTS = "hot-spots"


def steps(periods: int, before: int = 1, after: int = 1, transition: int = 0) -> list[str]:
    """One sequence for each switch: up to `before` control cells, a transition, up to `after` others."""
    return [
        ("0" * min(before, switch)).rjust(switch, "X")
        + "X" * transition
        + ("1" * after).ljust(periods, "X")[: periods - switch - transition]
        for switch in range(1, periods - transition)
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
