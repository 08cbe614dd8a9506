"""Numbers, lists, ranges and units, as people and spreadsheets write them."""

from decimal import Decimal

import pytest

import solver
from solver import InputError, Options
from solver.formats.outputs.networks import write_network
from solver.formats.outputs.plans import write_assignment
from solver.model.channels import grammar
from solver.model.channels.bands import parse_band
from solver.model.channels.frequencies import Raster
from solver.model.channels.lists import format_channels, parse_channels
from solver.model.rules.intermodulation import Intermodulation
from solver.settling import settle

UHF = "470-500/0.025"
RACE = "channel,mhz\nR1,5658\nR2,5695\nR3,5732\nR4,5769\n"


@pytest.fixture
def network(tmp_path):
    def read(cells, **tables):
        for name, content in (tables | {"cells": cells}).items():
            (tmp_path / f"{name}.csv").write_text(content)
        return solver.read(tmp_path)

    return read


def doubts(problem):
    return " ".join(warning for warning in problem.warnings if "no rule binds" not in warning)


@pytest.mark.parametrize(
    "word",
    [
        "1,200.75",
        "1.200,75",
        "1 200,75",
        "1\u00a0200.75",
        "1\u202f200,75",
        "1'200.75",
        "1\u2019200,75",
    ],
)
def test_grouped_digits(word):
    assert grammar.number(word) == Decimal("1200.75")


@pytest.mark.parametrize("word", ["1,20,3", "1 20", "1,000 000", "0,100,200", "1.2.3", "1_000", ""])
def test_what_is_no_number(word):
    assert grammar.number(word) is None


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("470.02500000000003", "470.025"),
        ("2.9999999999999996", "3"),
        ("0.024999999999977263", "0.025"),
        ("470025000.00000006", "470025000"),
        ("5.551115123125783e-17", "0"),
        ("0.008333333333333333", "0.008333333333333333"),
        ("470.0250001", "470.0250001"),
    ],
)
def test_noise(written, meant):
    assert grammar.without_noise(Decimal(written)) == Decimal(meant)


@pytest.mark.parametrize(
    ("text", "band", "channels", "doubt"),
    [
        ("1-100,120-150", None, "1-100,120-150", ""),
        ("[1 .. 3; 7 to 9, 11\u201312]", None, "1-3,7-9,11-12", ""),
        ("512,514", None, "512,514", ""),
        ("3,0", None, "0,3", ""),
        ("1.0, 2.9999999999999996", None, "1,3", ""),
        ("1\u00a0012-1'015", None, "1012-1015", ""),
        ("975-1,023", None, "975-1023", "is read as"),
        ("1-1,200", None, "1-1200", "is read as"),
        ("1 012", None, "1012", "is read as"),
        ("470-480", UHF, "470-480", "looks like MHz"),
        ("470000-480000", UHF, "470000-480000", "looks like kHz"),
        ("5180", "wifi-5", "5180", "looks like MHz"),
        ("ch 470-480", UHF, "470-480", ""),
        ("1-480", UHF, "1-480", ""),
        ("470,471 MHz", "470-500/1", "1-2", "is read as"),
        ("470,5-471,5 MHz", UHF, "21-61", "is read as"),
        ("470.02500000000003-470 100 kHz", UHF, "1-5", ""),
        ("470.02500000000003 MHz", UHF, "2", ""),
        ("5,180-5,200 MHz", "wifi-5", "36,40", "is read as"),
    ],
)
def test_sets_of_channels(text, band, channels, doubt):
    said = []
    assert format_channels(parse_channels(text, band and parse_band(band), said.append)) == channels
    assert doubt in str(said[0]) if doubt else not said


@pytest.mark.parametrize("text", ["", "1-100/2", "512.514", "1e999", "9-1", "3 km", "-4", "1-2-3"])
def test_what_is_no_set_of_channels(text):
    with pytest.raises(InputError):
        parse_channels(text)


@pytest.mark.parametrize(
    ("text", "lowest", "count", "doubt"),
    [
        ("470-494/25 kHz", "470", 961, ""),
        ("470,5-471,5/0,025", "470.5", 41, ""),
        ("470,5-471,5/0.025", "470.5", 41, "is read as"),
        ("1 785-1 786 MHz / 25kHz", "1785", 41, ""),
        ("470-608/25", "470", 6, "0.025"),
        ("470-608/25 MHz", "470", 6, ""),
        ("470000-494000/25", "470000", 961, "looks like kHz"),
        ("470-694/8", "470", 29, ""),
        ("5180-5320/20", "5180", 8, ""),
    ],
)
def test_bands(text, lowest, count, doubt):
    band = parse_band(text)
    assert (band.extent[0], len(band.channels)) == (Decimal(lowest), count)
    assert doubt in str(band.doubt) if doubt else not band.doubt


def test_a_step_in_kilohertz():
    with pytest.raises(InputError, match=r"0\.025"):
        parse_band("470-494/25")
    assert "0.2 for 200 kHz" in str(Raster.parse("935.2,200").doubt)
    for text in ("935.2,0.2", "935,2;0,2", "935.2 MHz, 200 kHz"):
        plan = Raster.parse(text)
        assert (plan.frequency(2), plan.doubt) == (Decimal("935.4"), None)


