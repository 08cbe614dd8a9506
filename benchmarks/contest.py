"""fastui against the reference values and against general solvers, one process at a time."""

import argparse
import json
import math
import statistics
from collections import defaultdict
from dataclasses import asdict
from itertools import groupby
from pathlib import Path

from benchmarks.cases import Case, matching
from benchmarks.common import heading, row
from benchmarks.entrants import NAMES
from benchmarks.trial import Trial, run_trial

QUICK = (
    "Ph[136]|P8|Test95|Test95/25|Test282/50|GEOM(70a|90a|100b|120b)-plain|GEOM(50a|90b|120a)"
    "|scen0[25678]|scen11|graph0[58]|CELAR6-SUB1|GSM2-227/29|Swisscom|siemens1"
)
QUICK_SECONDS = 10
OURS = "fastui"
# Only these stop at the reference value; the others go on, so that their bounds are our own.
STOPPING = ("Fixed spectrum", "Colouring", "GEOM with demands")
Trials = dict[tuple[str, str], list[Trial]]


def figure(value: float) -> str:
    return "none" if math.isinf(value) else f"{value:.0f}" if value % 1 == 0 else f"{value:.3f}"


def median_trial(trials: list[Trial]) -> Trial:
    """Of an even number, the worse of the middle two."""
    return sorted(trials, key=lambda t: (t.value, t.time_to(t.value)))[len(trials) // 2]


def show_ours(cases: list[Case], trials: Trials) -> None:
    groups = sorted(cases, key=lambda case: [c.group for c in cases].index(case.group))
    for group, members in groupby(groups, lambda case: case.group):
        columns = ["Problem", "Reference", "Value", "Bound", "To reference, s", "To proof, s", "MB"]
        heading(group, columns)
        gaps, proofs = [], 0
        for case in members:
            trial = median_trial(trials[case.name, OURS])
            reached = trial.time_to(case.reference)
            proof = trial.time_to_proof
            times = (f"{when:.2f}" if when < math.inf else "-" for when in (reached, proof))
            row(
                case.name,
                *map(figure, (case.reference, trial.value, trial.bound)),
                *times,
                trial.megabytes,
            )
            gaps.append(trial.value / case.reference - 1 if case.reference else 0)
            proofs += trial.is_proved
        print(
            f"\n{sum(gap <= 0 for gap in gaps)} of {len(gaps)} at the reference, {proofs} proved; "
            f"mean excess {statistics.mean(gaps):.2%}, worst {max(gaps):.2%}."
        )


def show_peers(cases: list[Case], trials: Trials, peers: list[str]) -> None:
    heading(
        "Against the peers: final value (seconds to reach it)",
        ["Problem", OURS, *peers, "Sooner by"],
    )
    ratios, losses = [], []
    for case in cases:
        results = {
            name: median_trial(runs) for name in (OURS, *peers) if (runs := trials[case.name, name])
        }
        cells = [
            "-"
            if trial is None
            else figure(trial.value)
            + (f" ({trial.time_to(trial.value):.2f})" if trial.steps else "")
            + (f" proved ({trial.time_to_proof:.2f})" if trial.is_proved else "")
            for trial in map(results.get, (OURS, *peers))
        ]
        ours, sooner = results.pop(OURS), "-"
        best = min(results.values(), key=lambda t: (t.value, t.time_to(t.value)), default=None)
        is_outproved = not ours.is_proved and any(peer.is_proved for peer in results.values())
        if best and (best.value < ours.value or is_outproved):
            excess = f" ({ours.value / best.value - 1:.1%})" if 0 < best.value < ours.value else ""
            losses.append(case.name + excess)
            sooner = "lost"
        elif best and 1 < best.time_to(best.value) < math.inf:
            ratios.append(best.time_to(best.value) / max(ours.time_to(best.value), 0.001))
            sooner = f"{ratios[-1]:.1f}×"
        row(case.name, *cells, sooner)
    print(f"\nWorse than the best peer on: {', '.join(losses) or 'none'}.")
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"Sooner to its value, where it takes over 1 s: {mean:.0f}× over {len(ratios)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a sample, 10 s each, one seed")
    parser.add_argument("--only", default=".*", help="a pattern for names of problems or groups")
    parser.add_argument("--solvers", default=",".join(NAMES), help="default: %(default)s")
    parser.add_argument("--seeds", type=int, help="default: 3; the median is shown")
    parser.add_argument("--time", type=float, help="default: that of each group's target")
    parser.add_argument("--stop", action="store_true", help="stop each at its reference value")
    parser.add_argument("--log", type=Path, help="keep trials here, and skip those it already has")
    given = parser.parse_args()
    cases = [c for c in matching(given.only) if not given.quick or c in matching(QUICK)]
    peers = [name for name in given.solvers.split(",") if name != OURS]
    kept = given.log.read_text().splitlines() if given.log and given.log.exists() else []
    known = {
        (t.case, t.solver, t.seed, t.seconds): t for t in (Trial(**json.loads(k)) for k in kept)
    }
    trials: Trials = defaultdict(list)
    for case in cases:
        seconds = given.time or (QUICK_SECONDS if given.quick else case.seconds)
        for seed in range(1, 1 + (given.seeds or (1 if given.quick else 3))):
            for name in (OURS, *peers):
                trial = known.get((case.name, name, seed, seconds))
                if not trial:
                    satisfied = given.stop or case.group in STOPPING
                    trial = run_trial(case, name, seconds, seed, satisfied)
                    if trial and given.log:
                        with given.log.open("a") as log:
                            print(json.dumps(asdict(trial)), file=log)
                trials[case.name, name] += [trial] if trial else []
    if peers:
        show_peers(cases, trials, peers)
    show_ours(cases, trials)


if __name__ == "__main__":
    main()
