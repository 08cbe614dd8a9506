import numba
import numpy as np
import pytest

from solver.engine.vectors import add_scaled, at_most, copy_lanes, least, lowest_bit


@numba.njit(boundscheck=True)
def exercise(target, source, at):
    copy_lanes(target, at, source, 1)
    add_scaled(target, at, source, 2, -3)
    bits = at_most(target, at, 0)
    return least(target, at), bits, lowest_bit(bits)


@pytest.mark.parametrize("kind", [np.int32, np.int64])
def test_vectors_agree_with_numpy_and_are_checked_under_test(kind):
    source = np.random.default_rng(1).integers(-99, 99, 20).astype(kind)
    target, expected = np.zeros(20, kind), source[1:17] - 3 * source[2:18]
    places = np.flatnonzero(expected <= 0)
    assert exercise(target, source, 3) == (expected.min(), (1 << places).sum(), places[0])
    assert target.tolist() == [0, 0, 0, *expected, 0]
    with pytest.raises(IndexError):
        exercise(target, source, 5)
