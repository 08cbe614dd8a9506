"""The counts of reasons against each slot, beside plain arithmetic."""

from itertools import permutations

import numpy as np
import pytest

import solver
from solver.engine.spectrum import ChannelGrid
from solver.search.intermodulation.tables import VICTIM
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import FAR, DraftModel
from solver.search.nonbinary.steps import Heat
from tests.brute import context_for


def is_spoilt(new, others, third, triple):
    return any(
        (new in four[:3] and abs(2 * four[0] - four[1] - four[2]) < third)
        or (new in four and abs(four[0] + four[1] - four[2] - four[3]) < triple)
        for four in permutations([new, *others], 4)
    )


@pytest.mark.parametrize(("triple", "stride"), [(1, 1), (2, 1), (2, 2), (2, 3), (0, 2)])
def test_a_slot_has_a_reason_against_it_just_where_a_product_is_too_near(write, triple, stride):
    write("setting,value\nband,470-474/0.025\n", "show/settings.csv")
    write(f"profile,carrier,2t3o,3t3o\nall,50,75,{25 * triple}\n", "show/profiles.csv")
    # The fixed carrier is off the coarser rasters.
    cells = "cell,channel,fixed\na,,\nb,,\nc,,\nold,78,yes\nd,,\n"
    show = solver.read(write(cells, "show/cells.csv").parent)
    context = context_for(show)
    grid = ChannelGrid.between(context.instance.lowest, context.instance.highest, stride)
    draft = Draft(DraftModel(context.instance), grid, context.rng)
    list(draft.begin()), list(draft.complete())
    seen = set()
    for _ in range(5):
        list(draft.sweep(Heat(4.0, 0.0, 0.5, 0.0, -FAR), 20_000))
        products, placed = draft.state.products, draft.channel.tolist()
        empty = ~np.isin(grid.channels, placed)
        counted = products.table[products.seats[0, VICTIM]][empty] > 0
        assert counted.tolist() == [is_spoilt(c, placed, 3, triple) for c in grid.channels[empty]]
        seen.add(tuple(placed))
    assert len(seen) == 5
