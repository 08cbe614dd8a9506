"""`fastui example`: writing a small network to edit, or a Philadelphia benchmark problem."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import solver.building
import solver.formats
from fastui.cli.common import print_table, say
from fastui.cli.output import write_files, write_new


def example(
    name: Annotated[
        str | None,
        Argument(
            metavar="NAME",
            help="Name a network such as gsm, a Philadelphia problem such as Ph6, or all. "
            "Without one, they are listed.",
        ),
    ] = None,
    out: Annotated[
        Path, Option(metavar="PATH", help="Write to this folder or file; - is standard output.")
    ] = Path(),
    plain: Annotated[
        bool, Option("--plain", help="Write a row for each transmitter, not each cell.")
    ] = False,
    cosite: Annotated[int, Option(metavar="N", min=0, help="Use this co-site separation.")] = 5,
    csv: Annotated[
        bool, Option("--csv", help="Write a network as CSV files, not as a workbook.")
    ] = False,
) -> None:
    """Write a small network to edit, or a Philadelphia benchmark problem."""
    networks = solver.building.NETWORKS
    if name and (key := name.lower().replace("-", "")) in networks:
        is_file = out.suffix.lower() in (".xlsx", ".zip") or str(out) == "-"
        path = out if is_file else out / (key if csv else f"{key}.xlsx")
        write_files(path, solver.formats.write_tables(networks[key][0](), path), replace=False)
        return
    if name is None:
        print_table([["network", ""], *([key, about] for key, (_, about) in networks.items())])
        say("")
        rows = [
            [key, str(demand.sum()), str(reuse)]
            for key, (demand, reuse, _) in solver.building.VARIANTS.items()
        ]
        print_table([["name", "transmitters", "squared reuse distance"], *rows], right=(1, 2))
        say("Write one with: fastui example Ph6")
        return
    for chosen in solver.building.VARIANTS if name == "all" else [name]:
        problem = solver.building.philadelphia_problem(chosen, cosite)
        is_file = str(out) == "-" or (bool(out.suffix) and name != "all" and not out.is_dir())
        content = solver.formats.write_matrix(problem.expanded() if plain else problem)
        write_new(out if is_file else out / f"{problem.name}.csv", content)
