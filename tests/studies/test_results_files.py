import csv
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from markdown_it import MarkdownIt
from msgspec import structs

from solver.formats import read_label
from solver.studies.records import Configuration, Trial
from solver.studies.results import plots
from solver.studies.results.measures import measure
from solver.studies.results.writing import summary_lines, trial_rows, write_page, write_tables
from solver.words import printable
from tests.studies.findings import FAILED, NOT_ENDED, findings

ODD_NAMES = ["_a|b%$x^$\\", "<script>&lt;", "=cmd()", "../\x1b[1m\n", "网 *é* `x`"]
PLAIN = {"p": {"a": [10, 11, 10, 12, 10, 10], "b": [13, 14, 12, 13, 15, 13]}}


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_csv_files_are_tidy(tmp_path):
    study = findings(PLAIN, bound=10)
    tuned = Configuration(name="b", method="tabu", parameters={"tabu": {"cost": {"errors": 1}}})
    configurations = [study.design.configurations[0], tuned]
    study = replace(study, design=structs.replace(study.design, configurations=configurations))
    write_tables(study, tmp_path)
    lines = (tmp_path / "trials.csv").read_text().splitlines()
    assert lines[:2] == [
        "problem,configuration,seed,value,lower_bound,status,found_by,seconds,steps,"
        "stop_reason,message,version,method,tabu.cost",
        "p,a,1,10,10,optimal,tabu,1.0,100,steps,,1.2.3,tabu,",
    ]
    rows = trial_rows(study)
    assert (len(rows), ",".join(rows[0])) == (12, lines[0])
    assert rows[-1]["tabu.cost"] == '{"errors": 1}'
    assert (tmp_path / "traces.csv").read_text().splitlines()[:2] == [
        "problem,configuration,seed,seconds,steps,value,found_by",
        "p,a,1,0.01,1,31,sequential",
    ]
    assert [row["rank"] for row in read(tmp_path / "ranks.csv")] == ["1.0", "2.0"]
    (test,) = read(tmp_path / "tests.csv")
    assert (test["better"], test["p_holm"], test["outcome"]) == ("a", "0.03125", "significant")
    assert 'tabu.cost = {"errors": 1}' in (tmp_path / "summary.md").read_text()


def test_under_steps_only_the_seconds_depend_on_the_machine(tmp_path):
    quick, slow = tmp_path / "quick", tmp_path / "slow"
    write_tables(findings(PLAIN, pace=0.01), quick)
    write_tables(findings(PLAIN, pace=0.37), slow)
    for name in ("summary.md", "summary.tex", "tests.csv", "ranks.csv"):
        assert (quick / name).read_bytes() == (slow / name).read_bytes()
    first, second = read(quick / "summary.csv")[0], read(slow / "summary.csv")[0]
    differing = [key for key in first if first[key] != second[key]]
    assert differing and all("seconds" in key for key in differing)


def test_the_printed_summary():
    lines = summary_lines(findings(PLAIN, bound=10, steps=None))
    assert lines[:4] == [
        "p: span, lower bound 10, target 10",
        "Configuration  Best   Mean    SD    Gap  Reached    ERT  Rank",
        "a                10  10.50  0.84   4.8%      4/6  0.875     1",
        "b                12  13.33  1.03  25.0%      0/6      -     2",
    ]
    assert lines[-1] == "p: “a” has the best rank. It is significantly better than “b”."


def test_the_printed_summary_stays_narrow_and_short():
    values = {f"p{index}": {"long " * 30: [1], "b": [2]} for index in range(200)}
    lines = summary_lines(findings(values))
    assert max(map(len, lines)) <= 80 and len(lines) < 25


def test_what_went_wrong_is_said_first(tmp_path):
    study = findings({"p": {"a": [5, FAILED, None], "b": [6, 6, NOT_ENDED]}})
    study.trials[-1] = structs.replace(study.trials[-1], message="the method did no work")
    write_tables(study, tmp_path)
    document = (tmp_path / "summary.md").read_text().removeprefix("# made up\n\n")
    for text in (document, " ".join(summary_lines(study))):
        assert text.startswith("The study is incomplete: 5 of its 6 trials ended.")
        assert "1 trial failed. 1 trial found no assignment." in text
        assert "1 trial ended with a warning." in text
        assert "raised ValueError" in text and "did no work" in text and "(5.000)" in text


