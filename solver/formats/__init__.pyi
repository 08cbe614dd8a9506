# What the commands and the dashboard may use. Each name is imported on first use.
from .assignments import read_rows as read_rows
from .description import caveats as caveats, facts as facts
from .outputs.breaches import write_breaches as write_breaches
from .outputs.networks import (
    write_domains as write_domains,
    write_network as write_network,
    write_tables as write_tables,
)
from .outputs.plans import (
    write_assignment as write_assignment,
    write_list as write_list,
    write_wsm as write_wsm,
)
from .outputs.problems import (
    format_for as format_for,
    losses as losses,
    write_matrix as write_matrix,
    write_problem as write_problem,
)
from .outputs.reports import (
    FAULT_REMEDY as FAULT_REMEDY,
    fault_cause as fault_cause,
    read_domain_sizes as read_domain_sizes,
    read_log as read_log,
    write_domain_sizes as write_domain_sizes,
    write_fault as write_fault,
)
from .reading import stem as stem
from .recipe import Recipe as Recipe
from .recipe_files import (
    SETTING_NAMES as SETTING_NAMES,
    SUFFIX as SUFFIX,
    found_recipe as found_recipe,
    read_recipe as read_recipe,
    write_recipe as write_recipe,
)
from .tables.header import NotKnown as NotKnown
from .tables.labels import LabelFinder as LabelFinder, read_label as read_label
