"""Every feature crossed with every other, from real files through the command line.

`FASTUI_PROBLEMS=50000 pytest tests/crossing` runs more than a usual run does, and
`FASTUI_FIRST_SEED=1234 FASTUI_PROBLEMS=1` runs one again.
"""

import math
import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.commands import rows_of
from tests.crossing import domains, drawing, oracle, today
from tests.crossing.network import STRICT
from tests.crossing.raster import OFF
from tests.crossing.trial import ASSIGNMENT, EXACT_METHODS, FIRST_SEED, trying

END = FIRST_SEED + int(os.environ.get("FASTUI_PROBLEMS", "100"))
BATCH = 50
UNFIT = ("needs a whole start", "cannot leave transmitters", "does not handle the problem")


@pytest.mark.parametrize("first", range(FIRST_SEED, END, BATCH))
def test_no_wrong_bound_status_or_plan(first, tmp_path):
    seen = Counter()
    for seed in range(first, min(first + BATCH, END)):
        with trying(drawing.draw(seed), tmp_path, seed) as trial:
            seen[try_one(trial)] += 1
    if seen.total() == BATCH:
        assert seen["optimal"] > BATCH // 5 and seen["uncertified"] < BATCH // 5


@pytest.mark.parametrize("first", range(FIRST_SEED, END, 2 * BATCH))
def test_no_wrong_answer_where_the_changes_count(first, tmp_path):
    seen = Counter()
    for seed in range(first, min(first + BATCH, END)):
        with trying(drawing.draw_with_few_changes(seed), tmp_path, seed) as trial:
            seen[try_one(trial)] += 1
    if seen.total() == BATCH:
        assert seen["optimal"] > BATCH // 5


def try_one(trial):
    network, done = trial.network, trial.solve("--certify")
    is_unfit = network.method != "auto" and any(words in done.err for words in UNFIT)
    if is_unfit or oracle.is_contradictory(network):
        assert done.status == 2
        return "refused"
    if oracle.is_refused(network):
        assert done.status == 2 and "--excuse-fixed" in done.err
        return "refused"
    assert done.status in (0, 1)
    result, least = done.json, oracle.optimum(network)
    assert done.status == (1 if result["value"] is None else 0)
    _check_verdict(network, result, least)
    _check_conditions(network, result)
    _check_least_changes(network, result, least)
    verified = _check_certificate(trial, result, least)
    if result["value"] is not None:
        plan = trial.plan()
        _check_plan(trial, result, plan, least)
        _check_changes(trial, result, plan)
        checked = trial.check(ASSIGNMENT)
        assert checked.status == 0 and checked.json["value"] == result["value"]
        if trial.seed % 4 == 0:
            _check_why(trial, plan)
    return result["status"] if verified == result["status"] else "uncertified"


def _check_certificate(trial, result, least):
    done = trial.run("verify", "out", "--json")
    found, certified = done.json, result["certified"]
    assert found["refusal"] is None and found["value"] == result["value"]
    assert (found["status"], found["certified_bound"]) == (certified["status"], certified["bound"])
    assert done.status == (1 if found["status"] == "unknown" else 0)
    assert (
        least == math.inf if found["status"] == "infeasible" else certified["bound"] <= float(least)
    )
    if found["status"] == "optimal":
        assert found["value"] == float(least)
    return found["status"]


def _check_verdict(network, result, least):
    assert (result["lower_bound"] or 0) <= float(least)
    if network.method in EXACT_METHODS:
        assert result["status"] in ("optimal", "infeasible")
    if result["status"] == "infeasible":
        assert least == math.inf
    if result["status"] == "optimal":
        assert result["value"] == result["lower_bound"] == float(least)
    if explanation := result["explanation"]:
        is_narrow = explanation["needs"] > explanation["available"]
        assert ("need at least" in explanation["text"]) == is_narrow


def _check_least_changes(network, result, least):
    if not network.replan:
        return
    plans = oracle.valid_plans(replace(network, max_changes=None))
    changes = today.changes(network, plans)
    if result["value"] is None:
        assert result["least_changes"] <= changes.min(initial=1000)
        if len(plans) and network.method == "auto" and not network.signals:
            assert f"{changes.min()} retuning" in result["explanation"]["text"]
        return
    values = oracle.values(network, plans, with_moves=False)
    ours = result["interference" if network.objective == "penalty" else "value"]
    fewest = changes[np.array([float(value) <= ours for value in values])]
    # Two values may differ by less than a float shows.
    is_told_apart = len(set(values)) == len(set(map(float, values)))
    assert result["least_changes"] <= fewest.min() or not is_told_apart
    if network.objective == "unplaced" and network.method == "auto":
        is_best = np.array([value == least for value in values])
        assert result["retuned"] == result["least_changes"] == changes[is_best].min()


