"""`check` agrees with `solve`, and with the oracle."""

import random
from collections import Counter

from tests.crossing import domains, oracle, today
from tests.crossing.network import Carrier
from tests.crossing.raster import OFF
from tests.crossing.saving import plan_file
from tests.crossing.trial import ASSIGNMENT, drawn, trying

PLANS = 3


def has_rows_to_mix_up(network):
    is_mixed = network.has_groups or any(cell.demand > 1 for cell in network.cells)
    if not (is_mixed and today.start_of(network)) or oracle.is_refused(network):
        return False
    return len(oracle.valid_plans(network)) > 0


def test_a_runs_own_plan_has_the_runs_value_in_any_order(tmp_path):
    for seed, network in drawn(12, has_rows_to_mix_up):
        with trying(network, tmp_path, seed) as trial:
            value = trial.solve().json["value"]
            header, *rows = (trial.folder / ASSIGNMENT).read_text().splitlines(keepends=True)
            random.Random(seed).shuffle(rows)
            (trial.folder / "shuffled.csv").write_text("".join([header, *rows]))
            for plan in (ASSIGNMENT, "shuffled.csv"):
                done = trial.check(plan)
                assert done.status == 0 and done.json["valid"] and done.json["value"] == value


def test_random_plans_are_judged_as_the_oracle_judges_them(tmp_path):
    seen = Counter()
    for seed, network in drawn(60, lambda network: not oracle.is_contradictory(network)):
        rng, valid = random.Random(seed), oracle.valid_plans(network)
        with trying(network, tmp_path, seed) as trial:
            for index in range(PLANS):
                plan = _random_plan(network, valid, rng)
                name = f"plan{index}.csv"
                (trial.folder / name).write_text(_shuffled_file(network, plan, rng))
                done, is_valid = trial.check(name), oracle.is_valid(network, plan)
                assert done.status == (0 if is_valid else 1) and done.json["valid"] == is_valid
                if is_valid:
                    assert done.json["value"] == float(oracle.value(network, plan))
                seen[is_valid] += 1
    assert min(seen[True], seen[False]) > seen.total() // 5


def _random_plan(network, valid, rng):
    """A valid one if there is any, and often with one transmitter put elsewhere."""
    if len(valid):
        plan = rng.choice(valid).tolist()
    else:
        plan = [rng.choice(allowed) for allowed in oracle.choices(network, domains.useful_domain)]
    if rng.random() < 0.6:
        t = rng.randrange(len(plan))
        plan[t] = rng.choice(_elsewhere(network, t, plan))
    return _fixed_first(network, plan)


def _elsewhere(network, t, plan):
    raster = network.raster
    found = [OFF, *plan, *list(raster.hertz.values())[:10]]
    # Only a fixed transmitter lies off the raster, or below the first of unlimited channels.
    found = [hertz for hertz in found if hertz == raster.hertz_below(hertz)]
    if domains.is_endless(network, network.transmitters[t]):
        found = [hertz for hertz in found if hertz != raster.hertz[0]]
    if today.fixed_hertz(network)[t] and raster.has_frequencies and not network.signals:
        found += [int(raster.hertz_below(plan[t])) + raster.finest_step // 5] * 4
    return found


def _fixed_first(network, plan):
    """The rows of a cell are interchangeable, so any of them may hold a fixed frequency."""
    plan, cells = list(plan), network.transmitters
    for t, fixed in enumerate(today.fixed_hertz(network)):
        holders = [u for u in range(t, len(plan)) if cells[u] is cells[t] and plan[u] == fixed]
        if holders:
            plan[t], plan[holders[0]] = fixed, plan[t]
    return plan


def _shuffled_file(network, plan, rng):
    raster, carriers = network.raster, []
    for cell, hertz in zip(network.transmitters, plan, strict=True):
        channel = None if hertz == OFF else int(raster.channel_below(hertz))
        above = hertz - int(raster.hertz_below(hertz))
        carriers.append(Carrier(cell, channel, is_fixed=above > 0, above=above))
    rng.shuffle(carriers)
    return plan_file(network, carriers, rng)
