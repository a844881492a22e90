"""The greedy search and the certified optimum: `python -m benchmarks.searches`."""

import numpy as np

import swcore
from benchmarks import baselines
from benchmarks.measuring import in_new_process, peak_megabytes, timed


def greedy() -> None:
    fast, result = timed(lambda: swcore.greedy_search(5, 0.8), repeats=5)
    slow, history = timed(lambda: baselines.every_swap(5, 0.8, "staircase", 1000), repeats=3)
    np.testing.assert_allclose(result.history, history, rtol=1e-9)
    print(f"Greedy, the authors' example: {fast:.3f} s against {slow:.2f} s, {slow / fast:.0f} times faster")
    print(f"  the same variance after each of {len(history) - 1:,} moves")
    for periods in (8, 12):
        seconds, megabytes = in_new_process(greedy_from_wedge, periods)
        print(f"Greedy, {periods} periods from the stepped wedge: {seconds:.2f} s, {megabytes:.0f} MB")


def greedy_from_wedge(periods: int) -> tuple[float, float]:
    return timed(lambda: swcore.greedy_search(periods, 0.8, "stepped-wedge"))[0], peak_megabytes()


def optimum() -> None:
    fast, result = timed(lambda: swcore.optimal_design(10, 0.8), repeats=21)
    slow, variance = timed(lambda: baselines.one_cone_programme(10, 0.8))
    np.testing.assert_allclose(result.scaled_variance, variance, rtol=1e-6)
    print(f"Optimum, 10 periods: {1000 * fast:.1f} ms against {slow:.2f} s, {slow / fast:.0f} times faster")
    print("periods, then ms and peak MB without decay (ρ = 0.8) and with it (ρ = decay = 0.97)")
    for periods in (6, 12, 24, 50, 60):
        figures = (*in_new_process(solve, periods, 0.8, 1.0), *in_new_process(solve, periods, 0.97, 0.97))
        print(periods, *(f"{figure:.0f}" for figure in figures), sep="\t")


def solve(periods: int, rho: float, decay: float) -> tuple[float, float]:
    return 1000 * timed(lambda: swcore.optimal_design(periods, rho, decay))[0], peak_megabytes()


if __name__ == "__main__":
    greedy()
    optimum()
