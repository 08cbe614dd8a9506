import pytest
from msgspec import structs

import solver
from solver.formats.outputs.reports import read_log
from solver.jobs.runs import list_runs, parent_folder, read_run
from solver.studies import open_trial
from tests.processes import result_of
from tests.studies.keeping import NETWORK, STEPS, KeptStudy


@pytest.fixture
def study(tmp_path):
    return KeptStudy(tmp_path / "trying", configurations=("quick", "a function"))


def test_a_trial_becomes_one_whole_run_below_its_study(study, tmp_path):
    study.bound()
    study.solve(place := study.place(seed=2))
    folder = open_trial(study.path, place, tmp_path)
    assert open_trial(study.path, place, tmp_path) == folder
    assert sorted(tmp_path.iterdir()) == [study.path, folder]
    assert [path for path, _ in list_runs(tmp_path)] == [study.path, folder]

    run, result = read_run(folder), result_of(folder)
    assert (run.state, run.status, run.value, run.lower_bound) == ("done", "optimal", 6, 6)
    assert parent_folder(folder, run) == study.path
    search = {key: run.settings[key] for key in ("method", "seed", "steps", "workers")}
    assert search == {"method": "sequential", "seed": 2, "steps": STEPS, "workers": 1}
    assert (folder / "input" / run.settings["problem"]).read_text() == NETWORK
    assert result["proof"]["value"] == 6 and result["options"]["method"] == "sequential"
    log = list(read_log((folder / "net.bounds.log").read_text()))
    assert (log[0].kind, log[0].value, log[-1].kind, log[-1].value) == ("bound", 6, "assignment", 6)
    assert (folder / "net.dsz").exists()
    problem = solver.read(folder / "input/net.csv")
    assignment = solver.read_assignment(folder / "net.assignment.csv", problem)
    assert assignment.channels.tolist() == study.folder.result(place.key).channels


def test_a_trial_of_a_function_opens_without_it(study, tmp_path):
    study.solve(place := study.place(configuration=1))
    named = place._replace(configuration=structs.replace(place.configuration, method="mine"))
    assert read_run(open_trial(study.path, named, tmp_path)).settings["method"] == "mine"


def test_what_cannot_be_opened_says_why_and_leaves_nothing(study, tmp_path):
    def refusal(place):
        with pytest.raises(solver.InputError) as caught:
            open_trial(study.path, place, tmp_path)
        assert list(tmp_path.iterdir()) == [study.path]
        return str(caught.value)

    assert "has not ended" in refusal(study.place(seed=2))
    study.end(study.place(seed=2), message="ValueError: no")
    assert "failed: ValueError: no" in refusal(study.place(seed=2))
    study.solve(place := study.place())
    in_memory = place._replace(problem=structs.replace(place.problem, settings={}))
    assert "Python object" in refusal(in_memory)
    for other in (NETWORK.replace("A,B,3", "A,B,9"), NETWORK + "D,E,1\n"):
        (study.path / "input/sub/net.csv").write_text(other)
        assert "does not confirm this trial's value of 6" in refusal(place)
