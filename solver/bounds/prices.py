"""The linear programme that proposes a price for each cell's demand, for the walk bound.

The caller adds a row for each limit that the prices break, and solves again. See `walk.py`.
"""

import highspy
import numpy as np

from solver.model.arrays import Floats, Ints


class PriceProgramme:
    """Maximise demand . prices + offset, with prices from 0 to `limits`, and an offset up to 0."""

    def __init__(self, demand: Ints, limits: Floats, tolerance: float = 1e-7) -> None:
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("primal_feasibility_tolerance", tolerance)
        self._columns = np.arange(len(demand) + 1, dtype=np.int32)
        lower = np.append(np.zeros(len(demand)), -highspy.kHighsInf)
        highs.addVars(len(lower), lower, np.append(limits, 0))
        highs.changeColsCost(len(lower), self._columns, -np.append(demand, 1.0))

    def require(self, counts: Ints, cost: float, has_offset: bool = True) -> None:
        """The prices of so many of each cell, and the offset, may not exceed `cost`."""
        row = np.append(counts, float(has_offset))
        self._highs.addRow(-highspy.kHighsInf, cost, len(row), self._columns, row)

    def solve(self) -> tuple[float, Floats]:
        """The maximum, and its prices."""
        self._highs.run()
        return -self._highs.getObjectiveValue(), np.array(self._highs.getSolution().col_value[:-1])
