"""Scans as analysers save them. Each form here holds the same three readings."""

import numpy as np
import pytest

from solver.formats.networks.profiles import read_scan
from solver.formats.sources.files import read_grid
from solver.formats.sources.reading import Reading, stated_options
from solver.model.channels.bands import parse_band
from solver.model.channels.scan import in_mhz
from solver.model.errors import InputError
from tests.commands import command

BAND = parse_band("470-471/0.025")
MHZ, DBM = [470, 470.25, 470.5], [-60, -100, -90]
WSM = "Receiver;Rack\nRFUnit;{}\n\nFrequency Range [kHz];470000;470500;250\n"
WSM += "Frequency;RF level (%);RF level;Memory (%);Memory;Squelch (%);Squelch\n"
WSM_FOOTER = "\nMarker;0\nIndex;Comment\n\nScales;3\nLevel (%);Level (units)\n25;10\n50;20\n75;30\n"
SDB2 = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<scan_data_source><data_sets no_data_value="-140">'
    "<freq_set><f>470000</f><f>470250</f><f>470500</f><f>470750</f></freq_set>"
    '<data_set freq_units="KHz" ampl_units="dBm"><v>-60</v><v>-105</v><v>-90</v><v>-140</v>'
    '</data_set><data_set freq_units="KHz" ampl_units="dBm"><v>-99</v><v>-100</v><v>-140</v>'
    "<v>-140</v></data_set></data_sets></scan_data_source>"
)


def rows(form, scale=1, levels=DBM):
    pairs = zip(MHZ, levels, strict=True)
    return "".join(form.format(f"{mhz * scale:.10g}", level) + "\n" for mhz, level in pairs)


MICROVOLTS = [47, 7, 17]
FORMS = {
    "plain": rows("{},{}"),
    "kHz, backwards": "470500\t-90\n470250\t-100\n470000\t-60\n",
    "GHz": rows("{} {}", 1e-3),
    "decimal commas": "470,000;-60,0\n470,250;-100,0\n470,500;-90,0\n",
    "decimal commas and spaces": "470,000 -60,0\n470,250 -100,0\n470,500 -90,0\n",
    "units after the values": rows("{} MHz {} dBm"),
    "unknown header": "x,y\n" + rows("{},{}"),
    "commented header": "# freq_khz level_dbuv\n" + rows("{} {}", 1e3, MICROVOLTS),
    "row of units": "Frequenz;Pegel\nkHz;dBµV\n" + rows("{};{}", 1e3, MICROVOLTS),
    "level first": "dBm,MHz\n" + rows("{1},{0}"),
    "row numbers": ",freq,level\n0,470,-60\n1,470.25,-100\n2,470.5,-90\n",
    "times": "time,mhz,dbm\n" + rows("18:00:00,{},{}"),
    "two sweeps": rows("{},{}", 1, [-60, -104, -99]) + rows("{},{}", 1, [-99, -100, -90]),
    "not measured": rows("{},{}") + "471,-999\n",
    "tinySA": rows("{}, -1.1e+02, {} ", 1e6),
    "TTi": "Model: PSA,\nOffset: Off,-005.0dB,\nScale: 10dB/div,\n" + rows("0{},{},"),
    "WSM": WSM.format("dBm") + rows("{};50;{};;;12.5;-5", 1e3) + WSM_FOOTER,
    "WSM in dBµV": WSM.format("dBuV") + rows("{};50;{};0;0;12;65", 1e3, MICROVOLTS) + WSM_FOOTER,
    "R&S": "Type;FSV;\nRef Level;-20;dBm\nx-Unit;Hz;\ny-Unit;dBµV;\nTrace 1:;;\nValues;3;\n"
    + rows("{};{};", 1e6, [1, 2, 3])
    + "Trace 2:;;\nLevel Offset;-3;dB\nValues;3;\n"
    + rows("{};{};", 1e6, MICROVOLTS),
    "R&S handheld": "Span,500000,Hz\n\n"
    "Frequency [Hz],Magnitude [dBm],,Frequency [Hz],Magnitude [dBm]\n"
    + rows("{0},-120,,{0},{1}", 1e6),
    "Signal Hound": "Frequency (MHz), Amplitude Min(mW), Amplitude Max(mW)\n"
    + rows("{}, 1e-12, {}", 1, [1e-6, 1e-10, 1e-9]),
    "Keysight": "Trace\nA.14,N9010A\n503,1\nRBW,100000\nX Axis Units,Hz\nY Axis Units,dBmV\nDATA\n"
    + rows("{},{}", 1e6, [-13, -53, -43]),
    "FieldFox": "! DATA Freq,SA Max Hold,SA Blank\n! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n"
    + rows("{},{},0", 1e6)
    + "END\n",
    "Siglent": "Y Axis Unit,dBm\nRef Level,-20\nTrace Data\n" + rows("{0},{1},{0},-130", 1e6),
    "units in columns": rows("{},Hz,{},dBuV", 1e6, MICROVOLTS),
    "Anritsu": "[Setup]\nUNITS=dBm\n" + rows("P_0={1} , {0} MHz"),
    "RF Explorer": "RF Explorer CSV data file: v005\nStart Frequency: 470MHZ\n"
    "Sweep\tDate\tTime\tMilliseconds\t0470.000\t0470.250\t0470.500\n"
    "0\t5/4/2024\t18:00:00\t.120\t-60\t-101\t-99\n1\t5/4/2024\t18:00:01\t.340\t-70\t-100\t-90\n",
    "rtl_power": "2024-05-04, 18:00:00, 470000000, 470500000, 250000.00, 16, -60, -101, -90\n"
    "2024-05-04, 18:00:10, 470000000, 470500000, 250000.00, 16, -61, -100, -nan\n",
    "hackrf_sweep": "2024-05-04, 18:00:00.2, 469875000, 470625000, 250000.00, 20, -60, -100, -90\n",
    "Workbench": SDB2,
}


