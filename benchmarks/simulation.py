"""The simulation against statsmodels, and its memory: `python -m benchmarks.simulation`."""

import swcore
from benchmarks.measuring import in_new_process, peak_megabytes, timed
from swcore.simulation import simulate
from validation.simulated import scenario_of
from validation.simulation import Case, fit_one

WEDGE = Case("Stepped wedge", {"0" * step + "1" * (6 - step): 6 for step in range(1, 6)}, 20, 0.05, 0.8, 0.17)
TRIALS, BASELINE_TRIALS, MANY_TRIALS = 2000, 20, 100_000
VARIANTS = {
    "decay": {"correlation": {"structure": "decay"}},
    "unequal sizes": {"trial": {"size_cv": 0.7}},
    "unequal sizes and decay": {"trial": {"size_cv": 0.7}, "correlation": {"structure": "decay"}},
    "a closed cohort": {"correlation": {"iac": 0.5}},
    "a binary outcome": {"outcome": {"type": "binary", "p0": 0.3, "p1": 0.22}},
    "a count outcome": {"outcome": {"type": "count", "rate0": 0.5, "rate1": 0.4}},
}


def seconds_for(trials: int, repeats: int, changes: dict) -> float:
    trial = swcore.check_design(swcore.Design(WEDGE.allocation), scenario_of(WEDGE, changes))
    seconds, result = timed(lambda: simulate(trial, trials), repeats)
    assert result.failed + result.unconverged <= trials / 1000
    return seconds


def many_trials() -> tuple[float, float]:
    return seconds_for(MANY_TRIALS, 1, {}), peak_megabytes()


def main() -> None:
    fast = seconds_for(TRIALS, 5, {})
    slow = timed(lambda: [fit_one(WEDGE, (seed,)) for seed in range(BASELINE_TRIALS)])[0] / BASELINE_TRIALS
    print(f"{TRIALS:,} trials of 30 clusters over 6 periods, m = 20: {fast:.2f} s (target 2 s)")
    print(f"  statsmodels takes {slow:.2f} s a trial: {slow * TRIALS / fast:,.0f} times as long (target 100)")
    for name, changes in VARIANTS.items():
        print(f"  with {name}: {seconds_for(TRIALS, 3, changes):.2f} s (target 10 s)")
    seconds, megabytes = in_new_process(many_trials)
    print(f"{MANY_TRIALS:,} trials: {seconds:.0f} s, {megabytes:.0f} MB (target 500 MB)")


if __name__ == "__main__":
    main()
