"""Results that many redraws and tabs share. Nothing alters them, and every cache has a fixed size."""

from functools import lru_cache

import swcore
from swcore import plots

optimal_design = lru_cache(maxsize=256)(swcore.optimal_design)
flip_threshold = lru_cache(maxsize=256)(swcore.flip_threshold)
robust_design = lru_cache(maxsize=32)(swcore.robust_design)
robust_figure = lru_cache(maxsize=32)(plots.robust_efficiency)