@pytest.mark.parametrize(
    ("cells", "channels", "is_doubtful"),
    [
        ('cell,demand,channel\nA,2,"3,0"', [3, 0], False),
        ('cell,demand,channel\nA,1,"3,0"', [3], False),
        ('cell,channel\nA,"3,0"\nB,"5,7"', [3, 0, 5, 7], False),
        ('cell,channel\nA,"3,0"\nB,5', [3, 5], True),
        ("cell;channel\nA;3,0\nB;5,0", [3, 5], False),
        ("cell;BCCH\nA;1\u00a0012\nB;1'015", [1012, 1015], False),
        ("cell;BCCH\nA;1 012", [1012], True),
        ("cell;channel\nA;1 100", [1, 100], True),
        ("cell;demand;channel\nA;1;1 100", [1100], False),
        ('cell,demand,channel\nA,2,"512,514"', [512, 514], False),
        ("cell,channel\nA,2.9999999999999996", [3], False),
    ],
)
def test_carriers(network, cells, channels, is_doubtful):
    problem = network(cells)
    assert problem.plan.channels.tolist() == channels
    assert bool(doubts(problem)) == is_doubtful


def test_a_carrier_that_nothing_explains_is_refused(network):
    with pytest.raises(InputError, match="thousands"):
        network('cell,channel\nA,"1,200"')


@pytest.mark.parametrize(
    "field", ["1805.1999999999998", '"1,805.2"', "1 805.2", '"1.805,2"', "1'805'200 kHz"]
)
def test_frequencies_of_carriers(network, field):
    problem = network(f"cell,mhz\nA,{field}", settings="setting,value\nband,dcs1800")
    assert (problem.plan.channels.tolist(), doubts(problem)) == ([512], "")


@pytest.mark.parametrize(
    ("blocked", "setting"), [(512514, "band,dcs1800"), (512514, ""), (10120, "channels,1-124")]
)
def test_a_list_that_has_become_a_number(network, blocked, setting):
    problem = network(f"cell,blocked\nA,{blocked}", settings=f"setting,value\n{setting}")
    assert f"the list {blocked:,}" in doubts(settle(problem, Options()))


@pytest.mark.parametrize(
    ("spacings", "hertz", "doubt"),
    [
        ("37,35", (37_000, 35_000), "looks like MHz"),
        ("37,35 kHz", (37_000, 35_000), ""),
        ("37 000, 35 000", (37_000_000, 35_000_000), ""),
        ("37,5;35 MHz", (37_500_000, 35_000_000), ""),
        ("400,,100", (400_000, 0), ""),
        ("0.35000000000002274 MHz", (350_000, 0), ""),
    ],
)
def test_spacings(network, spacings, hertz, doubt):
    problem = network("cell\nA", settings=f'setting,value\nband,5645-5945/1\nspacings,"{spacings}"')
    assert problem.rule(Intermodulation).profiles[0].spacings[:2] == hertz
    assert doubt in doubts(problem) if doubt else not doubts(problem)


@pytest.mark.parametrize(
    "table",
    [
        'serving,interfering,co\nA,B,"1,200.75"\nB,C,"3,400"\nC,D,0.30000000000000004',
        'serving,interfering,co\nA,B,"1.200,75"\nB,C,3.400\nC,D,"0,30000000000000004"',
    ],
)
def test_a_cost_is_grouped_but_never_rounded(write, table):
    problem = solver.read(write(table))
    written = list(map(str, problem.constraints.penalty.written()))
    assert written == ["1200.75", "3400", "0.30000000000000004"]


@pytest.mark.parametrize(
    ("cost", "is_read"),
    [
        ("1 000 000", True),
        ("1,000,000, a2 = 5", True),
        ("1.000.000.", True),
        ("1'000'000 for priority 1", True),
        ("10^6", False),
        ("1 million", False),
        ("100 00", False),
        ("1,000", False),
    ],
)
def test_celar_costs(tmp_path, cost, is_read):
    files = {"var": "1 1\n2 1", "dom": "1 1 10", "ctr": "1 2 C > 5 1", "cst": f"a1 = {cost}"}
    for name, content in files.items():
        (tmp_path / f"{name}.txt").write_text(content + "\n")
    if is_read:
        assert list(map(str, solver.read(tmp_path).constraints.penalty.written())) == ["1000000"]
    else:
        with pytest.raises(InputError, match="a1"):
            solver.read(tmp_path)


def test_named_channels_stand_for_numbers_and_read_back(network, tmp_path):
    cells = "cell,channel,allowed\nA,r2,R1-R3\nB,R1 R 3,\n"
    problem = network(cells, band=RACE, settings="setting,value\nblocked,R4")
    for path, content in write_network(problem, tmp_path / "again.zip").items():
        path.write_bytes(content)
    for version in (problem, solver.read(tmp_path / "again.zip")):
        assert version.plan.channels.tolist() == [2, 1, 3]
        settled = settle(version, Options(channels="1-4"))
        assert [settled.domain(cell).tolist() for cell in (0, 1)] == [[1, 2, 3]] * 2
    for content in (write_assignment(settled, problem.plan), "R2\nR1\nR3\n", "A,R2\nB,R1\nB,R3\n"):
        (tmp_path / "plan.txt").write_text(content)
        assert solver.read_assignment(tmp_path / "plan.txt", problem).channels.tolist() == [2, 1, 3]


def test_names_of_several_series(network):
    band = network("cell\nA", band=RACE + "F-1,5740\nF-8,5769\n").frequencies
    channels = parse_channels("f-1, F-8; 5658 MHz", band).tolist()
    assert list(map(band.mhz, channels)) == ["5658", "5740", "5769"]
    for text in ("R5", "R10", "R3-R1", "R1-3"):
        with pytest.raises(InputError):
            parse_channels(text, band)
