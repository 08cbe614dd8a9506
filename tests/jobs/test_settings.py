import pytest

from solver import InputError
from solver.jobs.settings import make_job, read_settings, settings_of, write_job


def test_a_job_file_reads_back(write):
    content = 'problem = "a.csv"\ntime = 5\nmethod = ["sequential", "tabu"]\n[tabu]\nruns = 2\n'
    job = make_job(read_settings(write(content, "a.toml")))
    assert (job.options.methods, job.options.parameters) == (
        ["sequential", "tabu"],
        {"tabu": {"runs": 2}},
    )
    assert make_job(read_settings(write(write_job(settings_of(job)), "b.toml"))) == job


@pytest.mark.parametrize(
    ("line", "words"),
    [("tme = 5", "'time'"), ('time = "5"', "type"), ("time = -1", "above 0"), ("time = ", "TOML")],
)
def test_bad_job_files(write, line, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_settings(write(f'problem = "a.csv"\n{line}\n', "a.toml"))
    assert (refusal.value.file, refusal.value.line) == ("a.toml", 2)
