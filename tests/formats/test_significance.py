"""Leaving out weak interference, in tables and in COST 259 scenarios."""

import pytest

import solver
from solver import Assignment, InputError
from tests.commands import command

SCENARIO = """FORMAT { TYPE SCENARIO; }
GENERAL_INFORMATION {
  SPECTRUM (1, 9); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3;
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.1;
}
CELLS { A { N; 1; 1; } B { S; 1; 1; } }
CELL_RELATIONS { A B { DA 0.5 0.06; } B A { DA 0.1 0.06; } }
"""
SHARES = "from,to,co,adjacent\nA,B,50%,6%\nB,A,10%,6%\n"
RATIOS = "from,to,C/I (dB),C/A (dB)\nA,B,10,30\nB,A,20,40\n"
LEVELS = "from,to,RSSI\nA,B,-72\nB,A,-92\n"


def prices(problem):
    """On the same channel, and on adjacent ones."""
    return [solver.check(problem, Assignment([1, second])).penalty for second in (1, 2)]


@pytest.mark.parametrize(
    ("content", "least", "wanted"),
    [
        (SCENARIO, None, [0.6, 0]),
        (SCENARIO, 0, [0.6, 0.12]),
        (SCENARIO, 0.11, [0.5, 0]),
        (SHARES, None, [60, 12]),
        (SHARES, 10, [60, 0]),
        (SHARES, "10.5 %", [50, 0]),
        (RATIOS, "30dB", [11, 0.1]),
        (RATIOS, "19.9 dB", [10, 0]),
        (RATIOS, 1, [11, 0]),
        (LEVELS, "-92dBm", [10.1, 0]),
        (LEVELS, "-91 dBm", [10, 0]),
        (LEVELS, 0.2, [10, 0]),
    ],
)
def test_each_directed_value_is_compared_on_its_own(content, least, wanted, write):
    assert prices(solver.read(write(content), least_interference=least)) == wanted


def test_describe_gives_the_threshold_and_the_count(write, tmp_path):
    write(SCENARIO, "p.scen")
    done = command(tmp_path, "describe", "p.scen", "--strict", "--json").json
    assert "that cost less than 0.1: 2 of 4" in done["files"][0]["notes"][-1]
    assert "leaving out 2 values of interference below 0.1" in done["read"]


@pytest.mark.parametrize(
    "content",
    [
        SCENARIO.replace("0.5 0.06", "0.09 0.15").replace("0.1 0.06", "0.1 0"),
        "from,to,co,adjacent\nA,B,0.09,0.15\nB,A,0.1,0\n",
    ],
)
def test_the_same_channel_never_becomes_cheaper_than_adjacent_ones(content, write):
    problem = solver.read(write(content), least_interference=0.1)
    assert prices(problem) == [0.15, 0.15] and "now costs as much" in problem.warnings[0]
    with pytest.raises(InputError, match="more than the same channel"):
        solver.read(write(content.replace("0.15", "0.25")), least_interference=0.1)


@pytest.mark.parametrize(
    ("content", "least", "said"),
    [
        ("from,to,separation,penalty\nA,B,1,2\n", 3, "there is no interference table"),
        (SCENARIO, "1%", "is in %, but this is a COST 259 scenario"),
        (SHARES, "30dB", "is in dB, but this is an interference table"),
        (RATIOS, "-90dBm", "a ratio such as 30dB"),
        (LEVELS, -90, "a level such as -90dBm"),
        (LEVELS, "5dBm", "least_interference is 5 dBm"),
        (SHARES, "weak", "not a number"),
        (SCENARIO.replace("ENCE 0.1", "ENCE 0.1 0.2"), None, "line 4: .* just one value"),
    ],
)
def test_a_threshold_that_cannot_apply_is_refused(content, least, said, write):
    with pytest.raises(InputError, match=said):
        solver.read(write(content), least_interference=least)


def test_a_recipe_overrides_the_table_settings_and_the_option_both(write, tmp_path):
    write("cell\nA\nB\n", "net/cells.csv")
    write(SHARES, "net/interference.csv")
    write("setting,value\nleast_interference,20%\n", "net/settings.csv")
    recipe = write("[settings]\nleast_interference = 10\n", "net.recipe.toml")
    assert prices(solver.read(tmp_path / "net")) == [50, 0]
    assert prices(solver.read(tmp_path / "net", recipe=recipe)) == [60, 0]
    assert prices(solver.read(tmp_path / "net", recipe=recipe, least_interference=0)) == [60, 12]