def read(path, columns=None, **settings):
    reading = Reading(options=stated_options(columns=columns), raster=BAND, settings=settings)
    return read_scan(read_grid(path, reading)), [warning.cause for warning in reading.finish()]


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_readings(name, write):
    path = write(FORMS[name])
    scan, warnings = read(path, scan_limit="-85")
    assert (scan.mhz.tolist(), scan.dbm.tolist()) == (MHZ, pytest.approx(DBM))
    assert not warnings


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (rows("{},{}", 1, MICROVOLTS), "not dBm"),
        (rows("{},{}", 1, [40, -3, 2]), "not dBm"),
        (WSM.format("dB") + rows("{};50;{}", 1e3, MICROVOLTS), "--scan-limit on their own scale"),
        (WSM.format("dBm") + rows("{};{};", 1e3, MICROVOLTS), "only in percent"),
        ("mhz,level (dBuV/m)\n" + rows("{},{}"), "cannot be converted"),
        ("470,000,-60,5\n470,250,-100,5\n470,500,-90,5\n", "not clear"),
        ("470,-60\n470.25,-1OO\n470.5,-90\n", "line 2: the level is '-1OO'"),
        ("470,-60\n47O.25,-100\n470.5,-90\n", "line 2: the frequency is '47O.25'"),
        ("mhz,dbm\nNaN,-60\n470.25,-100\n470.5,-90\n", "line 2: the frequency"),
        ("#DIV/0!,-60\n470.25,-100\n470.5,-90\n", "line 1: '#DIV/0!'"),
        ("470,-60\nx470.25,-100\n470.5,-90\n", "line 2: the frequency"),
        ("470,-60\n470.25,#N/A\n470.5,-90\n", "line 2: '#N/A' is a spreadsheet's error"),
        (rows("{},{}") + rows("{},{}", 1e3), "line 4: '470000' seems to be in another unit"),
        ("mhz,dbm\n" + rows("{},{}") + "mhz,dbuv\n" + rows("{},{}"), "line 5: the heading"),
        ("mhz,dbm\n" + rows("{},{}", 1e6), "khz,dbm or hz,dbm"),
        (
            FORMS["rtl_power"] + "2024-05-04, 18:00:20, 4700",
            "line 3: this row is not in the format of rtl_power",
        ),
        (SDB2[:-30], "cut short"),
        (SDB2.replace("<v>-105</v>", ""), "3 levels for 4 frequencies"),
        ("mhz,dbm\n", "no readings"),
    ],
)
def test_refusals(content, words, write):
    with pytest.raises(InputError) as refusal:
        read(write(content))
    assert words in str(refusal.value)


def test_levels_that_are_not_calibrated_need_a_limit_of_their_own(write):
    assert "not calibrated" in read(write(FORMS["rtl_power"]))[1][0]
    scan, _ = read(write(WSM.format("dB") + rows("{};;{}", 1e3, MICROVOLTS)), scan_limit="20")
    assert (scan.dbm > scan.limit).tolist() == [True, False, False]


def test_rows_without_a_level_are_named(write):
    assert "leaves out 2 rows" in read(write(rows("{},{}") + "470.75,nan\n471,\n"))[1][0]


def test_a_further_column_is_named_unless_its_role_is_stated(write):
    path = write("mhz,dbm,longitude\n" + rows("{},{},-1.5"))
    scan, warnings = read(path)
    assert scan.dbm.tolist() == DBM and "'longitude' is not used" in warnings[0]
    assert not read(path, "longitude=ignore")[1]


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ("470,-60\n470.536,-60\n471,-100\n", 470.625),
        ("470,-60\n470.4,-60\n470.8,-60\n470.2,-100\n470.6,-100\n471,-100\n", 470.9),
        ("470,-60\n490,-60\n", 470.1),
    ],
)
def test_a_run_of_loud_readings_is_loud_throughout(content, last, write):
    scan, _ = read(write(content))
    blocked = in_mhz(scan.blocks(BAND.channels, BAND), BAND)
    assert blocked == pytest.approx(np.arange(470, last + 0.001, 0.025))


@pytest.mark.parametrize(
    ("mhz", "words"),
    [
        (np.arange(470, 474.1, 0.25), ""),
        (np.arange(470, 474.1, 0.5), "readings 500 kHz apart"),
        (np.arange(470, 472.01, 0.1), "does not cover 472.150-474.000 MHz"),
        (np.r_[470:471.01:0.1, 473:474.01:0.1], "does not cover 471.150-472.850 MHz"),
        (np.arange(600, 601, 0.1), "lies outside the band"),
    ],
)
def test_a_scan_protects_only_what_it_has_heard(mhz, words, write):
    write("".join(f"{frequency:.3f},-100\n" for frequency in mhz), "show/scan.csv")
    folder = write("name,mhz\nLectern,470\n", "show/cells.csv").parent
    done = command(folder, "check", ".", "--band", "470-474/0.025", "--profile", "analogue")
    assert words in done.err and ("scan" in done.err) == bool(words)


def test_a_scan_of_workbench_and_one_of_an_analyser(data):
    scan, warnings = read(data / "scans/572-636.sdb2")
    assert (scan.mhz[0], scan.mhz[-1], scan.dbm[-1], warnings) == (572, 636, -56, [])
    assert read(data / "scans/572-636.csv")[0].dbm[0] == -77.2
