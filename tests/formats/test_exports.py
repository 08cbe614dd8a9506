"""What planning tools and controllers export, in the forms that were once misread."""

import pytest

import solver
from solver.formats import NotKnown
from tests.commands import command


@pytest.fixture
def check(write, tmp_path):
    def check(content, *flags):
        write(content)
        return command(tmp_path, "check", "problem.csv", *flags, "--json")

    return check


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--site-separation", 2], "site_separation binds nothing, going by 'Mast'"),
        (["--reuse-distance", "1km"], "reuse_distance binds nothing, going by 'lat' and 'lon'"),
        (["--cell-separation", 3], "cell_separation binds nothing"),
        (["--reuse-distance", "99km"], ""),
    ],
)
def test_the_first_line_names_a_rule_that_binds_nothing(check, tmp_path, flags, words):
    done = check("Cell,Mast,BCCH,lat,lon\nA,P,1,48,9\nB,Q,2,48.1,9\n", *flags)
    assert len(done.json["idle_rules"]) == bool(words)
    for name in ("check", "solve"):
        first = command(tmp_path, name, "problem.csv", *flags).out.splitlines()[0]
        assert first.endswith(words) and ("binds" in first) == bool(words)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Name,BTS_Name,PCI\nMill,MillA,30\nMill,MillB,33\nQuay,QuayA,30\n", "this its site"),
        ("Cell,Site,PCI\n4711,47111,30\n4711,47112,33\n4800,48001,30\n", "this its site"),
        ("Site,PCI\nMill,30\nMill,33\nQuay,30\n", "its cells 1, 2"),
        ("Site,PCI,EARFCN\nMill,30,9\nMill,33,9\nMill,30,8\n", "its cells 1, 2"),
        ("Cell,PCI,lat,lon\nA,30,48.1,9\nB,33,48.10,9.0\nC,30,48.2,9\n", "same position"),
        ("Cell,PCI,x,y\nA,30,0,0\nB,33,0,0\nC,30,0,1\n", "same position"),
    ],
)
def test_the_cells_of_one_site_are_found(check, content, said):
    done = check(content, "--site-modulo", 3)
    assert done.json["violations"] == 1 and said in done.err


def test_local_ids_beside_sites_of_one_cell_are_not_swapped(check):
    done = check("Cell ID,eNodeB ID,PCI\n1,71,30\n1,81,33\n", "--site-modulo", 3)
    assert done.json["valid"] and "no two cells have the same 'eNodeB ID'" in done.err


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("site,name,x,y\nM,a,0,0\nM,b,0,0\nQ,c,1,0\n", "a,b,c"),
        ("site,x,y\nM,0,0\nM,0,0\nQ,1,0\n", "M-1,M-2,Q-1"),
    ],
)
def test_sectors_in_a_table_of_sites(write, tmp_path, content, labels):
    write(content)
    assert labels in command(tmp_path, "build", "problem.csv", "--reuse", 2).out


@pytest.mark.parametrize(
    ("cells", "flags", "carriers", "said"),
    [
        ("A,M,640,0,0\nB,M,650,0,\n", [], 2, "a cell has it twice"),
        ("A,M,640,0,\nB,M,650,660,\n", ["--band", "dcs1800"], 3, "the band does not have it"),
        ("A,M,4,0,\nB,M,8,,\n", ["--band", "egsm900"], 3, ""),
        ("A,M,4,0,\nB,N,8,0,\nC,O,4,,\nD,O,9,,\n", [], 6, "may stand for none"),
    ],
)
def test_zero_among_carriers(check, tmp_path, cells, flags, carriers, said):
    done = check("Cell,Site,BCCH,TRX2,TRX3\n" + cells, *flags, "--site-separation", 2)
    assert done.json["valid"] and said in done.err and bool(said) == bool(done.err)
    found = command(tmp_path, "describe", "problem.csv", *flags, "--json").json
    assert found["transmitters"] == carriers


@pytest.mark.parametrize(("heading", "is_channel"), [("PCI", True), ("Channel", False)])
def test_zero_in_a_bare_list(check, write, heading, is_channel):
    write("0\n1\n", "plan.txt")
    flags = "plan.txt", "--site-modulo", 3, "--channels", "0-503"
    done = check(f"Cell,Site,{heading}\nA,M,5\nB,M,6\n", *flags)
    assert done.json["valid"] == is_channel == ("0 is read as no channel" not in done.err)


