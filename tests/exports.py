"""An operator's export of LTE cells: 58 columns in German, with planned and live cells mixed."""

import itertools
import random

_OTHERS = """Region Bundesland Landkreis Gemeinde PLZ Straße Hausnummer Eigentümer Bauart Masthöhe
Antennentyp Antennenhöhe Hauptstrahlrichtung Neigung_mech Neigung_elek Sendeleistung Kabeldämpfung
Hersteller Baugruppe Softwarestand Bandbreite MIMO TAC MCC MNC Duplex Zellradius Inbetriebnahme
Letzte_Änderung Bearbeiter Projekt Kostenstelle Anbindung Notstrom Wartungsfenster Priorität
Nachbarn_Anzahl Verkehr_DL Verkehr_UL Nutzer_max Abbruchrate Erfolgsrate Soll-PCI Soll-RSI Ist-RSI
Genehmigung Vertrag Miete Zugang Foto Bemerkung"""


def cells(seed, sites=12):
    rng = random.Random(seed)
    return [
        {
            "Standortkennung": f"HB{100 + site}",
            "Zellbezeichnung": f"HB{100 + site}_{carrier}_{sector}",
            "Betriebszustand": rng.choice(["in Betrieb"] * 4 + ["geplant"]),
            "Trägerfrequenz": carrier,
            "Ist-PCI": 3 * site + (sector if rng.random() < 0.8 else rng.randrange(3)),
            "Nordwert": f"53,{site:03}",
            "Ostwert": f"8,{700 + 7 * site}",
        }
        for site in range(sites)
        for carrier in (1300, 6300)
        for sector in range(3)
    ]


def export(seed, titles=("Zellexport Nord", "")):
    """As a German Excel saves it."""
    rng, rows = random.Random(seed), cells(seed)
    headings = _OTHERS.split()
    for place, heading in zip((4, 5, 12, 23, 24, 31, 32), rows[0], strict=True):
        headings.insert(place, heading)
    body = [[row.get(heading, rng.randrange(90)) for heading in headings] for row in rows]
    lines = [*titles, *(";".join(map(str, row)) for row in (headings, *body))]
    return "".join(f"{line}\r\n" for line in lines).encode("cp1252")


def clashes(seed):
    """The pairs of live cells of one site and carrier whose PCIs are the same modulo 3."""
    live = [row for row in cells(seed) if row["Betriebszustand"] == "in Betrieb"]
    return sum(
        all(a[key] == b[key] for key in ("Standortkennung", "Trägerfrequenz"))
        and (a["Ist-PCI"] - b["Ist-PCI"]) % 3 == 0
        for a, b in itertools.combinations(live, 2)
    )