@pytest.mark.parametrize(
    ("value", "words"), [(NOT_ENDED, "No trial has ended"), (None, "no assignment exists")]
)
def test_a_study_without_values_has_its_files_and_no_plots(tmp_path, value, words):
    study = findings({"p": {"a": [value], "b": [value]}})
    study.bounds["p"] = Trial(status="infeasible")
    write_tables(study, tmp_path)
    write_page(study, tmp_path)
    for name in ("summary.md", "summary.tex", "report.html"):
        assert words in (tmp_path / name).read_text()
    assert (tmp_path / "trials.csv").read_text().startswith("problem,")
    assert not list((tmp_path / "plots").iterdir())


def test_names_stay_text_in_the_tables(tmp_path):
    study = findings({"1. " + ODD_NAMES[0]: {name: [1] for name in ODD_NAMES}})
    write_tables(study, tmp_path)
    written = [row["configuration"] for row in read(tmp_path / "summary.csv")]
    assert "'=cmd()" in written and list(map(read_label, written)) == ODD_NAMES
    rendered = MarkdownIt().enable("table").render((tmp_path / "summary.md").read_text("utf-8"))
    assert all(f"<td>{html.escape(printable(name))}</td>" in rendered for name in ODD_NAMES)
    assert "<ol>" not in rendered
    latex = (tmp_path / "summary.tex").read_text("utf-8")
    assert r"\_a\textbar{}b\%\$x\textasciicircum{}\$\textbackslash{} & " in latex
    assert r"\studyletter{网}{7F51} {*}é{*}" in latex
    assert all(line.isprintable() for line in summary_lines(study))


def test_a_long_latex_table_is_split_and_loses_no_row(tmp_path):
    write_tables(findings({"p": {f"c{index}": [index] for index in range(64)}}), tmp_path)
    latex = (tmp_path / "summary.tex").read_text()
    assert "target 0 (continued)" in latex
    assert all(f"\nc{index} & {index} & " in latex for index in range(1, 64))


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_page_and_its_plots(tmp_path):
    (tmp_path / "plots").mkdir()
    for name in ("2-old.values.svg", "mine.svg"):
        (tmp_path / "plots" / name).touch()
    columns = {name: [0, 40 + index, FAILED] for index, name in enumerate(ODD_NAMES)}
    write_page(findings({"../<i>$p$": columns}, bound=0), tmp_path)
    stems = ("1-i_p.values", "1-i_p.curves", "target")
    expected = {f"{stem}.{kind}" for stem in stems for kind in ("svg", "pdf")}
    assert {path.name for path in (tmp_path / "plots").iterdir()} == {"mine.svg", *expected}
    for stem in stems:
        assert (tmp_path / "plots" / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        texts = set(ElementTree.parse(tmp_path / "plots" / f"{stem}.svg").getroot().itertext())
        assert {*map(printable, ODD_NAMES), "../<i>$p$"} <= texts
        assert ("dotted: lower bound 0" in texts) == (stem != "target")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script" not in page and "<i>" not in page and "&lt;script&gt;&amp;lt;" in page
    assert re.findall(r'src="(\w+):', page) == ["data"] * 3
    assert "3 seeds (1 to 3)" in page and "100 steps" in page and "fastui 1.2.3" in page


def test_plots_are_few_however_large_the_study(monkeypatch):
    def saved(axes, stem, caption):
        return plots.Plot(stem, caption, b"", b"")

    monkeypatch.setattr(plots, "_saved", saved)
    monkeypatch.setattr(plots, "MOST_BOXES_IN_ALL", 64)
    columns = {f"c{index}": [1000 + index] for index in range(70)}
    drawn = plots.draw(measure(findings(dict.fromkeys("pqr", columns), bound=3)))
    ((boxes, curves),) = drawn.by_problem.values()
    assert drawn.left_out == 2
    assert "Only 64 configurations" in boxes.caption and "off the scale" in boxes.caption
    assert "8 leading configurations" in curves.caption


def test_a_curve_counts_the_trials_that_have_no_value():
    trials = findings({"p": {"a": [1, 2, 3, None, FAILED]}}).trials
    low, median, high = plots.quartiles(trials, np.array([0.5, 1, 20, 100]), "steps")
    assert low.tolist() == [np.inf, 7, 2, 2]
    assert median.tolist() == [np.inf, 10, 10, 3]
    assert np.isinf(high).all()
