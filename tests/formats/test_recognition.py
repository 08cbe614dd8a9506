"""A file is read as what there is evidence for. Of any other, only facts are told."""

import numpy as np
import pytest

import solver
from solver import InputError
from solver.formats.sites import read_sites
from solver.formats.sources.files import read_grid
from solver.formats.tables.header import NotKnown
from tests.commands import command


@pytest.mark.parametrize(
    "content",
    [
        "Aus,Ein,Ruf\n145.6,145.0,X1\n145.7,145.1,X2\n",
        "Mast,Hears,RSSI\nA,B,-55\nB,C,-70\nA,C,-88\n",
        "to,form,separation\nA,B,1\nB,C,2\n",
        "AP,Neighbor,Walls\nHall,Lab,2\nHall,Den,3\n",
        "cell,demand\nA,2\nB,3\nC,1\n",
        "cell,channel\nA,1\nB,4\n",
        "cell,allowed\nA,1-5\nB,2-6\n",
        "site,x,y\nA,0,0\nB,1,1\n",
        "point,cell,dbm\nP,A,-70\nP,B,-80\n",
        "A,1\nB,6\nC,11\nD,1\n",
        "A,10,20\nB,30,25\nC,50,7\nD,8,9\n",
        "4100,2900,2\n4150,2901,3\n4200,2902,1\n4300,2800,1\n",
        "h,w,d,n\n25,3,7,1\n30,4,9,2\n20,8,5,6\n40,7,3,9\n",
        "id,w,d,n,m\n1,25,3,7,1\n2,30,4,9,2\n3,20,8,5,6\n4,40,7,3,9\n",
        "p,q,r\n1,2,2\n1,3,1\n2,3,1\n",
        "606.000,-101.5\n606.025,-99.0\n606.050,-62.5\n606.075,-61\n",
        "A1,Quay,2\nA2,Quay,3\nB1,Mill,1\nB2,Mill,1\n",
        "Wer,Ort\nAnn,Berg\nBob,Tal\nEve,See\n",
        "Dear Ann,\nthe plan follows on Monday.\n",
        "DM 0 100\nDM 0 110\nTR 0 0 0\nCI 0 1 F E 10\n",
        "DOMAIN,1,14,15\nDOMAIN,2,14,15,16\n",
    ],
)
def test_a_table_that_is_not_known_is_asked_about(write, content):
    with pytest.raises(NotKnown, match=r"fastui import \S*problem.csv") as refusal:
        solver.read(write(content))
    assert "=" not in str(refusal.value)


def test_the_facts_of_a_table_that_is_not_known(write, tmp_path):
    write("Export\nname;serial;5Ghz_chan;x\nHall;s-01;40;\nLab;s-02;44;7\n", "a b.csv")
    done = command(tmp_path, "check", "a b.csv")
    assert done.status == 2 and done.err.splitlines()[:10] == [
        "error: a b.csv, line 2: this is in no known format, and its headings do not say what it "
        "is. Say what its columns are, with fastui import 'a b.csv'.",
        "  It has 2 rows, with semicolons between the fields. The headings, with a value of each:",
        "    'name'       'Hall'",
        "    'serial'     's-01'",
        "    '5Ghz_chan'  '40'",
        "    'x'          '7'",
        "  As cells, it has cell in 'name', x in 'x', and lacks channel.",
        "  As pairs, it lacks from; to; separation.",
        "  As neighbours, it lacks from; to.",
        "  As interference, it lacks from; to; co or ratio or dbm.",
    ]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("p.dot", "graph g {\n a -- b\n b -- c\n}\n", "Graphviz"),
        ("p.txt", '<show version="1.0">\n<inventory/>\n</show>\n', "Workbench.*report"),
        ("p.wsm", "<Config>\n<Device/>\n</Config>\n", "WSM"),
        ("p.txt", "<cells>\n<cell/>\n</cells>\n", "XML.*CSV"),
    ],
)
def test_a_file_that_says_what_it_is_is_refused_as_that(write, name, content, words):
    with pytest.raises(InputError, match=words):
        solver.read(write(content, name))


