import importlib
import pkgutil
from collections import defaultdict

from textual.screen import Screen

import fastui.screens

# Each of these acts on whatever has the focus, or changes how it is shown.
GENERAL = {"enter", "escape", "v", "h", "l", "right", "j", "k", "plus", "minus", "slash"}


def test_a_key_has_one_meaning():
    meanings = defaultdict(set)
    for found in pkgutil.walk_packages(fastui.screens.__path__, "fastui.screens."):
        for item in vars(importlib.import_module(found.name)).values():
            if (
                isinstance(item, type)
                and issubclass(item, Screen)
                and item.__module__ == found.name
            ):
                for binding in vars(item).get("BINDINGS", ()):
                    for key in binding.key.split(",") if binding.tooltip else ():
                        meanings[key].add(binding.description)
    # The import view, which has nothing to compare, keeps it for a column's unit.
    meanings["equals_sign"].discard("Unit")
    assert meanings["s"] == {"Stop"}
    assert {
        key: actions for key, actions in meanings.items() if len(actions) > 1 and key not in GENERAL
    } == {}
