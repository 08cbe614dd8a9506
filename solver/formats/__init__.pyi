# What the commands and the dashboard may use. Each name is imported on first use.
from .assignments import read_rows as read_rows
from .description import facts as facts
from .domains import write_domains as write_domains
from .frequency_lists import write_list as write_list, write_wsm as write_wsm
from .networks.writer import write_network as write_network, write_tables as write_tables
from .outputs.breaches import write_breaches as write_breaches
from .outputs.plans import write_assignment as write_assignment
from .outputs.reports import (
    FAULT_REMEDY as FAULT_REMEDY,
    fault_cause as fault_cause,
    read_domain_sizes as read_domain_sizes,
    read_log as read_log,
    write_domain_sizes as write_domain_sizes,
    write_fault as write_fault,
)
from .problems.matrix.writer import write_matrix as write_matrix
from .problems.writers import (
    format_for as format_for,
    losses as losses,
    write_problem as write_problem,
)
from .reading import stem as stem
from .tables.labels import LabelFinder as LabelFinder, read_label as read_label
