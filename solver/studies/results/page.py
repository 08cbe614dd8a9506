"""Putting `report.html` together."""

from solver.studies.results import tables, verdict
from solver.studies.results.measures import Results
from solver.studies.results.plots import Plots
from solver.studies.templates import template
from solver.version import __version__

MOST_ROWS = 4000
"""Problems get sections of their own until their tables have about so many rows."""


def page(results: Results, plots: Plots) -> str:
    findings = results.findings
    sections, rows = [], 0
    for problem in results.problems if findings.trials else []:
        values = tables.values(problem, results.clock)
        tests = tables.paired_tests(problem.problem.name, problem.comparison)
        sections.append((problem.problem.name, verdict.on_problem(problem), values, tests))
        rows += len(values.rows) + (len(tests.rows) if tests else 0)
        if rows > MOST_ROWS:
            break
    return template("results/page.html").render(
        name=findings.design.name,
        version=__version__,
        making=tables.making(findings),
        cautions=verdict.cautions(findings),
        verdict=verdict.verdict(results),
        messages=tables.messages(findings),
        mean_ranks=tables.mean_ranks(results),
        overall_tests=tables.paired_tests("All problems", results.overall),
        sections=sections,
        without_section=len(results.problems) - len(sections) if sections else 0,
        plots=plots,
        design=tables.design(findings),
        legend=tables.legend(results.clock),
    )
