"""Whatever is recognised can be stated by hand, and what is not known is asked about."""

import random
import string

import openpyxl
import pytest

import solver
from solver.formats import NotKnown, found_recipe, write_recipe
from solver.jobs import load, make_job, reading_of, settings_of
from tests.commands import command
from tests.formats import jobs
from tests.formats.spreadsheets import book_of, xlsx
from tests.formats.test_forms import FILES
from tests.release.readings import digest

EXPORT = """Netzexport KW 1
Stand;1.1.2027
Zellnummer;Mastname;Ist-PCI;Träger;Status;Bemerkung
A1;Mühle;30;1300;in Betrieb;
A2;Mühle;33;1300;in Betrieb;prüfen
A3;Mühle;0;1300;geplant;
B1;Hafen;auto;1300;In Betrieb;
"""
RECIPE = """kind = "cells"
header = 3
none = ["auto"]
keep = { Status = ["in Betrieb"] }
[columns]
Zellnummer = "cell"
Mastname = "site"
Ist-PCI = "channel"
"Träger" = "layer"
Bemerkung = "ignore"
"""


def test_the_recipe_that_is_found_reads_the_same_again(tmp_path):
    for seed in range(FILES // 3):
        saved, folder = jobs.draw(seed), tmp_path / str(seed)
        saved.write(folder)
        job = make_job(saved.settings)
        reading = reading_of(job, folder)
        try:
            expected = digest(load(job, folder, reading=reading))
        except solver.InputError:
            continue
        recipe = write_recipe(*found_recipe(reading, settings_of(job)))
        (folder / "r.recipe.toml").write_text(recipe, "utf-8")
        files = {
            key: saved.settings.get(key) for key in ("problem", "start", "domains", "scan", "plan")
        }
        again = load(make_job(files, {"recipe": "r.recipe.toml"}, base=folder), folder)
        assert digest(again) == expected, (seed, recipe)
        assert found_recipe(again.reading)[0] == found_recipe(reading)[0], (seed, recipe)
        assert not [warning for warning in again.problem.warnings if "forces" in warning], seed


def _table(rng):
    """The columns of a table by their roles, its kind, and the options that it needs."""
    count = rng.randint(6, 30)
    labels = rng.choice([[f"N{i}" for i in range(count)], rng.sample(range(1000, 9999), count)])
    labels = rng.choice([labels, labels, list(range(1, count + 1))])
    kind = rng.choice(["cells", "pairs", "neighbours", "interference"])
    if kind == "cells":
        sites = rng.choice([["Mill", "Quay", "Ford"], [7, 8, 9]])
        columns = {"cell": labels, "site": rng.choices(sites, k=count)}
        columns["channel"] = rng.choices(range(1, 30), k=count)
        extra = {"demand": [1, 2], "layer": [1300, 6300], "fixed": ["yes", "no"]}
    else:
        ends = [rng.sample(labels[: count // 2 + 1], 2) for _ in range(count)]
        columns = {"from": [a for a, _ in ends], "to": [b for _, b in ends]}
        number = {"pairs": ("separation", [1, 2, 3]), "interference": ("co", [0.5, 2, 7.25])}
        if kind in number:
            columns[number[kind][0]] = rng.choices(number[kind][1], k=count)
        extra = {"pairs": {"penalty": [1, 5]}, "interference": {"adjacent": [0, 0.25]}}.get(
            kind, {}
        )
    for role in rng.sample(list(extra), rng.randint(0, len(extra))):
        columns[role] = rng.choices(extra[role], k=count)
    return columns, kind, {"site_modulo": 3} if kind == "cells" else {}


def test_a_table_with_meaningless_headings_is_asked_about_and_is_right_with_its_recipe(tmp_path):
    for seed in range(FILES // 4):
        rng = random.Random(seed)
        columns, kind, settings = _table(rng)
        plain = [list(columns), *zip(*columns.values(), strict=True)]
        (tmp_path / "plain.csv").write_text(
            "".join(",".join(map(str, row)) + "\n" for row in plain)
        )
        count = len(plain) - 1
        named = [(role, values) for role, values in columns.items()]
        noise = [["x", "y"], [1, 2, 3], [0.25, 17.5], range(10**6)]
        named += [
            ("ignore", rng.choices(rng.choice(noise), k=count)) for _ in range(rng.randint(0, 4))
        ]
        rng.shuffle(named)
        headings = ["q" + "".join(rng.choices(string.ascii_lowercase, k=6)) for _ in named]
        titles = rng.choice(
            [[], [["Export"]], [["Export", "week 1"], []], [["Region"], ["of", 2027]]]
        )
        rows = [*titles, headings, *map(list, zip(*(values for _, values in named), strict=True))]
        if seed % 25:
            name, mark = "p.csv", rng.choice(",;\t")
            (tmp_path / name).write_text("".join(mark.join(map(str, row)) + "\n" for row in rows))
        else:
            (tmp_path / (name := "p.xlsx")).write_bytes(xlsx(book_of(p=rows)))
        with pytest.raises(NotKnown) as refusal:
            load(make_job({"problem": name}, settings), tmp_path)
        assert all(
            any(heading in line for line in refusal.value.details) for heading in headings
        ), seed
        roles = "".join(f'{h} = "{role}"\n' for h, (role, _) in zip(headings, named, strict=True))
        header = rng.choice(["", f"header = {len(titles) + 1}\n"])
        (tmp_path / "r.recipe.toml").write_text(f'kind = "{kind}"\n{header}[columns]\n{roles}')
        read = load(make_job({"problem": name, "recipe": "r.recipe.toml"}, settings), tmp_path)
        expected = load(make_job({"problem": "plain.csv"}, settings), tmp_path)
        assert digest(read) == digest(expected), seed


def test_an_export_is_audited_and_handed_back_with_all_its_rows(write, tmp_path):
    write(EXPORT, "export.csv"), write(RECIPE + "[settings]\nsite_modulo = 3\n", "r.recipe.toml")
    given = "export.csv", "--recipe", "r.recipe.toml", "--strict"
    found = command(tmp_path, "check", *given, "--json").json
    assert (found["violations"], found["unassigned"]) == (1, ["B1"])
    assert not command(tmp_path, "check", *given, "--site-modulo", 4, "--json").json["violations"]
    flags = "--replan", "--channels", "0-503", "--workbook", "--certify", "--out", "o", "--json"
    found = command(tmp_path, "solve", *given, *flags).json
    assert found["retuned"] == 1 and "leaving out 1 row" in found["read"]
    assert found["settings"]["site_modulo"] == 3 and command(tmp_path, "verify", "o").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "o/export.plan.xlsx").worksheets[0]
    assert [row[0] for row in sheet.values][2:] == ["Zellnummer", "A1", "A2", "A3", "B1"]
    problem = solver.read(tmp_path / "export.csv", recipe=tmp_path / "r.recipe.toml")
    assert problem.labels == ("A1", "A2", "B1")
    assert solver.check(problem, solver.Assignment([1, 4, 1])).violations == 1


@pytest.mark.parametrize("container", ["folder", "workbook"])
def test_the_tables_of_a_network_may_have_any_names(write, tmp_path, container):
    tables = {
        "Zellen": [["Nr", "Kanal", "Status"], ["A", 1, "an"], ["B", 1, "an"], ["C", 1, "aus"]],
        "Nachbarn": [["A", "B"], ["A", "C"]],
        "Notizen": [["ask", "first"]],
    }
    for title, rows in tables.items():
        write("".join(",".join(map(str, row)) + "\n" for row in rows), f"folder/{title}.csv")
    write(xlsx(book_of(**tables)), "workbook")
    recipe = """[tables.Zellen]
        kind = "cells"
        keep = { Status = "an" }
        columns = { Nr = "cell" }
        [tables.Nachbarn]
        kind = "neighbours"
        header = 0
        columns = { 1 = "from", 2 = "to" }
        [tables.Notizen]
        kind = "ignore"
    """
    given = container, "--recipe", write(recipe, "r.recipe.toml").name, "--strict"
    assert command(tmp_path, "check", *given, "--json").json["violations"] == 1
    assert command(tmp_path, "solve", *given, "--certify", "--out", "o").status == 0
    assert command(tmp_path, "verify", "o").status == 0


def test_a_recipe_for_a_file_beside_the_problem(write, tmp_path):
    write("from,to\nA,B\n"), write("Wer;Was;Alt\nA;1;5\nB;1;6\n", "plan.csv")
    assert "fastui import plan.csv" in command(tmp_path, "check", "problem.csv", "plan.csv").err
    recipe = write(
        'kind = "assignment"\n[columns]\nWer = "cell"\nWas = "channel"\n', "r.recipe.toml"
    )
    found = command(tmp_path, "check", "problem.csv", "plan.csv", "--recipe", recipe, "--json").json
    assert (found["violations"], found["unused_columns"]) == (1, ["Alt"])
    problem = solver.read(tmp_path / "problem.csv")
    plan = solver.read_assignment(tmp_path / "plan.csv", problem, recipe=recipe)
    assert plan.channels.tolist() == [1, 1]


def test_the_saved_recipe_of_an_unknown_table_has_its_columns_to_fill_in(write, tmp_path):
    write(EXPORT, "export.csv")
    assert command(tmp_path, "describe", "export.csv", "--save-recipe", "r.recipe.toml").status == 2
    saved = (tmp_path / "r.recipe.toml").read_text("utf-8")
    assert "header = 3" in saved and "# Ist-PCI = \"ignore\"  # such as '30'" in saved
    for heading, role in (("Zellnummer", "cell"), ("Mastname", "site")):
        saved = saved.replace(f'# {heading} = "ignore"', f'{heading} = "{role}"')
    write(saved, "r.recipe.toml")
    done = command(
        tmp_path, "describe", "export.csv", "--recipe", "r.recipe.toml", "--site-modulo", 3
    )
    assert "A1, A2, A3, B1" in done.out


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("header = 3", "headr = 3", "r.recipe.toml, line 2: unknown key.*'header'"),
        ("header = 3", 'header = "3"', "line 2: header has the wrong type"),
        ("header = 3", "header = 99", "names this line as the header, but it is empty"),
        ("header = 3", "header = 2", "no column is known as cell"),
        ('"cells"', '"cels"', "line 1: unknown kind 'cels'"),
        ('"layer"', '"layr"', "line 9: unknown role 'layr'"),
        ('"Träger"', "Träger", "line 9: this is not valid TOML"),
        ('"Träger"', '"Trager2"', "expects the column 'Trager2'"),
        ("Status =", "Zustand =", "expects the column 'Zustand'"),
        ('"in Betrieb"', '"live"', "no row is kept.*'geplant'"),
        ('none = ["auto"]', "", "line 7: the channel is 'auto'"),
        ("[columns]", '[settings]\nout = "x"\n[columns]', "line 6: unknown setting"),
        ("[columns]", '[settings]\nband = "b.csv"\n[columns]', "cannot name a file"),
    ],
)
def test_a_wrong_recipe_is_refused_with_its_place(write, old, new, words):
    with pytest.raises(solver.InputError, match=words):
        solver.read(write(EXPORT), recipe=write(RECIPE.replace(old, new), "r.recipe.toml"))
