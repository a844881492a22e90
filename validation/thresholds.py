"""The table of flip thresholds in docs/methods.md: `python -m validation.thresholds`."""

import swcore
from validation.markdown import table

_DECAYS = (1, 0.99, 0.95, 0.9)


def threshold_table() -> str:
    """A row for each number of periods and a column for each decay."""
    rows = []
    for periods in (2, 3, 4, 5, 6, 8, 12, 24, 60):
        flips = [swcore.flip_threshold(periods, decay) for decay in _DECAYS]
        rows.append([periods, *("none" if flip is None else f"{flip:.4f}" for flip in flips)])
    return table(["Periods", "No decay", *(f"Decay {decay}" for decay in _DECAYS[1:])], rows)


if __name__ == "__main__":
    print(threshold_table())
