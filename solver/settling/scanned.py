"""Removing the channels that a spectrum scan finds occupied, and warning of gaps in the scan."""

from collections.abc import Iterator

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.assignment import Assignment
from solver.model.channels import domain
from solver.model.channels.frequencies import Raster
from solver.model.channels.scan import WIDEST_SIGNAL, Scan, in_mhz
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.problem import Problem
from solver.settling.limits import first_without_channel
from solver.words import some

# A gap that is so many times the scan's usual step is a range that was left out.
_HOLE = 4


def without_scanned(
    problem: Problem, scan: Scan, frequencies: Raster, start: Assignment, may_leave_out: bool
) -> Problem:
    """A fixed transmitter stays, since what the scan has heard there may well be itself."""
    if not problem.is_bounded:
        raise InputError("a scan needs a fixed set of channels", "Give --band or --channels").about(
            "scan"
        )
    loud = scan.blocks(np.unique(np.concatenate(problem.domains)), frequencies)
    quiet = [np.setdiff1d(allowed, loud) for allowed in problem.domains]
    domains = [quiet[index] for index in problem.domain_of.tolist()]
    for cell, held in zip(problem.cell_of[start.fixed], start.channels[start.fixed], strict=True):
        domains[cell] = np.union1d(domains[cell], domain.within(problem.domain(cell), held[None]))
    scanned = problem.with_domains(domains)
    if (cell := first_without_channel(scanned, may_leave_out)) is not None:
        label = quoted(problem.labels[cell])
        cause = f"no channel is left for {label}: the scan is loud on all that it has"
        raise InputError(cause, f"Allow it more, or raise --scan-limit from {scan.limit:g}")
    in_use = np.unique(problem.domain_of[problem.cell_of[~start.fixed]]).tolist()
    if in_use:
        usable = np.unique(np.concatenate([quiet[index] for index in in_use]))
        return scanned.warn(*_doubts(scan, np.sort(in_mhz(usable, frequencies))))
    return scanned


def _doubts(scan: Scan, usable: Floats) -> Iterator[InputWarning]:
    """Warnings about `usable` frequencies that the scan missed, or measured too coarsely."""
    is_missed, gaps = scan.misses(usable), scan.gaps(usable)
    step = float(np.median(np.diff(scan.mhz))) if len(scan.mhz) > 1 else 0
    is_coarse = is_missed & (gaps <= min(_HOLE * step, WIDEST_SIGNAL))
    extent = f"the scan, {scan.mhz[0]:g} to {scan.mhz[-1]:g} MHz,"
    if is_missed.all() and np.isinf(gaps).all():
        yield InputWarning(f"{extent} lies outside the band that is usable", "Check its unit")
    elif (is_unheard := is_missed & ~is_coarse).any():
        cause = f"{extent} does not cover {_ranges(usable, is_unheard)} MHz, which counts as free"
        yield InputWarning(cause, "Scan that too, or leave it out with --blocked")
    if is_coarse.any():
        width = gaps[is_coarse].max() * 1000
        cause = f"the scan is coarse: a carrier can hide between readings {width:,.0f} kHz apart"
        yield InputWarning(
            cause, "Scan narrower ranges, in steps of 100 kHz or less, and join them"
        )


def _ranges(mhz: Floats, is_chosen: Flags) -> str:
    edges = np.flatnonzero(np.diff(is_chosen, prepend=False, append=False)).reshape(-1, 2)
    ends = ((f"{mhz[first]:.3f}", f"{mhz[beyond - 1]:.3f}") for first, beyond in edges)
    return some((low if low == high else f"{low}-{high}" for low, high in ends), 4)