def test_a_radius_that_may_be_grouped_is_refused(write):
    with pytest.raises(InputError, match="thousands"):
        read_sites(read_grid(write('cell,lon,lat,range\nA,8,50,"1,500"\nB,9,50,900\n')), 0)


def test_a_square_without_evidence_can_be_called_a_matrix(write):
    path = write("25,3,7,1\n30,4,9,2\n20,8,5,6\n40,7,3,9\n")
    assert solver.read(path, format="matrix").matrix()[0, 1] == 30


@pytest.mark.parametrize("heading", ["C/I", "C/I (dB)", "SINR"])
def test_a_low_ratio_costs_most(write, heading):
    problem = solver.read(write(f"serving,interfering,{heading}\nA,B,-10\nB,C,10\nA,C,30 dB\n"))
    assert problem.constraints.penalty.floats().tolist() == [1000, 0.1, 10]
    assert "ratio in dB" in problem.warnings[0]


@pytest.mark.parametrize(
    ("heading", "value", "columns"),
    [("C/I (%)", "3", None), ("C/I", "3%", None), ("CI", "0.3", None), ("C/I", "3", "C/I=co")],
)
def test_a_share_under_the_heading_of_a_ratio_is_a_cost(write, heading, value, columns):
    problem = solver.read(write(f"serving,interfering,{heading}\nA,B,{value}\n"), columns=columns)
    assert problem.constraints.penalty.floats().tolist() == [float(value.rstrip("%"))]


def test_channels_beside_neighbours_are_todays_unless_they_vary(write):
    content = "Source,Target,Source Channel,Target Channel\nA,B,1,6\nB,C,6,11\n"
    problem = solver.read(write(content))
    assert (len(problem.constraints), problem.other_rules) == (2, ())
    assert "today's" in problem.warnings[0]
    stated = "Source Channel=from_channel,Target Channel=to_channel"
    assert len(solver.read(write(content), columns=stated, strict=True).other_rules[0]) == 2
    assert len(solver.read(write(content + "A,B,6,1\n")).other_rules[0]) == 3


def test_entries_far_beyond_the_channels_may_be_weights(write, tmp_path):
    write(",A,B,C\nA,,,\nB,40,,\nC,35,12,\n")
    assert "weights" in command(tmp_path, "describe", "problem.csv", "--channels", "1,6,11").err
    assert not command(tmp_path, "describe", "problem.csv", "--channels", "1-80").err


def test_the_compact_form_of_the_fcc_has_ranges(write, tmp_path):
    write("DOMAIN,1,13,14,15,16\nDOMAIN,2,13,14,15,16\n", "Domain.csv")
    write("CO,14,16,1,2\nADJ-1,14,15,1,2\n", "Interference_Paired.csv")
    problem = solver.read(tmp_path)
    plans = [[15, 15], [15, 14], [13, 13], [14, 13], [14, 15], [16, 15]]
    valid = [solver.check(problem, solver.Assignment(np.array(plan))).valid for plan in plans]
    assert valid == [False, False, True, True, True, True]


@pytest.mark.parametrize(
    ("content", "radius", "said"),
    [
        ("cell,lon,lat,range\nA,8,50,1000\nB,9,50,1000\n", 1, "read as metres"),
        ("cell,lon,lat,range (km)\nA,8,50,1000\nB,9,50,1000\n", 1000, None),
        ("cell,lon,lat,range\nA,8,50,30\nB,8.001,50,30\n", 30, "If it is in m,"),
        ("cell,x,y,range\nA,0,0,2\nB,5000,0,2\n", 2, "If it is in km"),
        ("cell,x,y,range,power\nA,0,0,2,200\nB,5,0,2,100\n", 2, "looks like W"),
    ],
)
def test_an_unlikely_quantity_names_the_likely_unit(write, content, radius, said):
    text = read_grid(write(content))
    assert read_sites(text, 0).radius[0] == radius
    assert [said in str(warning) for warning in text.reading.warnings] == ([True] if said else [])
