"""Find, certify and report the best incomplete stepped wedge cluster trial design.

The names in `__all__`, here and in `swcore.plots`, are the public interface. All other modules are internal.
"""

from swcore.assessment import check_design
from swcore.design import Design
from swcore.errors import AmbiguousTable, Infeasible, InputError
from swcore.files.paragraph import protocol_paragraph
from swcore.files.reading import read_design
from swcore.files.report import write_report
from swcore.files.writing import write_design
from swcore.gls import coefficients, scaled_variance, variance
from swcore.greedy import greedy_search
from swcore.model import Model, rho_from_components, rho_from_iccs
from swcore.optimal import efficiency, optimal_design
from swcore.planning.comparison import compare_designs
from swcore.planning.planner import plan
from swcore.randomisation import randomise
from swcore.robust import robust_design
from swcore.rounding import round_design
from swcore.sample_size import clusters_needed, detectable_difference, power
from swcore.scenario import Scenario
from swcore.threshold import flip_threshold
from swcore.two_period import two_period_optimum
from swcore.version import __version__

__all__ = [
    "AmbiguousTable",
    "Design",
    "Infeasible",
    "InputError",
    "Model",
    "Scenario",
    "__version__",
    "check_design",
    "clusters_needed",
    "coefficients",
    "compare_designs",
    "detectable_difference",
    "efficiency",
    "flip_threshold",
    "greedy_search",
    "optimal_design",
    "plan",
    "power",
    "protocol_paragraph",
    "randomise",
    "read_design",
    "rho_from_components",
    "rho_from_iccs",
    "robust_design",
    "round_design",
    "scaled_variance",
    "two_period_optimum",
    "variance",
    "write_design",
    "write_report",
]
