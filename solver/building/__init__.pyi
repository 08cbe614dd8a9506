# What the commands and the dashboard may use. Each name is imported on first use.
from .coverage import (
    Receivers as Receivers,
    coverage_problem as coverage_problem,
    grid_over as grid_over,
    mast_heights as mast_heights,
)
from .examples import NETWORKS as NETWORKS
from .philadelphia import VARIANTS as VARIANTS, philadelphia_problem as philadelphia_problem
from .propagation import Propagation as Propagation
from .sites import Protection as Protection, Reuse as Reuse, build_problem as build_problem
