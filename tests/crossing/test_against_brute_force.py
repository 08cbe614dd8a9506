"""Every feature crossed with every other, from real files through the command line.

`FASTUI_PROBLEMS=50000 pytest tests/crossing` runs more than the few hundred of a usual run.
"""

import math
import os
from collections import Counter

import pytest

from tests.commands import command, rows_of
from tests.crossing import drawing, oracle
from tests.crossing.saving import save

PROBLEMS = int(os.environ.get("FASTUI_PROBLEMS", "200"))
BATCH = 100
UNFIT = ("needs a whole start", "leaves none unplaced", "does not handle the problem")


def same(value):
    return pytest.approx(value, rel=1e-11, abs=0)


def try_one(seed, folder):
    network = drawing.draw(seed)
    shared, own = save(network, folder, seed)
    is_exact = network.method in ("auto", "backtracking", "forward-checking")
    flags = [
        "--seed",
        seed,
        "--workers",
        1 + seed % 2,
        "--time",
        100,
        *["--steps", 40] * (not is_exact),
    ]
    done = command(folder, "solve", *shared, *own, *flags, "--out", "out", "--json")
    if oracle.is_refused(network) or any(words in done.err for words in UNFIT):
        assert done.status == 2, done.err
        return "refused"
    assert done.status in (0, 1), done.err
    result, least = done.json, oracle.optimum(network)
    assert (result["lower_bound"] or 0) <= least * (1 + 1e-11)
    assert (result["status"] == "infeasible") <= (least == math.inf)
    assert done.status == (result["value"] is None)
    if is_exact:
        assert result["status"] in ("optimal", "infeasible")
    if result["status"] == "optimal":
        assert result["value"] == same(least) and result["lower_bound"] == result["value"]
    if explanation := result["explanation"]:
        is_narrow = explanation["needs"] > explanation["available"]
        assert ("need at least" in explanation["text"]) == is_narrow
    if result["value"] is not None:
        _check_plan(network, result, folder)
        assert command(folder, "check", *shared, "out/p.assignment.csv").status == 0
        if seed % 4 == 0 and not network.replan:
            _check_why(network, shared, folder)
    return result["status"]


def _check_plan(network, result, folder):
    rows = rows_of(folder / "out/p.assignment.csv")
    assert [row["transmitter"] for row in rows] == [network.labels[c] for c in network.cell_of]
    rows.sort(key=lambda row: (network.labels.index(row["transmitter"]), row["fixed"] == "no"))
    channels = [int(row["channel"] or -1) for row in rows]
    # An unlimited spectrum is cut short for the enumeration only.
    for channel, own in zip(channels, oracle.options(network), strict=True):
        assert channel in own or (channel > max(own) and network.channels is None and len(own) > 0)
    plans = oracle.valid_plans(network, [[channel] for channel in channels])
    assert len(plans) == 1 and result["value"] == same(oracle.values(network, plans)[0])
    fixed = [int(row["channel"]) for row in rows if row["fixed"] == "yes"]
    assert fixed == [channel for own in oracle.fixed_channels(network) for channel in own]
    if network.objective == "unplaced":
        assert result["unplaced"] == [row["transmitter"] for row in rows if not row["channel"]]
    if network.replan:
        today = {channel for _, channel, _ in network.start}
        assert result["retuned"] == oracle.retunings(network, plans)[0]
        assert result["new_channels"] == sorted(set(channels) - today)
        kept = len(channels) - result["added"]
        assert len(result["removed"]) == len(network.start) - kept


def _check_why(network, shared, folder):
    """A channel is blocked for the first transmitter just if the plan would be invalid there."""
    rows = rows_of(folder / "out/p.assignment.csv")
    if rows[0]["fixed"] == "yes":
        return
    answer = command(
        folder, "why", *shared, "out/p.assignment.csv", rows[0]["transmitter"], "--json"
    ).json
    choices, domain = (
        [[int(row["channel"] or -1)] for row in rows],
        oracle.domains(network)[network.cell_of[0]],
    )
    now = oracle.values(network, oracle.valid_plans(network, choices))[0]
    for stretch in answer["stretches"]:
        for channel in range(stretch["first"], min(stretch["last"], max(domain)) + 1):
            plans = oracle.valid_plans(network, [[channel], *choices[1:]])
            assert (stretch["state"] != "blocked") == (channel in domain and len(plans) == 1)
            if stretch["state"] != "blocked" and network.objective not in (
                *drawing.STRICT,
                "unplaced",
            ):
                then = now - answer["cost"] + stretch["cost"]
                assert oracle.values(network, plans)[0] == pytest.approx(then, abs=1e-4)


@pytest.mark.parametrize("first", range(0, PROBLEMS, BATCH))
def test_no_wrong_bound_status_or_plan(first, tmp_path):
    seen = Counter()
    for seed in range(first, first + BATCH):
        try:
            seen[try_one(seed, tmp_path)] += 1
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {drawing.draw(seed)}") from error
    assert seen["optimal"] > BATCH // 3
