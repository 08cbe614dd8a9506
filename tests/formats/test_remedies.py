"""A remedy that holds an option is a promise: each kind is followed here, as it is printed."""

import re
import shlex

import pytest

from tests.commands import command

PAIRS = "from,to,separation\nA,B,2\n"
# The file, more options, the option to look for, and what describe finds once that is given.
FOLLOWED = {
    "an unused column": (
        "from,to,separation,Nom d'usine\nA,B,2,x\n", "", "--columns",
        {"unused_columns": [], "constraints": 1},
    ),
    "site and cell swapped": (
        "Site,Cell,PCI\nMill-A,Mill,1\nMill-B,Mill,2\n", "--site-modulo 3", "--columns",
        {"labels": ["Mill-A-Mill", "Mill-B-Mill"]},
    ),
    "a width without Wi-Fi": (
        "cell,site,channel,width\nA,M,36,40\nB,M,40,40\n", "--site-separation 1", "--band",
        {"band": "wifi-5", "cells": 2},
    ),
    "a channel with its width": (
        "cell,site,channel\nA,M,36/40\nB,M,44/40\n", "--site-separation 1", "--band",
        {"transmitters": 2},
    ),
    "a further carrier": (
        "cell,site,BCCH,Extra\nA,M,1,5\nB,M,9,13\n", "--columns Extra=channel", "--columns",
        {"transmitters": 4},
    ),
    "two bands": (
        "AP,site,Ch 2.4,Ch 5\nA,M,1,36\nB,M,6,40\n", "--site-separation 1", "--columns",
        {"transmitters": 2, "on_air": 2},
    ),
    "a penalty without its rule": (
        "cell,site,PCI\nA,M,1\nB,M,2\n", "--site-modulo-penalty 2 --channels 1-9",
        "--site-modulo", {"objective": "penalty"},
    ),
    "frequencies without a profile": (
        "470.1\n471.2\n", "", "--spacings", {"transmitters": 2},
    ),
    "a show": (
        "name,MHz,demand\nA,470.1,2\nB,471.2,1\n", "--profile analogue --band 470-480/0.025",
        "--format", {"transmitters": 3},
    ),
    "costs in dB": (
        "from,to,co (dB)\nA,B,10\n", "", "--columns", {"penalties": [10.0, 10.0]},
    ),
    "shares under the heading of a ratio": (
        "from,to,C/I\nA,B,0\nB,C,1\n", "", "--columns", {"with_penalty": 2},
    ),
    "a ratio that is a cost": (
        "from,to,C/I\nA,B,12\n", "", "--columns", {"penalties": [12.0, 12.0]},
    ),
    "levels": ("from,to,RSSI\nA,B,-60\n", "", "--band", {"band": "wifi-2.4"}),
    "a weight": (
        "from,to,weight\nA,B,3\n", "", "--columns",
        {"penalties": [3.0, 3.0], "separations": [1, 1]},
    ),
    "today's channels beside pairs": (
        "from,to,channel a,channel b\nA,B,1,6\n", "--channels 1-11", "--columns",
        {"constraints": 0, "cells": 2},
    ),
    "an adjacency list": ("A B C\nB A C D\nC A B\nD B\n", "", "--format", {"warnings": []}),
    "bare pairs": ("1,2,3\n2,4,1\n1,4,1\n", "", "--format", {"labels": ["1", "2", "3"]}),
    "numbers for labels": (
        "0,1,2,3\n1,0,2,1\n2,2,0,1\n3,1,1,0\n", "", "--labels", {"warnings": []},
    ),
    "a column of a matrix without a row": (
        "cell,A,B,Anzahl\nA,3,1,2\nB,1,3,4\n", "", "--columns", {"transmitters": 6},
    ),
    "an encoding": (
        "from,to,separation\nŁódź,Gdańsk,2\n".encode("cp1250"), "", "--encoding",
        {"labels": ["Łódź", "Gdańsk"], "warnings": []},
    ),
}  # fmt: skip


def option_in(said, name):
    """The first one that is printed with a value."""
    found = re.findall(rf"{name} ((?:'[^']*'|\\')+|(?!\w+\b,? --|says|gives)[\w.,-]*\w)", said)
    assert found, said
    return [name, *shlex.split(found[0])]


@pytest.mark.parametrize("name", FOLLOWED)
def test_the_option_that_is_printed_does_what_it_says(name, write, tmp_path):
    content, options, option, wanted = FOLLOWED[name]
    write(content, "p.csv")
    given = ["describe", "p.csv", *options.split(), "--json"]
    done = command(tmp_path, *given, *option_in(command(tmp_path, *given).err, option))
    assert done.status == 0, done.err
    assert {key: done.json[key] for key in wanted} == wanted


def test_neighbours_outside_the_network(write, tmp_path):
    write("cell\nA\nB\n", "net/cells.csv")
    write("from,to\nA,B\nA,Abroad\n", "net/neighbours.csv")
    assert "--skip-outside" in command(tmp_path, "describe", "net").err
    assert command(tmp_path, "describe", "net", "--skip-outside", "--json").json["constraints"] == 1


def test_more_channels_on_the_air_than_a_cell_needs(write, tmp_path):
    write(PAIRS, "p.csv")
    write("cell,channel\nA,1\nA,9\nB,3\n", "s.csv")
    given = "solve", "p.csv", "--start", "s.csv", "--channels", "1-9"
    assert "give --replan" in command(tmp_path, *given).err
    assert command(tmp_path, *given, "--replan", "--json").json["status"] == "optimal"


def test_a_radius_that_is_taken_for_metres(write, tmp_path):
    write("site,x (km),y (km),radius\nA,0,0,2000\nB,3000,0,2000\n", "s.csv")
    given = "build", "s.csv", "--protection", 18, "--out", "-"
    first = command(tmp_path, *given)
    second = command(tmp_path, *given, *option_in(first.err, "--columns"))
    assert second.status == 0 and "metres" not in second.err and second.out != first.out


def test_the_command_for_a_table_that_is_not_known_names_the_file(write, tmp_path):
    """The import view itself is driven in tests/dashboard."""
    write("Wer,Wem,Wie weit\nA,B,2\n", "my exports/it's.csv")
    said = command(tmp_path, "solve", "my exports/it's.csv").err.splitlines()[0]
    words = shlex.split(said.partition("with fastui ")[2].removesuffix("."))
    assert words[0] == "import" and (tmp_path / words[1]).is_file()
    assert "--save-recipe" in command(tmp_path, *words).err
