"""A study folder that a test fills trial by trial, with real runs."""

import time

import solver
from solver.jobs.inputs import load
from solver.jobs.runs import INPUT, Record, save_run
from solver.jobs.settings import make_job
from solver.studies.records import (
    Configuration,
    Design,
    Improvement,
    StudiedProblem,
    StudyFolder,
    Trial,
    TrialResult,
)

# Its best span is 6.
NETWORK = "from,to,separation\nA,B,3\nB,C,3\nA,C,3\nC,D,2\nD,A,1\n"
STEPS = 20


class KeptStudy:
    def __init__(self, path, problems=("net",), configurations=("quick",), seeds=(1, 2)):
        (path / INPUT / "sub").mkdir(parents=True)
        (path / INPUT / "sub/net.csv").write_text(NETWORK)
        facts = {"objective": "span", "transmitters": 4, "settings": {"problem": "sub/net.csv"}}
        self.design = Design(
            name="trying",
            problems=[StudiedProblem(name=name, digest=name, **facts) for name in problems],
            configurations=[
                Configuration(name=name, method="sequential", digest=name if index else "")
                for index, name in enumerate(configurations)
            ],
            seeds=list(seeds),
            steps=STEPS,
        )
        self.path, self.folder = path, StudyFolder(path)
        self.folder.save_design(self.design)
        self.record = Record(name="trying", kind="study", state="done", submitted=time.time())
        self.record.trials = self.design.size
        save_run(path, self.record)

    def place(self, problem=0, configuration=0, seed=1):
        design = self.design
        return design.place(design.problems[problem], design.configurations[configuration], seed)

    def solve(self, place):
        self._keep(place.key, place.problem, method=place.configuration.method, seed=place.seed)
        self._count()

    def bound(self, problem=0):
        studied = self.design.problems[problem]
        self._keep(self.design.bound_key(studied), studied, method="auto")

    def end(self, place, **facts):
        """Without a run. Unless `facts` say otherwise, the trial has failed."""
        self.folder.save_trial(place.key, Trial(**facts), None)
        self._count()

    def _count(self):
        self.record.trials_done += 1
        save_run(self.path, self.record, durable=False)

    def _keep(self, key, studied, **search):
        job = make_job(studied.settings, search, {"steps": STEPS, "workers": 1})
        events = []
        problem = load(job, self.path / INPUT).problem
        result = solver.solve(problem, job.options, on_event=events.append)
        found = [event for event in events if event.kind == "assignment"]
        trial = Trial(
            value=result.value,
            lower_bound=result.lower_bound,
            status=result.status.value,
            found_by=result.found_by,
            seconds=result.seconds,
            steps=STEPS,
            stop_reason=result.stop_reason,
            trace=[Improvement(e.seconds, i, e.value, e.method) for i, e in enumerate(found)],
            exact_value=None if result.value is None else str(result.value),
            exact_bound=None if result.lower_bound is None else str(result.lower_bound),
        )
        channels = result.assignment and result.assignment.channels.tolist()
        self.folder.save_trial(key, trial, TrialResult(result.to_dict(), channels))
