"""Intermodulation as a coordinator meets it."""

import json
from itertools import permutations

import pytest

from tests.commands import command, rows_of

BAND = ("--band", "470-494/0.025")
SPACINGS = ("--spacings", "400,200,100")


def least_misses(khz):
    """Between carriers, and to the products 2a - b and a + b - c."""
    return (
        min(abs(a - b) for a, b in permutations(khz, 2)),
        min(abs(2 * a - b - v) for a, b, v in permutations(khz, 3)),
        min(abs(a + b - c - v) for a, b, c, v in permutations(khz, 4)),
    )


def show(write, cells, profiles="", settings="band,470-494/0.025"):
    write(f"setting,value\n{settings}\n", "show/settings.csv")
    if profiles:
        write(profiles, "show/profiles.csv")
    return write(cells, "show/cells.csv").parent


def test_one_line_gives_frequencies_around_all_that_is_in_the_way(write, tmp_path):
    write(
        "".join(f"{470 + i / 10:.1f},{-60 if i < 20 else -100}\n" for i in range(240)), "scan.csv"
    )
    flags = ["--keep", "486.31,469.5", "--blocked", "tv8:22", "--scan", "scan.csv", "--spares", 1]
    done = command(tmp_path, "coordinate", *BAND, *SPACINGS, "--count", 6, *flags)
    khz = [round(1000 * float(line)) for line in done.out.split()]
    assert (done.status, len(khz)) == (0, 7) and "6 of 6 carriers" in done.err
    assert min(khz) > 472_000 and not any(478_000 <= f <= 486_000 for f in khz)
    assert all(map(int.__ge__, least_misses([*khz, 486_310, 469_500]), (400, 200, 100)))


def test_too_many_for_the_band_are_said_to_be_so(tmp_path):
    flags = ["coordinate", "--band", "470-472/0.1", *SPACINGS, "--count", 9]
    done = command(tmp_path, *flags)
    assert (done.status, len(done.out.split())) == (1, 4) and "No more can fit" in done.err
    done = command(tmp_path, *flags, "--narrow")
    assert done.status == 1 and "need at least" in done.err and "but have 2." in done.err


@pytest.mark.parametrize(("count", "length"), [(4, 6), (6, 17), (8, 34)])
def test_golomb_rulers_are_proved(count, length, tmp_path):
    flags = ["--spacings", "25,25,25", "--count", count, "--narrow", "--json", "--time", 200]
    result = command(tmp_path, "coordinate", *BAND, *flags).json
    assert (result["status"], result["value"]) == ("optimal", length)


def test_check_names_the_sources_the_product_the_victim_and_the_miss(write):
    cells = "Name,Profile,MHz\nAnn,analogue,470.000\nBo,analogue,471.000\nCy,digital,472.050\n"
    folder = show(write, cells)
    done = command(folder, "check", ".")
    said = (
        "2 × Bo (471.000 MHz) − Ann (470.000 MHz) = 472.000 MHz misses Cy (472.050 MHz) by 50 kHz"
    )
    assert done.status == 1 and said in done.out
    hit = command(folder, "check", ".", "--json").json["broken"][-1]
    assert (hit["first"], hit["sources"], hit["order"], hit["miss_khz"]) == (
        "Cy",
        ["Bo", "Ann"],
        "2t3o",
        50,
    )


def test_the_example_show_is_solved_exported_converted_and_extended(tmp_path):
    command(tmp_path, "example", "show", "--csv")
    assert (
        command(tmp_path, "solve", "show", "--strict", "--out", ".", "--time", 200, "--json").json[
            "value"
        ]
        == 0
    )
    assert command(tmp_path, "convert", "show", "copy.xlsx").status == 0
    for plan in ("show.assignment.csv", "show.mhz.txt", "show.wsm.csv"):
        found = command(tmp_path, "check", "copy.xlsx", plan, "--strict", "--json").json
        assert found["valid"] and not found["unassigned"]
    assert rows_of(tmp_path / "show.assignment.csv")[-1]["mhz"] == "512.31"
    with (tmp_path / "show/cells.csv").open("a") as cells:
        cells.write("Late,1,digital,Studio,,10\n")
    flags = ["--start", "show.assignment.csv", "--replan", "--out", "next", "--json"]
    result = command(tmp_path, "solve", "show", *flags).json
    assert (result["status"], result["retuned"], result["added"]) == ("optimal", 0, 1)


@pytest.mark.parametrize(
    "content",
    [
        "470.000\n471.000\n472.050\n",
        "Frequency (MHz)\r\n470\r\n471\r\n472.05\r\n",
        "470,000\n471,000\n472,050\n",
        "4.7e+02\n4.71e+02\n4.7205e+02\n",
        "470.000, 471.000, 472.050",
        "[470000, 471000, 472050]",
        "Name,Frequency (MHz)\nHost,470\nGuest,471\nLectern,472.05\n",
        "Talent;Freq;Zone\nHost;470000;A\nGuest;471000;A\nLectern;472050;A\nFar;472800;B\n",
        "Host;470,000\nGuest;471,000\nLectern;472,050\n",
        "Mic 1: 470.0 MHz\nMic 2: 471.0 MHz\nLead vocal: 472.05 MHz\n",
        "name;type;frequency;tolerance;minfrequency;maxfrequency\na;0;470000\nb;0;471000\nc;0;472050",
    ],
)
def test_lists_of_frequencies_in_every_form(content, write):
    found = command(write(content).parent, "check", "problem.csv", *SPACINGS, "--json").json
    assert [hit["miss_khz"] for hit in found["broken"]] == [50, 50]


