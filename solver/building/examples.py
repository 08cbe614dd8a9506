"""Small networks, made up to be edited, with headings as planning tools write them."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from solver.building.propagation import Propagation, sector_loss

Tables = dict[str, list[list[object]]]


class Sector(NamedTuple):
    """`centre` is that of the area which it serves, in units of the distance between sites."""

    name: str
    site: str
    centre: complex


def _sectors(names: str, row: int) -> list[Sector]:
    """Sites of three sectors on a hexagonal grid, `row` of them in each row."""
    sectors = []
    for index, site in enumerate(names.split()):
        line, column = divmod(index, row)
        mast = complex(column + line % 2 / 2, line * math.sqrt(3) / 2)
        for turn, letter in enumerate("ABC"):
            sectors.append(Sector(f"{site} {letter}", site, mast + 1j ** (turn * 4 / 3) / 3))
    return sectors


def _near(sectors: list[Sector], reach: float) -> Iterator[tuple[Sector, Sector, float]]:
    for ours, theirs in combinations(sectors, 2):
        if (distance := abs(ours.centre - theirs.centre)) < reach:
            yield ours, theirs, distance


def _neighbours(sectors: list[Sector], headings: list[object]) -> list[list[object]]:
    rows: list[list[object]] = [[a.name, b.name] for a, b, _ in _near(sectors, 0.6)]
    return [headings, *rows]


def _settings(**values: object) -> list[list[object]]:
    return [["setting", "value"], *([key, value] for key, value in values.items())]


def gsm() -> Tables:
    """Five sites are on air with a regular pattern; the sixth is new."""
    sectors = _sectors("Harbour Market Station Bridge Hill Airfield", 3)
    channels = [*range(1012, 1024), *range(12)]
    cells: list[list[object]] = [["Cell", "Site", "TRX", "BCCH", "TCH1", "TCH2", "Locked"]]
    for index, sector in enumerate(sectors):
        site, turn = divmod(index, 3)
        count, first = 3 if sector.site == "Market" else 2, (0, 1, 0, 6, 7, 0)[site] + 2 * turn
        today = [channels[first + step] for step in (0, 12, 18)[:count]] if site < 5 else []
        carriers = [*today, *[None] * (3 - len(today))]
        cells.append([sector.name, sector.site, count, *carriers, "no" if site else "yes"])
    interference: list[list[object]] = [
        ["Serving Cell", "Interfering Cell", "Co-channel %", "Adjacent %"]
    ]
    for ours, theirs in permutations(sectors, 2):
        share = 4 / abs(ours.centre - theirs.centre) ** 3.5
        if share > 0.5 and ours.site != theirs.site:
            interference.append([ours.name, theirs.name, round(share, 1), round(share / 20, 1)])
    return {
        "cells": cells,
        "interference": interference,
        "neighbours": _neighbours(sectors, ["Serving Cell", "Neighbour Cell"]),
        "settings": _settings(
            band="egsm900", channels="1012..1023, 0..11", cell_separation=3, site_separation=2
        ),
    }


def pci() -> Tables:
    """Identities were given out in order on two carriers, and one was typed twice."""
    sectors = _sectors("Abbey Brook Castle Dock Elm Ferry Grove Heath Inn", 3)
    today = [3 * (index // 3) + (index + index // 6) % 3 for index in range(len(sectors))]
    today[13] = today[10]
    cells: list[list[object]] = [["Cell Name", "eNodeB Name", "EARFCN", "PCI"]]
    cells += [
        [cell.name, cell.site, 1300, identity]
        for cell, identity in zip(sectors, today, strict=True)
    ]
    low = [cell._replace(name=f"{cell.name} 800") for cell in sectors if cell.site[0] in "AEI"]
    cells += [[cell.name, cell.site, 6300, index] for index, cell in enumerate(low)]
    return {
        "cells": cells,
        "pairs": [
            ["from", "to", "relation", "penalty"],
            *([a.name, b.name, "mod 3", 2] for a, b, _ in _near(sectors, 0.6) if a.site != b.site),
        ],
        "neighbours": _neighbours(sectors + low, ["Source Cell", "Target Cell"]),
        "settings": _settings(
            channels="0..503", second_neighbour_separation=1, site_modulo=3, site_block=3
        ),
    }


def wifi() -> Tables:
    """Twelve access points, still on the four channels that they came with."""
    points = [Sector(f"AP-{i + 1:02}", "", complex(i % 4 * 12, i // 4 * 10)) for i in range(12)]
    cells: list[list[object]] = [["AP", "x (m)", "y (m)", "Channel", "Width", "Blocked", "Fixed"]]
    for index, (name, _, place) in enumerate(points):
        # Those along the windows hear a weather radar, and two serve a lecture hall.
        blocked = "5600-5650 MHz" if place.imag == 0 else None
        channel, width = 36 + index * 3 % 4 * 4, 80 if index in (5, 6) else 40 - index % 2 * 20
        cells.append([name, place.real, place.imag, channel, width, blocked, "no"])
    cells.append(["Next door", 44, 10, 44, 80, None, "yes"])
    levels: list[list[object]] = [["AP", "Neighbour", "RSSI (dBm)"]]
    for ours, theirs, metres in _near([*points, Sector("Next door", "", 44 + 10j)], 25):
        levels.append([ours.name, theirs.name, round(-30 - 35 * math.log10(metres))])
    return {"cells": cells, "interference": levels, "settings": _settings(band="wifi-5")}


def show() -> Tables:
    """A play and a studio in one house, with a visiting crew and two television stations."""
    scan: list[list[object]] = [
        [470 + i / 4, -60 if 120 < i < 128 else -104 + i * 7 % 5] for i in range(361)
    ]
    return {
        "cells": [
            ["Name", "Count", "Profile", "Zone", "Tuning range", "Priority", "MHz", "Fixed"],
            ["Cast", 10, "analogue", "Stage", "470-530 MHz", 10],
            ["Band", 3, "ears", "Stage", "520-560 MHz", 10],
            ["Cast spare", 2, "analogue", "Stage", "470-530 MHz", 1],
            ["Studio", 12, "digital", "Studio", "470-560 MHz", 10],
            ["Visiting crew", 1, "analogue", "Stage", None, 10, 512.31, "yes"],
        ],
        "profiles": [
            ["Profile", "Carrier (kHz)", "2t3o (kHz)", "2t5o (kHz)", "3t3o (kHz)", "Window (MHz)"],
            ["ears", 400, 250, 50, 100, 20],
        ],
        "scan": [
            ["MHz", "dBm"],
            *scan,
        ],
        "settings": _settings(band="470-560/0.025", blocked="tv8:23,29", objective="unplaced"),
    }


def town() -> Tables:
    """Nine masts 1.2 km apart; the people live mostly in the middle."""
    sectors = _sectors("Abbey Brook Castle Dock Elm Ferry Grove Heath Inn", 3)
    turns = [1j ** (index * 4 / 3) for index in range(len(sectors))]
    masts = [1.2 * (sector.centre - turn / 3) for sector, turn in zip(sectors, turns, strict=True)]
    points: list[list[object]] = [["Point", "x (km)", "y (km)", "Weight"]]
    signals: list[list[object]] = [["Point", "Cell", "dBm"]]
    for column, line in product(range(24), range(18)):
        name, place = f"P{column:02}{line:02}", complex(column - 2, line - 2) * 0.15
        weight = 3 if abs(place - (1.5 + 1j)) < 0.7 else 1
        points.append([name, round(place.real, 2), round(place.imag, 2), weight])
        paths = (place - np.array(masts)) / turns
        level = 52 - Propagation("hata").loss(abs(paths), np.array(30.0))
        level -= sector_loss(np.angle(paths, deg=True), np.array(65.0))
        signals += [
            [name, sectors[i].name, round(float(level[i]), 1)] for i in np.argsort(-level)[:10]
        ]
    cells: list[list[object]] = [["Cell", "Site", "TRX", "x (km)", "y (km)"]]
    for sector, mast in zip(sectors, masts, strict=True):
        count = 1 + (sector.site == "Elm")
        cells.append([sector.name, sector.site, count, round(mast.real, 2), round(mast.imag, 2)])
    levels = {"least_signal": "-100 dBm", "noise": "-112 dBm", "cell_separation": 2}
    settings = _settings(channels="1..4", protection="9 dB; -9 dB", **levels)
    return {"cells": cells, "points": points, "signals": signals, "settings": settings}


NETWORKS: dict[str, tuple[Callable[[], Tables], str]] = {
    "gsm": (gsm, "18 GSM cells with interference and neighbours; one site is new"),
    "pci": (pci, "36 LTE cells on two carriers, whose identities clash"),
    "wifi": (wifi, "a floor of 12 access points of 20 to 80 MHz"),
    "show": (show, "28 microphones and in-ear monitors in two zones"),
    "town": (town, "27 sectors, and what 432 points hear of them"),
}
