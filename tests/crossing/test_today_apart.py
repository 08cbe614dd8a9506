"""The job key `today`: a plan on the air that is not the start."""

import itertools
import random
from collections import Counter

from tests.commands import command

CHANNELS = range(1, 6)


def retunings(labels, plan, today):
    each = (
        (Counter(c for name, c in zip(labels, plan, strict=True) if name == label), Counter(old))
        for label, old in today.items()
    )
    return sum(min(new.total(), old.total()) - (new & old).total() for new, old in each)


def test_a_replan_counts_from_today_whatever_the_start_fixes(tmp_path):
    seen = Counter()
    for seed in range(25):
        rng, folder = random.Random(seed), tmp_path / str(seed)
        demand = {"A": rng.randint(1, 2), "B": rng.randint(1, 2), "C": 1}
        labels = [label for label, count in demand.items() for _ in range(count)]
        apart = {
            pair: rng.randint(pair[0] == pair[1], 2) for pair in ("AA", "BB", "AB", "AC", "BC")
        }
        today = {label: rng.sample(CHANNELS, rng.randint(1, 3)) for label in demand}
        moved, channel = rng.choice("ABC"), rng.choice(CHANNELS)
        files = {
            "net/cells.csv": [
                "cell,demand",
                *(f"{name},{count}" for name, count in demand.items()),
            ],
            "net/pairs.csv": [
                "from,to,separation",
                *(f"{a},{b},{s}" for (a, b), s in apart.items()),
            ],
            "today.csv": ["cell,channel", *(f"{name},{c}" for name in today for c in today[name])],
            "start.csv": ["cell,channel,fixed", f"{moved},{channel},yes"],
            "job.toml": [
                'problem = "net"\nstart = "start.csv"\ntoday = "today.csv"\nreplan = true'
            ],
        }
        (folder / "net").mkdir(parents=True)
        for name, lines in files.items():
            (folder / name).write_text("\n".join(lines) + "\n")
        pairs = list(itertools.combinations(range(len(labels)), 2))
        values = [
            retunings(labels, plan, today)
            for plan in itertools.product(CHANNELS, repeat=len(labels))
            if plan[labels.index(moved)] == channel
            and all(abs(plan[t] - plan[u]) >= apart[labels[t] + labels[u]] for t, u in pairs)
        ]
        found = command(folder, "solve", "job.toml", "--channels", "1-5", "--json").json
        wanted = ("optimal", min(values), min(values)) if values else ("infeasible", None, None)
        assert (found["status"], found["value"], found.get("retuned")) == wanted, seed
        seen[found["status"]] += 1
    assert seen["optimal"] > 10
