"""Recipes in the inbox: dropped beside their table, and remembered for later ones."""

from solver.formats import read_recipe
from solver.jobs.remembering import remember
from tests.formats.test_recipes import EXPORT, RECIPE
from tests.processes import result_of

RULES = '[settings]\nsite_modulo = 3\nreplan = true\nchannels = "0-503"\n'


def test_a_recipe_may_follow_the_table_that_was_not_known(site):
    site.drop("export.csv", EXPORT)
    site.drop("bad.csv", "0,1,2\n1,0,1\n2,l,0\n")
    site.start("--workers", 1)
    runs = {run.name: (folder, run) for folder, run in site.ended(2)}
    assert [runs[name][1].is_not_known for name in ("export", "bad")] == [True, False]
    assert "'Ist-PCI'" in (runs["export"][0] / "error.txt").read_text("utf-8")
    site.drop("export.recipe.toml", RECIPE + RULES)
    assert result_of(site.ended(3)[2][0])["retuned"] == 1


def test_a_remembered_recipe_reads_later_tables_with_the_same_headings(site, write):
    headings = EXPORT.splitlines()[2].split(";")
    remember(site.results, "export", read_recipe(write(RECIPE + RULES, "r.recipe.toml")), headings)
    network = '[tables."z.csv"]\nkind = "cells"\ncolumns = { Nr = "cell" }\n'
    network += '[tables."n.csv"]\nkind = "neighbours"\n'
    remember(site.results, "net", read_recipe(write(network, "r.recipe.toml")), ["Nr"])
    rows = [line.split(";")[::-1] for line in EXPORT.splitlines()[2:]]
    site.drop("week2.csv", "".join(",".join(row) + "\n" for row in rows))
    site.drop("other.csv", EXPORT.replace("Bemerkung", "Azimut"))
    write("Nr\nA\nB\n", "inbox/north/z.csv"), write("from,to\nA,B\n", "inbox/north/n.csv")
    runs = {run.name: (folder, run) for folder, run in site.once()}
    result = result_of(runs["week2"][0])
    assert result["retuned"] == 1 and "by the recipe .recipes/export." in result["warnings"][0]
    assert read_recipe(runs["week2"][0] / "input/week2.recipe.toml").header == 1
    assert runs["other"][1].is_not_known and runs["north"][1].value == 1


def test_the_rules_of_radio_are_keys_of_a_dropped_job(site, write):
    write(
        "cell,site,BCCH,fixed\nA,S,5,no\nB,S,5,no\nC,T,512,no\nD,U,9,yes\n", "inbox/net/cells.csv"
    )
    write("from,to\nA,B\n", "inbox/net/neighbours.csv")
    job = 'replan = true\nchannels = "5,512-513"\nneighbour_penalty = 7\n'
    site.drop("net.toml", job)
    write("cell,site,BCCH\nA,S,5\nB,S,5\nC,T,512\n", "inbox/moved/cells.csv")
    write("from,to\nA,B\n", "inbox/moved/neighbours.csv")
    site.drop("moved.toml", job + "cross_bands = true\n")
    found = {run.name: (run.status, run.value) for _, run in site.once()}
    assert found == {"net": ("optimal", 7), "moved": ("optimal", 1)}