def _check_conditions(network, result):
    assert result["fixed"] == sum(hertz is not None for hertz in today.fixed_hertz(network))
    excused = result.get("excused") or 0
    assert (excused > 0) == oracle.has_fixed_conflict(network)
    if excused or network.raster.finest_step != network.raster.step:
        assert result["warnings"]
    # These tables do not say how many breaches one conflict is.
    has_overlaps = network.has_footprints or any("no" in row.relation for row in network.rows)
    if not (network.profiles or network.signals or network.interference or has_overlaps):
        assert excused == len(oracle.pairs_fixed_in_conflict(network))


def _check_plan(trial, result, plan, least):
    network, rows = trial.network, trial.assignment()
    labels = [network.labels[cell.number] for cell in network.transmitters]
    assert [row["transmitter"] for row in rows] == labels
    assert (list(rows[0])[-1] == "group") == network.has_groups
    for row in rows:
        assert int(row["channel"] or -1) == network.raster.channel_below(trial.hertz(row))
    assert oracle.is_valid(network, plan)
    value = oracle.value(network, plan)
    assert result["value"] == float(value) and value >= least
    if result["status"] == "optimal":
        assert value == least
    if network.objective == "unplaced":
        assert result["unplaced"] == [row["transmitter"] for row in rows if not row["channel"]]


def _check_changes(trial, result, plan):
    network, before = trial.network, today.start_of(trial.network)
    # With a start beside a priced plan of the network's own, either might be called today's.
    has_two = network.start and network.own_plan and not network.replan
    if has_two and any(cell.move_cost for cell in network.cells):
        return
    free = [
        cell
        for cell, fixed in zip(network.transmitters, today.fixed_hertz(network), strict=True)
        if not fixed
    ]
    if not any(carrier.cell in free and not carrier.is_fixed for carrier in before):
        return
    assert {"retuned", "added", "removed", "new_channels"} <= result.keys()
    listed = Counter(row["change"] for row in rows_of(trial.folder / "out/p.changes.csv"))
    if OFF in plan:
        assert listed["unplaced"] <= plan.count(OFF)
    else:
        _check_counts(network, result, plan)
        assert listed == Counter(retuned=result["retuned"], added=result["added"])
    _check_that_none_can_go_back(network, plan)


def _check_counts(network, result, plan):
    before, cells = today.start_of(network), network.cells
    retuned = sum(today.retunings(network, before, cell, np.array([plan]))[0] for cell in cells)
    staying = sum(
        min(cell.demand, today.frequencies(network, before, cell).total()) for cell in cells
    )
    assert result["retuned"] == retuned
    assert result["added"] == len(plan) - staying
    assert len(result["removed"]) == len(before) - staying
    used = set(network.raster.channel_below(plan).tolist())
    new = used - {carrier.channel for carrier in before}
    # The channel below a frequency off the raster may count as used today, or not.
    doubtful = {carrier.channel for carrier in before if carrier.above}
    assert [channel for channel in result["new_channels"] if channel not in doubtful] == sorted(new)


def _check_that_none_can_go_back(network, plan):
    before, value = today.start_of(network), oracle.value(network, plan)
    for t, cell in enumerate(network.transmitters):
        (retuned,) = today.retunings(network, before, cell, np.array([plan]))
        if retuned:
            moved = oracle.moves(network, plan, t, today.frequencies(network, before, cell))
            back = moved[today.retunings(network, before, cell, moved) < retuned]
            assert all(other > value for other in oracle.values(network, back)), (plan, back)


def _check_why(trial, plan):
    """A channel is blocked for the first transmitter just if the plan would be invalid there."""
    network, raster = trial.network, trial.network.raster
    cell = network.transmitters[0]
    done = trial.run("why", *trial.shared, ASSIGNMENT, network.labels[cell.number], "--json")
    assert done.status == 0
    answer = done.json
    if answer["fixed"]:
        return
    here = OFF if answer["channel"] is None else raster.hertz[answer["channel"]]
    t = plan.index(here, len(today.fixed_carriers(network, cell)), cell.demand)
    moved = oracle.moves(network, plan, t, raster.hertz.values())
    value_at = dict(zip(moved[:, t].tolist(), oracle.values(network, moved), strict=True))
    for stretch in answer["stretches"]:
        for channel in range(stretch["first"], stretch["last"] + 1):
            if channel == 0 and domains.is_endless(network, cell):
                continue
            if domains.is_unasked(network, cell, channel):
                continue
            hertz = raster.hertz.get(channel)
            assert (stretch["state"] != "blocked") == (hertz in value_at), channel
            if hertz in value_at and network.objective not in (*STRICT, "unplaced"):
                change = float(value_at[hertz] - value_at[here])
                noise = 1e-12 * max(abs(stretch["cost"]), abs(answer["cost"]))
                assert abs(stretch["cost"] - answer["cost"] - change) <= noise, channel
