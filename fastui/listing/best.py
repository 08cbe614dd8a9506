"""The best value and bound among all runs of one problem under the same rules."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec import structs

from solver.jobs import Record
from solver.words import number


class RunFigure(NamedTuple):
    value: float
    folder: str
    """The name of the first run that reached it."""


class BestKnown(NamedTuple):
    plan: RunFigure | None = None
    bound: RunFigure | None = None


NOTHING_KNOWN = BestKnown()


def bests_of(runs: Mapping[str, Record]) -> dict[str, BestKnown]:
    """By the digest of the rules. Only a run that is done counts: any other may yet fail."""
    alike = defaultdict(list)
    for name, run in runs.items():
        if run.rules_digest and run.state == "done":
            alike[run.rules_digest].append((run.submitted, name, run))
    return {
        digest: _best([(name, run) for _, name, run in sorted(members)])
        for digest, members in alike.items()
    }


def _best(runs: list[tuple[str, Record]]) -> BestKnown:
    """Runs that contradict each other share nothing, since one of them is wrong."""
    plan = bound = None
    for name, run in runs:
        if run.status == "infeasible":
            return NOTHING_KNOWN
        if run.value is not None and (plan is None or run.value < plan.value):
            plan = RunFigure(run.value, name)
        if run.lower_bound is not None and (bound is None or run.lower_bound > bound.value):
            bound = RunFigure(run.lower_bound, name)
    return NOTHING_KNOWN if plan and bound and plan.value < bound.value else BestKnown(plan, bound)


class RunStanding(NamedTuple):
    run: Record
    """With the best bound in place of its own, and the gap and the status that follow."""
    better_plan: RunFigure | None = None
    better_bound: RunFigure | None = None

    @property
    def best_value(self) -> float | None:
        return self.better_plan.value if self.better_plan else self.run.value

    @property
    def bound_text(self) -> str:
        """A star marks another run's."""
        return number(self.run.lower_bound) + ("*" if self.better_bound else "")

    def sentences(self) -> list[str]:
        said = []
        if bound := self.better_bound:
            said.append(f"The bound {number(bound.value)} was proved by {bound.folder}.")
        if plan := self.better_plan:
            said.append(f"A better assignment, with {number(plan.value)}, is in {plan.folder}.")
        return said

    def applied_to(self, result: dict[str, Any]) -> dict[str, Any]:
        """The run's `result.json`, with the best bound."""
        if not self.better_bound or result.get("value") != self.run.value:
            return result
        return result | {"lower_bound": self.run.lower_bound, "status": self.run.status}


def standing_of(run: Record, bests: Mapping[str, BestKnown]) -> RunStanding:
    plan, bound = bests.get(run.rules_digest, NOTHING_KNOWN)
    if not (plan or bound) or not (run.state == "done" or run.is_active):
        return RunStanding(run)
    value, proved = run.value, run.lower_bound
    is_below_bound = bound and value is not None and value < bound.value
    is_above_plan = plan and proved is not None and proved > plan.value
    if is_below_bound or is_above_plan:
        return RunStanding(run)
    if plan and value is not None and value <= plan.value:
        plan = None
    if not bound or (proved is not None and proved >= bound.value):
        return RunStanding(run, plan)
    status = "optimal" if run.status == "feasible" and value == bound.value else run.status
    return RunStanding(structs.replace(run, lower_bound=bound.value, status=status), plan, bound)
