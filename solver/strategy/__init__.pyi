# What the commands and the dashboard may use. Each name is imported on first use.
from .cluster.connection import connect as connect
from .cluster.run import ClusterRun as ClusterRun
from .exploration.credit import Credit as Credit, Shown as Shown, Where as Where
from .exploration.fingerprints import as_in_version_1 as as_in_version_1
from .exploration.procedure import Exploration as Exploration
from .exploration.saving import saving_path as saving_path
from .exploration.starts import StartingSubgraph as StartingSubgraph
from .exploration.steps import Step as Step
from .queries import (
    fit as fit,
    largest_clique as largest_clique,
    lower_bound as lower_bound,
    near_clique as near_clique,
)
from .run import Run as Run
from .stages import check_methods as check_methods
