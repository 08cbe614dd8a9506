# What the commands and the dashboard may use. Each name is imported on first use.
from .examples import NETWORKS as NETWORKS
from .philadelphia import VARIANTS as VARIANTS, philadelphia_problem as philadelphia_problem
from .sites import Protection as Protection, Reuse as Reuse, build_problem as build_problem