@pytest.mark.parametrize(
    ("cells", "profiles", "words"),
    [
        (
            "cell,profile\nA,handheld\nB,hanheld",
            "profile,carrier\nhandheld,400",
            "line 3: unknown profile 'hanheld'. Did you mean 'handheld'",
        ),
        ("cell\nA", "profile,carrier\np,0.4", "line 2: carrier is 0.4 kHz, which looks like MHz"),
        ("cell\nA", "profile,carrier\np,400000", "far more than any receiver needs"),
        ("cell\nA", "profile,carrier (dB)\np,4", "cannot be converted"),
        ("cell\nA", "profile,carrier,window\np,400,40", "narrower than the carrier spacing"),
        (
            "cell,profile,allowed\nA,digital,600-620 MHz",
            "",
            "line 2: no channel is left for 'A': its tuning range",
        ),
        ("cell,profile,blocked\nA,digital,TV 21", "", "which television channels"),
        ("cell,profile\nA,digital\nB,", "", "'B' has no profile"),
        ("cell,profile,demand\nA,digital,401", "", "more than the limit of 400"),
        (
            "cell,profile,mhz,fixed\nA,digital,470,yes\nB,digital,471,yes\nC,digital,472.01,yes",
            "",
            "by 10 kHz",
        ),
    ],
)
def test_refusals(cells, profiles, words, write):
    done = command(show(write, cells, profiles), "solve", ".")
    assert done.status == 2 and words in done.err


def test_the_makers_banks_pass_until_a_carrier_is_put_on_a_product(data, write):
    tried = 0
    for path in sorted((data / "intermod").glob("Sennheiser*.json")):
        for bank in json.loads(path.read_text("utf-8-sig"))[:4]:
            misses = least_misses(bank := sorted(bank))
            spacings = ",".join(f"{miss}kHz" for miss in misses)
            for khz, status in ((bank, 0), ([*bank[:-1], 2 * bank[-2] - bank[0]], 1)):
                folder = write("\n".join(map(str, khz))).parent
                assert (
                    command(folder, "check", "problem.csv", "--spacings", spacings).status == status
                )
            tried += 1
    assert tried == 12


def test_a_workbench_report(data, tmp_path):
    report = data / "intermod/wwb_coordination_report.csv"
    found = command(tmp_path, "describe", report, "--spacings", 350, "--json").json
    assert found["transmitters"] == 28 + 59 + 8 + 95 + 8 + 93 and "3 zones" in found["read"]
    assert ["tuning bands 'G57', 'G56'" in warning for warning in found["warnings"]] == [True]


def test_no_line_of_a_list_is_dropped_in_silence(write):
    for content, words in (
        ("n/a\n471.0\n472.5", "left out"),
        ("471.0\n4?2\n473.5", "line 2: '4?2'"),
    ):
        assert words in command(write(content).parent, "check", "problem.csv", *SPACINGS).err


@pytest.mark.parametrize(
    "content", ["5700\n5750\n5800\n", "5700, 5750, 5800", "A,5700\nB,5750\nC,5800"]
)
def test_lists_in_whole_mhz(content, write):
    flags = ["--spacings", "37000,35000", "--json"]
    assert command(write(content).parent, "check", "problem.csv", *flags).json["violations"] == 2


@pytest.mark.parametrize(("band", "status"), [("470-480/0.025", 0), ("470-494/0.025", 1)])
def test_a_plans_whole_numbers_are_channels_if_the_band_has_them(band, status, write):
    folder = show(write, "cell,profile\nA,analogue\nB,analogue", settings=f"band,{band}")
    assert command(folder, "check", ".", write("471\n473\n")).status == status


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,mhz,fixed\nHost,470,yes\nGuest,471,no", "'fixed', this is a show's table of cells"),
        ("name,mhz\nHost,470\nGuest,\nLectern,472", "line 3: 'Guest' has no frequency"),
        ("Host,470.1\nGuest,47l.1\nLectern,472.1", "line 2: 'Guest,47l.1' is not a name and"),
        ("name,mhz\nHost,470\nGuest,471\nTotal,941", "line 4: the row 'Total' is left out"),
        ("470,500", "read as one frequency"),
    ],
)
def test_doubtful_lists(content, words, write):
    assert words in command(write(content).parent, "check", "problem.csv", *SPACINGS).err


def test_the_ranges_that_wsm_excludes_are_blocked(write):
    header = "name;type;frequency;tolerance;minfrequency;maxfrequency\n"
    folder = write(header + "Host;0;471000;0;471000;471000\nTV;3;0;0;470000;493980\n").parent
    flags = [*BAND, *SPACINGS, "--json"]
    assert command(folder, "check", "problem.csv", *flags).status == 1
    done = command(folder, "coordinate", "--keep", "problem.csv", "--count", 1, *flags)
    assert done.json["mhz"] == [494]


@pytest.mark.parametrize(
    ("column", "ranges"), [("allowed", "471-473 MHz"), ("blocked", "470-470.9 MHz")]
)
def test_a_cells_channels_are_cut_to_the_tuning_range_of_its_profile(column, ranges, write):
    folder = write("cell,profile,allowed\nA,vocal,470-472 MHz\n", "show/cells.csv").parent
    write(f"profile,carrier,{column}\nvocal,400,{ranges}\n", "show/profiles.csv")
    write("band,470-474/0.1\n", "show/settings.csv")
    assert command(folder, "describe", folder, "--json").json["domains"] == ["11-21"]
    write("cell,profile,allowed\nA,vocal,470-470.5 MHz\n", "show/cells.csv")
    assert "allowed nothing in the tuning range" in command(folder, "describe", folder).err