@pytest.mark.parametrize("heading", ["TCH_ARFCN_1", "Traffic carrier", "Träger 2"])
def test_a_stated_further_carrier_goes_beside_the_first(check, heading):
    content = f"Cell,Site,ARFCN,{heading}\nA,M,20,30\nB,M,20,40\n"
    flags = "--site-separation", 1, "--columns", f"{heading}=channel"
    assert check(content, *flags).json["violations"] == 1


@pytest.mark.parametrize(
    "content",
    [
        "Source,Cell,Neighbour\nsurvey,A,B\nsurvey,B,C\ntool,A,C\n",
        "Site,Sector,Neighbour\nM,A,B\nM,B,C\nM,A,C\n",
        "Row,Cell,Neighbour,Gap\n1,1,2,1\n2,2,3,1\n3,1,3,1\n",
        "Source,Cell,Interferer,co\nsurvey,A,B,1\nsurvey,B,C,1\ntool,A,C,1\n",
    ],
)
def test_the_ends_of_a_pair_name_the_same_things(write, content):
    problem = solver.read(write(content))
    assert (problem.size, len(problem.constraints)) == (3, 3) and "forces" in problem.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "Cell,CI,LAC,Neighbour\nA,11,7,B\nB,12,7,C\n",
        "Cell,CI,Neighbour\nA,11,B\nB,12,C\nA,11,C\n",
        "Cell,CI,Neighbour\nA,4101,B\nB,4102,C\n",
        "1,15,16\n2,15,17\n3,16,17\n4,17,18\n",
    ],
)
def test_a_number_beside_a_pair_that_may_be_no_rule_is_asked_about(write, content):
    with pytest.raises(NotKnown):
        solver.read(write(content))


@pytest.mark.parametrize(
    ("written", "channel", "width"),
    [
        *((cell, 52, 20) for cell in ("52*", "ch 52", "52 (17 dBm)", "52/17dBm", "52 (DFS)")),
        *((cell, 52, 40) for cell in ("52+", "52,+1", "52l", "(52,56)*", "52+56", "52,56", "54")),
        *((cell, 56, 40) for cell in ("56-", "56-1", "(56,52)", "56 HT40-", "56-/12/23")),
        *((cell, 52, 80) for cell in ("52E", "52 (80 MHz)", "52@80", "52 VHT80", "58", "58/80")),
        *((cell, 52, 80) for cell in ("(52,56,60,64)", "AP:VHT:52E/18.0/23", "52/80MHz, 14 dBm")),
        ("52S", 52, 160),
        ("50", 36, 160),
    ],
)
def test_a_wifi_channel_as_controllers_write_it(write, written, channel, width):
    content = f'AP,Site,Channel\nHall,M,"{written}"\n'
    problem = solver.read(write(content), band="wifi-5")
    assert (problem.plan.channels.tolist(), problem.footprints.describe(0)) == (
        [channel],
        f"{width} MHz",
    )


@pytest.mark.parametrize(
    "cells", ["Channel\nHall,M,52; 56", 'Channel,TRX\nHall,M,"52,56",2', 'Channel\nHall,M,"56,60"']
)
def test_a_list_that_is_no_block_is_several_radios(write, cells):
    assert solver.read(write(f"AP,Site,{cells}\n"), band="wifi-5").size == 2


@pytest.mark.parametrize(
    ("written", "band"), [("56+", "wifi-5"), ("1/6/11", "wifi-2.4"), ("11+", "wifi-2.4")]
)
def test_a_wifi_channel_that_cannot_be_is_refused(write, written, band):
    with pytest.raises(solver.InputError, match="line 2"):
        solver.read(write(f"AP,Site,Channel\nHall,M,{written}\n"), band=band)


def test_a_column_of_penalties_is_no_end_of_a_pair(write):
    problem = solver.read(write("from,to,penalty,CI\n2,1,hard,0.5\n5,0,hard,0.25\n4,1,1,0.5\n"))
    assert set(problem.labels) == {"2", "1", "5", "0", "4"}
