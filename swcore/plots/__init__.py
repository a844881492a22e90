"""Plotly figures made from results, for pages, reports and notebooks alike."""

from swcore.plots.designs import cell_contributions, schematic
from swcore.plots.searches import greedy_progress, robust_efficiency
from swcore.plots.trials import power_sensitivity

__all__ = ["cell_contributions", "greedy_progress", "power_sensitivity", "robust_efficiency", "schematic"]
