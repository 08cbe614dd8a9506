"""Coverage from sites and from tables, through the commands."""

import math

import numpy as np
import pytest

import solver
from solver.building.propagation import free_space, hata, sector_loss
from solver.model.rules.coverage import Coverage
from tests.commands import command, rows_of

SIGNALS = "point,cell,dbm\nP,A,-60\nP,B,-73.0103\nP,C,-73.0103\nQ,A,-101\nR,B,-70\nR,A,-80\n"


def network(write, signals=SIGNALS, **more):
    settings = "setting,value\nprotection,10.5\nleast_signal,-100 dBm\n"
    for name, content in ({"signals": signals, "settings": settings} | more).items():
        write(content, f"net/{name}.csv")
    return write("cell\nA\nB\nC\n", "net/cells.csv").parent.parent


def test_interferers_add_up_and_the_report_says_who_is_worst(write):
    folder = network(write, SIGNALS.replace("P,C,-73.0103", "P,C,-73.5"))
    result = command(folder, "solve", "net", "--channels", 1, "--out", ".", "--json").json
    assert (result["status"], result["value"], result["uncoverable"]) == ("optimal", 3, 1)
    rows = [list(row.values()) for row in rows_of(folder / "net.coverage.csv")]
    assert rows == [
        ["P", "A", "-60.0", "-0.26", "B", "no"],
        ["Q", "A", "-101.0", "-1.0", "", "never"],
        ["R", "B", "-70.0", "-0.5", "A", "no"],
    ]
    done = command(folder, "check", "net", "net.assignment.csv", "--objective", "span")
    assert done.status == 1 and "the point P is 0.262 dB short on A on 1" in done.out
    assert command(folder, "solve", "net", "--objective", "span", "--json").json["value"] == 1


def test_a_point_exactly_on_the_threshold_is_covered(write):
    folder = network(write, "point,cell,dbm\nP,A,-60.1\nP,B,-70.6\n")
    assert command(folder, "solve", "net", "--channels", 1, "--json").json["covered_share"] == 1


@pytest.mark.parametrize(
    ("signals", "more", "words"),
    [
        (SIGNALS + "R,D,-90", {}, "signals.csv, line 8: 'D' is not in the table cells"),
        (SIGNALS + "R,A,-90", {}, "line 8: a second signal at 'R' from 'A'"),
        ("point,cell,dbm\nP,A,1e-6\nP,B,0.00002", {}, "look like mW"),
        (SIGNALS, {"points": "point\nP\nQ\nR\nS"}, "points that hear nothing: 'S'"),
        (SIGNALS, {"points": "point\nP\nQ"}, "line 6: 'R' is not in the table points"),
        (SIGNALS, {"settings": "setting,value\nnoise,-110"}, "no protection ratios"),
    ],
)
def test_clear_messages(signals, more, words, write):
    done = command(network(write, signals, **more), "describe", "net", "--strict")
    assert done.status == 2 and words in done.err


def test_the_town_scores_the_same_after_converting(tmp_path):
    command(tmp_path, "example", "town")
    result = command(
        tmp_path,
        "solve",
        "town.xlsx",
        "--strict",
        "--steps",
        60,
        "--workers",
        1,
        "--out",
        ".",
        "--json",
    ).json
    assert command(tmp_path, "convert", "town.xlsx", "copy.zip").status == 0
    found = command(tmp_path, "check", "copy.zip", "town.assignment.csv", "--strict", "--json").json
    assert found["uncovered"] == result["value"] and found["covered_share"] > 0.8


def test_published_formulas():
    km, mast = np.array([1.0, 10.0]), np.array(30.0)
    assert free_space(km, 1000) == pytest.approx([92.45, 112.45], abs=0.01)
    assert hata(km, 900, mast, "city") == pytest.approx([126.40, 161.63], abs=0.01)
    others = [hata(km[:1], 900, mast, kind)[0] for kind in ("large-city", "suburban", "open")]
    assert others == pytest.approx([126.42, 116.46, 97.90], abs=0.01)
    assert hata(km, 1800, mast, "city") == pytest.approx([136.20, 171.42], abs=0.01)
    assert hata(km, 1800, mast, "large-city")[0] == pytest.approx(139.20, abs=0.01)
    assert sector_loss(np.array([0, 35, -325, 180]), np.array(70)).tolist() == [0, 3, 3, 20]


@pytest.mark.parametrize(
    ("sites", "points"),
    [
        ("x (m),y (m)\nNorth,20,0,0,0\nEast,20,90,0,0", "x (km),y (km)\nP,0,2\nQ,2,0"),
        ("lat,lon\nNorth,20,0,0,0\nEast,20,90,0,0", "lat,lon\nP,0.017986,0\nQ,0,0.017986"),
    ],
)
def test_sectors_face_their_points(sites, points, write):
    write("cell,power (W),azimuth," + sites, "sites.csv")
    folder = write("point," + points, "points.csv").parent
    flags = ["--points", "points.csv", "--model", "free-space", "--mhz", 1000, "--out", "n.xlsx"]
    done = command(folder, "build", "sites.csv", "--coverage", "--protection", "9,-9", *flags)
    assert done.status == 0 and "terrain" in done.err
    rule, ahead = (
        solver.read(folder / "n.xlsx", strict=True).rule(Coverage),
        10 * math.log10(2e4) - 98.47,
    )
    assert rule.server.tolist() == [0, 1] and rule.protection == (9, -9)
    assert rule.dbm == pytest.approx([ahead, ahead - 20, ahead - 20, ahead], abs=0.01)


def test_a_grid_and_its_limit(write):
    folder = write("site,x (km),y (km)\nA,0,0\nB,1,0\nC,0,1\n", "s.csv").parent
    flags = ["build", "s.csv", "--coverage", "--protection", 9, "--grid"]
    assert command(folder, *flags, 0.25).status == 0
    assert len(solver.read(folder / "s-coverage", strict=True).rule(Coverage)) == 36
    assert "more than the limit" in command(folder, *flags, 1e-5).err


def test_a_repeated_point_and_coverage_without_signals_are_refused(write):
    folder = write("cell\nA\nB\n", "area/cells.csv").parent
    write("point,cell,dbm\nP,A,-60\nP,B,-65\n", "area/signals.csv")
    write("protection,9\nchannels,1-2\n", "area/settings.csv")
    write("point,weight\nP,1\nP,2\n", "area/points.csv")
    assert (
        "line 3: the point 'P' is unnamed or appears twice"
        in command(folder, "describe", folder).err
    )
    matrix = write("0,1\n1,0\n")
    done = command(folder, "solve", matrix, "--objective", "uncovered", "--channels", "1-2")
    assert done.status == 2 and "needs a table signals" in done.err
