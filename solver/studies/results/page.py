"""Putting `report.html` together."""

import base64
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from solver.studies.results import tables, verdict
from solver.studies.results.measures import Results
from solver.studies.results.plots import Plots
from solver.version import __version__
from solver.words import printable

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
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = files(__package__).joinpath("page.html").read_text("utf-8")
    return environment.from_string(template).render(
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
