"""Plotly figures made from results, for pages, reports and notebooks alike."""

from swcore.plots.contributions import cell_contributions
from swcore.plots.designs import schematic
from swcore.plots.searches import greedy_progress, robust_efficiency
from swcore.plots.trials import power_sensitivity

__all__ = ["cell_contributions", "greedy_progress", "power_sensitivity", "robust_efficiency", "schematic"]
