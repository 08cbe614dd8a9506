"""The templates of the pages of studies and trade-offs. In them, users' text stays text."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from solver.words import printable


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("solver.studies", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template(name)
