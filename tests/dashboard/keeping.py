"""Run folders that are written, not solved."""

from itertools import count

from solver.jobs import Record
from solver.jobs.runs import save_run

_CLOCK = count(1)


def keep(results, folder, settings=None, **fields):
    """Each is newer than the last."""
    usual = {"name": "net", "state": "done", "submitted": next(_CLOCK)}
    if value := fields.get("value"):
        usual |= {"objective": "penalty", "status": "feasible", "rules_digest": "same"}
    run = Record(settings={"problem": "net.csv"} | (settings or {}), **usual | fields)
    path = results / folder
    path.mkdir(parents=True, exist_ok=True)
    if value:
        log = f"0.1\tassignment\t{value + 3}\ttabu\n0.5\tassignment\t{value}\ttabu\n"
        (path / f"{run.name}.bounds.log").write_text(log)
        rows = f"transmitter,channel,fixed\na,1,no\nb,{value},no\n"
        (path / f"{run.name}.assignment.csv").write_text(rows)
    save_run(path, run, durable=False)
    return run


def keep_a_days_work(results):
    """The first run has the best bound of `net`, and the third its best plan."""
    quick = {"method": "tabu", "parameters": {"tabu": {"runs": 2}}}
    long = {"method": "tabu", "parameters": {"tabu": {"runs": 8}}, "seed": 2}
    keep(results, "net-1", value=44, lower_bound=40)
    keep(results, "net-2", quick, value=50, lower_bound=30)
    keep(results, "net-3", long, value=40, lower_bound=30, job_file="long.toml")
    keep(results, "geom-1", name="GEOM20", value=20, lower_bound=10, rules_digest="other")
