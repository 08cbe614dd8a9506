"""What a scan leaves of the domains."""

from decimal import Decimal

import numpy as np

from solver.model.assignment import Assignment
from solver.model.channels import domain
from solver.model.channels.frequencies import Raster
from solver.model.channels.scan import Scan
from solver.model.errors import InputError, InputWarning
from solver.model.problem import Problem


def without_scanned(
    problem: Problem, scan: Scan, frequencies: Raster, start: Assignment
) -> Problem:
    """A fixed transmitter stays, since what the scan has heard there may well be itself."""
    if not problem.is_bounded:
        raise InputError("a scan needs a fixed set of channels", "Give --band or --channels")
    used = np.unique(np.concatenate(problem.domains))
    if not len(frequencies.between(*map(Decimal, scan.mhz[[0, -1]] + [-1e-6, 1e-6]))):
        cause = f"the scan, {scan.mhz[0]:g} to {scan.mhz[-1]:g} MHz, lies outside the band"
        problem = problem.warn(InputWarning(cause, "Check its unit"))
    loud = scan.blocks(used, frequencies)
    quiet = [np.setdiff1d(own, loud) for own in problem.domains]
    domains = [quiet[index] for index in problem.domain_of.tolist()]
    for cell, held in zip(problem.cell_of[start.fixed], start.channels[start.fixed], strict=True):
        domains[cell] = np.union1d(domains[cell], domain.within(problem.domain(cell), held[None]))
    return problem.with_domains(domains)
