"""One integer programme: is there a better design, as far as a set of cuts can tell?

precision(n) ≥ P means Σ n_s Q_s(β) ≥ P for every β. A programme with only some β admits more designs than
truly qualify, so its answer "none" is a proof, and each false find gives another β.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from swcore.model.arrays import Floats, Ints
from swcore.planning.problem import Problem, Ranges

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-7,
    # The exchange search finds designs faster than HiGHS's own heuristics do.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
}


@dataclass(frozen=True)
class Question:
    """Designs on `columns`, with at most `most` clusters in each, that reach `needed` within `ceiling`."""

    columns: Ints
    most: Floats
    ranges: Ranges
    needed: float
    ceiling: float
    betas: list[Floats]
    cheapest: bool


@dataclass(frozen=True)
class Answer:
    """The designs that pass the cuts, and a bound on the cost (or precision) of all that do."""

    finds: list[Floats]
    bound: float
    none_exists: bool


def ask(problem: Problem, question: Question, seconds: float, stop: Callable[[], bool]) -> Answer:
    """Give the question to HiGHS for at most this long."""
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in (_OPTIONS | {"time_limit": max(seconds, 0.01)}).items():
        solver.setOptionValue(name, value)
    model, unit = _programme(problem, question)
    solver.passModel(model)
    finds: list[Floats] = []

    def keep(event: Any) -> None:
        finds.append(np.round(event.data_out.mip_solution[: len(question.columns)]))

    def interrupt(event: Any) -> None:
        event.data_in.user_interrupt = stop()

    solver.cbMipSolution += keep
    solver.cbMipInterrupt += interrupt
    solver.run()
    status = solver.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        finds.append(np.round(solver.getSolution().col_value[: len(question.columns)]))
    usable = status.name in ("kOptimal", "kTimeLimit", "kInterrupt")
    bound = solver.getInfo().mip_dual_bound if usable else -np.inf
    return Answer(finds, (bound - 1e-6) * unit, status == highspy.HighsModelStatus.kInfeasible)


def _programme(problem: Problem, question: Question) -> tuple[Any, float]:
    """The model, and the unit of its objective. Its variables are n and then the precision above `needed`."""
    kernel = problem.kernel_on(question.columns)
    cuts = np.array([kernel.quadratics(beta) for beta in question.betas])
    worth_unit = max(float(cuts[0].mean()), 1e-3)
    limits, bounds = problem.rows(question.columns, question.ranges, question.ceiling)
    cost_unit = float(problem.costs.mean()) or 1.0
    limits[0] /= cost_unit
    bounds[0] /= cost_unit
    count = len(question.columns)
    rows = sparse.csr_array(
        np.block([[limits, np.zeros((len(limits), 1))], [-cuts / worth_unit, np.ones((len(cuts), 1))]])
    )
    model: Any = highspy.HighsLp()
    model.num_row_, model.num_col_ = rows.shape
    model.col_cost_ = np.append(limits[0], 0) if question.cheapest else np.append(np.zeros(count), -1)
    model.offset_ = 0 if question.cheapest else -question.needed / worth_unit
    model.col_lower_ = np.zeros(count + 1)
    model.col_upper_ = np.append(question.most, 0 if question.cheapest else np.inf)
    model.row_lower_ = np.full(rows.shape[0], -np.inf)
    model.row_upper_ = np.concatenate([bounds, np.full(len(cuts), -question.needed / worth_unit)])
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = rows.indptr, rows.indices, rows.data
    model.integrality_ = [highspy.HighsVarType.kInteger] * count + [highspy.HighsVarType.kContinuous]
    return model, cost_unit if question.cheapest else -worth_unit
