import pytest

import solver
from fastui import import_words as words
from solver.formats import read_recipe
from solver.jobs.importing import FORMS
from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.formats.spreadsheets import book_of, xlsx

UNKNOWN = "Sender,Gegenstelle,Mindestens,Notiz\nA,B,2,x\nB,C,3,y\n"


def importing(site, name, content, **settings):
    (site.root / name).parent.mkdir(exist_ok=True)
    (site.root / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    job = {"problem": str(site.root / name.partition("/")[0])} | settings
    return dashboard(site, imported=(job, site.root / "my.recipe.toml")).run_test(size=(80, 24))


async def answer(pilot, *steps):
    """Each step is a key, and then what is typed into each question that it leads to."""
    for key, *typed in steps:
        await wait(pilot, lambda: not any(getattr(s, "doing", "") for s in pilot.app.screen_stack))
        await pilot.press(*filter(None, [key]))
        for text in typed:
            await pilot.press(*text, "enter")


def role(column, name):
    return [("slash", column), ("enter", name)]


async def saved(pilot, site, name):
    await answer(pilot, "w")
    await shows(pilot, "Saved.")
    return solver.read(site.root / name, recipe=site.root / "my.recipe.toml")


def test_every_kind_and_role_is_explained():
    assert set(FORMS) <= set(words.KINDS)
    assert {role.name for form in FORMS.values() for role in form.roles} <= set(words.ROLES)


async def test_enter_on_a_run_that_is_not_known_imports_it_and_solves(site):
    site.drop("links.csv", UNKNOWN)
    site.once()
    before = sorted(site.results.glob("*/input/*"))
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "Press enter to say what the file means")
        await pilot.press("enter")
        await shows(pilot, "What does 'links.csv' hold?")
        await answer(pilot, ("", "pairs"), *role("Send", "from"), *role("Geg", "to"))
        await shows(pilot, "Go to the column that is the separation")
        await answer(pilot, *role("Mind", "sep"), "I", "S")
        await shows(pilot, "Dropped links.csv", "1 run")
    assert sorted(site.results.glob("*/input/*")) == before
    site.once()
    record = site.ended(2)[1][1]
    assert (record.status, record.value, record.warnings) == ("optimal", 3, [])


@pytest.mark.thorough
async def test_a_second_sheet_joins_the_cells(site):
    cells = [["Export"], [], ["Kennung", "Wert"], ["A", 1], ["B", 1], ["C", 2]]
    book = book_of(Zellen=cells, Nachbarn=[["P", "Q"], ["A", "B"], ["B", "C"]], Rest=[[1, 2]])
    async with importing(site, "net.xlsx", xlsx(book)) as pilot:
        await shows(pilot, "What does 'Zellen' hold?")
        await answer(pilot, ("", "cells"), *role("Kenn", "cell"), *role("Wert", "channel"))
        await answer(pilot, ("L", "Nachb"))
        await shows(pilot, "What does 'Nachbarn' hold?")
        await answer(pilot, ("", "neigh"), ("H", "1"), *role("P", "from"), *role("Q", "to"))
        await shows(pilot, "NOT valid", "A on 1 and B on 1")
        problem = await saved(pilot, site, "net.xlsx")
    assert problem.matrix().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    assert len(list((site.results / ".recipes").iterdir())) == 1


async def test_another_sheet_and_a_unit(site):
    book = book_of(
        Old=[["from", "to", "sep"], ["A", "B", 9]], New=[["from", "to", "gap"], ["A", "B", 50]]
    )
    async with importing(site, "p.xlsx", xlsx(book), band="470-471/0.025") as pilot:
        await shows(pilot, "Old: pairs", "separations 9")
        await answer(pilot, ("L", "New"), ("slash", "gap"), ("=", "kHz"))
        assert (await saved(pilot, site, "p.xlsx")).matrix().tolist() == [[0, 2], [2, 0]]


async def test_a_folder_whose_files_have_other_names(site):
    (site.root / "net").mkdir()
    (site.root / "net/b.csv").write_text("from,to,separation\nA,B,4\n")
    async with importing(site, "net/a.csv", "cell,demand\nA,1\nB,1\n") as pilot:
        await shows(pilot, "What does 'a.csv' hold?")
        await answer(pilot, ("", "cells"), ("L", "b.csv"))
        await shows(pilot, "What does 'b.csv' hold?")
        await answer(pilot, ("", "pairs"))
        assert (await saved(pilot, site, "net")).matrix().tolist() == [[0, 4], [4, 0]]


async def test_the_view_opens_at_the_companion_that_is_not_known(site):
    (site.root / "s.csv").write_text("Wer,Erster,Zweiter\nA,1,5\nB,1,7\n")
    pairs = "from,to,separation\nA,B,2\n"
    async with importing(site, "p.csv", pairs, start=str(site.root / "s.csv")) as pilot:
        await shows(pilot, "s.csv: assignment")
        await answer(pilot, *role("Wer", "transm"), *role("Zweiter", "channel"))
        await shows(pilot, "valid: span 2")


async def test_a_table_that_goes_beside_a_problem(site):
    async with importing(site, "s.csv", "Wer,Wo\nA,0\nB,7\n") as pilot:
        await shows(pilot, "What does")
        await answer(
            pilot, ("", "assig"), *role("Wer", "transm"), *role("Wo", "chan"), ("0", ""), "w"
        )
        await shows(pilot, "Saved.")
    (site.root / "p.csv").write_text("from,to,separation\nA,B,2\n")
    problem = solver.read(site.root / "p.csv")
    plan = solver.read_assignment(site.root / "s.csv", problem, recipe=site.root / "my.recipe.toml")
    assert plan.channels.tolist() == [-1, 7] and not (site.results / ".recipes").exists()


@pytest.mark.parametrize(
    ("content", "steps"),
    [
        ("0,3,1\n2,0,2\n1,2,0\n", [("K", "matrix"), ("enter", "none")]),
        ("C = [0 3 1; 3 0 2; 1 2 0];\nE = [0 1 1; 1 0 1; 1 1 0];\n", role("C", "matrix")),
    ],
)
async def test_a_matrix(site, content, steps):
    async with importing(site, "m.txt", content) as pilot:
        await wait(pilot, lambda: "m.txt" in screen_text(pilot.app))
        await answer(
            pilot, *([("", "matrix")] if "hold?" in screen_text(pilot.app) else []), *steps
        )
        assert (await saved(pilot, site, "m.txt")).matrix()[0].tolist() == [0, 3, 1]


async def test_changes_are_taken_back_and_never_lost_unasked(site):
    async with importing(site, "p.csv", "from,to,separation,[b]X\nA,B,2,5\n") as pilot:
        await shows(pilot, "p.csv: pairs", "[b]X")
        view = pilot.app.screen
        await answer(pilot, *role("X", "separation"))
        await shows(pilot, "separations 5")
        assert [row[1] for row in rows_of(view.columns)] == ["from", "to", "", "separation"]
        await answer(pilot, ("R", "site_modulo", "many"))
        await shows(pilot, "It cannot be read yet")
        await answer(pilot, "u", "q")
        await shows(pilot, "Leave, and lose the changes?")
        await answer(pilot, "n", "w")
        await shows(pilot, "Saved.")
    assert read_recipe(site.root / "my.recipe.toml").columns["[b]X"] == "separation"
