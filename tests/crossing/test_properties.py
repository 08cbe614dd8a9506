"""What does not change the problem changes no verdict."""

import random
from typing import NamedTuple

import pytest

from tests.crossing import oracle, variants
from tests.crossing.trial import drawn, trying

COUNT = 8


class Verdict(NamedTuple):
    exit_status: int
    status: str | None = None
    value: float | None = None
    fixed: int | None = None
    excused: int | None = None


def verdict_of(trial):
    done = trial.solve()
    assert done.status in (0, 1, 2)
    if done.status == 2:
        return Verdict(done.status)
    return Verdict(done.status, *map(done.json.get, ("status", "value", "fixed", "excused")))


def has_tables(network):
    return network.format == "network"


def has_names(network):
    return network.format not in ("dimacs", "cardiff")


def has_frequencies(network):
    return network.raster.has_frequencies and not network.raster.is_wifi


def has_a_cost(network):
    is_priced = network.objective in ("penalty", "uncovered") or (
        network.objective == "unplaced" and has_tables(network)
    )
    if any(row.dbm for row in network.interference):
        return False
    return is_priced and not oracle.is_refused(network) and oracle.optimum(network) > 0


def has_a_priced_plan(network):
    is_priced = any(carrier.cell.move_cost and carrier.cell.demand for carrier in network.own_plan)
    return is_priced and network.objective == "penalty" and not network.signals


@pytest.mark.parametrize(
    ("change", "is_wanted"),
    [
        (variants.shuffle_rows, has_tables),
        (variants.rename_cells, has_names),
        (variants.shift_band, has_frequencies),
    ],
)
def test_the_verdict_stays(change, is_wanted, tmp_path):
    for seed, network in drawn(COUNT, is_wanted):
        with trying(network, tmp_path, seed) as trial:
            before = verdict_of(trial)
            change(network, random.Random(seed))
            with trying(network, tmp_path, seed, "changed") as changed:
                assert verdict_of(changed) == before


def test_scaling_all_costs_scales_only_the_value(tmp_path):
    for seed, network in drawn(COUNT, has_a_cost):
        with trying(network, tmp_path, seed) as trial:
            wanted = verdict_of(trial)
            factor = variants.scale_costs(network, random.Random(seed))
            if wanted.value is not None:
                # Each value has been rounded to a float, once.
                value = pytest.approx(wanted.value * float(factor), rel=1e-15, abs=0)
                wanted = wanted._replace(value=value)
            with trying(network, tmp_path, seed, "scaled") as scaled:
                assert verdict_of(scaled) == wanted


def test_a_priced_plan_makes_penalty_the_default(tmp_path):
    for seed, network in drawn(COUNT // 2, has_a_priced_plan):
        with trying(network, tmp_path, seed) as trial:
            stated = verdict_of(trial)
            trial.shared = [word for word in trial.shared if word not in ("--objective", "penalty")]
            assert verdict_of(trial) == stated
