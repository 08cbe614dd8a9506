"""Tables as a foreign tool would export them, with the recipe that reads them."""

import csv

from solver.formats import Recipe, write_recipe
from tests.crossing.writing import table


def disguised(tables, rng):
    """They get other names and headings, shuffled columns, a title, and rows that do not count."""
    saved, recipes = {}, {}
    for number, (title, text) in enumerate(tables.items()):
        if title == "settings":
            saved[title] = text
            continue
        headings, *rows = csv.reader(text.splitlines(keepends=True))
        order = rng.sample(range(len(headings)), len(headings))
        names = [f"Feld {chr(ord('K') + place)}{number}" for place in range(len(order))]
        body = [[*(row[at] for at in order), "live"] for row in rows]
        body.insert(rng.randint(0, len(body)), [*["7"] * len(order), "planned"])
        is_alone = len(tables) == 1
        name = title if is_alone else f"Blatt{number}"
        saved[name] = table([["Export", 2026], [*names, "Stand"], *body])
        recipes[name] = Recipe(
            kind="pairs" if is_alone else title,
            header=2,
            keep={"Stand": ("live",)},
            columns={role: headings[at] for role, at in zip(names, order, strict=True)},
        )
    return saved, write_recipe(recipes[name] if is_alone else Recipe(tables=recipes))
